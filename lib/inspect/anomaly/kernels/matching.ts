// Explains each cell by a blend of the cells that `search` has found for it in the good pictures.
import { total } from './algebra';
import { FLOATS, WORDS } from './features';
import { VECTOR, within } from './filters';

function stepTo(to: usize, from: usize, vector: i32): v128 {
  return i16x8.sub(v128.load(to + vector * VECTOR), v128.load(from + vector * VECTOR));
}

function dot(a: v128, b: v128): v128 {
  return i32x4.dot_i16x8_s(a, b);
}

function totalOfFive(a: v128, b: v128, c: v128, d: v128, e: v128): f32 {
  return total(f32x4.convert_i32x4_s(i32x4.add(i32x4.add(i32x4.add(a, b), i32x4.add(c, d)), e)));
}

function advance(at: usize, step: v128, share: v128): void {
  v128.store(at, i16x8.add(v128.load(at), i16x8.q15mulr_sat_s(step, share)));
}

/** Blends as much of `good` into `estimate` as brings it nearest to `cell`. A descriptor is five vectors. */
function blend(estimate: usize, cell: usize, good: usize): void {
  const a = stepTo(good, estimate, 0);
  const b = stepTo(good, estimate, 1);
  const c = stepTo(good, estimate, 2);
  const d = stepTo(good, estimate, 3);
  const e = stepTo(good, estimate, 4);
  const gain = totalOfFive(
    dot(a, stepTo(cell, estimate, 0)),
    dot(b, stepTo(cell, estimate, 1)),
    dot(c, stepTo(cell, estimate, 2)),
    dot(d, stepTo(cell, estimate, 3)),
    dot(e, stepTo(cell, estimate, 4)),
  );
  if (gain <= 0) return;
  const length = totalOfFive(dot(a, a), dot(b, b), dot(c, c), dot(d, d), dot(e, e));
  const share = i16x8.splat(<i16>(min<f32>(1, gain / length) * i16.MAX_VALUE));
  advance(estimate, a, share);
  advance(estimate + VECTOR, b, share);
  advance(estimate + 2 * VECTOR, c, share);
  advance(estimate + 3 * VECTOR, d, share);
  advance(estimate + 4 * VECTOR, e, share);
}

function squaredLength(descriptor: usize): f32 {
  let sum = i32x4.splat(0);
  for (let at = descriptor; at < descriptor + WORDS; at += VECTOR)
    sum = i32x4.add(sum, dot(v128.load(at), v128.load(at)));
  return total(f32x4.convert_i32x4_s(sum));
}

/** Writes `cell` less its estimate. It is shrunk where the estimate is rare: highlights and corners never match as well. */
function writeResidual(to: usize, cell: usize, estimate: usize, usual: f32): void {
  const factor = f32x4.splat(sqrt<f32>(usual / (usual + squaredLength(estimate))));
  for (let at = 0; at < WORDS; at += VECTOR / 2) {
    const residual = i32x4.sub(v128.load16x4_s(cell + at), v128.load16x4_s(estimate + at));
    v128.store(to + 2 * at, f32x4.mul(f32x4.convert_i32x4_s(residual), factor));
  }
}

/** The cell of `grid` that lies a stored shift away from `x` and `y`. */
function matchAt(grid: usize, shift: usize, x: i32, y: i32, width: i32, height: i32): usize {
  return (
    grid + (within(y + load<i16>(shift, 2), height) * width + within(x + load<i16>(shift), width)) * WORDS
  );
}

function cheapest(costs: usize, pitch: i32, count: i32): i32 {
  let best = 0;
  for (let i = 1; i < count; i++) {
    if (load<f32>(costs + i * pitch) < load<f32>(costs + best * pitch)) best = i;
  }
  return best;
}

/**
 * Writes what is left of each cell of `query`, as floats, after the best blend of its matches has been taken away.
 * `goods`, and the `costs` and `shifts` from `search`, hold `count` grids each. Those of `costs` and `shifts` are
 * `pitch` bytes apart. `usual` is the squared length of an ordinary descriptor. `estimates` has room for a row.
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
  estimates: usize,
): void {
  const gridBytes = width * height * WORDS;
  for (let y = 0; y < height; y++, query += width * WORDS, costs += 4 * width, shifts += 4 * width) {
    for (let x = 0; x < width; x++) {
      const best = cheapest(costs + 4 * x, pitch, count);
      const match = matchAt(goods + best * gridBytes, shifts + best * pitch + 4 * x, x, y, width, height);
      memory.copy(estimates + x * WORDS, match, WORDS);
    }
    // A cell's blends must wait for each other, so a whole row takes each picture in turn.
    for (let i = 0; i < count; i++) {
      for (let x = 0; x < width; x++) {
        const match = matchAt(goods + i * gridBytes, shifts + i * pitch + 4 * x, x, y, width, height);
        blend(estimates + x * WORDS, query + x * WORDS, match);
      }
    }
    for (let x = 0; x < width; x++, to += FLOATS) {
      const best = cheapest(costs + 4 * x, pitch, count);
      const grid = goods + best * gridBytes;
      const shift = shifts + best * pitch + 4 * x;
      const estimate = estimates + x * WORDS;
      const cell = query + x * WORDS;
      // The neighbours stand for shifts of less than a cell.
      for (let side = -1; side <= 1; side += 2) {
        blend(estimate, cell, matchAt(grid, shift, x + side, y, width, height));
        blend(estimate, cell, matchAt(grid, shift, x, y + side, width, height));
      }
      writeResidual(to, cell, estimate, usual);
    }
  }
}
