// Compares a grid of quantised descriptors with those of the good pictures.
import { total } from './algebra';
import { FEATURES, FLOATS } from './features';
import { VECTOR, within } from './filters';

/** The size of a quantised descriptor, in bytes. */
const WORDS = 2 * FEATURES;

function squares(a: usize, b: usize, vector: i32): v128 {
  const difference = i16x8.sub(v128.load(a + vector * VECTOR), v128.load(b + vector * VECTOR));
  return i32x4.dot_i16x8_s(difference, difference);
}

/** Four parts of the squared distance between two descriptors. */
function squaredParts(a: usize, b: usize): v128 {
  const first = i32x4.add(squares(a, b, 0), squares(a, b, 1));
  const second = i32x4.add(squares(a, b, 2), squares(a, b, 3));
  return i32x4.add(i32x4.add(first, second), squares(a, b, 4));
}

/** The sums of neighbouring lanes: those of `a`, and then those of `b`. */
function pairSums(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

function squaredDistance(a: usize, b: usize): f32 {
  return total(f32x4.convert_i32x4_s(squaredParts(a, b)));
}

/** The squared distances of a row of cells from the cells of `row` that lie `dx` further on. */
function compareRows(to: usize, cell: usize, row: usize, width: i32, dx: i32): void {
  for (let x = 0; x < width;) {
    if (x + dx >= 0 && max(x, x + dx) + 4 <= width) {
      const a = cell + x * WORDS;
      const b = row + (x + dx) * WORDS;
      const first = pairSums(squaredParts(a, b), squaredParts(a + WORDS, b + WORDS));
      const second = pairSums(
        squaredParts(a + 2 * WORDS, b + 2 * WORDS),
        squaredParts(a + 3 * WORDS, b + 3 * WORDS),
      );
      v128.store(to + 4 * x, f32x4.convert_i32x4_s(pairSums(first, second)));
      x += 4;
    } else {
      store<f32>(to + 4 * x, squaredDistance(cell + x * WORDS, row + within(x + dx, width) * WORDS));
      x++;
    }
  }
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
      for (let y = 0; y < height; y++) {
        compareRows(
          line,
          query + y * width * WORDS,
          good + within(y + dy, height) * width * WORDS,
          width,
          dx,
        );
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

/** The blend of good cells that is being built for one cell. */
const estimate = memory.data(2 * FEATURES, 16);

/** Blends as much of `good` into the estimate as brings it nearest to `cell`. */
function blend(cell: usize, good: usize): void {
  let along = i32x4.splat(0);
  let length = along;
  for (let at = 0; at < WORDS; at += VECTOR) {
    const step = i16x8.sub(v128.load(good + at), v128.load(estimate + at));
    along = i32x4.add(
      along,
      i32x4.dot_i16x8_s(step, i16x8.sub(v128.load(cell + at), v128.load(estimate + at))),
    );
    length = i32x4.add(length, i32x4.dot_i16x8_s(step, step));
  }
  const gain = total(f32x4.convert_i32x4_s(along));
  if (gain <= 0) return;
  const share = i16x8.splat(<i16>(min<f32>(1, gain / total(f32x4.convert_i32x4_s(length))) * i16.MAX_VALUE));
  for (let at = 0; at < WORDS; at += VECTOR) {
    const step = i16x8.sub(v128.load(good + at), v128.load(estimate + at));
    v128.store(estimate + at, i16x8.add(v128.load(estimate + at), i16x8.q15mulr_sat_s(step, share)));
  }
}

/** A descriptor of zeros, which is the mean of all. */
const mean = memory.data(2 * FEATURES, 16);

/** Writes `cell` less the estimate. It is shrunk where the estimate is rare: highlights and corners never match as well. */
function writeResidual(to: usize, cell: usize, usual: f32): void {
  const factor = f32x4.splat(sqrt<f32>(usual / (usual + squaredDistance(estimate, mean))));
  for (let at = 0; at < WORDS; at += VECTOR / 2) {
    const residual = i32x4.sub(v128.load16x4_s(cell + at), v128.load16x4_s(estimate + at));
    v128.store(to + 2 * at, f32x4.mul(f32x4.convert_i32x4_s(residual), factor));
  }
}

function cellAt(grid: usize, x: i32, y: i32, width: i32, height: i32): usize {
  return grid + (within(y, height) * width + within(x, width)) * WORDS;
}

/**
 * Writes what is left of each cell of `query`, as floats, after the best blend of its matches has been taken away.
 * `goods`, and the `costs` and `shifts` from `search`, hold `count` grids each. Those of `costs` and `shifts` are
 * `pitch` bytes apart. `usual` is the squared length of an ordinary descriptor.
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
  usual: f32,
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
      memory.copy(estimate, cellAt(grid, bestX, bestY, width, height), WORDS);
      for (let i = 0; i < count; i++) {
        const shift = shifts + i * pitch;
        blend(
          query,
          cellAt(goods + i * gridBytes, x + load<i16>(shift), y + load<i16>(shift, 2), width, height),
        );
      }
      // The neighbours stand for shifts of less than a cell.
      for (let side = -1; side <= 1; side += 2) {
        blend(query, cellAt(grid, bestX + side, bestY, width, height));
        blend(query, cellAt(grid, bestX, bestY + side, width, height));
      }
      writeResidual(to, query, usual);
    }
  }
}
