// The cosine transform and quantisation of four blocks that lie side by side, one in each lane. So no block is ever
// transposed, and the zigzag order is only a matter of where a vector is stored.
// The transform is that of Arai, Agui and Nakajima (1988), whose scale factors are part of the quantiser.

const VECTOR: usize = 16;
/** Where a group has two vectors with a bit for each coefficient that is not zero: the first 32, and the others. */
export const NONZERO: usize = 64 * VECTOR;
/** The size of a group: a vector for each coefficient in zigzag order, in the low half of a lane, and then NONZERO. */
export const GROUP_BYTES: usize = NONZERO + 2 * VECTOR;
/** A quantiser has an entry for each coefficient, column by column: its factor four times, then its zigzag index. */
const ENTRY: usize = 2 * VECTOR;
/** The size of a quantiser. */
export const QUANTISER_BYTES: usize = 64 * ENTRY;
/** Added to a small float, this rounds it and leaves the whole number in the low bits. */
const ROUNDER: f32 = 1.5 * <f32>(1 << 23);

/** The result of the pass along the rows, column by column. */
const columns = memory.data(64 * <i32>VECTOR, 64);

function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

function times(a: v128, factor: f32): v128 {
  return f32x4.mul(a, f32x4.splat(factor));
}

/** Stores frequency `index` of a row as it is, or with a `quantiser`, that of a column in its place in the group. */
function put(to: usize, isColumn: bool, quantiser: usize, index: usize, value: v128): void {
  const entry = quantiser + index * ENTRY;
  if (!isColumn) v128.store(to + index * 8 * VECTOR, value);
  else
    v128.store(to + load<u32>(entry, VECTOR), add(f32x4.mul(value, v128.load(entry)), f32x4.splat(ROUNDER)));
}

/** The even frequencies of eight samples, from the sums of those that lie opposite, the outermost first. */
function putEven(to: usize, isColumn: bool, quantiser: usize, a: v128, b: v128, c: v128, d: v128): void {
  const outer = add(a, d);
  const inner = add(b, c);
  const step = sub(a, d);
  const turned = times(add(sub(b, c), step), <f32>Math.SQRT1_2);
  put(to, isColumn, quantiser, 0, add(outer, inner));
  put(to, isColumn, quantiser, 4, sub(outer, inner));
  put(to, isColumn, quantiser, 2, add(step, turned));
  put(to, isColumn, quantiser, 6, sub(step, turned));
}

/** The odd frequencies, from the differences. */
function putOdd(to: usize, isColumn: bool, quantiser: usize, a: v128, b: v128, c: v128, d: v128): void {
  const outer = add(a, b);
  const inner = add(c, d);
  const middle = times(add(b, c), <f32>Math.SQRT1_2);
  // A rotation by an eighth of pi.
  const low = add(times(outer, 0.9238795), times(inner, 0.38268343));
  const high = sub(times(inner, 0.9238795), times(outer, 0.38268343));
  const sum = add(a, middle);
  const difference = sub(a, middle);
  put(to, isColumn, quantiser, 1, add(sum, low));
  put(to, isColumn, quantiser, 7, sub(sum, low));
  put(to, isColumn, quantiser, 5, add(difference, high));
  put(to, isColumn, quantiser, 3, sub(difference, high));
}

function lowHalf(words: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(words, 16), 16));
}

function highHalf(words: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.shr_s(words, 16));
}

/** The first sums and differences are whole numbers, and are taken two to a lane. */
function transformRow(to: usize, from: usize): void {
  const left = v128.load(from);
  const right = v128.load(from, VECTOR);
  const front = v128.shuffle<u32>(left, right, 0, 2, 4, 6);
  const back = v128.shuffle<u32>(left, right, 1, 3, 5, 7);
  const mirrored = v128.shuffle<u16>(back, back, 1, 0, 3, 2, 5, 4, 7, 6);
  const samples02 = v128.and(front, i16x8.splat(0xff));
  const samples13 = i16x8.shr_u(front, 8);
  const samples75 = i16x8.shr_u(mirrored, 8);
  const samples64 = v128.and(mirrored, i16x8.splat(0xff));
  // JPEG counts samples from mid-grey.
  const sums02 = i16x8.sub(i16x8.add(samples02, samples75), i16x8.splat(2 * 128));
  const sums13 = i16x8.sub(i16x8.add(samples13, samples64), i16x8.splat(2 * 128));
  const steps02 = i16x8.sub(samples02, samples75);
  const steps13 = i16x8.sub(samples13, samples64);
  putEven(to, false, 0, lowHalf(sums02), lowHalf(sums13), highHalf(sums02), highHalf(sums13));
  putOdd(to, false, 0, lowHalf(steps02), lowHalf(steps13), highHalf(steps02), highHalf(steps13));
}

function transformColumn(group: usize, from: usize, quantiser: usize): void {
  const s0 = v128.load(from);
  const s1 = v128.load(from, VECTOR);
  const s2 = v128.load(from, 2 * VECTOR);
  const s3 = v128.load(from, 3 * VECTOR);
  const s4 = v128.load(from, 4 * VECTOR);
  const s5 = v128.load(from, 5 * VECTOR);
  const s6 = v128.load(from, 6 * VECTOR);
  const s7 = v128.load(from, 7 * VECTOR);
  putEven(group, true, quantiser, add(s0, s7), add(s1, s6), add(s2, s5), add(s3, s4));
  putOdd(group, true, quantiser, sub(s0, s7), sub(s1, s6), sub(s2, s5), sub(s3, s4));
}

/** Shifts `bits` up, and takes in a 1 for each coefficient at `at` that is zero. */
function noteZero(bits: v128, at: usize): v128 {
  return i32x4.sub(i32x4.add(bits, bits), i32x4.eq(v128.load(at), f32x4.splat(ROUNDER)));
}

function findNonzero(group: usize): void {
  let first = i32x4.splat(0);
  let second = i32x4.splat(0);
  let at = group + 32 * VECTOR;
  do {
    at -= 2 * VECTOR;
    first = noteZero(noteZero(first, at + VECTOR), at);
    second = noteZero(noteZero(second, at + 33 * VECTOR), at + 32 * VECTOR);
  } while (at > group);
  v128.store(group, v128.not(first), NONZERO);
  v128.store(group, v128.not(second), NONZERO + VECTOR);
}

/** Fills `group` from 32 x 8 samples, whose rows are `stride` bytes apart. */
export function transform(group: usize, from: usize, stride: usize, quantiser: usize): void {
  let index: usize = 0;
  do transformRow(columns + index * VECTOR, from + index * stride);
  while (++index < 8);
  index = 0;
  do transformColumn(group, columns + index * 8 * VECTOR, quantiser + index * 8 * ENTRY);
  while (++index < 8);
  findNonzero(group);
}
