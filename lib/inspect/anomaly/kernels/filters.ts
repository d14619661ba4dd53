// Resampling and smoothing. Beyond its edges, a grid repeats its outermost cells.

/** The size of a vector in bytes. */
export const VECTOR = 16;

/** `index`, kept within a row or a column of `count` cells. */
export function within(index: i32, count: i32): i32 {
  return max(0, min(index, count - 1));
}

/** `sum` + `vector` * `weight`, in floats. */
export function addScaled(sum: v128, vector: v128, weight: f32): v128 {
  return f32x4.add(sum, f32x4.mul(vector, f32x4.splat(weight)));
}

/** Four bytes as floats. */
export function levelsAt(bytes: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(bytes))));
}

/** Adds `count` bytes, each times `weight`, to as many floats. */
export function addRow(sums: usize, row: usize, count: i32, weight: f32): void {
  for (let i = 0; i < count; i += 4) {
    v128.store(sums + 4 * i, addScaled(v128.load(sums + 4 * i), levelsAt(row + i), weight));
  }
}

/** Averages `from` pixels of 1 or 3 floats by area, to `width` pixels of 4 bytes: red, green, blue, and 255 if all were known. */
export function averageColumns(
  to: usize,
  width: i32,
  sums: usize,
  known: usize,
  from: i32,
  channels: i32,
): void {
  const step = <f64>from / width;
  const perStep = 1 / step;
  for (let x = 0; x < width; x++) {
    const left = x * step;
    const right = min((x + 1) * step, <f64>from);
    let sum = f32x4.splat(0);
    let share: f32 = 0;
    for (let i = <i32>left; i < right; i++) {
      const weight = <f32>((min(right, <f64>(i + 1)) - max(left, <f64>i)) * perStep);
      sum = addScaled(
        sum,
        channels == 1 ? v128.load32_splat(sums + 4 * i) : v128.load(sums + 12 * i),
        weight,
      );
      share += known ? weight * load<f32>(known + 4 * i) : weight;
    }
    const whole = i32x4.trunc_sat_f32x4_s(
      f32x4.nearest(f32x4.replace_lane(sum, 3, share > 0.9999 ? 255 : 0)),
    );
    const words = i16x8.narrow_i32x4_s(whole, whole);
    v128.store32_lane(to + 4 * x, i8x16.narrow_i16x8_u(words, words), 0);
  }
}

function binomial3(a: v128, b: v128, c: v128): v128 {
  return addScaled(f32x4.add(a, c), b, 2);
}

function across3(row: usize, left: i32, middle: i32, right: i32): v128 {
  return binomial3(v128.load(row + left), v128.load(row + middle), v128.load(row + right));
}

/** Smooths with the weights 1 2 1 in both directions. A cell has `size` bytes. */
export function blur(to: usize, from: usize, width: i32, height: i32, size: i32): void {
  for (let y = 0; y < height; y++) {
    const above = from + within(y - 1, height) * width * size;
    const row = from + y * width * size;
    const below = from + within(y + 1, height) * width * size;
    for (let x = 0; x < width; x++) {
      const left = within(x - 1, width) * size;
      const right = within(x + 1, width) * size;
      for (let at = 0; at < size; at += VECTOR, to += VECTOR) {
        const sum = binomial3(
          across3(above + at, left, x * size, right),
          across3(row + at, left, x * size, right),
          across3(below + at, left, x * size, right),
        );
        v128.store(to, f32x4.mul(sum, f32x4.splat(1.0 / 16)));
      }
    }
  }
}

function binomial4(a: v128, b: v128, c: v128, d: v128): v128 {
  return addScaled(f32x4.add(a, d), f32x4.add(b, c), 3);
}

function across4(row: usize, left: i32, middle: i32, right: i32, size: i32): v128 {
  const pair = row + middle;
  return binomial4(v128.load(row + left), v128.load(pair), v128.load(pair + size), v128.load(row + right));
}

/** Halves an even width and height, with the weights 1 3 3 1 in both directions. A cell has `size` bytes. */
export function halve(to: usize, from: usize, width: i32, height: i32, size: i32): void {
  const stride = width * size;
  for (let y = 0; y < height; y += 2) {
    const above = from + within(y - 1, height) * stride;
    const row = from + y * stride;
    const below = from + within(y + 2, height) * stride;
    for (let x = 0; x < width; x += 2) {
      const left = within(x - 1, width) * size;
      const right = within(x + 2, width) * size;
      for (let at = 0; at < size; at += VECTOR, to += VECTOR) {
        const sum = binomial4(
          across4(above + at, left, x * size, right, size),
          across4(row + at, left, x * size, right, size),
          across4(row + stride + at, left, x * size, right, size),
          across4(below + at, left, x * size, right, size),
        );
        v128.store(to, f32x4.mul(sum, f32x4.splat(1.0 / 64)));
      }
    }
  }
}
