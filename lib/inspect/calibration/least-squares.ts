// Small least-squares problems, with a dozen unknowns at most.

const MAX_ITERATIONS = 100;
const DIFFERENCE_STEP = 1e-7;

/** The sum of the products of two lists. */
export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

/** The `x` that brings each `dot(row, x)` closest to its target, or undefined if the rows leave it open. */
export function solveLinear(rows: number[][], targets: number[], damping = 0): number[] | undefined {
  const size = rows[0]?.length ?? 0;
  if (size === 0 || rows.length < size) return undefined;
  // The normal equations, with their right side as a last column. They are positive, so need no pivoting.
  const matrix = Array.from({ length: size }, () => new Array<number>(size + 1).fill(0));
  for (const [index, row] of rows.entries()) {
    for (let i = 0; i < size; i++) {
      const sums = matrix[i]!;
      for (let j = 0; j < size; j++) sums[j]! += row[i]! * row[j]!;
      sums[size]! += row[i]! * targets[index]!;
    }
  }
  const diagonal = matrix.map((row, i) => (row[i]! *= 1 + damping));
  for (const [i, pivot] of matrix.entries()) {
    if (!(pivot[i]! > 1e-13 * diagonal[i]!)) return undefined;
    for (const row of matrix) {
      if (row === pivot) continue;
      const factor = row[i]! / pivot[i]!;
      for (let j = i; j <= size; j++) row[j]! -= factor * pivot[j]!;
    }
  }
  return matrix.map((row, i) => row[size]! / row[i]!);
}

/** Minimises the sum of the squared residuals by Levenberg and Marquardt, for parameters of about 1 or less. */
export function minimise(residualsOf: (parameters: number[]) => number[], start: number[]): number[] {
  let parameters = start;
  let residuals = residualsOf(start);
  let damping = 1e-4;
  for (let iteration = 0; iteration < MAX_ITERATIONS && damping < 1e4; iteration++) {
    const nudged = parameters.map((value, i) => residualsOf(parameters.with(i, value + DIFFERENCE_STEP)));
    const slopes = residuals.map((value, row) =>
      nudged.map((other) => (other[row]! - value) / DIFFERENCE_STEP),
    );
    const step = solveLinear(slopes, residuals, damping);
    const tried = parameters.map((value, i) => value - (step?.[i] ?? NaN));
    const triedResiduals = residualsOf(tried);
    const gain = 1 - dot(triedResiduals, triedResiduals) / dot(residuals, residuals);
    if (gain > 0) [parameters, residuals] = [tried, triedResiduals];
    if (Math.abs(gain) < 1e-9) break;
    damping *= gain > 0 ? 0.1 : 10;
  }
  return parameters;
}
