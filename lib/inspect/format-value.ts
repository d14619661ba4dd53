/** A measured value for people: three significant digits, but every digit before the point. */
export function formatValue(value: number | null): string {
  if (value === null) return '?';
  return String(value >= 100 ? Math.round(value) : Number(Number(value.toPrecision(3)).toFixed(4)));
}
