// Step 4 of the directional method (see directional.ts): how far a colour difference follows the detail in green.
// In a grey scene it does not follow at all. At an edge of pure green it follows in full, and of pure red, oppositely.
import { Span } from './directions';
import { add, add4, fill, first, mul, scaleDown, sub, within } from './lanes';
import { Ring } from './rows';

/** The bits of a slope after its binary point. */
export const SLOPE_BITS = 4;
/** Where green bends by less than this, of 255 and over 16 sites, the detail is mostly noise. */
const NOISE = 16 * 16;
/** Each colour has noise of its own, so some of green's is always left in the difference. */
const NOISE_FOLLOWED = NOISE / 4;
/** Added to a small float, this rounds it and leaves the whole number in the low bits. */
const ROUNDER: f32 = 1.5 * <f32>(1 << 23);

let greenBends = changetype<Ring>(0);
let differenceBends = changetype<Ring>(0);
let columnSums = changetype<Ring>(0);

/** Allocates the working rows, of `bytes` each. */
export function reserveSlopes(bytes: usize): void {
  greenBends = Ring.create(bytes, 8);
  differenceBends = Ring.create(bytes, 8);
  columnSums = Ring.create(bytes, 2);
}

/** Four times a site, less the four around it that have its colour. `row` is the address of the one on its left. */
function bend<L>(row: usize, above: usize, below: usize): v128 {
  const around = add4<L>(v128.load(row), v128.load(row, 2 * sizeof<L>()), v128.load(above), v128.load(below));
  return sub<L>(v128.shl<L>(v128.load(row, sizeof<L>()), 2), around);
}

/** How much green bends at each own site, and how much the difference bends the same way. */
export function findBends<L>(span: Span, green: Ring, difference: Ring): void {
  const y = span.y;
  const toGreen = greenBends.row(y);
  const toDifference = differenceBends.row(y);
  const greenRow = green.row(y) - sizeof<L>();
  const greenAbove = green.row(y - 2);
  const greenBelow = green.row(y + 2);
  const row = difference.row(y) - sizeof<L>();
  const above = difference.row(y - 2);
  const below = difference.row(y + 2);
  const end = span.end;
  let x: usize = 0;
  do {
    const ofGreen = bend<L>(greenRow + x, greenAbove + x, greenBelow + x);
    const ofDifference = scaleDown<L>(bend<L>(row + x, above + x, below + x), 2);
    v128.store(toGreen + x, v128.abs<L>(ofGreen));
    v128.store(toDifference + x, mul<L>(ofDifference, within<L>(ofGreen, fill<L>(-1), fill<L>(1))));
    x += 16;
  } while (x < end);
}

/** Over the four nearest rows of the other colour, from two sites to the left of each own site. */
function sumColumns<L>(span: Span, to: usize, bends: Ring): void {
  const shift = span.skew - sizeof<L>();
  const top = bends.row(span.y - 3) + shift;
  const above = bends.row(span.y - 1) + shift;
  const below = bends.row(span.y + 1) + shift;
  const bottom = bends.row(span.y + 3) + shift;
  const end = span.end + 3 * sizeof<L>();
  let x: usize = 0;
  do {
    v128.store(
      to + x,
      add4<L>(v128.load(top + x), v128.load(above + x), v128.load(below + x), v128.load(bottom + x)),
    );
    x += 16;
  } while (x < end);
}

function sumOfFour<L>(at: usize): v128 {
  const step = sizeof<L>();
  return add4<L>(v128.load(at), v128.load(at + step), v128.load(at + 2 * step), v128.load(at + 3 * step));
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
export function findSlopes<L>(span: Span, to: usize, extraBits: i32): void {
  const ofGreen = columnSums.row(0);
  const ofDifference = columnSums.row(1);
  sumColumns<L>(span, ofGreen, greenBends);
  sumColumns<L>(span, ofDifference, differenceBends);
  const noise = fill<L>(NOISE << extraBits);
  const noiseFollowed = fill<L>(NOISE_FOLLOWED << extraBits);
  const end = span.end;
  let x: usize = 0;
  do {
    const slope = quotient<L>(
      add<L>(sumOfFour<L>(ofDifference + x), noiseFollowed),
      add<L>(sumOfFour<L>(ofGreen + x), noise),
    );
    v128.store(to + x, within<L>(slope, fill<L>(-1 << SLOPE_BITS), fill<L>(1 << SLOPE_BITS)));
    x += 16;
  } while (x < end);
}
