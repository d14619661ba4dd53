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

/** A colour minus green, at the even pixels of a vector. */
function evenStep(colour: v128, green: v128): v128 {
  return i16x8.sub(even(colour), even(green));
}

function oddStep(colour: v128, green: v128): v128 {
  return i16x8.sub(odd(colour), odd(green));
}

function lumaOf(red: v128, green: v128, blue: v128): v128 {
  const atEven = lumaStep(evenStep(red, green), evenStep(blue, green));
  const atOdd = lumaStep(oddStep(red, green), oddStep(blue, green));
  return i8x16.add(green, v128.or(odd(atEven), v128.and(atOdd, i16x8.splat(<i16>0xff00))));
}

function pairStep(colour: v128, green: v128): v128 {
  return i16x8.add(evenStep(colour, green), oddStep(colour, green));
}

/**
 * Converts two rows in place. Each has three planes, `stride` bytes apart. The luma replaces the green, and Cb and Cr
 * go to the start of the upper row's red and blue.
 */
export function toYCbCr(upper: usize, stride: usize, columns: usize): void {
  let x: usize = 0;
  do {
    const at = upper + x;
    const red = v128.load(at);
    const green = v128.load(at + stride);
    const blue = v128.load(at + 2 * stride);
    v128.store(at + stride, lumaOf(red, green, blue));
    const redBelow = v128.load(at + 3 * stride);
    const greenBelow = v128.load(at + 4 * stride);
    const blueBelow = v128.load(at + 5 * stride);
    v128.store(at + 4 * stride, lumaOf(redBelow, greenBelow, blueBelow));
    const redSum = i16x8.add(pairStep(red, green), pairStep(redBelow, greenBelow));
    const blueSum = i16x8.add(pairStep(blue, green), pairStep(blueBelow, greenBelow));
    storeChroma(upper + (x >> 1), blueSum, redSum, RED_IN_CB);
    storeChroma(upper + 2 * stride + (x >> 1), redSum, blueSum, BLUE_IN_CR);
    x += 16;
  } while (x < columns);
}
