import { formatValue } from '../../lib/inspect/format-value';
import type { RegionResult } from '../../lib/inspect/judge';
import { MEASURES } from '../../lib/inspect/measures';
import type { Measure } from '../../lib/inspect/measures';
import { cautionAbout, DEFAULTS } from '../../lib/inspect/regions';
import { asText, element, iconButton, note, option } from '../editor';
import type { Dialog, Tone } from '../editor';
import { regionOf, setField, setMeasure } from './editor-drafts';
import type { Draft } from './editor-drafts';

/** What the user can do with a region's row. */
export interface RowEvents {
  onSelect(): void;
  onEdit(): void;
  onRemove(): void;
}

/** The colour for a region's result. */
export function toneOf(result: RegionResult | undefined): Tone {
  if (!result) return 'plain';
  if (result.error) return 'warning';
  return result.pass ? 'good' : 'error';
}

/** One region in the table: a line with its limits and value, and its other fields while it is selected. */
export class RegionRow {
  readonly root = element('tbody', 'gige-region');
  private readonly value = element('span', 'gige-caption gige-region-value');
  private readonly remark = element('div', 'gige-note');
  private readonly extras = element('div', 'gige-region-fields');
  private readonly tip = element('div', 'gige-note');
  private result?: RegionResult;

  constructor(
    readonly draft: Draft,
    private readonly t: Dialog['t'],
    private readonly events: RowEvents,
  ) {
    const measures = element('select')
      .attr({ 'data-key': 'measure', 'aria-label': t('inspect.fields.measure') })
      .append(Object.keys(MEASURES).map((measure) => option(measure, t(`inspect.measures.${measure}`))))
      .on('change', () => {
        setMeasure(draft, measures.val() as Measure);
        this.result = undefined;
        this.refresh();
        events.onEdit();
      });
    const remove = iconButton('trash', t('inspect.remove'), () => events.onRemove());
    const cells = [this.input('name'), measures, this.input('min'), this.input('max'), this.value, remove];
    const place = ['x', 'y', 'width', 'height'].map((key) => this.labelled(key));
    this.root
      .append(
        element('tr').append(cells.map((cell) => element('td').append(cell))),
        element('tr', 'gige-region-more').append(
          element('td')
            .attr('colspan', cells.length)
            .append(element('div', 'gige-region-fields').append(place), this.extras, this.tip, this.remark),
        ),
      )
      .on('click focusin', () => events.onSelect());
    this.refresh();
  }

  /** Shows the draft again, after something other than typing has changed it. */
  refresh(): void {
    const region = regionOf(this.draft);
    const measure = region?.measure ?? (asText(this.draft.measure ?? 'mean') as Measure);
    this.extras.empty().append((MEASURES[measure]?.fields ?? []).map((key) => this.extra(key)));
    for (const input of this.root.find('input'))
      input.value = asText(this.draft[input.dataset.key ?? ''] ?? '');
    this.root.find('select').val(measure);
    note(this.tip, Object.hasOwn(MEASURES, measure) ? this.t(`inspect.tips.${measure}`) : '');
    this.showResult(this.result);
  }

  showResult(result: RegionResult | undefined): void {
    this.result = result;
    const mark = result?.pass ? '✓' : '✗';
    this.value.text(result ? `${mark} ${formatValue(result.value)}` : '').attr('data-tone', toneOf(result));
    const region = regionOf(this.draft);
    const hasNoLimit = region && region.min === undefined && region.max === undefined;
    const caution = hasNoLimit ? this.t('inspect.noLimits') : region && cautionAbout(region);
    note(this.remark, result?.error?.message ?? caution, 'warning');
  }

  private input(key: string): JQuery {
    const placeholder = asText(Reflect.get(DEFAULTS, key) ?? '');
    const input = element('input')
      .attr({ type: 'text', 'data-key': key, 'aria-label': this.t(`inspect.fields.${key}`), placeholder })
      .on('input', () => {
        setField(this.draft, key, asText(input.val()));
        this.showResult(this.result);
        this.events.onEdit();
      });
    return input;
  }

  private labelled(key: string, content = this.input(key)): JQuery {
    return element('label').append(element('span', 'gige-caption', this.t(`inspect.fields.${key}`)), content);
  }

  private extra(key: string): JQuery {
    if (key !== 'colour' && key !== 'reference') return this.labelled(key);
    const { colour, reference } = regionOf(this.draft) ?? {};
    let taught = element('span', 'gige-caption', this.t('inspect.notTaught'));
    if (key === 'reference' && reference)
      taught = element('img', 'gige-taught').attr('src', reference.picture);
    if (key === 'colour' && colour)
      taught = element('span', 'gige-taught').css('background', `rgb(${colour.join()})`);
    return this.labelled(key, taught);
  }
}
