// The routes of a camera that has no cross-point switch, and those of a plan that the camera cannot show.
import { isRecord } from '../../lib/common/values';
import { OUTPUTS } from '../../lib/signals/cross-point';
import { findSignal } from '../../lib/signals/offer';
import type { GpioOffer, OutputOffer } from '../../lib/signals/offer';
import { spelt } from '../../lib/signals/plan-input';
import { asText, element, headingRow, note, option } from '../editor';
import type { Dialog, PlanDraft } from '../editor';

/** The routes of the plan, as they are typed. */
export function routesIn(draft: PlanDraft): Record<string, unknown> {
  const routes = draft.get('routes');
  return isRecord(routes) ? routes : {};
}

/** The names under which the plan routes an output: its own, or ones such as `optOut1`. */
export function keysOf(draft: PlanDraft, outputs: OutputOffer[], output: OutputOffer): string[] {
  return Object.keys(routesIn(draft)).filter((key) => findSignal(outputs, key) === output);
}

/** Shows a row for each output, with the signals that it can show. */
export class LineTable {
  private offer?: GpioOffer;

  constructor(
    private readonly form: Dialog,
    private readonly draft: PlanDraft,
    private readonly container: JQuery,
  ) {
    draft.watch((isReplaced) => isReplaced && this.draw());
  }

  show(offer: GpioOffer | undefined): void {
    this.offer = offer;
    this.draw();
  }

  private draw(): void {
    const { form, draft, offer, container } = this;
    const lines = offer?.kind === 'lines' ? offer : undefined;
    const outputs = lines?.outputs ?? [];
    const own = outputs.map((output) => ({ output, key: keysOf(draft, outputs, output).at(-1) }));
    const isShown = (key: string): boolean =>
      lines ? own.some((row) => row.key === key) : spelt(OUTPUTS, key) !== undefined;
    const rows = [
      ...own.map(({ output, key }) => this.row(key ?? output.name, output)),
      ...Object.keys(routesIn(draft)).flatMap((key) =>
        isShown(key) ? [] : this.row(key, findSignal(outputs, key)),
      ),
    ];
    const focused = container.find(':focus').attr('aria-label');
    const headings = ['output', 'source', 'inverted'].map((name) => form.t(`gpio.lines.${name}`));
    container.empty();
    if (rows.length > 0)
      container.append(element('table', 'gige-table gige-lines').append(headingRow(headings), rows));
    container
      .find('select, input')
      .filter((_, each) => each.ariaLabel === focused)
      .trigger('focus');
    if (!lines) return;

    const [tip, warning] = [element('div', 'gige-note'), element('div', 'gige-note')];
    const inputs =
      lines.inputs.length > 0 ? form.t('gpio.lines.inputs', { names: lines.inputs.join(', ') }) : '';
    note(tip, `${form.t(outputs.length > 0 ? 'gpio.lines.tip' : 'gpio.lines.noOutputs')} ${inputs}`);
    if (draft.get('pulses') ?? draft.get('clock'))
      note(warning, form.t('gpio.lines.noGenerators'), 'warning');
    container.append(tip, warning);
  }

  /** `key` is the plan's name for the output. A stored source stays as it is typed until another is chosen. */
  private row(key: string, output: OutputOffer | undefined): JQuery {
    const { draft, offer } = this;
    const { t } = this.form;
    const [, mark, typed = ''] = /^\s*(!?)\s*(.*?)\s*$/s.exec(asText(routesIn(draft)[key])) ?? [];
    const sources = output?.sources ?? [];
    const source = findSignal(sources, typed);
    const flagged = (name: string, isKnown: unknown): string =>
      isKnown || !offer ? name : t('gige.offer.missing', { name });
    const name = output?.name ?? key;
    const route = (chosen: string, isInverted: boolean): void => {
      const canInvert = findSignal(sources, chosen)?.canInvert ?? true;
      draft.set(['routes', key], chosen && `${isInverted && canInvert ? '!' : ''}${chosen}`);
      draft.replace(draft.plan ?? {});
    };

    const select = element('select')
      .attr('aria-label', name)
      .append(
        option('', t(output ? 'gpio.lines.unchanged' : 'gpio.lines.remove')),
        sources.map((each) =>
          option(each.name, each.isUserOutput ? t('gpio.lines.byFlow', { name: each.name }) : each.name),
        ),
        typed && !source ? option(typed, flagged(typed, !output)) : [],
      )
      .val(source?.name ?? typed)
      .on('change', () => route(String(select.val()), Boolean(mark)));
    const inverter = element('input')
      .attr({ type: 'checkbox', 'aria-label': `${name}: ${t('gpio.lines.inverted')}` })
      .prop({ checked: Boolean(mark), disabled: !mark && !(source?.canInvert ?? typed) })
      .on('change', () => route(source?.name ?? typed, !mark));
    const isMissing = offer && (!output || (typed && !source));
    return element('tr', isMissing ? 'gige-missing' : '').append(
      element('th', '', flagged(name, output)),
      element('td').append(select),
      element('td').append(inverter),
    );
  }
}
