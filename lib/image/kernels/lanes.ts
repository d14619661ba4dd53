// A row of a mosaic alternates between green and one other colour, its "own". The kernels take it as pairs of
// (own site, green site), a pair in each lane. A lane is thus twice as wide as a sample, which leaves room for sums.
// L is the lane: i16 for samples of 8 bits, i32 for deeper ones.

/** A vector with `value` in every lane. */
export function fill<L>(value: i32): v128 {
  return v128.splat<L>(<L>value);
}

/** The size of one sample, which is half a lane. */
export function sampleBytes<L>(): usize {
  return sizeof<L>() >> 1;
}

/** The first sample of each pair. */
export function first<L>(pairs: v128): v128 {
  return v128.and(pairs, fill<L>(sizeof<L>() == 2 ? 0xff : 0xffff));
}

/** The second sample of each pair. */
export function second<L>(pairs: v128): v128 {
  return sizeof<L>() == 2 ? i16x8.shr_u(pairs, 8) : i32x4.shr_u(pairs, 16);
}

/** Joins two vectors of samples into pairs. */
export function pair<L>(low: v128, high: v128): v128 {
  return v128.or(low, v128.shl<L>(high, 4 * <i32>sizeof<L>()));
}

/** The sum in each lane. */
export function add<L>(a: v128, b: v128): v128 {
  return v128.add<L>(a, b);
}

/** The sum of four in each lane. */
export function add4<L>(a: v128, b: v128, c: v128, d: v128): v128 {
  return add<L>(add<L>(a, b), add<L>(c, d));
}

/** The difference in each lane. */
export function sub<L>(a: v128, b: v128): v128 {
  return v128.sub<L>(a, b);
}

/** The product in each lane. */
export function mul<L>(a: v128, b: v128): v128 {
  return v128.mul<L>(a, b);
}

/** Each lane doubled. */
export function twice<L>(a: v128): v128 {
  return add<L>(a, a);
}

/** The absolute difference in each lane. */
export function distance<L>(a: v128, b: v128): v128 {
  return v128.abs<L>(sub<L>(a, b));
}

/** The mean of two samples, a half rounded up. */
export function mean(a: v128, b: v128): v128 {
  return i16x8.avgr_u(a, b);
}

/** `sum` divided by 2 to the power of `bits`, a half rounded up. */
export function scaleDown<L>(sum: v128, bits: i32): v128 {
  return v128.shr<L>(add<L>(sum, fill<L>(1 << (bits - 1))), bits);
}

/** Clamps each lane to a range. */
export function within<L>(value: v128, least: v128, most: v128): v128 {
  return v128.min<L>(v128.max<L>(value, least), most);
}

/** Clamps each lane to the range from 0 to `most`. */
export function clip<L>(value: v128, most: v128): v128 {
  return within<L>(value, fill<L>(0), most);
}
