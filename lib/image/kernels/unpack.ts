// From a row as the camera sent it to plain samples: bytes at 8 bits, words above.
import { fill } from './lanes';

/** Copies a row. It is faster than memory.copy, which leaves WebAssembly for each call. */
export function copyBytes(to: usize, from: usize, count: i32): void {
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
  if (depth == 14) {
    // These span up to three bytes.
    for (let x = 0, bit = 0; x < count; x++, bit += 14)
      store<u16>(to + x * 2, (load<u32>(from + (bit >> 3)) >> (bit & 7)) & 0x3fff);
    return;
  }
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

/** The `channel` of RGB10p32: three fields of 10 bits in a 32-bit word, from the lowest. */
export function unpackWord32(to: usize, from: usize, count: i32, channel: i32): void {
  for (let x = 0; x < count; x++) store<u16>(to + x * 2, (load<u32>(from + x * 4) >> (10 * channel)) & 0x3ff);
}

/** The `channel` of RGB10V1Packed: byte 0 holds the two low bits of each, and bytes 1 to 3 their top bits. */
export function unpackLowBitsFirst(to: usize, from: usize, count: i32, channel: i32): void {
  for (let x = 0; x < count; x++, from += 4) {
    const low = ((<u32>load<u8>(from)) >> (2 * channel)) & 3;
    store<u16>(to + x * 2, ((<u32>load<u8>(from + 1 + channel)) << 2) | low);
  }
}

/** The `channel` of fields of 5, 6 and 5 bits, from the lowest. Its top bits are repeated to fill a byte. */
export function unpack565(to: usize, from: usize, count: i32, channel: i32): void {
  const size = channel == 1 ? 6 : 5;
  const shift = channel == 2 ? 11 : 5 * channel;
  for (let x = 0; x < count; x++) {
    const field = ((<u32>load<u16>(from + x * 2)) >> shift) & ((1 << size) - 1);
    store<u8>(to + x, (field << (8 - size)) | (field >> (2 * size - 8)));
  }
}

/** Moves signed samples up by half their range, so that the lowest is black. Works in place. */
export function toUnsigned(row: usize, count: i32, depth: i32): void {
  const sign = depth == 8 ? i8x16.splat(<i8>0x80) : i16x8.splat(<i16>0x8000);
  for (let x = 0; x < (count * depth) / 8; x += 16) v128.store(row + x, v128.xor(v128.load(row + x), sign));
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
