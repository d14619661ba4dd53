// Learns which combinations of features vary among good parts, so that those count less and the steady ones more.
import { FEATURES } from './descriptors';
import { wasm } from './kernel-module';

/** The share of each feature's variance that is taken to be independent. Few pictures make correlations look too tight. */
const SHRINKAGE = 0.1;
/** The least variance of a feature. It keeps one that never varied from counting without bound. */
const LEAST_VARIANCE = 0.01;
/** About this many descriptors are enough for a covariance. */
const ENOUGH = 20_000;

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
}

/** Learns from the cells of `grids` whose weight is above 0. `unit` is the size of 1 in their features. */
export function learnWhitening(grids: Float32Array[], weights: Float32Array[], unit = 1): Whitening {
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
  const covariance = Float64Array.from(wasm.floatsAt(sums, FEATURES * FEATURES), (sum, at) => {
    const value = sum / Math.max(1, picked.length);
    return at % (FEATURES + 1) === 0 ? value * (1 + SHRINKAGE) + LEAST_VARIANCE * unit ** 2 : value;
  });
  return { mean, matrix: inverseRoot(covariance) };
}

/** Whitens `descriptors` into the kernels' memory, and returns their address. */
export function whiten(descriptors: Float32Array, { mean, matrix }: Whitening): number {
  const [from, to] = [wasm.allocate(descriptors.byteLength), wasm.allocate(descriptors.byteLength)];
  const centred = wasm.floatsAt(from, descriptors.length);
  for (let at = 0; at < centred.length; at += FEATURES) {
    for (let i = 0; i < FEATURES; i++) centred[at + i] = descriptors[at + i]! - mean[i]!;
  }
  wasm.kernels.transform(to, from, descriptors.length / FEATURES, wasm.upload(matrix));
  return to;
}
