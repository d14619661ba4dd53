import { OUTPUTS, SOURCES, whyInvalid } from '../../lib/signals/cross-point';
import type { Output, Source } from '../../lib/signals/cross-point';
import { asText, element, withFullNames } from '../editor';
import type { Dialog, PlanDraft } from '../editor';

/** The first column of each group of inputs. */
const GROUP_STARTS: string[] = ['optIn1', 'soft0', 'pulse0', 'off'];

/** Shows the cross-point switch as a grid: a row for each output, a column for each input. */
export function showGrid(form: Dialog, draft: PlanDraft, container: JQuery): void {
  const { t } = form;
  const sourceName = (source: Source): string =>
    source === 'off' ? t('gpio.off') : withFullNames(form, source);
  const outputName = (output: Output): string =>
    t(output.startsWith('pulse') ? 'gpio.generatorInput' : `gpio.outputs.${output}`, {
      number: output.replace(/\D/g, ''),
      defaultValue: withFullNames(form, output),
    });
  const routeOf = (output: Output): { source: string; isLow: boolean } => {
    const [, low, source = ''] = /^\s*(!?)\s*(.*?)\s*$/.exec(asText(draft.get('routes', output))) ?? [];
    return { source, isLow: Boolean(low) };
  };
  const route = (output: Output, source: string, isLow: boolean): void =>
    draft.set(['routes', output], source && `${isLow ? '!' : ''}${source}`);
  const cell = (tag: string, source: Source): JQuery =>
    element(tag, GROUP_STARTS.includes(source) ? 'gige-grid-group' : '');

  const point = (output: Output, source: Source): JQuery => {
    const refusal = whyInvalid(output, source);
    const label = `${sourceName(source)} → ${outputName(output)}`;
    return element('button', 'gige-point')
      .attr({
        type: 'button',
        'data-source': source,
        'aria-label': label,
        title: refusal ? withFullNames(form, refusal) : label,
      })
      .prop('disabled', refusal !== undefined)
      .on('click', () => {
        const present = routeOf(output);
        route(output, present.source === source ? '' : source, present.isLow);
      });
  };
  const inverter = (output: Output): JQuery =>
    element('input')
      .attr({ type: 'checkbox', 'aria-label': `${outputName(output)}: ${t('gpio.activeLow')}` })
      .on('change', (event) => route(output, routeOf(output).source, $(event.target).is(':checked')));

  const heads = SOURCES.map((source) =>
    cell('th', source).append(
      element('span', '', sourceName(source)).attr('title', t('gpio.shortName', { name: source })),
    ),
  );
  const rows = OUTPUTS.map((output) =>
    element('tr')
      .attr('data-output', output)
      .append(
        element('th', '', outputName(output)).attr('title', t('gpio.shortName', { name: output })),
        SOURCES.map((source) => cell('td', source).append(point(output, source))),
        element('td', 'gige-grid-group').append(inverter(output)),
      ),
  );
  const lowHead = element('th', 'gige-grid-group').append(element('span', '', t('gpio.activeLow')));
  container.append(
    element('table', 'gige-grid').append(
      element('thead').append(element('tr').append(element('th'), heads, lowHead)),
      element('tbody').append(rows),
    ),
  );

  draft.watch(() => {
    OUTPUTS.forEach((output, index) => {
      const { source, isLow } = routeOf(output);
      const row = rows[index]!;
      for (const button of row.find('button'))
        button.setAttribute('aria-pressed', String(button.dataset.source === source));
      row.find('input').prop({ checked: isLow, disabled: source === '' });
    });
  });
}
