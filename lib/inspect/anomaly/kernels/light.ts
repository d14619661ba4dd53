// Matches a picture's light to the reference's. A pixel is red, green, blue, and a fourth that is 0 if it is unknown:
// as bytes in the picture, and as floats in the reference.
import { total } from './algebra';
import { levelsAt, VECTOR } from './filters';

/** From this level up, a pixel may have been clipped. */
const CLIPPED: f32 = 240;

function isKnown(pixel: v128): v128 {
  return f32x4.ne(v128.shuffle<f32>(pixel, pixel, 3, 3, 3, 3), f32x4.splat(0));
}

/** Writes two sums for each block of `side` pixels, the picture's and the reference's, of the levels that both show. */
export function blockSums(
  to: usize,
  pixels: usize,
  reference: usize,
  width: i32,
  height: i32,
  side: i32,
): void {
  for (let top = 0; top < height; top += side) {
    for (let left = 0; left < width; left += side, to += 8) {
      let seenSum = f32x4.splat(0);
      let taughtSum = seenSum;
      for (let y = top; y < top + side; y++) {
        for (let at = y * width + left, end = at + side; at < end; at++) {
          const seen = levelsAt(pixels + 4 * at);
          const taught = v128.load(reference + VECTOR * at);
          // The fourth of a known pixel is 255, so it is left out as clipped.
          const isUnclipped = f32x4.lt(f32x4.pmax(seen, taught), f32x4.splat(CLIPPED));
          const counts = v128.and(isUnclipped, v128.and(isKnown(seen), isKnown(taught)));
          seenSum = f32x4.add(seenSum, v128.and(seen, counts));
          taughtSum = f32x4.add(taughtSum, v128.and(taught, counts));
        }
      }
      store<f32>(to, total(seenSum));
      store<f32>(to, total(taughtSum), 4);
    }
  }
}

/** Writes each pixel times `gain`, less the reference, as floats. Returns how many are unknown; those are all 0. */
export function differences(to: usize, pixels: usize, reference: usize, count: i32, gain: f32): i32 {
  const zero = f32x4.splat(0);
  let unknown = 0;
  for (let at = 0; at < count; at++) {
    const seen = levelsAt(pixels + 4 * at);
    const taught = v128.load(reference + VECTOR * at);
    const level = f32x4.pmin(f32x4.mul(seen, f32x4.splat(gain)), f32x4.splat(255));
    // A clipped pixel was brighter than it says, so it is not dimmed below the reference.
    const dimmed = f32x4.pmax(f32x4.sub(f32x4.pmin(seen, taught), level), zero);
    const above = f32x4.pmax(f32x4.sub(seen, f32x4.splat(CLIPPED)), zero);
    const lift = f32x4.mul(f32x4.mul(dimmed, above), f32x4.splat(1 / (255 - CLIPPED)));
    const difference = f32x4.replace_lane(f32x4.sub(f32x4.add(level, lift), taught), 3, 1);
    v128.store(to + VECTOR * at, v128.and(difference, isKnown(seen)));
    unknown += i32(load<u8>(pixels + 4 * at, 3) == 0);
  }
  return unknown;
}
