import { messageOf } from '../../../lib/common/errors';
import { isRecord } from '../../../lib/common/values';
import { fromJson } from '../../../lib/signals/plan-input';
import type { Dialog } from '../form/dialog';
import { element, note, option } from '../elements';
import { asText, isEnv } from '../form/properties';
import { timeIn, timeReading } from '../form/time-reading';

type Fields = Record<string, unknown>;

/** One line for each entry of the plan's sections. */
function format(plan: Fields): string {
  const line = (value: unknown): string => JSON.stringify(value, null, 1).replace(/\n\s*/g, ' ');
  const lines = Object.entries(plan).map(([key, value]) => {
    const entries = typeof value === 'object' && value ? Object.entries(value) : [];
    if (!entries.some(([, inner]) => isRecord(inner))) return `  ${line(key)}: ${line(value)}`;
    const isList = Array.isArray(value);
    const inner = entries
      .map(([name, each]) => `    ${isList ? '' : `${line(name)}: `}${line(each)}`)
      .join(',\n');
    return `  ${line(key)}: ${isList ? '[' : '{'}\n${inner}\n  ${isList ? ']' : '}'}`;
  });
  return lines.length === 0 ? '' : `{\n${lines.join(',\n')}\n}`;
}

/** The plan in an open trigger or GPIO dialog. Controls edit it in place, and it is also shown as JSON. */
export class PlanDraft {
  /** Undefined while the text is `${ENV}` or not a JSON object. The controls are then hidden. */
  plan?: Fields;
  private value: unknown;
  private readonly text = element('textarea', 'gige-plan-text').attr({ rows: 8, spellcheck: 'false' });
  private readonly errorNote = element('div', 'gige-note');
  private readonly listeners: ((isReplaced: boolean) => void)[] = [];

  /** `section` is an empty `<details>`, which gets the JSON text. */
  constructor(
    private readonly form: Dialog,
    section: JQuery,
  ) {
    this.value = form.stored('plan');
    form.bind('plan', () => this.value);
    this.text.attr('aria-label', form.t('gige.planText')).val(asText(this.value));
    this.text.on('input', () => {
      this.value = this.text.val();
      this.parse();
      this.notifyListeners(true);
    });
    section.append(element('summary', '', form.t('gige.planText')), this.text, this.errorNote);
    this.parse();
    section.prop('open', !this.plan);
  }

  /** Calls `listener` now and after each edit. `isReplaced`: inputs must be filled in anew. */
  watch(listener: (isReplaced: boolean) => void): void {
    this.listeners.push(listener);
    listener(true);
  }

  get(...path: (string | number)[]): unknown {
    return path.reduce<unknown>(
      (at, key) => (typeof at === 'object' && at ? (at as Fields)[key] : undefined),
      this.plan,
    );
  }

  /** A blank value takes the entry out, and with it a section that is left empty. */
  set(path: (string | number)[], value: unknown): void {
    const put = (at: Fields, [key = '', ...rest]: (string | number)[]): void => {
      if (rest.length === 0) at[key] = value;
      else put((typeof at[key] === 'object' && at[key] ? at[key] : (at[key] = {})) as Fields, rest);
      const now = at[key];
      const isEmpty = now === '' || now === undefined || (isRecord(now) && Object.keys(now).length === 0);
      if (isEmpty && !Array.isArray(at)) delete at[key];
    };
    put((this.plan ??= {}), path);
    this.edited(false);
  }

  replace(plan: object): void {
    this.plan = structuredClone(plan) as Fields;
    this.edited(true);
  }

  /** An input for one entry. What looks like a number is stored as one if `isNumber`. */
  input(path: (string | number)[], placeholder = '', isNumber = false): JQuery {
    const input = element('input').attr({ type: 'text', placeholder, 'data-path': path.join('.') });
    return input.val(asText(this.get(...path))).on('input', () => {
      const text = String(input.val()).trim();
      this.set(path, isNumber && /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text);
    });
  }

  /** An input for a time, followed by what it was read as. */
  timeInput(path: (string | number)[], placeholder = ''): JQuery {
    const input = this.input(path, placeholder);
    return $([...input, ...timeReading(input, timeIn.text)]);
  }

  /** `choices` are values with their labels. A value that they lack is offered too, so that it is not lost. */
  select(path: (string | number)[], choices: [string, string][], chosen?: (value: string) => void): JQuery {
    const select = element('select').attr('data-path', path.join('.'));
    const present = asText(this.get(...path));
    const all = choices.some(([value]) => value === present) ? choices : [...choices, [present, present]];
    select.append(all.map(([value = '', label]) => option(value, label))).val(present);
    return select.on('change', () => (chosen ?? ((value) => this.set(path, value)))(String(select.val())));
  }

  private edited(isReplaced: boolean): void {
    this.value = format(this.plan ?? {});
    this.text.val(String(this.value));
    note(this.errorNote);
    this.notifyListeners(isReplaced);
  }

  private notifyListeners(isReplaced: boolean): void {
    for (const listener of this.listeners) listener(isReplaced);
  }

  private parse(): void {
    this.plan = undefined;
    if (isEnv(this.value)) return note(this.errorNote, this.form.t('gige.planFromEnv'));
    try {
      const plan = fromJson('The plan', structuredClone(this.value)) || {};
      if (isRecord(plan)) this.plan = plan;
      note(this.errorNote, this.plan ? '' : this.form.t('gige.planNoObject'), 'error');
    } catch (error) {
      note(this.errorNote, messageOf(error), 'error');
    }
  }
}
