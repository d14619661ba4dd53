// The steps of the directional method (see directional.ts) that blend four sides: 3, for green, and 6, for the rest.
import { add, clip, fill, first, mul, scaleDown, second, sub, twice } from './lanes';
import { put } from './sink';
import {
  ACROSS_GREEN,
  ACROSS_OWN,
  DOWN_GREEN,
  DOWN_OWN,
  GREEN,
  MINUS_OTHER,
  MINUS_OWN,
  RAW_OWN,
  ROUGH_ACROSS,
  ROUGH_DOWN,
  ROW,
  SLOPE,
} from './window';

const WEIGHT_BITS = 5;
const WHOLE = 1 << WEIGHT_BITS;

/** The weight of the first of two, given their roughness: half if alike, all if the other is four times as rough. */
function weightOf<L>(rough: v128, otherRough: v128): v128 {
  return clip<L>(add<L>(sub<L>(otherRough, rough), fill<L>(WHOLE / 2)), fill<L>(WHOLE));
}

/** The part of `weight` that goes to the first of two sides. */
function partOf<L>(weight: v128, rough: v128, otherRough: v128): v128 {
  return scaleDown<L>(mul<L>(weight, weightOf<L>(rough, otherRough)), WEIGHT_BITS);
}

/** `a` by `part`, and `b` by the rest of `weight`. */
function mix<L>(weight: v128, part: v128, a: v128, b: v128): v128 {
  return add<L>(mul<L>(part, a), mul<L>(sub<L>(weight, part), b));
}

/** The difference to one side, in quarters, from those at the site, next to it and two pixels away. */
function toSide<L>(here: v128, near: v128, far: v128): v128 {
  return v128.shr<L>(add<L>(sub<L>(add<L>(here, fill<L>(8)), near), twice<L>(far)), 4);
}

/** Green, and green minus the own colour, at the own sites. */
export function findGreen<L>(x: usize, end: usize, skew: usize, most: v128): void {
  const lane = sizeof<L>();
  do {
    const west = v128.load(x, ROUGH_ACROSS - lane);
    const east = v128.load(x, ROUGH_ACROSS + lane);
    const north = v128.load(x, ROUGH_DOWN - 2 * ROW);
    const south = v128.load(x, ROUGH_DOWN + 2 * ROW);
    const sideways = weightOf<L>(
      add<L>(v128.load(x, ROUGH_ACROSS), v128.min<L>(west, east)),
      add<L>(v128.load(x, ROUGH_DOWN), v128.min<L>(north, south)),
    );
    const upright = sub<L>(fill<L>(WHOLE), sideways);
    const inRow = v128.load(x, ACROSS_OWN);
    const alongRow = mix<L>(
      sideways,
      partOf<L>(sideways, west, east),
      toSide<L>(inRow, v128.load(x, ACROSS_GREEN - lane), v128.load(x, ACROSS_OWN - lane)),
      toSide<L>(inRow, v128.load(x, ACROSS_GREEN), v128.load(x, ACROSS_OWN + lane)),
    );
    const inColumn = v128.load(x, DOWN_OWN);
    const alongColumn = mix<L>(
      upright,
      partOf<L>(upright, north, south),
      toSide<L>(inColumn, v128.load(x + skew, DOWN_GREEN - ROW), v128.load(x, DOWN_OWN - 2 * ROW)),
      toSide<L>(inColumn, v128.load(x + skew, DOWN_GREEN + ROW), v128.load(x, DOWN_OWN + 2 * ROW)),
    );
    const difference = scaleDown<L>(add<L>(alongRow, alongColumn), WEIGHT_BITS);
    v128.store(x, difference, MINUS_OWN);
    v128.store(x, clip<L>(add<L>(v128.load(x, RAW_OWN), scaleDown<L>(difference, 2)), most), GREEN);
    x += 16;
  } while (x < end);
}

/** A colour at a green site, from its blended differences, two slopes, and what that blend misses of green. */
function colourOf<L>(greenSite: v128, blended: v128, slopeA: v128, slopeB: v128, missed: v128): v128 {
  // Both terms are in 128ths, and only their quarters leave room for the sum.
  const followed = mul<L>(add<L>(slopeA, slopeB), missed);
  return sub<L>(
    greenSite,
    scaleDown<L>(add<L>(v128.shr<L>(blended, 2), v128.shr<L>(followed, 2)), WEIGHT_BITS),
  );
}

/** Puts `bytes` of the result. `source` is the row of the mosaic, and `skew` leads to the own sites above and below. */
export function putColours<L, Kind>(row: usize, source: usize, bytes: usize, skew: usize, most: v128): void {
  const lane = sizeof<L>();
  let at: usize = 0;
  do {
    const x = row + at;
    const west = v128.load(x, ROUGH_ACROSS);
    const east = v128.load(x, ROUGH_ACROSS + lane);
    const north = v128.load(x + skew, ROUGH_DOWN - ROW);
    const south = v128.load(x + skew, ROUGH_DOWN + ROW);
    const sideways = weightOf<L>(v128.min<L>(west, east), v128.min<L>(north, south));
    const upright = sub<L>(fill<L>(WHOLE), sideways);
    const toWest = partOf<L>(sideways, west, east);
    const toNorth = partOf<L>(upright, north, south);
    const samples = v128.load(source + at);
    const greenSite = second<L>(samples);
    const greenAtOwn = v128.load(x, GREEN);
    const greenSum = add<L>(
      mix<L>(sideways, toWest, greenAtOwn, v128.load(x, GREEN + lane)),
      mix<L>(upright, toNorth, v128.load(x + skew, GREEN - ROW), v128.load(x + skew, GREEN + ROW)),
    );
    const missed = scaleDown<L>(sub<L>(v128.shl<L>(greenSite, WEIGHT_BITS), greenSum), WEIGHT_BITS - 2);
    const minusOwn = v128.load(x, MINUS_OWN);
    const ownSum = add<L>(
      mix<L>(sideways, toWest, minusOwn, v128.load(x, MINUS_OWN + lane)),
      mix<L>(
        upright,
        toNorth,
        v128.load(x + skew, MINUS_OTHER - ROW),
        v128.load(x + skew, MINUS_OTHER + ROW),
      ),
    );
    const own = colourOf<L>(
      greenSite,
      ownSum,
      v128.load(x + skew, SLOPE - ROW),
      v128.load(x + skew, SLOPE + ROW),
      missed,
    );
    const minusOther = v128.load(x, MINUS_OTHER);
    const otherSum = add<L>(
      mix<L>(sideways, toWest, minusOther, v128.load(x, MINUS_OTHER + lane)),
      mix<L>(upright, toNorth, v128.load(x + skew, MINUS_OWN - ROW), v128.load(x + skew, MINUS_OWN + ROW)),
    );
    const other = colourOf<L>(greenSite, otherSum, v128.load(x, SLOPE), v128.load(x, SLOPE + lane), missed);
    const ownSite = first<L>(samples);
    const otherAtOwn = add<L>(ownSite, scaleDown<L>(sub<L>(minusOwn, minusOther), 2));
    put<L, Kind>(
      at,
      ownSite,
      greenAtOwn,
      clip<L>(otherAtOwn, most),
      clip<L>(own, most),
      greenSite,
      clip<L>(other, most),
    );
    at += 16;
  } while (at < bytes);
}
