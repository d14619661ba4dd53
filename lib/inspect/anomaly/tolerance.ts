// Learns from the good pictures' own distances how much to forgive at each place, and where the limit lies.
import { peakOf, smoothed } from './heat';
import type { Size } from './reduce';

/** The least distance that counts as usual, where the good pictures do not differ at all. */
const LEAST_USUAL = 1;
/** How much the busy places count, against a place's own history. */
const BUSY_WEIGHT = 2;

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
 * part, dust on a plain belt would count for more than a dent in the part. A typical good picture then peaks at 1,
 * and `noise`, the distances that noise alone causes, at no more.
 */
export function learnTolerance(distances: Float32Array[], noise: Float32Array, grid: Size): Tolerance {
  const around = distances.map((map) => smoothed(map, grid));
  const sums = noise.map((_, at) => around.reduce((sum, map) => sum + map[at]!, 0));
  const busy = median(
    around.map(
      (map) => map.reduce((sum, value) => sum + value ** 2, 0) / map.reduce((a, b) => a + b, LEAST_USUAL),
    ),
  );
  const base = Math.max(LEAST_USUAL, BUSY_WEIGHT * busy);
  const divisors = sums.map((sum) => base + sum / distances.length);
  const others = Math.max(1, distances.length - 1);
  const maps = distances.map((map, index) =>
    map.map((distance, at) => distance / (base + (sums[at]! - around[index]![at]!) / others)),
  );
  const noisePeak = peakOf(noise.map((distance, at) => Math.max(LEAST_USUAL, distance) / divisors[at]!));
  const typical = Math.max(median(maps.map(peakOf)), noisePeak);
  return {
    divisors: divisors.map((divisor) => divisor * typical),
    maps: maps.map((map) => map.map((value) => value / typical)),
  };
}

/** The limit for the `scores` that the good pictures get from one another, and for the score of noise alone. */
export function limitOf(scores: number[], noise: number): number {
  const logs = scores.map((score) => Math.log(Math.max(score, noise))).sort((a, b) => b - a);
  return Math.exp(Math.max(logs[1] ?? logs[0]!, median(logs) + 0.2));
}
