// A row of a mosaic alternates between green and one other colour, its "own". The kernels take it as pairs of
// (own site, green site), a pair in each lane. A lane is thus twice as wide as a sample, which leaves room for sums.
// T is the sample (u8 or u16) and Lane the pair (i16 or i32).

export function fill<Lane>(value: i32): v128 {
  return v128.splat<Lane>(<Lane>value);
}

export function first<T, Lane>(pairs: v128): v128 {
  return v128.and(pairs, fill<Lane>(sizeof<T>() == 1 ? 0xff : 0xffff));
}

export function second<T>(pairs: v128): v128 {
  return sizeof<T>() == 1 ? i16x8.shr_u(pairs, 8) : i32x4.shr_u(pairs, 16);
}

export function pair<Lane>(atOwn: v128, atGreen: v128): v128 {
  return v128.or(atOwn, v128.shl<Lane>(atGreen, 4 * <i32>sizeof<Lane>()));
}

/** `sum` divided by 2 to the power of `bits`, halves rounded up. */
export function scaleDown<Lane>(sum: v128, bits: i32): v128 {
  return v128.shr<Lane>(v128.add<Lane>(sum, fill<Lane>(1 << (bits - 1))), bits);
}

export function clip<Lane>(value: v128, most: v128): v128 {
  return v128.min<Lane>(v128.max<Lane>(value, v128.splat<Lane>(0)), most);
}

/** Where the three colours of the row go, each a plane of samples. */
@unmanaged
export class Planes {
  own: usize;
  green: usize;
  other: usize;
}
