// Learns what good looks like. Each good picture is judged by the others, which shows how much good parts differ.
import { GigeError } from '../../common/errors';
import { describe, FEATURES, gridOf, SCALES } from './descriptors';
import { heatOf, peakOf, weightsOf } from './heat';
import { distancesOf, encode, residualsOf, UNIT } from './matching';
import { prepare, prepareReference } from './prepare';
import type { Sample, Size } from './reduce';
import { distinct, mostVaried, spreadEvenly, withNoise } from './samples';
import { learnTolerance, limitOf } from './tolerance';
import { learnWhitening } from './whitening';
import type { Whitening } from './whitening';

/** The most pictures that a part is compared with. The time for each part grows with it. */
const MAX_KEPT = 24;
/** The most pictures from which the tolerances and the limit are learnt. */
const MAX_TRIALS = 40;
/** The least that a feature is taken to vary: about half a grey level. */
const LEAST_DEVIATION = 0.05;
/** The least that a feature is taken to differ from its match. */
const LEAST_RESIDUAL = 0.07 * UNIT;
/** The noise, in grey levels, of the copies that stand in for further pictures. */
const NOISES = [1, 2, 3, 4];
/** The noise that may come and go, as it does with the light. */
const NOISE_DRIFT = 1;

/** What was learnt at one of SCALES. */
export interface ScaleModel {
  whitening: Whitening;
  /** The encoded descriptors of each picture that was kept. */
  goods: Int16Array[];
  residualWhitening: Whitening;
  /** For each cell, what its distance is divided by. */
  divisors: Float32Array;
}

/** What a region has learnt, as plain data. Its size is the working size. */
export interface AnomalyModel extends Size {
  reference: Float32Array;
  scales: ScaleModel[];
  /** The heat that is reported as 1. */
  limit: number;
}

/** A picture's descriptors and the weights of its cells, for each of SCALES. */
interface Described {
  descriptors: Float32Array[];
  weights: Float32Array[];
}

/** How each feature changes from one encoded picture to another, averaged over the cells. */
function meanChange(from: Int16Array, to: Int16Array): Float32Array {
  const change = new Float32Array(FEATURES);
  for (let at = 0; at < from.length; at++) change[at % FEATURES]! += to[at]! - from[at]!;
  return change.map((sum) => (sum * FEATURES) / from.length);
}

/** Returns the model of one of SCALES, and the normalised distances of `trials`. `noisy` is `kept[0]` with noise. */
function learnScale(
  index: number,
  size: Size,
  kept: Described[],
  trials: Described[],
  noisy: Described,
): { model: ScaleModel; maps: Float32Array[] } {
  const scale = SCALES[index]!;
  const weights = trials.map((trial) => trial.weights[index]!);
  const descriptorsOf = (picture: Described): Float32Array => picture.descriptors[index]!;
  const whitening = learnWhitening(trials.map(descriptorsOf), weights, LEAST_DEVIATION);
  const goods = kept.map((picture) => encode(descriptorsOf(picture), whitening));
  const residuals = trials.map((trial) => {
    const others = goods.filter((_, at) => kept[at] !== trial);
    return residualsOf(encode(descriptorsOf(trial), whitening), others, size, scale, whitening.spread);
  });
  const drift = meanChange(goods[0]!, encode(descriptorsOf(noisy), whitening));
  const residualWhitening = learnWhitening(residuals, weights, LEAST_RESIDUAL, drift);
  // A perfect match leaves no residual, and must come out as 0.
  residualWhitening.mean.fill(0);
  const distances = residuals.map((each, at) =>
    distancesOf(each, residualWhitening, weights[at]!, size, scale),
  );
  const { divisors, maps } = learnTolerance(distances, gridOf(size, scale));
  return { model: { whitening, goods, residualWhitening, divisors }, maps };
}

/** Learns from one or more reduced good pictures, of which the first is the reference. */
export function learnAnomaly(samples: Sample[]): AnomalyModel {
  const first = samples[0]!;
  const { width, height } = first;
  const reference = prepareReference(first);
  if (peakOf(weightsOf(first, reference)[0]!) === 0) {
    throw new GigeError(
      'GIGE_BAD_OPTION',
      'its masks leave only strips that are too thin to judge in so large a region. Use several smaller regions.',
    );
  }
  const described = new Map<Sample, Described>();
  const describedOf = (sample: Sample): Described => {
    if (!described.has(sample)) {
      described.set(sample, {
        descriptors: describe(prepare(sample, reference), sample),
        weights: weightsOf(sample, reference),
      });
    }
    return described.get(sample)!;
  };
  const goods = distinct(samples);
  // One picture has no other to be judged by.
  if (goods.length === 1) goods.push(...NOISES.map((deviation) => withNoise(first, deviation)));
  const kept = mostVaried(goods, MAX_KEPT).map(describedOf);
  const trials = spreadEvenly(goods, MAX_TRIALS);
  const noisy = describedOf(withNoise(first, NOISE_DRIFT));
  const learnt = SCALES.map((_, scale) => learnScale(scale, first, kept, trials.map(describedOf), noisy));
  const heats = trials.map((_, index) =>
    heatOf(
      learnt.map(({ maps }) => maps[index]!),
      first,
    ),
  );
  const limit = limitOf(heats.map(peakOf));
  return { width, height, reference, scales: learnt.map(({ model }) => model), limit };
}
