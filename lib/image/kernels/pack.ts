// From planes of samples to a row of the result. Every loop may write past the end of its row, into the next.
import { first, pair, sampleBytes, second } from './lanes';
import { blueShare, lumaOf, redShare } from './sink';

/** Keeps the top 8 bits, as a camera's own 8-bit mode does. Works in place. */
export function toBytes(plane: usize, count: i32, depth: i32): void {
  let x: usize = 0;
  do {
    const low = i16x8.shr_u(v128.load(plane + 2 * x), depth - 8);
    const high = i16x8.shr_u(v128.load(plane + 2 * x, 16), depth - 8);
    v128.store(plane + x, i8x16.narrow_i16x8_u(low, high));
    x += 16;
  } while (x < <usize>count);
}

/** Fills 16 bits by repeating the top bits below, so that white stays white and a shift undoes it. Works in place. */
export function toWords<T>(plane: usize, count: i32, depth: i32): void {
  let x = (count - 1) & ~7;
  do {
    const samples = sizeof<T>() == 1 ? v128.load8x8_u(plane + x) : v128.load(plane + 2 * x);
    v128.store(plane + 2 * x, v128.or(i16x8.shl(samples, 16 - depth), i16x8.shr_u(samples, 2 * depth - 16)));
    x -= 8;
  } while (x >= 0);
}

function zipLow<T>(a: v128, b: v128): v128 {
  if (sizeof<T>() == 1) return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  else if (sizeof<T>() == 2) return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
  else return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

function zipHigh<T>(a: v128, b: v128): v128 {
  if (sizeof<T>() == 1)
    return v128.shuffle<u8>(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  else if (sizeof<T>() == 2) return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
  else return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

function dropAlpha<T>(pixels: v128): v128 {
  if (sizeof<T>() == 1)
    return i8x16.swizzle(pixels, i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1));
  return i8x16.swizzle(pixels, i8x16(0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, -1, -1, -1, -1));
}

/** Zips have an instruction each on x86 and ARM, where a free shuffle of two vectors costs several. */
export function interleave<T, Two>(to: usize, a: usize, b: usize, c: usize, count: i32, alpha: bool): void {
  const opaque = i8x16.splat(-1);
  let x: usize = 0;
  do {
    const one = v128.load(a + x);
    const two = v128.load(b + x);
    const three = v128.load(c + x);
    const frontLow = zipLow<T>(one, two);
    const frontHigh = zipHigh<T>(one, two);
    const backLow = zipLow<T>(three, opaque);
    const backHigh = zipHigh<T>(three, opaque);
    const quarter1 = zipLow<Two>(frontLow, backLow);
    const quarter2 = zipHigh<Two>(frontLow, backLow);
    const quarter3 = zipLow<Two>(frontHigh, backHigh);
    const quarter4 = zipHigh<Two>(frontHigh, backHigh);
    if (alpha) {
      v128.store(to, quarter1);
      v128.store(to, quarter2, 16);
      v128.store(to, quarter3, 32);
      v128.store(to, quarter4, 48);
      to += 64;
    } else {
      v128.store(to, dropAlpha<T>(quarter1));
      v128.store(to, dropAlpha<T>(quarter2), 12);
      v128.store(to, dropAlpha<T>(quarter3), 24);
      v128.store(to, dropAlpha<T>(quarter4), 36);
      to += 48;
    }
    x += 16;
  } while (x < <usize>count * sizeof<T>());
}

/** Leaves the luma in the green plane. */
export function toLuma<L>(red: usize, green: usize, blue: usize, count: i32): void {
  let x: usize = 0;
  do {
    const r = v128.load(red + x);
    const g = v128.load(green + x);
    const b = v128.load(blue + x);
    const even = lumaOf<L>(first<L>(r), redShare<L>(), first<L>(g), first<L>(b), blueShare<L>());
    const odd = lumaOf<L>(second<L>(r), redShare<L>(), second<L>(g), second<L>(b), blueShare<L>());
    v128.store(green + x, pair<L>(even, odd));
    x += 16;
  } while (x < <usize>count * sampleBytes<L>());
}
