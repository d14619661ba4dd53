// Anomaly detection: how unlike its good pictures a region is. docs/reference/anomaly.md explains the method.
import type { Point } from '../geometry';
import { describe, gridOf, SCALES } from './descriptors';
import { heatOf, peakOf, weightsOf } from './heat';
import type { AnomalyModel } from './learn';
import { distancesOf, encode, residualsOf } from './matching';
import { prepare, shareInView } from './prepare';
import type { Sample, Size } from './reduce';

export { learnAnomaly } from './learn';
export type { AnomalyModel } from './learn';
export { reduce, WORKING_PIXELS } from './reduce';
export type { Sample } from './reduce';

/** The share of the reference's detail without which a part is not judged. */
const LEAST_IN_VIEW = 0.6;

/** How unlike the good pictures a region is, on a scale where 1 is the limit. */
export interface Anomaly {
  /** The highest value of the heat map. */
  value: number;
  /** Where that lies, from 0 to 1 across and down the region. */
  worst: Point;
  heatMap: Size & { values: Float32Array };
}

/** Scores a reduced region of the size that was taught. Returns undefined if too much of it is out of view. */
export function scoreAnomaly(model: AnomalyModel, sample: Sample): Anomaly | undefined {
  const weights = weightsOf(sample, model.reference);
  if (shareInView(sample, model.reference) < LEAST_IN_VIEW || peakOf(weights[0]!) === 0) return undefined;
  const descriptors = describe(prepare(sample, model.reference), sample);
  const maps = model.scales.map(({ whitening, goods, residualWhitening, divisors }, index) => {
    const scale = SCALES[index]!;
    const residuals = residualsOf(
      encode(descriptors[index]!, whitening),
      goods,
      sample,
      scale,
      whitening.spread,
    );
    const distances = distancesOf(residuals, residualWhitening, weights[index]!, sample, scale);
    return distances.map((distance, at) => distance / divisors[at]!);
  });
  const values = heatOf(maps, sample).map((heat, at) => (weights[0]![at] ? heat / model.limit : 0));
  const { width, height } = gridOf(sample, SCALES[0]!);
  const value = peakOf(values);
  const at = values.indexOf(value);
  const worst = { x: ((at % width) + 0.5) / width, y: (Math.floor(at / width) + 0.5) / height };
  return { value, worst, heatMap: { values, width, height } };
}
