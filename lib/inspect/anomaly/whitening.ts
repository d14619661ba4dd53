// Learns which combinations of features vary among good parts, so that those count less and the steady ones more.
import { FEATURES } from './descriptors';
import { wasm } from './kernel-module';

/** The share of each feature's variance that is taken to be independent. Few pictures make correlations look too tight. */
const SHRINKAGE = 0.1;
/** It grows with fewer descriptors than this, of which only one in ten is independent of its neighbours. */
const FEW = 10 * FEATURES;
/** About this many descriptors are enough for a covariance. */
const ENOUGH = 10_000;

/** Descriptors spread evenly over the cells that count, where `weights` is above 0. */
function pick(grids: Float32Array[], weights: Float32Array[]): Float32Array[] {
  const picked: Float32Array[] = [];
  const share = ENOUGH / weights.reduce((sum, grid) => sum + grid.reduce((a, b) => a + b), 0);
  let due = 0;
  for (const [index, grid] of grids.entries()) {
    for (const [cell, weight] of weights[index]!.entries()) {
      if (weight === 0 || (due += share) < 1) continue;
      due %= 1;
      picked.push(grid.subarray(cell * FEATURES, (cell + 1) * FEATURES));
    }
  }
  return picked;
}

/** The upper triangular matrix that gives rows of this covariance the identity instead, by Cholesky's method. */
function inverseRoot(covariance: Float64Array): Float32Array {
  const lower = new Float64Array(FEATURES * FEATURES);
  const result = new Float64Array(FEATURES * FEATURES);
  for (let i = 0; i < FEATURES; i++) {
    const row = i * FEATURES;
    for (let j = 0; j <= i; j++) {
      let rest = covariance[row + j]!;
      for (let k = 0; k < j; k++) rest -= lower[row + k]! * lower[j * FEATURES + k]!;
      lower[row + j] = i === j ? Math.sqrt(rest) : rest / lower[j * FEATURES + j]!;
    }
    for (let j = 0; j <= i; j++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= lower[row + k]! * result[j * FEATURES + k]!;
      result[j * FEATURES + i] = rest / lower[row + i]!;
    }
  }
  return Float32Array.from(result);
}

/** Subtracting `mean` and multiplying by `matrix` leaves features that are uncorrelated and vary alike. */
export interface Whitening {
  mean: Float32Array;
  matrix: Float32Array;
  /** The mean squared length of a whitened descriptor. */
  spread: number;
}

/**
 * Learns from the cells of `grids` whose weight is above 0. `least` keeps a feature that never varied from counting
 * without bound. `drift` is a change of all features together that is usual too, although `grids` may not show it.
 */
export function learnWhitening(
  grids: Float32Array[],
  weights: Float32Array[],
  least: number,
  drift: Float32Array = new Float32Array(FEATURES),
): Whitening {
  const picked = pick(grids, weights);
  const mean = new Float32Array(FEATURES);
  for (const descriptor of picked)
    for (let i = 0; i < FEATURES; i++) mean[i]! += descriptor[i]! / picked.length;
  wasm.releaseAll();
  const [sums, address] = [wasm.upload(new Float32Array(FEATURES * FEATURES)), wasm.allocate(4 * FEATURES)];
  const centred = wasm.floatsAt(address, FEATURES);
  for (const descriptor of picked) {
    for (let i = 0; i < FEATURES; i++) centred[i] = descriptor[i]! - mean[i]!;
    wasm.kernels.addProducts(sums, address);
  }
  const covariance = Float64Array.from(
    wasm.floatsAt(sums, FEATURES * FEATURES),
    (sum) => sum / picked.length,
  );
  const shrinkage = SHRINKAGE + FEW / picked.length;
  const matrix = inverseRoot(
    covariance.map((value, at) => {
      const [i, j] = [Math.floor(at / FEATURES), at % FEATURES];
      return value + drift[i]! * drift[j]! + (i === j ? shrinkage * value + least ** 2 : 0);
    }),
  );
  let spread = 0;
  for (const [at, value] of covariance.entries()) {
    const [i, j] = [at - (at % FEATURES), (at % FEATURES) * FEATURES];
    for (let k = 0; k < FEATURES; k++) spread += value * matrix[i + k]! * matrix[j + k]!;
  }
  return { mean, matrix, spread };
}

/** Whitens `descriptors` into the kernels' memory, and returns their address. */
export function whiten(descriptors: Float32Array, { mean, matrix }: Whitening): number {
  const [from, to] = [wasm.upload(descriptors), wasm.allocate(descriptors.byteLength)];
  wasm.kernels.transform(to, from, descriptors.length / FEATURES, wasm.upload(mean), wasm.upload(matrix));
  return to;
}
