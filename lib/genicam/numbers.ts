// GenApi has two kinds of number: 64-bit integers, here bigint, and doubles.
import { GigeError } from '../common/errors';

export type Numeric = bigint | number;

const INTEGER = /^([+-]?)(0x[\da-f]{1,32}|\d{1,40})$/i;
const FLOAT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Decimal or 0x integers stay exact. */
export function parseNumeric(text: string): Numeric | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits) return sign === '-' ? -BigInt(digits) : BigInt(digits);
  if (/^[+-]?inf$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return FLOAT.test(text) ? Number(text) : undefined;
}

export const int64 = (value: bigint): bigint => BigInt.asIntN(64, value);

export function truncated(value: Numeric): bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isFinite(value)) return BigInt(Math.trunc(value));
  throw new GigeError('GIGE_BAD_VALUE', `a formula gives ${value} where a whole number is needed.`);
}

/** Halves go away from zero, as in C. */
export const roundHalfAway = (value: number): number => Math.sign(value) * Math.round(Math.abs(value));

export const rounded = (value: Numeric): bigint =>
  typeof value === 'bigint' ? value : truncated(roundHalfAway(value));

/** As messages carry it: an integer beyond 2^53 is a decimal string. */
export function plain(value: Numeric): number | string {
  return typeof value === 'number' || Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
