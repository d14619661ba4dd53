// From planes of red, green and blue to JFIF's YCbCr, with one chroma sample for 2 x 2 pixels.
// All three are sums of red and blue's differences from green, so that grey stays exactly grey.

/** The shares of red and blue in the luma, in 256ths, as in the `gray` output. */
const RED_SHARE: i16 = 77;
const BLUE_SHARE: i16 = 29;
/** Twice the weight of red in Cb and of blue in Cr, in 32768ths. */
const RED_IN_CB: i16 = 11058;
const BLUE_IN_CR: i16 = 5329;

function even(bytes: v128): v128 {
  return v128.and(bytes, i16x8.splat(0xff));
}

function odd(bytes: v128): v128 {
  return i16x8.shr_u(bytes, 8);
}

/** Luma minus green, in the high byte of each lane. */
function lumaStep(redStep: v128, blueStep: v128): v128 {
  const sum = i16x8.add(
    i16x8.mul(redStep, i16x8.splat(RED_SHARE)),
    i16x8.mul(blueStep, i16x8.splat(BLUE_SHARE)),
  );
  return i16x8.add(sum, i16x8.splat(0x80));
}

/** Stores eight chroma samples. `own` and `other` are sums over four pixels. */
function storeChroma(to: usize, own: v128, other: v128, weight: i16): void {
  const eighths = i16x8.sub(own, i16x8.q15mulr_sat_s(other, i16x8.splat(weight)));
  const level = i16x8.shr_s(i16x8.add(eighths, i16x8.splat(8 * 128 + 4)), 3);
  v128.store64_lane(to, i8x16.narrow_i16x8_u(level, level), 0);
}

/**
 * Converts two rows in place. Each has three planes, `stride` bytes apart. The luma replaces the green, and Cb and Cr
 * go to the start of the upper row's red and blue.
 */
export function toYCbCr(upper: usize, stride: usize, columns: usize): void {
  let x: usize = 0;
  do {
    let redSum = i16x8.splat(0);
    let blueSum = i16x8.splat(0);
    for (let at = upper + x, row = 0; row < 2; row++, at += 3 * stride) {
      const red = v128.load(at);
      const green = v128.load(at + stride);
      const blue = v128.load(at + 2 * stride);
      const evenRed = i16x8.sub(even(red), even(green));
      const evenBlue = i16x8.sub(even(blue), even(green));
      const oddRed = i16x8.sub(odd(red), odd(green));
      const oddBlue = i16x8.sub(odd(blue), odd(green));
      const steps = v128.or(
        odd(lumaStep(evenRed, evenBlue)),
        v128.andnot(lumaStep(oddRed, oddBlue), i16x8.splat(0xff)),
      );
      v128.store(at + stride, i8x16.add(green, steps));
      redSum = i16x8.add(redSum, i16x8.add(evenRed, oddRed));
      blueSum = i16x8.add(blueSum, i16x8.add(evenBlue, oddBlue));
    }
    storeChroma(upper + (x >> 1), blueSum, redSum, RED_IN_CB);
    storeChroma(upper + 2 * stride + (x >> 1), redSum, blueSum, BLUE_IN_CR);
    x += 16;
  } while (x < columns);
}
