// Compares a grid of quantised descriptors with those of the good pictures.
import { FEATURES, FLOATS, total } from './algebra';
import { addScaled, VECTOR, within } from './filters';

/** The size of a quantised descriptor, in bytes. */
const WORDS = 2 * FEATURES;

function squares(a: usize, b: usize, vector: i32): v128 {
  const difference = i16x8.sub(v128.load(a + vector * VECTOR), v128.load(b + vector * VECTOR));
  return i32x4.dot_i16x8_s(difference, difference);
}

function squaredDistance(a: usize, b: usize): f32 {
  const first = i32x4.add(squares(a, b, 0), squares(a, b, 1));
  const second = i32x4.add(squares(a, b, 2), squares(a, b, 3));
  return total(f32x4.convert_i32x4_s(i32x4.add(i32x4.add(first, second), squares(a, b, 4))));
}

function sumOfThree(middle: usize, step: i32): v128 {
  return f32x4.add(f32x4.add(v128.load(middle - step), v128.load(middle)), v128.load(middle + step));
}

/**
 * Finds the shift, within `reach` cells, at which the 3 x 3 cells around each cell of `query` best fit `good`.
 * Writes the cost of that fit to `costs`, and the shift as two 16-bit numbers to `shifts`.
 * `scratch` has room for height + 3 rows of width + 4 floats.
 */
export function search(
  costs: usize,
  shifts: usize,
  query: usize,
  good: usize,
  width: i32,
  height: i32,
  reach: i32,
  scratch: usize,
): void {
  const stride = 4 * width;
  const line = scratch + 4;
  const sums = line + 2 * stride + VECTOR;
  for (let at = 0; at < stride * height; at += 4) store<f32>(costs + at, Infinity);
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      for (let y = 0, cell = query; y < height; y++) {
        const row = good + within(y + dy, height) * width * WORDS;
        for (let x = 0; x < width; x++, cell += WORDS) {
          store<f32>(line + 4 * x, squaredDistance(cell, row + within(x + dx, width) * WORDS));
        }
        store<f32>(line - 4, load<f32>(line));
        store<f32>(line + stride, load<f32>(line + stride - 4));
        for (let at = 0; at < stride; at += VECTOR)
          v128.store(sums + y * stride + at, sumOfThree(line + at, 4));
      }
      memory.copy(sums - stride, sums, stride);
      memory.copy(sums + height * stride, sums + (height - 1) * stride, stride);
      const shift = i32x4.splat((dy << 16) | (dx & 0xffff));
      for (let at = 0; at < stride * height; at += VECTOR) {
        const cost = sumOfThree(sums + at, stride);
        const isBetter = f32x4.lt(cost, v128.load(costs + at));
        v128.store(costs + at, f32x4.pmin(cost, v128.load(costs + at)));
        v128.store(shifts + at, v128.bitselect(shift, v128.load(shifts + at), isBetter));
      }
    }
  }
}

/** Four features of `a` less those of `b`, as floats. `at` counts the bytes of floats. */
function difference(a: usize, b: usize, at: i32): v128 {
  return f32x4.convert_i32x4_s(i32x4.sub(v128.load16x4_s(a + (at >> 1)), v128.load16x4_s(b + (at >> 1))));
}

/** Blends as much of `good` into the estimate of `cell` as shortens the residual most. */
function blend(residual: usize, cell: usize, good: usize): void {
  let along = f32x4.splat(0);
  let length = along;
  for (let at = 0; at < FLOATS; at += VECTOR) {
    const step = f32x4.add(difference(good, cell, at), v128.load(residual + at));
    along = f32x4.add(along, f32x4.mul(step, v128.load(residual + at)));
    length = f32x4.add(length, f32x4.mul(step, step));
  }
  if (total(along) <= 0) return;
  const share = min<f32>(1, total(along) / total(length));
  for (let at = 0; at < FLOATS; at += VECTOR) {
    const step = f32x4.add(difference(good, cell, at), v128.load(residual + at));
    v128.store(residual + at, addScaled(v128.load(residual + at), step, -share));
  }
}

function cellAt(grid: usize, x: i32, y: i32, width: i32, height: i32): usize {
  return grid + (within(y, height) * width + within(x, width)) * WORDS;
}

/**
 * Writes what is left of each cell of `query`, as floats, after the best blend of its matches has been taken away.
 * `goods`, and the `costs` and `shifts` from `search`, hold `count` grids each. Those of `costs` and `shifts` are `pitch` bytes apart.
 */
export function residuals(
  to: usize,
  query: usize,
  goods: usize,
  costs: usize,
  shifts: usize,
  pitch: i32,
  count: i32,
  width: i32,
  height: i32,
): void {
  const gridBytes = width * height * WORDS;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += FLOATS, query += WORDS, costs += 4, shifts += 4) {
      let best = 0;
      for (let i = 1; i < count; i++) {
        if (load<f32>(costs + i * pitch) < load<f32>(costs + best * pitch)) best = i;
      }
      const grid = goods + best * gridBytes;
      const bestX = x + load<i16>(shifts + best * pitch);
      const bestY = y + load<i16>(shifts + best * pitch, 2);
      const nearest = cellAt(grid, bestX, bestY, width, height);
      for (let at = 0; at < FLOATS; at += VECTOR) v128.store(to + at, difference(query, nearest, at));
      for (let i = 0; i < count; i++) {
        const shift = shifts + i * pitch;
        blend(
          to,
          query,
          cellAt(goods + i * gridBytes, x + load<i16>(shift), y + load<i16>(shift, 2), width, height),
        );
      }
      // The neighbours stand for shifts of less than a cell.
      for (let side = -1; side <= 1; side += 2) {
        blend(to, query, cellAt(grid, bestX + side, bestY, width, height));
        blend(to, query, cellAt(grid, bestX, bestY + side, width, height));
      }
    }
  }
}
