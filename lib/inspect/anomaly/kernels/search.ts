// Finds where each cell of a picture best fits a good picture. It compares four cells, one in each lane, at all shifts
// along a row at once. For that, each row of a grid is first turned into planes: one for each pair of features, and
// then one of the squared lengths.
import { FEATURES, WORDS } from './features';
import { VECTOR, within } from './filters';

/** The largest reach. A plane repeats its outermost cells this far. */
const MARGIN = 3;
const SHIFTS = 2 * MARGIN + 1;
const PLANES = FEATURES / 2 + 1;

function planeBytes(width: i32): i32 {
  return 4 * ((width + 2 * MARGIN + 7) & ~3);
}

/** The size of what `toPlanes` makes of a grid. */
export function planesBytes(width: i32, height: i32): i32 {
  return height * PLANES * planeBytes(width);
}

/** Stores lanes 0 to 3 of four vectors in four planes, and returns the sum of the squares in each lane. */
function transpose(to: usize, pitch: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const lowAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
  const lowCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
  const highAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
  const highCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
  const first = storeSquaring(to, v128.shuffle<i64>(lowAB, lowCD, 0, 2));
  const second = storeSquaring(to + pitch, v128.shuffle<i64>(lowAB, lowCD, 1, 3));
  const third = storeSquaring(to + 2 * pitch, v128.shuffle<i64>(highAB, highCD, 0, 2));
  const fourth = storeSquaring(to + 3 * pitch, v128.shuffle<i64>(highAB, highCD, 1, 3));
  return i32x4.add(i32x4.add(first, second), i32x4.add(third, fourth));
}

function storeSquaring(to: usize, pairs: v128): v128 {
  v128.store(to, pairs);
  return i32x4.dot_i16x8_s(pairs, pairs);
}

/** Turns a grid of quantised descriptors into planes. */
export function toPlanes(to: usize, grid: usize, width: i32, height: i32): void {
  const pitch = planeBytes(width);
  for (let y = 0; y < height; y++, to += PLANES * pitch, grid += width * WORDS) {
    for (let x = 0; 4 * x < pitch; x += 4) {
      const a = grid + within(x - MARGIN, width) * WORDS;
      const b = grid + within(x + 1 - MARGIN, width) * WORDS;
      const c = grid + within(x + 2 - MARGIN, width) * WORDS;
      const d = grid + within(x + 3 - MARGIN, width) * WORDS;
      let lengths = i32x4.splat(0);
      let plane = to + 4 * x;
      for (let at = 0; at < WORDS; at += VECTOR, plane += 4 * pitch) {
        lengths = i32x4.add(
          lengths,
          transpose(plane, pitch, v128.load(a + at), v128.load(b + at), v128.load(c + at), v128.load(d + at)),
        );
      }
      v128.store(plane, lengths);
    }
  }
}

function addDot(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

/** The sum may wrap around, but a squared distance fits. */
function storeDistances(to: usize, lengths: v128, otherLengths: v128, products: v128): void {
  const squares = i32x4.sub(i32x4.add(lengths, otherLengths), i32x4.add(products, products));
  v128.store(to, f32x4.convert_i32x4_s(squares));
}

/** Fills a line for each shift, from -MARGIN on, with the squared distances between two rows of planes. */
function compareRows(lines: usize, row: usize, goodRow: usize, width: i32, reach: i32): void {
  const pitch = planeBytes(width);
  for (let x = 0; x < 4 * width; x += VECTOR) {
    let own = row + 4 * MARGIN + x;
    let good = goodRow + x;
    let left3 = i32x4.splat(0);
    let left2 = left3;
    let left1 = left3;
    let level = left3;
    let right1 = left3;
    let right2 = left3;
    let right3 = left3;
    const end = own + (PLANES - 1) * pitch;
    do {
      const pairs = v128.load(own);
      left2 = addDot(left2, pairs, v128.load(good, 4));
      left1 = addDot(left1, pairs, v128.load(good, 8));
      level = addDot(level, pairs, v128.load(good, 12));
      right1 = addDot(right1, pairs, v128.load(good, 16));
      right2 = addDot(right2, pairs, v128.load(good, 20));
      if (reach == MARGIN) {
        left3 = addDot(left3, pairs, v128.load(good));
        right3 = addDot(right3, pairs, v128.load(good, 24));
      }
      own += pitch;
      good += pitch;
    } while (own < end);
    const lengths = v128.load(own);
    const to = lines + x;
    storeDistances(to, lengths, v128.load(good), left3);
    storeDistances(to + pitch, lengths, v128.load(good, 4), left2);
    storeDistances(to + 2 * pitch, lengths, v128.load(good, 8), left1);
    storeDistances(to + 3 * pitch, lengths, v128.load(good, 12), level);
    storeDistances(to + 4 * pitch, lengths, v128.load(good, 16), right1);
    storeDistances(to + 5 * pitch, lengths, v128.load(good, 20), right2);
    storeDistances(to + 6 * pitch, lengths, v128.load(good, 24), right3);
  }
}

function sumOfThree(middle: usize, step: i32): v128 {
  return f32x4.add(f32x4.add(v128.load(middle - step), v128.load(middle)), v128.load(middle + step));
}

function sumAcross(to: usize, line: usize, stride: i32): void {
  store<f32>(line - 4, load<f32>(line));
  store<f32>(line + stride, load<f32>(line + stride - 4));
  for (let at = 0; at < stride; at += VECTOR) v128.store(to + at, sumOfThree(line + at, 4));
}

/** Sums down the columns, and keeps the shift where that cost is the lowest so far. */
function keepBest(costs: usize, shifts: usize, sums: usize, stride: i32, height: i32, shift: v128): void {
  memory.copy(sums - stride, sums, stride);
  memory.copy(sums + height * stride, sums + (height - 1) * stride, stride);
  for (let at = 0; at < stride * height; at += VECTOR) {
    const cost = sumOfThree(sums + at, stride);
    const best = v128.load(costs + at);
    v128.store(costs + at, f32x4.pmin(cost, best));
    v128.store(shifts + at, v128.bitselect(shift, v128.load(shifts + at), f32x4.lt(cost, best)));
  }
}

/** The size of the scratch memory that `search` needs. */
export function scratchBytes(width: i32, height: i32): i32 {
  return SHIFTS * (height + 4) * planeBytes(width);
}

/**
 * Finds the shift, within `reach` cells, at which the 3 x 3 cells around each cell of `query` best fit `good`. Both are
 * planes. Writes the cost of that fit to `costs`, and the shift as two 16-bit numbers to `shifts`.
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
  const pitch = planeBytes(width);
  const lines = scratch + VECTOR;
  const sums = lines + (SHIFTS + 1) * pitch;
  const sumsBytes = (height + 2) * pitch;
  for (let at = 0; at < stride * height; at += 4) store<f32>(costs + at, Infinity);
  for (let dy = -reach; dy <= reach; dy++) {
    for (let y = 0; y < height; y++) {
      const goodRow = good + within(y + dy, height) * PLANES * pitch;
      compareRows(lines, query + y * PLANES * pitch, goodRow, width, reach);
      for (let index = MARGIN - reach; index <= MARGIN + reach; index++)
        sumAcross(sums + index * sumsBytes + y * stride, lines + index * pitch, stride);
    }
    for (let dx = -reach; dx <= reach; dx++) {
      const shift = i32x4.splat((dy << 16) | (dx & 0xffff));
      keepBest(costs, shifts, sums + (MARGIN + dx) * sumsBytes, stride, height, shift);
    }
  }
}
