/** Formats a measured value with three significant digits, but keeps every digit before the point. */
export function formatValue(value: number | null): string {
  if (value === null) return '?';
  return String(value >= 100 ? Math.round(value) : Number(Number(value.toPrecision(3)).toFixed(4)));
}
