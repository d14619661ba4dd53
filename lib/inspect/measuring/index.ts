// The code of each measure. docs/contributing.md says how to add one.
import type { Measure } from '../measures';
import { anomaly } from './anomaly';
import { blobs } from './blobs';
import { coverage, mean, sharpness, stddev } from './brightness';
import { code } from './code';
import { colour } from './colour';
import { difference } from './difference';
import { diameter, distance } from './gauges';
import type { Measurer } from './measurer';

/** Every measure, by name. */
export const MEASURERS: Record<Measure, Measurer<unknown>> = {
  mean,
  stddev,
  sharpness,
  coverage,
  colour,
  blobs,
  difference,
  distance,
  diameter,
  code,
  anomaly,
};
