// Steps 1 and 2 of the directional method (see directional.ts): colour differences, and how rough each direction is.
//
// Each step works on one row, from address `x` to `end`. `skew` leads from an own site to the green sites above and
// below it, in their planes; one lane more leads from a green site to the own sites above and below.
import { add, add4, distance, fill, first, mul, second, sub, twice } from './lanes';
import {
  ACROSS_GREEN,
  ACROSS_OWN,
  CHANGE_ACROSS_GREEN,
  CHANGE_ACROSS_OWN,
  CHANGE_DOWN_GREEN,
  CHANGE_DOWN_OWN,
  DOWN_GREEN,
  DOWN_OWN,
  RAW_GREEN,
  RAW_OWN,
  ROUGH_ACROSS,
  ROUGH_DOWN,
  ROW,
} from './window';

/** Splits a row of the mosaic into its two planes. */
export function split<L>(x: usize, end: usize, pairs: usize): void {
  do {
    const samples = v128.load(pairs);
    v128.store(x, first<L>(samples), RAW_OWN);
    v128.store(x, second<L>(samples), RAW_GREEN);
    pairs += 16;
    x += 16;
  } while (x < end);
}

/** In 16ths: the colour of the two neighbours minus the site's own, smoothed alike, along a line of five pixels. */
function contrast<L>(farA: v128, nearA: v128, centre: v128, nearB: v128, farB: v128): v128 {
  const own = add<L>(mul<L>(centre, fill<L>(10)), mul<L>(add<L>(farA, farB), fill<L>(3)));
  return sub<L>(v128.shl<L>(add<L>(nearA, nearB), 3), own);
}

/** Along rows and along columns. At own sites they are green minus the colour; at green sites, the opposite. */
export function findDifferences<L>(x: usize, end: usize, skew: usize): void {
  const lane = sizeof<L>();
  do {
    const greenBefore = v128.load(x, RAW_GREEN - lane);
    const own = v128.load(x, RAW_OWN);
    const green = v128.load(x, RAW_GREEN);
    const ownAfter = v128.load(x, RAW_OWN + lane);
    v128.store(x, contrast<L>(v128.load(x, RAW_OWN - lane), greenBefore, own, green, ownAfter), ACROSS_OWN);
    v128.store(
      x,
      contrast<L>(greenBefore, own, green, ownAfter, v128.load(x, RAW_GREEN + lane)),
      ACROSS_GREEN,
    );
    const downOwn = contrast<L>(
      v128.load(x, RAW_OWN - 2 * ROW),
      v128.load(x + skew, RAW_GREEN - ROW),
      own,
      v128.load(x + skew, RAW_GREEN + ROW),
      v128.load(x, RAW_OWN + 2 * ROW),
    );
    v128.store(x, downOwn, DOWN_OWN);
    const downGreen = contrast<L>(
      v128.load(x, RAW_GREEN - 2 * ROW),
      v128.load(x + skew, RAW_OWN - ROW + lane),
      green,
      v128.load(x + skew, RAW_OWN + ROW + lane),
      v128.load(x, RAW_GREEN + 2 * ROW),
    );
    v128.store(x, downGreen, DOWN_GREEN);
    x += 16;
  } while (x < end);
}

/** In 8ths: the change in colour difference, and an eighth of the change in brightness. */
function change<L>(before: v128, after: v128, rawBefore: v128, rawAfter: v128): v128 {
  return add<L>(v128.shr<L>(distance<L>(before, after), 1), distance<L>(rawBefore, rawAfter));
}

/** The changes from the pixel on the left to that on the right, and from the pixel above to that below. */
export function findChanges<L>(x: usize, end: usize, skew: usize): void {
  const lane = sizeof<L>();
  do {
    const acrossOwn = change<L>(
      v128.load(x, ACROSS_GREEN - lane),
      v128.load(x, ACROSS_GREEN),
      v128.load(x, RAW_GREEN - lane),
      v128.load(x, RAW_GREEN),
    );
    v128.store(x, acrossOwn, CHANGE_ACROSS_OWN);
    const acrossGreen = change<L>(
      v128.load(x, ACROSS_OWN),
      v128.load(x, ACROSS_OWN + lane),
      v128.load(x, RAW_OWN),
      v128.load(x, RAW_OWN + lane),
    );
    v128.store(x, acrossGreen, CHANGE_ACROSS_GREEN);
    const downOwn = change<L>(
      v128.load(x + skew, DOWN_GREEN - ROW),
      v128.load(x + skew, DOWN_GREEN + ROW),
      v128.load(x + skew, RAW_GREEN - ROW),
      v128.load(x + skew, RAW_GREEN + ROW),
    );
    v128.store(x, downOwn, CHANGE_DOWN_OWN);
    const downGreen = change<L>(
      v128.load(x + skew, DOWN_OWN - ROW + lane),
      v128.load(x + skew, DOWN_OWN + ROW + lane),
      v128.load(x + skew, RAW_OWN - ROW + lane),
      v128.load(x + skew, RAW_OWN + ROW + lane),
    );
    v128.store(x, downGreen, CHANGE_DOWN_GREEN);
    x += 16;
  } while (x < end);
}

/** 8 log2(value), plus a constant and straight between powers of two: the top bits of the value as a float. */
function logarithm<L>(value: v128): v128 {
  if (sizeof<L>() == 4) return i32x4.shr_u(f32x4.convert_i32x4_s(value), 20);
  const even = logarithm<i32>(first<i32>(value));
  return v128.or(even, i32x4.shl(logarithm<i32>(second<i32>(value)), 16));
}

/** `x` and `skewed` are moved on from the planes of the changes across to those of the direction wanted. */
function roughness<L>(x: usize, skewed: usize, isAcross: bool, floor: v128): v128 {
  const lane = sizeof<L>();
  const beside = add<L>(v128.load(x, CHANGE_ACROSS_GREEN - lane), v128.load(x, CHANGE_ACROSS_GREEN));
  const upright = add<L>(
    v128.load(skewed, CHANGE_ACROSS_GREEN - ROW),
    v128.load(skewed, CHANGE_ACROSS_GREEN + ROW),
  );
  const corners = add4<L>(
    v128.load(skewed, CHANGE_ACROSS_OWN - ROW),
    v128.load(skewed, CHANGE_ACROSS_OWN - ROW + lane),
    v128.load(skewed, CHANGE_ACROSS_OWN + ROW),
    v128.load(skewed, CHANGE_ACROSS_OWN + ROW + lane),
  );
  const line = add<L>(v128.load(x, CHANGE_ACROSS_OWN), isAcross ? beside : upright);
  return logarithm<L>(add4<L>(add<L>(twice<L>(line), line), isAcross ? upright : beside, corners, floor));
}

/**
 * The roughness of each direction at the own sites: the logarithm of its changes over 3 x 3 pixels, in which the line
 * through the site counts threefold. For bytes the sum just fits 16 bits without a sign.
 */
export function findRoughness<L>(x: usize, end: usize, skew: usize, floor: v128): void {
  const down = CHANGE_DOWN_OWN - CHANGE_ACROSS_OWN;
  do {
    v128.store(x, roughness<L>(x, x + skew, true, floor), ROUGH_ACROSS);
    v128.store(x, roughness<L>(x + down, x + down + skew, false, floor), ROUGH_DOWN);
    x += 16;
  } while (x < end);
}
