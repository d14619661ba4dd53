// From a row as the camera sent it to plain samples: bytes at 8 bits, words above.
import { fill } from './lanes';

export function copyBytes(to: usize, from: usize, count: i32): void {
  // Quicker than memory.copy for one row, which leaves WebAssembly for each call.
  let x: usize = 0;
  do {
    v128.store(to + x, v128.load(from + x));
    v128.store(to + x, v128.load(from + x, 16), 16);
    v128.store(to + x, v128.load(from + x, 32), 32);
    v128.store(to + x, v128.load(from + x, 48), 48);
    x += 64;
  } while (x < <usize>count);
}

/** A value above the format's range is clipped, so that it cannot index past a tone table. */
export function copyWords(to: usize, from: usize, count: i32, depth: i32): void {
  const most = fill<i16>((1 << depth) - 1);
  let x: usize = 0;
  do {
    v128.store(to + x, i16x8.min_u(v128.load(from + x), most));
    x += 16;
  } while (x < <usize>count * 2);
}

/** "Packed": bytes 0 and 2 hold the top bits of two pixels, and the halves of byte 1 their low bits. */
export function unpackPairs(to: usize, from: usize, count: i32, depth: i32): void {
  const topAndLow = i8x16(1, 0, 1, 2, 4, 3, 4, 5, 7, 6, 7, 8, 10, 9, 10, 11);
  const lineUp = i16x8(16, 1, 16, 1, 16, 1, 16, 1);
  const lowBits = fill<i16>((1 << (depth - 8)) - 1);
  let x = 0;
  do {
    const words = i8x16.swizzle(v128.load(from), topAndLow);
    const high = i16x8.shl(i16x8.shr_u(words, 8), depth - 8);
    const low = v128.and(i16x8.shr_u(i16x8.mul(words, lineUp), 4), lowBits);
    v128.store(to, v128.or(high, low));
    x += 8;
    from += 12;
    to += 16;
  } while (x < count);
}

/** "p": one bit stream. Each pixel lies within two bytes; a multiplication stands in for a shift per lane. */
export function unpackStream(to: usize, from: usize, count: i32, depth: i32): void {
  const spans =
    depth == 10
      ? i8x16(0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9)
      : i8x16(0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11);
  const toTop = depth == 10 ? i16x8(64, 16, 4, 1, 64, 16, 4, 1) : i16x8(16, 1, 16, 1, 16, 1, 16, 1);
  let x = 0;
  do {
    v128.store(to, i16x8.shr_u(i16x8.mul(i8x16.swizzle(v128.load(from), spans), toTop), 16 - depth));
    x += 8;
    from += depth;
    to += 16;
  } while (x < count);
}

/** One channel out of pixels that have `channels` samples each. */
export function pickChannel<T>(to: usize, from: usize, count: i32, channels: i32, depth: i32): void {
  if (sizeof<T>() == 1) {
    const thirds = i8x16(0, 3, 6, 9, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1);
    const fourths = i8x16(0, 4, 8, 12, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1);
    const pick = channels == 3 ? thirds : fourths;
    for (let x = 0; x < count; x += 4, from += channels * 4) {
      v128.store_lane<u32>(to + x, i8x16.swizzle(v128.load(from), pick), 0);
    }
    return;
  }
  let x = 0;
  do {
    store<u16>(to + x * 2, min<u32>(load<u16>(from), (1 << depth) - 1));
    x++;
    from += channels * 2;
  } while (x < count);
}

/** Adds `chroma`, in 64ths, to `luma`. */
function storeColour(to: usize, luma: v128, chroma: v128): void {
  const sum = i16x8.add(luma, i16x8.shr_s(i16x8.add(chroma, i16x8.splat(32)), 6));
  v128.store_lane<u64>(to, i8x16.narrow_i16x8_u(sum, sum), 0);
}

/** `chroma`, in 128ths, times `factor`, in 64ths. */
function times(chroma: v128, factor: f64): v128 {
  return i16x8.q15mulr_sat_s(chroma, i16x8.splat(<i16>(factor * 16384 + 0.5)));
}

/** YUV 4:2:2 in the full range of ITU-R BT.601, as JPEG has it. Both pixels of a pair share its chroma. */
export function unpackYuv(
  red: usize,
  green: usize,
  blue: usize,
  from: usize,
  count: i32,
  lumaFirst: bool,
): void {
  const toUyvy = lumaFirst
    ? i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14)
    : i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const eachU = i8x16(0, -1, 0, -1, 4, -1, 4, -1, 8, -1, 8, -1, 12, -1, 12, -1);
  const eachV = i8x16(2, -1, 2, -1, 6, -1, 6, -1, 10, -1, 10, -1, 14, -1, 14, -1);
  const neutral = i16x8.splat(128);
  let x = 0;
  do {
    const uyvy = i8x16.swizzle(v128.load(from), toUyvy);
    const luma = i16x8.shr_u(uyvy, 8);
    const u = i16x8.shl(i16x8.sub(i8x16.swizzle(uyvy, eachU), neutral), 7);
    const v = i16x8.shl(i16x8.sub(i8x16.swizzle(uyvy, eachV), neutral), 7);
    storeColour(red + x, luma, times(v, 1.402));
    storeColour(green + x, luma, i16x8.neg(i16x8.add(times(u, 0.344136), times(v, 0.714136))));
    storeColour(blue + x, luma, times(u, 1.772));
    x += 8;
    from += 16;
  } while (x < count);
}

/** The luma of YUV 4:2:2, which is its grey picture. */
export function unpackLuma(to: usize, from: usize, count: i32, lumaFirst: bool): void {
  if (!lumaFirst) from++;
  const evenBytes = i8x16(0, 2, 4, 6, 8, 10, 12, 14, -1, -1, -1, -1, -1, -1, -1, -1);
  let x = 0;
  do {
    v128.store_lane<u64>(to + x, i8x16.swizzle(v128.load(from), evenBytes), 0);
    x += 8;
    from += 16;
  } while (x < count);
}

/** Passes samples through tables of words: one for the even pixels and one for the odd. */
export function lookUp<From, To>(to: usize, from: usize, count: i32, even: usize, odd: usize): void {
  let x = 0;
  do {
    store<To>(to, load<u16>(even + <usize>load<From>(from) * 2));
    store<To>(to, load<u16>(odd + <usize>load<From>(from, sizeof<From>()) * 2), sizeof<To>());
    x += 2;
    from += 2 * sizeof<From>();
    to += 2 * sizeof<To>();
  } while (x < count);
}
