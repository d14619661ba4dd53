// Fits that ignore outliers.
import { dot, solveLinear } from '../calibration/least-squares';

/** For each unknown. */
const TRIALS = 20;
/** The standard deviation of normal noise, as a multiple of its median size. */
const SIGMA_PER_MEDIAN = 1.4826;
/** Within this many pixels a point always counts: a clean edge's own ripple is no outlier. */
const MIN_LIMIT = 0.15;

/** The value below which `share` of the values lie, or 0 if there are none. */
export function quantile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(values.length * share)] ?? 0;
}

/** Picks indices below a count as if at random, but the same each time, so that a picture always gives one value. */
export function picker(): (count: number) => number {
  let state = 1;
  return (count) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * count);
}

/** A linear fit, with each row's error and the largest error of those that were used. */
interface RobustFit {
  solution: number[];
  errors: number[];
  limit: number;
}

/** Like `solveLinear`, for targets in pixels of which nearly half may be wrong: by the least median of errors. */
export function fitRobustly(rows: number[][], targets: number[]): RobustFit | undefined {
  const size = rows[0]?.length ?? 0;
  if (rows.length <= size) return undefined;
  const indices = [...rows.keys()];
  const errorsOf = (solution: number[]): number[] =>
    rows.map((row, i) => Math.abs(dot(row, solution) - targets[i]!));
  const solveFor = (chosen: number[]): number[] | undefined =>
    solveLinear(
      chosen.map((i) => rows[i]!),
      chosen.map((i) => targets[i]!),
    );

  const pick = picker();
  let solution = solveFor(indices);
  if (!solution) return undefined;
  let errors = errorsOf(solution);
  let median = quantile(errors, 0.5);
  for (let trial = 0; trial < TRIALS * size && median > MIN_LIMIT / 4; trial++) {
    const tried = solveFor(Array.from({ length: size }, () => pick(rows.length)));
    const triedErrors = tried && errorsOf(tried);
    if (!triedErrors || triedErrors.filter((error) => error < median).length <= rows.length / 2) continue;
    [errors, median] = [triedErrors, quantile(triedErrors, 0.5)];
  }

  let limit = 0;
  for (let round = 0; round < 3; round++) {
    limit = Math.max(MIN_LIMIT, 3 * SIGMA_PER_MEDIAN * median);
    const inliers = indices.filter((i) => errors[i]! <= limit);
    solution = solveFor(inliers) ?? solution;
    errors = errorsOf(solution);
    median = quantile(
      inliers.map((i) => errors[i]!),
      0.5,
    );
  }
  return { solution, errors, limit };
}
