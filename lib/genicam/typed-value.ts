// Parses feature values as people type them, with units.
import { GigeError } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { booleanFrom, show } from '../common/values';
import { typeOf } from './description/model';
import type { FeatureValue, GenNode } from './description/model';
import { parseNumeric, toJsonNumber } from './numbers';
import type { Numeric } from './numbers';
import { entryValue } from './reader';

const MAX_LISTED_CHOICES = 24;

/** Each unit's quantity, and its power of ten. Both the micro sign and the Greek letter occur. */
const UNITS = new Map<string, readonly [string, number]>([
  ...['s', 'sec'].map((unit) => [unit, ['time', 0]] as const),
  ...['ms', 'msec'].map((unit) => [unit, ['time', -3]] as const),
  ...['us', 'µs', 'μs', 'usec'].map((unit) => [unit, ['time', -6]] as const),
  ['ns', ['time', -9]],
  ...['hz', 'fps'].map((unit) => [unit, ['rate', 0]] as const),
  ['khz', ['rate', 3]],
  ['mhz', ['rate', 6]],
  ...['px', 'pixel', 'pixels'].map((unit) => [unit, ['pixels', 0]] as const),
]);

/** The units that the naming convention prescribes, for files that state none. */
const CONVENTIONAL_UNITS: [RegExp, string][] = [
  [/^(JAI)?ExposureTime(Abs)?$|^(TriggerDelay|TimerDelay|TimerDuration|LineDebouncerTime)Abs$/, 'us'],
  [/^(Acquisition|(Acquisition)?Resulting)(Frame|Line)Rate(Abs)?$/, 'Hz'],
  [/^(Width|Height|Offset[XY])$/, 'px'],
];

/** Returns the unit that a feature's standard name implies. */
export function conventionalUnit(name: string): string | undefined {
  return CONVENTIONAL_UNITS.find(([pattern]) => pattern.test(name))?.[1];
}

/** Converts between units; undefined when they do not measure the same quantity. */
export function convertUnit(value: number, from: string, to: string): number | undefined {
  if (from.toLowerCase() === to.toLowerCase()) return value;
  const [source, target] = [UNITS.get(from.toLowerCase()), UNITS.get(to.toLowerCase())];
  if (!source || source[0] !== target?.[0]) return undefined;
  // Scaling in the text keeps 0.07 ms at exactly 70 µs.
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + source[1] - target[1]}`);
}

const bad = (name: string, value: unknown, why: string): GigeError =>
  new GigeError('GIGE_BAD_VALUE', `${name} ${show(value)} ${why}`);

function addressFrom(text: string): bigint | undefined {
  if (/^([\da-f]{2}[:-]){5}[\da-f]{2}$/i.test(text)) return BigInt(`0x${text.replace(/[:-]/g, '')}`);
  const octets = /^(\d{1,3}\.){3}\d{1,3}$/.test(text) ? text.split('.').map(BigInt) : [256n];
  return octets.every((octet) => octet < 256n)
    ? octets.reduce((sum, octet) => sum * 256n + octet)
    : undefined;
}

/** Parses `640`, `"0x280"` or `"2 ms"` to a number in `unit`. */
export function numberFrom(name: string, value: unknown, unit?: string): Numeric {
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) return value;
  const text = typeof value === 'string' ? value.trim().replace(/^−/, '-') : '';
  const bare = parseNumeric(text);
  if (bare !== undefined && Number.isFinite(Number(bare))) return bare;
  if (/\d,\d/.test(text)) {
    throw bad(name, value, 'is ambiguous: use a point for decimals, and no separator between thousands.');
  }
  const [, digits, given] =
    /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([\p{L}%°][\p{L}/]*)$/iu.exec(text) ?? [];
  if (!given || !Number.isFinite(Number(digits))) throw bad(name, value, 'is not a number.');
  const converted = unit === undefined ? undefined : convertUnit(Number(digits), given, unit);
  if (converted !== undefined) return converted;
  const actual = unit === undefined ? 'the camera states no unit for it' : `it is measured in ${unit}`;
  throw bad(name, value, `is in ${given}, but ${actual}. Give a bare number.`);
}

function integerFrom({ name, tags }: GenNode, value: unknown, unit?: string): bigint {
  const isAddress = /Address|Mask|Gateway|DA$/.test(name) || tags.Representation?.endsWith('Address');
  const address = isAddress && typeof value === 'string' ? addressFrom(value.trim()) : undefined;
  // In much of the world this is fifteen hundred; as a whole number with three decimals it is unlikely.
  if (typeof value === 'string' && /^\s*[1-9]\d{0,2}\.\d{3}\s*$/.test(value)) {
    throw bad(name, value, 'is ambiguous: give a whole number with no separator between thousands.');
  }
  const number = address ?? numberFrom(name, value, unit);
  if (typeof number === 'bigint') return number;
  if (!Number.isInteger(number)) throw bad(name, value, 'is not a whole number.');
  if (!Number.isSafeInteger(number))
    throw bad(name, value, 'is too large to be exact: give its digits as text.');
  return BigInt(number);
}

/** Lists names for an error message, shortened if there are many. */
export function listChoices(names: string[]): string {
  const more = names.length - MAX_LISTED_CHOICES;
  return names.slice(0, MAX_LISTED_CHOICES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Finds an enumeration entry by name in any letter case, or else by number. A boolean means On or Off. */
export function findEntry({ entries = [] }: GenNode, value: unknown): GenNode | undefined {
  if (!['string', 'number', 'boolean'].includes(typeof value)) return undefined;
  const text = String(value).trim();
  const named = (word: string): GenNode | undefined =>
    entries.find(({ name }) => name.toLowerCase() === word);
  const number = parseNumeric(text);
  return (
    entries.find(({ name }) => name === text) ??
    named(text.toLowerCase()) ??
    (/^(true|false)$/i.test(text) ? named(/^t/i.test(text) ? 'on' : 'off') : undefined) ??
    (number === undefined ? undefined : entries.find((entry) => entryValue(entry) == number))
  );
}

/** Converts a value to the form in which the feature is read, so that the two can be compared. */
export function typedValue(node: GenNode, value: unknown, unit?: string): FeatureValue {
  const { name } = node;
  switch (typeOf(node)) {
    case 'integer':
      return toJsonNumber(integerFrom(node, value, unit));
    case 'float':
      return Number(numberFrom(name, value, unit));
    case 'boolean':
      return booleanFrom(name, value, 'GIGE_BAD_VALUE');
    case 'enumeration': {
      const entry = findEntry(node, value);
      if (entry) return entry.name;
      const names = (node.entries ?? []).map((each) => each.name);
      const hint = didYouMean(typeof value === 'string' ? value.trim() : '', names);
      throw bad(name, value, `is not one of ${listChoices(names)}.${hint}`);
    }
    case 'string':
      if (typeof value === 'number' || (typeof value === 'string' && !value.includes('\0')))
        return String(value);
      throw bad(name, value, 'is not text.');
    case 'register': {
      const digits = typeof value === 'string' ? value.trim().replace(/^0x/i, '') : '';
      if (/^[\da-f]+$/i.test(digits) && digits.length % 2 === 0) return `0x${digits.toLowerCase()}`;
      throw bad(name, value, 'is not a block of bytes in hex, such as "0x00ff".');
    }
    case 'command':
      throw new GigeError('GIGE_NOT_WRITABLE', `${name} is a command: execute it instead of writing it.`);
    default:
      throw new GigeError('GIGE_NOT_WRITABLE', `${name} is a ${typeOf(node)}, which has no value.`);
  }
}
