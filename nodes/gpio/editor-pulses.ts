import { formatMicroseconds } from '../../lib/common/duration';
import { messageOf } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { CLEAR_MODES, CLOCK_SOURCES, CLOCKS, PULSES } from '../../lib/signals/cross-point';
import type { Pulse } from '../../lib/signals/cross-point';
import { COUNT_FIELDS, parseGpioPlan } from '../../lib/signals/gpio-plan';
import { isPulsing, tickOf, timesOf } from '../../lib/signals/pulse-timing';
import { reportOf } from '../../lib/signals/wiring';
import type { Wiring } from '../../lib/signals/wiring';
import { asText, element, iconButton, note, option, validOrUndefined, withFullNames } from '../editor';
import type { Dialog, PlanDraft } from '../editor';
import { drawTiming } from './editor-diagram';
import { previewOf } from './editor-preview';

const TIME_FIELDS = ['delay', 'width', 'period'];

/** Shows the fields and the timing diagram of each pulse generator that the plan uses, and the shared clock. */
export class PulseEditor {
  private readonly fields = element('div');
  private readonly planNote = element('div', 'gige-note gige-plan-fault');
  private readonly clockNote = element('span', 'gige-caption gige-clock-note');
  private readonly diagrams = new Map<Pulse, JQuery>();
  /** Generators that the user has set to ticks, though no count is typed yet. */
  private readonly inTicks = new Set<Pulse>();
  private shown = '';
  private wiring?: Wiring;

  constructor(
    private readonly form: Dialog,
    private readonly draft: PlanDraft,
    container: JQuery,
  ) {
    container.append(this.fields, this.planNote);
    draft.watch((isReplaced) => {
      // Inputs are not rebuilt during typing: an emptied generator stays until the routes change.
      const routes = JSON.stringify(this.draft.get('routes')) ?? '';
      if (isReplaced || routes !== this.shown) this.build();
      this.shown = routes;
      this.showPreview();
    });
  }

  private used(): Pulse[] {
    const routes = JSON.stringify(this.draft.get('routes')) ?? '';
    return PULSES.filter((pulse) => this.draft.get('pulses', pulse) !== undefined || routes.includes(pulse));
  }

  private build(): void {
    const used = this.used();
    this.diagrams.clear();
    this.clockNote.detach();
    this.fields.empty().append(used.map((pulse) => this.generator(pulse)));
    if (used.length > 0 || this.draft.get('clock')) this.fields.append(this.clock());
  }

  private labelled(name: string, control: JQuery): JQuery {
    return element('label').append(
      element('span', 'gige-caption', this.form.t(`gpio.field.${name}`)),
      control,
    );
  }

  private generator(pulse: Pulse): JQuery {
    const { draft } = this;
    const { t } = this.form;
    const has = (names: readonly string[]): boolean =>
      names.some((name) => draft.get('pulses', pulse, name) !== undefined);
    const isCounted = has(COUNT_FIELDS) || (this.inTicks.has(pulse) && !has(TIME_FIELDS));
    const times = has(['rate']) ? ['delay', 'width', 'rate'] : TIME_FIELDS;
    const input = (name: string, isNumber: boolean): JQuery => {
      const [path, placeholder] = [['pulses', pulse, name], t(`gpio.placeholder.${name}`)];
      const isTime = TIME_FIELDS.includes(name);
      return this.labelled(
        name,
        isTime ? draft.timeInput(path, placeholder) : draft.input(path, placeholder, isNumber),
      );
    };
    const title = withFullNames(this.form, pulse);
    const clears = ['', ...CLEAR_MODES].map((mode): [string, string] => [
      mode,
      t(`gpio.clears.${mode || 'none'}`),
    ]);

    const units = element('select')
      .attr({ 'aria-label': t('gpio.units'), 'data-units': pulse })
      .append(['time', 'ticks'].map((unit) => option(unit, t(`gpio.in.${unit}`))))
      .val(isCounted ? 'ticks' : 'time')
      .on('change', () => this.convert(pulse, !isCounted));
    const remove = iconButton('remove', t('gpio.remove', { pulse: title }), () => this.remove(pulse));
    const diagram = element('div', 'gige-timing');
    this.diagrams.set(pulse, diagram);
    return element('div', 'gige-generator')
      .attr('data-pulse', pulse)
      .append(
        element('div', 'gige-generator-head').append(element('b', '', title), units, remove),
        element('div', 'gige-generator-fields').append(
          (isCounted ? ['start', 'end', 'length'] : times).map((name) => input(name, isCounted)),
          input('repeat', true),
          this.labelled('clear', draft.select(['pulses', pulse, 'clear'], clears)),
        ),
        diagram,
      );
  }

  private clock(): JQuery {
    const { draft } = this;
    const { t } = this.form;
    const sources = ['', ...CLOCK_SOURCES].map((source): [string, string] => [
      source,
      t(`gpio.clocks.${source || 'none'}`),
    ]);
    return element('div', 'gige-generator-fields gige-clock').append(
      this.labelled('clock', draft.select(['clock', 'source'], sources)),
      this.labelled('divide', draft.input(['clock', 'divide'], t('gpio.clocks.none'), true)),
      this.clockNote,
    );
  }

  /** Converts a generator's fields between times and clock ticks. */
  private convert(pulse: Pulse, toTicks: boolean): void {
    const { draft, wiring } = this;
    const plan = { ...draft.plan };
    const kept = { repeat: draft.get('pulses', pulse, 'repeat'), clear: draft.get('pulses', pulse, 'clear') };
    let converted: object = kept;
    if (wiring && isPulsing(wiring.pulses[pulse])) {
      const { repeat, clear, ...counts } = wiring.pulses[pulse];
      const times = Object.entries(timesOf(counts, wiring.clock)).map(
        ([name, time]) => [name, `${time}us`] as const,
      );
      converted = { ...(toTicks ? counts : Object.fromEntries(times)), repeat, clear };
      if (toTicks) plan.clock = wiring.clock;
    }
    if (toTicks) this.inTicks.add(pulse);
    else this.inTicks.delete(pulse);
    const pulses = { ...(isRecord(plan.pulses) && plan.pulses), [pulse]: converted };
    draft.replace(JSON.parse(JSON.stringify({ ...plan, pulses })) as object);
  }

  private remove(pulse: Pulse): void {
    const { draft } = this;
    const routes = draft.get('routes');
    for (const [output, source] of Object.entries(isRecord(routes) ? routes : {})) {
      if (output === pulse || asText(source).endsWith(pulse)) draft.set(['routes', output], '');
    }
    draft.set(['pulses', pulse], '');
    draft.replace(draft.plan ?? {});
  }

  private showPreview(): void {
    const { draft, form } = this;
    this.wiring = undefined;
    try {
      this.wiring = previewOf(draft.plan ?? {});
      // A generator that the plan leaves out may well be set up on the camera.
      const warnings = this.wiring ? reportOf(this.wiring).warnings : [];
      const own = warnings.filter((warning) => draft.get('pulses', /pulse\d/.exec(warning)?.[0] ?? ''));
      note(
        this.planNote,
        this.wiring ? withFullNames(form, own.join('\n')) : form.t('gpio.standardNames'),
        this.wiring ? 'warning' : 'plain',
      );
    } catch (error) {
      // An error in the plan's syntax quotes the short names that have to be typed.
      const isWellFormed = validOrUndefined(() => parseGpioPlan(draft.plan ?? {})) !== undefined;
      note(this.planNote, isWellFormed ? withFullNames(form, messageOf(error)) : messageOf(error), 'error');
    }
    const { wiring } = this;
    for (const [pulse, diagram] of this.diagrams) {
      // While the plan is faulty the last good picture stays, greyed, so that the form does not jump.
      diagram.toggleClass('gige-stale', !wiring);
      if (wiring)
        diagram.empty().append(isPulsing(wiring.pulses[pulse]) ? drawTiming(form, wiring, pulse) : []);
    }
    if (!wiring) return;
    const { source, divide } = wiring.clock;
    const values = {
      megahertz: CLOCKS[source].hertz / 1e6,
      divide,
      tick: formatMicroseconds(tickOf(wiring.clock)),
    };
    const isKnown =
      Object.keys(wiring.asked).length > 0 || (draft.get('clock', 'source') && draft.get('clock', 'divide'));
    this.clockNote.text(form.t(isKnown ? 'gpio.tick' : 'gpio.assumedTick', values));
  }
}
