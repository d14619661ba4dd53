// Sums and products of descriptors.
import { FEATURES, FLOATS } from './features';
import { addScaled, VECTOR } from './filters';

/** The largest quantised feature. The squared distance between any two descriptors then fits in 31 bits. */
const LARGEST: i16 = 3600;

/** The sum of four floats. */
export function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Adds a descriptor's outer product with itself to a matrix. */
export function addProducts(matrix: usize, descriptor: usize): void {
  for (let row = 0; row < FLOATS; row += 4) {
    const factor = load<f32>(descriptor + row);
    for (let at = 0; at < FLOATS; at += VECTOR, matrix += VECTOR) {
      v128.store(matrix, addScaled(v128.load(matrix), v128.load(descriptor + at), factor));
    }
  }
}

/** Takes `mean` from `count` descriptors where they lie, and multiplies them as rows by an upper triangular matrix. */
export function transform(to: usize, from: usize, count: i32, mean: usize, matrix: usize): void {
  for (let cell = 0; cell < count; cell++, from += FLOATS) {
    for (let at = 0; at < FLOATS; at += VECTOR)
      v128.store(from + at, f32x4.sub(v128.load(from + at), v128.load(mean + at)));
    for (let column = 0; column < FEATURES; column += 8, to += 2 * VECTOR) {
      let low = f32x4.splat(0);
      let high = low;
      for (let row = 0, at = matrix + 4 * column; row < column + 8; row++, at += FLOATS) {
        const factor = v128.load32_splat(from + 4 * row);
        low = f32x4.add(low, f32x4.mul(factor, v128.load(at)));
        high = f32x4.add(high, f32x4.mul(factor, v128.load(at, VECTOR)));
      }
      v128.store(to, low);
      v128.store(to, high, VECTOR);
    }
  }
}

function rounded(at: usize, factor: f32): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(v128.load(at), f32x4.splat(factor))));
}

/** Rounds `count` descriptors, times `factor`, to 16 bits. */
export function quantise(to: usize, from: usize, count: i32, factor: f32): void {
  for (const end = from + count * FLOATS; from < end; from += 2 * VECTOR, to += VECTOR) {
    const words = i16x8.narrow_i32x4_s(rounded(from, factor), rounded(from + VECTOR, factor));
    v128.store(to, i16x8.max_s(i16x8.min_s(words, i16x8.splat(LARGEST)), i16x8.splat(-LARGEST)));
  }
}

/** The squared length of each of `count` descriptors. */
export function squaredLengths(to: usize, from: usize, count: i32): void {
  for (let cell = 0; cell < count; cell++) {
    let sum = f32x4.splat(0);
    for (const end = from + FLOATS; from < end; from += VECTOR) {
      sum = f32x4.add(sum, f32x4.mul(v128.load(from), v128.load(from)));
    }
    store<f32>(to + 4 * cell, total(sum));
  }
}
