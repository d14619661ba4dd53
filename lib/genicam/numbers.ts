import { GigeError } from '../common/errors';

/** GenApi's two kinds of number: a 64-bit integer, here a bigint, or a double. */
export type Numeric = bigint | number;

const INTEGER = /^([+-]?)(0x[\da-f]{1,32}|\d{1,40})$/i;
const FLOAT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Parses a number. Decimal and 0x integers stay exact. */
export function parseNumeric(text: string): Numeric | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits) return sign === '-' ? -BigInt(digits) : BigInt(digits);
  if (/^[+-]?inf$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return FLOAT.test(text) ? Number(text) : undefined;
}

/** Wraps an integer to 64 bits, signed. */
export const int64 = (value: bigint): bigint => BigInt.asIntN(64, value);

/** Converts to an integer, towards zero. */
export function truncated(value: Numeric): bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isFinite(value)) return BigInt(Math.trunc(value));
  throw new GigeError('GIGE_BAD_VALUE', `a formula gives ${value} where a whole number is needed.`);
}

/** Rounds halves away from zero, as C does. */
export const roundHalfAway = (value: number): number => Math.sign(value) * Math.round(Math.abs(value));

/** Converts to the nearest integer. */
export const rounded = (value: Numeric): bigint =>
  typeof value === 'bigint' ? value : truncated(roundHalfAway(value));

/** Converts a number for a message: an integer beyond 2^53 becomes a decimal string. */
export function toJsonNumber(value: Numeric): number | string {
  return typeof value === 'number' || Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
