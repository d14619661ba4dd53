import { isRecord } from '../../../lib/common/values';
import { FIELDS } from '../../../lib/inspect/fields';
import type { Field } from '../../../lib/inspect/fields';
import { formatValue } from '../../../lib/inspect/format-value';
import type { RegionResult } from '../../../lib/inspect/judge';
import { MEASURES } from '../../../lib/inspect/measures';
import type { Measure } from '../../../lib/inspect/measures';
import { cautionAbout, DEFAULTS, limitsOf } from '../../../lib/inspect/regions';
import type { Outline } from '../../../lib/inspect/regions';
import { asText, button, element, iconButton, note, option } from '../../editor';
import type { Dialog, Rectangle, ShownRectangle, Size, Tone } from '../../editor';
import { regionOf, setField, setMeasure } from './drafts';
import type { Draft } from './drafts';

/** What the user can do with a region's row. */
export interface RowEvents {
  onSelect(mask?: number): void;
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
  private readonly maskList = element('div', 'gige-masks');
  private readonly code = element('div', 'gige-code');
  private readonly tip = element('div', 'gige-note');
  private result?: RegionResult;

  constructor(
    readonly draft: Draft,
    private readonly t: Dialog['t'],
    private readonly isJob: boolean,
    private readonly events: RowEvents,
  ) {
    const measures = element('select')
      .attr({ 'data-key': 'measure', 'aria-label': t('inspect.fields.measure') })
      .append(Object.keys(MEASURES).map((measure) => option(measure, t(`inspect.measures.${measure}`))))
      .on('change', () => {
        setMeasure(draft, measures.val() as Measure);
        this.result = undefined;
        this.edited();
      });
    const remove = iconButton('trash', t('inspect.remove'), () => events.onRemove());
    const cells = [this.input('name'), measures, this.input('min'), this.input('max'), this.value, remove];
    const place = ['x', 'y', 'width', 'height'].map((key) => this.labelled(key));
    const more = [element('div', 'gige-region-fields').append(place), this.extras, this.maskList, this.code];
    this.root
      .append(
        element('tr').append(cells.map((cell) => element('td').append(cell))),
        element('tr', 'gige-region-more').append(
          element('td').attr('colspan', cells.length).append(more, this.tip, this.remark),
        ),
      )
      .on('click focusin', ({ target }) => {
        const { mask } = target.dataset;
        events.onSelect(mask === undefined ? undefined : Number(mask));
      });
    this.refresh();
  }

  /** The region's shape and then those of its masks; none if it cannot be read. */
  shapes(picture: Size): ShownRectangle[] {
    const region = regionOf(this.draft);
    if (!region) return [];
    const { x, y, width = picture.width - x, height = picture.height - y, shape, masks = [] } = region;
    const { result } = this;
    const name = asText(this.draft.name ?? '');
    const reading = result && (result.text ?? formatValue(result.value, region.measure));
    const label = [name, reading].filter(Boolean).join(': ');
    return [
      { x, y, width, height, shape, label, tone: toneOf(result) },
      ...masks.map((mask) => ({ ...mask, kind: 'mask' as const })),
    ];
  }

  /** Returns the new mask's index. */
  addMask(mask: Outline): number {
    const count = (this.draft.masks = [...this.masks, mask]).length;
    this.refresh();
    return count - 1;
  }

  /** Moves the region, or one of its masks. The masks stay, as they cover something on the part. */
  move(to: Rectangle, mask?: number): void {
    Object.assign(mask === undefined ? this.draft : (this.masks[mask] ?? {}), to);
    this.refresh();
  }

  /** Shows the draft again, after something other than typing has changed it. */
  refresh(): void {
    const measure = regionOf(this.draft)?.measure ?? (asText(this.draft.measure ?? 'mean') as Measure);
    const definition = Object.hasOwn(MEASURES, measure) ? MEASURES[measure] : undefined;
    const defaults: Draft = { ...DEFAULTS, ...definition?.defaultLimits };
    this.extras.empty().append((definition?.fields ?? []).map((key) => this.extra(key, FIELDS[key])));
    for (const input of this.root.find<HTMLInputElement>('[data-key]')) {
      const key = input.dataset.key!;
      input.value = key === 'measure' ? measure : asText(this.draft[key] ?? '');
      input.placeholder = asText(defaults[key] ?? '');
    }
    this.maskList.empty().append(this.masks.map((_, index) => this.maskChip(index)));
    note(this.tip, definition ? this.t(`inspect.tips.${measure}`) : '');
    this.showResult(this.result);
  }

  showResult(result: RegionResult | undefined): void {
    const { t } = this;
    if (result?.text !== this.result?.text || !result) this.showCode(result);
    this.result = result;
    const region = regionOf(this.draft);
    const mark = result?.pass ? '✓' : '✗';
    this.value
      .text(result ? `${mark} ${formatValue(result.value, region?.measure)}` : '')
      .attr('data-tone', toneOf(result));
    const { min, max } = region ? limitsOf(region) : {};
    const hasNoLimit = region && region.measure !== 'code' && (min ?? max) === undefined;
    const noLimits = t(this.isJob ? 'inspect.job.noLimits' : 'inspect.noLimits');
    const caution = hasNoLimit ? noLimits : region && cautionAbout(region);
    note(this.remark, result?.error?.message ?? result?.reason ?? caution, 'warning');
  }

  private get masks(): Draft[] {
    return [this.draft.masks].flat().filter(isRecord);
  }

  private edited(): void {
    this.refresh();
    this.events.onEdit();
  }

  private showCode({ text, format }: Partial<RegionResult> = {}): void {
    this.code.empty();
    if (text === undefined) return;
    const expect = button('check', this.t('inspect.expectThis'), () => {
      this.draft.expect = text;
      this.edited();
    });
    this.code.append(element('span', 'gige-caption', format), element('code', '', text));
    this.code.append(expect.addClass('red-ui-button-small'));
  }

  private maskChip(index: number): JQuery {
    const remove = iconButton('times', this.t('inspect.removeMask'), () => {
      this.draft.masks = this.masks.filter((_, other) => other !== index);
      if (this.masks.length === 0) delete this.draft.masks;
      this.edited();
    });
    return element('span', 'gige-caption', this.t('inspect.mask', { number: index + 1 }))
      .attr('data-mask', index)
      .append(remove);
  }

  private input(key: string, input = element('input').attr('type', 'text')): JQuery {
    return input.attr({ 'data-key': key, 'aria-label': this.t(`inspect.fields.${key}`) }).on('input', () => {
      setField(this.draft, key, asText(input.val()));
      this.showResult(this.result);
      this.events.onEdit();
    });
  }

  private labelled(key: string, content = this.input(key)): JQuery {
    return element('label').append(element('span', 'gige-caption', this.t(`inspect.fields.${key}`)), content);
  }

  private extra(key: string, { kind, choices = [] }: Field<unknown>): JQuery {
    if (kind === 'number') return this.labelled(key);
    if (kind === 'taught') return this.labelled(key, this.taught(key)).addClass('gige-wide');
    if (kind === 'text') return this.labelled(key).addClass('gige-wide');
    const texts = (choice: string): string =>
      this.t(`inspect.choices.${key}.${choice || 'blank'}`, { defaultValue: choice });
    const given = asText(this.draft[key] ?? '');
    const options = [...new Set(['', ...choices, given])].map((choice) => option(choice, texts(choice)));
    return this.labelled(key, this.input(key, element('select').append(options))).addClass('gige-wide');
  }

  private taught(key: string): JQuery {
    const { colour, reference } = regionOf(this.draft) ?? {};
    if (key === 'reference' && reference) return element('img', 'gige-taught').attr('src', reference.picture);
    if (key === 'colour' && colour)
      return element('span', 'gige-taught').css('background', `rgb(${colour.join()})`);
    return element(
      'span',
      'gige-caption',
      this.t(this.isJob ? 'inspect.job.fromReference' : 'inspect.notTaught'),
    );
  }
}
