// What plans and requests have in common: they arrive as objects, JSON text or the bytes of a file.
import { parseMicroseconds } from '../common/duration';
import { unicodeEncodingOf } from '../common/encoding';
import { GigeError, messageOf } from '../common/errors';
import { isRecord, numberIn, show } from '../common/values';

/** The error code of a faulty plan or request. */
export const BAD_PLAN = 'GIGE_BAD_PLAN';
const LONGEST_TEXT = 65_536;
const RATE_LIMITS = { min: 0.001, max: 20_000_000, code: BAD_PLAN } as const;

/** The error for a faulty plan or request. */
export function badPlan(message: string): GigeError {
  return new GigeError(BAD_PLAN, message);
}

function decode(what: string, bytes: Uint8Array): string {
  try {
    return new TextDecoder(unicodeEncodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Windows editors save the micro sign as one byte. Other letters, as in a step's name, depend on the code page.
    const text = new TextDecoder('latin1').decode(bytes);
    if (!/[^\s -~]/.test(text.replaceAll(/(?<=[\d.]\s*)µ(?=s)/g, ''))) return text;
    throw badPlan(`${what} is in an unknown encoding. Save the file as UTF-8.`);
  }
}

/** Parses text or bytes that hold a JSON object or array. Other text comes back trimmed, all else as it is. */
export function fromJson(what: string, input: unknown): unknown {
  if (typeof input !== 'string' && !(input instanceof Uint8Array)) return input;
  if (input.length > LONGEST_TEXT) throw badPlan(`${what} is longer than ${LONGEST_TEXT} characters.`);
  const text = (typeof input === 'string' ? input : decode(what, input)).replaceAll('\u00a0', ' ').trim();
  if (!/^[{[]/.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch (error) {
    const hint = /[“”]/.test(text) ? ' Replace its curly quotes with straight ones.' : '';
    throw badPlan(`${what} is not valid JSON: ${messageOf(error)}.${hint}`);
  }
}

/** An object without its empty entries, which a form or a template leaves behind. */
export function fieldsOf(what: string, input: unknown, example: string): Record<string, unknown> {
  const value = fromJson(what, input);
  if (!isRecord(value)) throw badPlan(`${what} must be an object such as ${example}, not ${show(value)}.`);
  return Object.fromEntries(
    Object.entries(value).filter(([, field]) => field !== undefined && field !== null && field !== ''),
  );
}

/** Whether a payload is meant as a plan, even a faulty one, and is not just a timestamp or the like. */
export function looksLikePlan(input: unknown): boolean {
  return isRecord(input) || input instanceof Uint8Array || (typeof input === 'string' && input.includes('{'));
}

/** Microseconds from a number, or from a text such as "2.5 ms". */
export function microseconds(what: string, value: unknown): number {
  return parseMicroseconds(what, value, BAD_PLAN);
}

/** Hertz from `46.3`, `"46.3 Hz"`, `"30fps"` or `"2 kHz"`. */
export function hertz(what: string, value: unknown): number {
  const match = typeof value === 'string' ? /^(.*?)\s*(k?)(?:hz|fps)$/i.exec(value.trim()) : null;
  return numberIn(`${what} in Hz`, match ? `${match[1]}${match[2] ? 'e3' : ''}` : value, RATE_LIMITS);
}

/** `Object.entries` that keeps the type of the keys. */
export function entriesOf<Key extends string, Value>(record: Partial<Record<Key, Value>>): [Key, Value][] {
  return Object.entries(record).filter(([, value]) => value !== undefined) as [Key, Value][];
}

/** An object with a value for each of `keys`. */
export function recordOf<Key extends string, Value>(
  keys: readonly Key[],
  valueOf: (key: Key) => Value,
): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)])) as Record<Key, Value>;
}

/** `names.includes(name)` as a type guard. */
export function isOneOf<Name extends string>(names: readonly Name[], name: unknown): name is Name {
  return (names as readonly unknown[]).includes(name);
}

/** The one of `names` that `name` spells, in any letter case. */
export function spelt<Name extends string>(names: readonly Name[], name: string): Name | undefined {
  return names.find((known) => known.toLowerCase() === name.trim().toLowerCase());
}

/** `!optIn1` is `optIn1`, inverted. */
export function splitInversion(what: string, value: unknown): { name: string; inverted: boolean } {
  if (typeof value !== 'string') throw badPlan(`${what} must be the name of a signal, not ${show(value)}.`);
  const text = value.trim();
  const inverted = text.startsWith('!');
  return { name: inverted ? text.slice(1).trim() : text, inverted };
}
