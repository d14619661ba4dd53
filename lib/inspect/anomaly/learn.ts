// Learns what good looks like. Each good picture is judged by the others, which shows how much good parts differ.
import { GigeError } from '../../common/errors';
import { describe, FEATURES, gridOf, SCALES } from './descriptors';
import { heatOf, peakOf, weightsOf } from './heat';
import { distancesOf, encode, residualsOf, UNIT } from './matching';
import { prepare, prepareReference, shareInView } from './prepare';
import type { Sample, Size } from './reduce';
import { distinct, mostVaried, spreadEvenly, withNoise } from './samples';
import { learnTolerance, limitOf } from './tolerance';
import { learnWhitening } from './whitening';
import type { Whitening } from './whitening';

/** The most pictures that a part is compared with. The time for each part grows with it. */
const MAX_KEPT = 24;
/** The most pictures from which the tolerances and the limit are learnt. */
const MAX_TRIALS = 40;
/** A part fails if less of the reference's detail is in view, unless good pictures showed nearly as little. */
const LEAST_IN_VIEW = 2 / 3;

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
  leastInView: number;
}

/** A picture's descriptors and the weights of its cells, for each of SCALES. */
interface Described {
  descriptors: Float32Array[];
  weights: Float32Array[];
}

/** Returns the scale's model, and the normalised distances of `trials` and then of `noisy`. */
function learnScale(
  scale: number,
  size: Size,
  kept: Described[],
  trials: Described[],
  noisy: Described,
): { model: ScaleModel; maps: Float32Array[] } {
  const grid = gridOf(size, SCALES[scale]!);
  const weights = trials.map((trial) => trial.weights[scale]!);
  const whitening = learnWhitening(
    trials.map(({ descriptors }) => descriptors[scale]!),
    weights,
  );
  const goods = kept.map(({ descriptors }) => encode(descriptors[scale]!, whitening));
  const residualsFor = (picture: Described): Float32Array => {
    const others = goods.length === 1 ? goods : goods.filter((_, index) => kept[index] !== picture);
    return residualsOf(encode(picture.descriptors[scale]!, whitening), others, grid, SCALES[scale]!.reach);
  };
  const residuals = trials.map(residualsFor);
  // A perfect match leaves no residual, and must come out as 0.
  const residualWhitening = { ...learnWhitening(residuals, weights, UNIT), mean: new Float32Array(FEATURES) };
  const distances = residuals.map((each, index) => distancesOf(each, residualWhitening, weights[index]!));
  const noise = distancesOf(residualsFor(noisy), residualWhitening, noisy.weights[scale]!);
  const { divisors, maps } = learnTolerance(distances, noise, grid);
  return {
    model: { whitening, goods, residualWhitening, divisors },
    maps: [...maps, noise.map((distance, at) => distance / divisors[at]!)],
  };
}

/** Learns from one or more reduced good pictures, of which the first is the reference. */
export function learnAnomaly(samples: Sample[]): AnomalyModel {
  const first = samples[0]!;
  const { width, height } = first;
  if (peakOf(weightsOf(first)[0]!) === 0) {
    throw new GigeError(
      'GIGE_BAD_OPTION',
      'its masks leave only strips that are too thin to judge in so large a region. Use several smaller regions.',
    );
  }
  const reference = prepareReference(first);
  const described = new Map<Sample, Described>();
  const describedOf = (sample: Sample): Described => {
    if (!described.has(sample)) {
      described.set(sample, {
        descriptors: describe(prepare(sample, reference), sample),
        weights: weightsOf(sample),
      });
    }
    return described.get(sample)!;
  };
  const goods = distinct(samples);
  const kept = mostVaried(goods, MAX_KEPT).map(describedOf);
  const trials = spreadEvenly(goods, MAX_TRIALS);
  const noisy = describedOf(withNoise(first));
  const learnt = SCALES.map((_, scale) => learnScale(scale, first, kept, trials.map(describedOf), noisy));
  const scoreOf = (index: number): number =>
    peakOf(
      heatOf(
        learnt.map(({ maps }) => maps[index]!),
        first,
      ),
    );
  const limit = limitOf(
    trials.map((_, index) => scoreOf(index)),
    scoreOf(trials.length),
  );
  const leastInView = Math.min(LEAST_IN_VIEW, ...trials.map((trial) => 0.9 * shareInView(trial, reference)));
  return { width, height, reference, scales: learnt.map(({ model }) => model), limit, leastInView };
}
