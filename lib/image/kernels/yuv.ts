// YUV in any byte order and subsampling, eight pixels at a time. Pixels that share their chroma get the same.

/** The vectors below, which ../yuv.ts fills in for the current format. */
export const YUV_TABLE = memory.data(9 * 16, 16);

enum Vector {
  /** Swizzles from the source: luma to the low byte of each lane, and chroma to the high byte. */
  LumaBytes,
  UBytes,
  VBytes,
  /** In 64ths: it takes the black level off, and adds half a level for rounding. */
  LumaOffset,
  /** In units of 2^-14. */
  LumaScale,
  /** In units of 2^-13. */
  RedFromV,
  GreenFromU,
  GreenFromV,
  BlueFromU,
}

/** Eight pixels fit in one vector. It is a type, so that the loop is compiled for it and holds no branch. */
export class OneVector {}
/** Eight pixels take two vectors. */
export class TwoVectors {}

function vector(which: Vector): v128 {
  return v128.load(YUV_TABLE + 16 * which);
}

function gather<Span>(from: usize, indexes: v128): v128 {
  const low = i8x16.swizzle(v128.load(from), indexes);
  if (idof<Span>() == idof<OneVector>()) return low;
  return v128.or(low, i8x16.swizzle(v128.load(from, 16), i8x16.sub(indexes, i8x16.splat(16))));
}

/** `value` is in 64ths. */
function storeColour(to: usize, value: v128): void {
  const whole = i16x8.shr_s(value, 6);
  v128.store_lane<u64>(to, i8x16.narrow_i16x8_u(whole, whole), 0);
}

/** Converts to planes of red, green and blue. `bits` is the size of a pixel. */
export function unpackYuv<Span>(
  red: usize,
  green: usize,
  blue: usize,
  from: usize,
  count: i32,
  bits: i32,
): void {
  const lumaBytes = vector(Vector.LumaBytes);
  const uBytes = vector(Vector.UBytes);
  const vBytes = vector(Vector.VBytes);
  const lumaOffset = vector(Vector.LumaOffset);
  const lumaScale = vector(Vector.LumaScale);
  const redFromV = vector(Vector.RedFromV);
  const greenFromU = vector(Vector.GreenFromU);
  const greenFromV = vector(Vector.GreenFromV);
  const blueFromU = vector(Vector.BlueFromU);
  const neutral = i16x8.splat(<i16>0x8000);
  let x = 0;
  do {
    const scaled = i16x8.q15mulr_sat_s(i16x8.shl(gather<Span>(from, lumaBytes), 7), lumaScale);
    const luma = i16x8.add(scaled, lumaOffset);
    const u = v128.xor(gather<Span>(from, uBytes), neutral);
    const v = v128.xor(gather<Span>(from, vBytes), neutral);
    const notGreen = i16x8.add(i16x8.q15mulr_sat_s(u, greenFromU), i16x8.q15mulr_sat_s(v, greenFromV));
    storeColour(red + x, i16x8.add_sat_s(luma, i16x8.q15mulr_sat_s(v, redFromV)));
    storeColour(green + x, i16x8.sub(luma, notGreen));
    storeColour(blue + x, i16x8.add_sat_s(luma, i16x8.q15mulr_sat_s(u, blueFromU)));
    x += 8;
    from += bits;
  } while (x < count);
}

/** Copies the luma, which in the full range is the grey picture. */
export function unpackLuma<Span>(to: usize, from: usize, count: i32, bits: i32): void {
  const indexes = vector(Vector.LumaBytes);
  let x = 0;
  do {
    v128.store(to + x, i8x16.narrow_i16x8_u(gather<Span>(from, indexes), gather<Span>(from + bits, indexes)));
    x += 16;
    from += 2 * bits;
  } while (x < count);
}
