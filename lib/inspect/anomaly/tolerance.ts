// Learns from the good pictures' own distances how much to forgive at each place, and where the limit lies.
import { peakOf, smoothed } from './heat';
import type { Size } from './reduce';

/** The least distance that counts as usual, where the good pictures hardly differ. Real parts reach about twice this. */
const LEAST_USUAL = 16;
/** The least peak that counts as typical. Noise reaches about this. */
const LEAST_PEAK = 0.5;
/** How much the busy places count, against a place's own history. */
const BUSY_WEIGHT = 2;
/** The share of the good pictures, those with the highest scores, from which the limit is set. */
const TAIL = 0.2;
/** The limit lies this many times as far above the median as they do. About 1 good part in 20 then exceeds it. */
const TAIL_FACTOR = 1.2;
/** The limit's least distance from the median, as a logarithm. With fewer than enough pictures, it is larger. */
const LEAST_MARGIN = 0.15;
const ENOUGH_PICTURES = 20;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** What one scale's distances are divided by, and the good pictures' own after that. */
export interface Tolerance {
  divisors: Float32Array;
  /** Each is divided by what the others alone would have taught. */
  maps: Float32Array[];
}

/**
 * A place's divisor is its mean distance among the good pictures, plus that of the busy places. Without the second
 * part, dust on a plain belt would count for more than a dent in the part. A typical good picture then peaks at 1.
 */
export function learnTolerance(distances: Float32Array[], grid: Size): Tolerance {
  const around = distances.map((map) => smoothed(map, grid));
  const sums = around[0]!.map((_, at) => around.reduce((sum, map) => sum + map[at]!, 0));
  const busy = median(
    around.map((map) => map.reduce((sum, value) => sum + value ** 2, 0) / map.reduce((a, b) => a + b, 1)),
  );
  const base = Math.max(LEAST_USUAL, BUSY_WEIGHT * busy);
  const divisors = sums.map((sum) => base + sum / distances.length);
  const others = distances.length - 1;
  const maps = distances.map((map, index) =>
    map.map((distance, at) => distance / (base + (sums[at]! - around[index]![at]!) / others)),
  );
  const typical = Math.max(LEAST_PEAK, median(maps.map(peakOf)));
  return {
    divisors: divisors.map((divisor) => divisor * typical),
    maps: maps.map((map) => map.map((value) => value / typical)),
  };
}

/** The limit for the `scores`, two or more, that the good pictures get from one another. */
export function limitOf(scores: number[]): number {
  const logs = scores.map(Math.log).sort((a, b) => b - a);
  // The typical score is about 1, and lower only where the pictures are too alike to show what noise does.
  const middle = Math.max(0, median(logs));
  const excess = logs.map((log) => Math.max(0, log - middle));
  // One odd picture must not set the limit.
  excess[0] = Math.min(excess[0]!, 2 * excess[1]!);
  const tail = excess.slice(0, Math.ceil(TAIL * scores.length));
  const margin = (TAIL_FACTOR * tail.reduce((a, b) => a + b)) / tail.length;
  return Math.exp(
    middle + Math.max(margin, LEAST_MARGIN * Math.max(1, ENOUGH_PICTURES / scores.length) ** (2 / 3)),
  );
}
