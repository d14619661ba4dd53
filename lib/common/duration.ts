import { GigeError } from './errors';
import type { ErrorCode } from './errors';
import { show } from './values';

/** Powers of ten from each unit to microseconds. Both the micro sign and the Greek letter occur. */
const EXPONENTS: Record<string, number> = { ns: -3, us: 0, µs: 0, μs: 0, ms: 3, s: 6 };

/** Microseconds from `"2.5us"`, `"2 ms"` or `"1s"`. A bare number is in microseconds, as in GenICam. */
export function parseMicroseconds(what: string, value: unknown, code: ErrorCode = 'GIGE_BAD_VALUE'): number {
  if (typeof value === 'number' && Number.isFinite(value) && value >= 0) return value;
  const text = typeof value === 'string' ? value.trim() : '';
  const match = /^(\d+\.?\d*|\.\d+)\s*(ns|us|µs|μs|ms|s)?$/.exec(text.toLowerCase());
  // Scaling in the text keeps "0.07ms" at exactly 70.
  if (match) return Number(`${match[1]}e${EXPONENTS[match[2] ?? 'us']}`);
  const hint = text.includes(',') ? ' A comma is ambiguous: use a point for decimals and no separator.' : '';
  throw new GigeError(code, `${what} ${show(value)} is not a time such as "2.5us", "10 ms" or "1s".${hint}`);
}

/** A time as a number of the largest unit that fits it. */
export function scaleMicroseconds(microseconds: number): [value: number, unit: string] {
  const [scale, unit] = microseconds >= 1e6 ? [1e6, 's'] : microseconds >= 1e3 ? [1e3, 'ms'] : [1, 'µs'];
  return [microseconds / scale, unit];
}

/** Formats a time as `2.5 µs`, `11.038 ms` or `2 s`. */
export function formatMicroseconds(microseconds: number): string {
  const [value, unit] = scaleMicroseconds(microseconds);
  return `${Number(value.toFixed(3))} ${unit}`;
}
