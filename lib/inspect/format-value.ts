// The editor uses this file too.
import type { Measure } from './measures';

/**
 * Formats a measured value with three significant digits, but keeps every digit before the point. Lengths get more
 * digits, since their limits lie close together.
 */
export function formatValue(value: number | null, measure?: Measure): string {
  if (value === null) return '?';
  if (measure === 'distance' || measure === 'diameter') return value.toFixed(value < 10 ? 3 : 2);
  return String(value >= 100 ? Math.round(value) : Number(Number(value.toPrecision(3)).toFixed(4)));
}
