// Step 4 of the directional method (see directional.ts): how far a colour difference follows the detail in green.
// In a grey scene it does not follow at all. At an edge of pure green it follows in full, and of pure red, oppositely.
import { add, add4, fill, first, mul, scaleDown, sub, within } from './lanes';
import {
  DIFFERENCE_BEND,
  DIFFERENCE_BEND_SUM,
  GREEN,
  GREEN_BEND,
  GREEN_BEND_SUM,
  MINUS_OWN,
  ROW,
  SLOPE,
} from './window';

/** The bits of a slope after its binary point. */
export const SLOPE_BITS = 4;
/** Where green bends by less than this, of 255 and over 16 sites, the detail is mostly noise. */
const NOISE = 16 * 16;
/** Each colour has noise of its own, so some of green's is always left in the difference. */
const NOISE_FOLLOWED = NOISE / 4;
/** Added to a small float, this rounds it and leaves the whole number in the low bits. */
const ROUNDER: f32 = 1.5 * <f32>(1 << 23);

/** Four times a site, less the four around it that have its colour. `x` may be moved on from GREEN to another plane. */
function bend<L>(x: usize): v128 {
  const around = add4<L>(
    v128.load(x, GREEN - sizeof<L>()),
    v128.load(x, GREEN + sizeof<L>()),
    v128.load(x, GREEN - 2 * ROW),
    v128.load(x, GREEN + 2 * ROW),
  );
  return sub<L>(v128.shl<L>(v128.load(x, GREEN), 2), around);
}

/** How much green bends at each own site, and how much the difference bends the same way. */
export function findBends<L>(x: usize, end: usize): void {
  do {
    const ofGreen = bend<L>(x);
    const ofDifference = scaleDown<L>(bend<L>(x + MINUS_OWN - GREEN), 2);
    v128.store(x, v128.abs<L>(ofGreen), GREEN_BEND);
    v128.store(x, mul<L>(ofDifference, within<L>(ofGreen, fill<L>(-1), fill<L>(1))), DIFFERENCE_BEND);
    x += 16;
  } while (x < end);
}

/** Over the four nearest rows of the other colour. `x` may be moved on from GREEN_BEND to another plane. */
function sumOfColumn<L>(x: usize): v128 {
  return add4<L>(
    v128.load(x, GREEN_BEND - 3 * ROW),
    v128.load(x, GREEN_BEND - ROW),
    v128.load(x, GREEN_BEND + ROW),
    v128.load(x, GREEN_BEND + 3 * ROW),
  );
}

/** Each sum is that of the column two sites to the left of its own site. */
function sumColumns<L>(x: usize, end: usize, skew: usize): void {
  do {
    const left = x + skew - sizeof<L>();
    v128.store(x, sumOfColumn<L>(left), GREEN_BEND_SUM);
    v128.store(x, sumOfColumn<L>(left + DIFFERENCE_BEND - GREEN_BEND), DIFFERENCE_BEND_SUM);
    x += 16;
  } while (x < end);
}

function sumOfFour<L>(at: usize): v128 {
  const lane = sizeof<L>();
  return add4<L>(v128.load(at), v128.load(at, lane), v128.load(at, 2 * lane), v128.load(at, 3 * lane));
}

/** With SLOPE_BITS after the point, a half rounded to even. `divisor` is positive. */
function quotient<L>(dividend: v128, divisor: v128): v128 {
  if (sizeof<L>() == 2) {
    const even = quotient<i32>(i32x4.shl(dividend, 16), i32x4.shl(divisor, 16));
    const upper = fill<i32>(-1 << 16);
    const odd = quotient<i32>(v128.and(dividend, upper), v128.and(divisor, upper));
    return v128.or(first<i32>(even), i32x4.shl(odd, 16));
  }
  const rounder = f32x4.splat(ROUNDER / <f32>(1 << SLOPE_BITS));
  const exact = f32x4.div(f32x4.convert_i32x4_s(dividend), f32x4.convert_i32x4_s(divisor));
  return i32x4.sub(f32x4.add(exact, rounder), rounder);
}

/** At each own site, the slope of the other colour's difference, from -1 to 1. For bytes the sums just fit 16 bits. */
export function findSlopes<L>(x: usize, end: usize, skew: usize, extraBits: i32): void {
  sumColumns<L>(x, end + 3 * sizeof<L>(), skew);
  const noise = fill<L>(NOISE << extraBits);
  const noiseFollowed = fill<L>(NOISE_FOLLOWED << extraBits);
  do {
    const slope = quotient<L>(
      add<L>(sumOfFour<L>(x + DIFFERENCE_BEND_SUM), noiseFollowed),
      add<L>(sumOfFour<L>(x + GREEN_BEND_SUM), noise),
    );
    v128.store(x, within<L>(slope, fill<L>(-1 << SLOPE_BITS), fill<L>(1 << SLOPE_BITS)), SLOPE);
    x += 16;
  } while (x < end);
}
