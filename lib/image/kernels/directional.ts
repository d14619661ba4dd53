// Interpolates along edges and not across them, in the manner of Pekkucuksen and Altunbasak, "Gradient based
// threshold free color filter array interpolation" (2010), but in integers and without a division.
//
// 1. Estimate green minus red or blue at every pixel, once along its row and once along its column.
// 2. A direction is as rough as that difference changes along it.
// 3. Green at red and blue sites: a blend of the differences to the four sides, the smoother sides counting more.
// 4. The slope of each difference against green, which is far from 0 at coloured edges.
// 5. Red at blue sites and blue at red: from the differences on the diagonals, leaning to those of a like green.
// 6. Red and blue at green sites: a blend of the four differences around, as in 3.
//
// Steps 5 and 6 add the slope times what the same interpolation would miss of green.
//
// Each step runs a few rows behind the one before. From step 3 on, differences are in quarters and weights in 32nds,
// so that a weighted sum for bytes just fits 16 bits. test/image/reference.js has the same, pixel by pixel.
import {
  Field,
  findChangeAcross,
  findChangeDown,
  findDifferences,
  findRoughness,
  Span,
  split,
} from './directions';
import {
  add,
  add4,
  clip,
  distance,
  fill,
  first,
  mul,
  sampleBytes,
  scaleDown,
  second,
  sub,
  twice,
  within,
} from './lanes';
import { Ring } from './rows';
import { put } from './sink';
import { findBends, findSlopes, reserveSlopes, SLOPE_BITS } from './slopes';

// How many rows each step lags behind the row last read. The last is also how far a pixel's influence reaches.
const DIFFERENCES_LAG = 2;
const CHANGE_LAG = 3;
const ROUGHNESS_LAG = 4;
const GREEN_LAG = 6;
const BENDS_LAG = 8;
const DIAGONAL_LAG = 11;
/** How far this method reads around a pixel. */
export const DIRECTIONAL_REACH = 12;
/** Pairs of a plane before the row's first. A multiple of a vector, so that most loads and stores are aligned. */
const MARGIN = 8;

/** A change of 4 in 255 is noise and favours no direction. In the units of findRoughness: 8ths, summed 15 times. */
const NOISE = 4 * 8 * 15;
const WEIGHT_BITS = 5;
const WHOLE = 1 << WEIGHT_BITS;
/** The difference in likeness of green, of 255, at which a diagonal leans furthest to one end. */
const FULL_LEAN = 16;

const span = changetype<Span>(memory.data(offsetof<Span>()));
const raw = changetype<Field>(memory.data(offsetof<Field>()));
const across = changetype<Field>(memory.data(offsetof<Field>()));
const down = changetype<Field>(memory.data(offsetof<Field>()));
const changeAcross = changetype<Field>(memory.data(offsetof<Field>()));
const changeDown = changetype<Field>(memory.data(offsetof<Field>()));
// These have values at the own sites only.
let roughAcross = changetype<Ring>(0);
let roughDown = changetype<Ring>(0);
let green = changetype<Ring>(0);
let greenMinusOwn = changetype<Ring>(0);
let greenMinusOther = changetype<Ring>(0);
let otherSlope = changetype<Ring>(0);
let pairs = 0;
let depth = 0;

/** Allocates the working rows of all steps. */
export function reserveDirectional(columns: i32, sampleBits: i32): void {
  pairs = columns / 2 + 1;
  depth = sampleBits;
  const bytes = (pairs + 2 * MARGIN) * (depth > 8 ? 4 : 2);
  raw.create(bytes, 8);
  across.create(bytes, 8);
  down.create(bytes, 8);
  changeAcross.create(bytes, 4);
  changeDown.create(bytes, 4);
  roughAcross = Ring.create(bytes, 16);
  roughDown = Ring.create(bytes, 16);
  green = Ring.create(bytes, 8);
  greenMinusOwn = Ring.create(bytes, 16);
  greenMinusOther = Ring.create(bytes, 4);
  otherSlope = Ring.create(bytes, 4);
  reserveSlopes(bytes);
}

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

function findGreen<L>(): void {
  const y = span.y;
  const to = greenMinusOwn.row(y);
  const roughRow = roughAcross.row(y) - sizeof<L>();
  const roughAbove = roughDown.row(y - 2);
  const roughHere = roughDown.row(y);
  const roughBelow = roughDown.row(y + 2);
  const row = across.own.row(y) - sizeof<L>();
  const beside = across.green.row(y) - sizeof<L>();
  const top = down.own.row(y - 2);
  const above = down.green.row(y - 1) + span.skew;
  const here = down.own.row(y);
  const below = down.green.row(y + 1) + span.skew;
  const bottom = down.own.row(y + 2);
  const end = span.end;
  let x: usize = 0;
  do {
    const west = v128.load(roughRow + x);
    const east = v128.load(roughRow + x, 2 * sizeof<L>());
    const north = v128.load(roughAbove + x);
    const south = v128.load(roughBelow + x);
    const sideways = weightOf<L>(
      add<L>(v128.load(roughRow + x, sizeof<L>()), v128.min<L>(west, east)),
      add<L>(v128.load(roughHere + x), v128.min<L>(north, south)),
    );
    const upright = sub<L>(fill<L>(WHOLE), sideways);
    const inRow = v128.load(row + x, sizeof<L>());
    const alongRow = mix<L>(
      sideways,
      partOf<L>(sideways, west, east),
      toSide<L>(inRow, v128.load(beside + x), v128.load(row + x)),
      toSide<L>(inRow, v128.load(beside + x, sizeof<L>()), v128.load(row + x, 2 * sizeof<L>())),
    );
    const inColumn = v128.load(here + x);
    const alongColumn = mix<L>(
      upright,
      partOf<L>(upright, north, south),
      toSide<L>(inColumn, v128.load(above + x), v128.load(top + x)),
      toSide<L>(inColumn, v128.load(below + x), v128.load(bottom + x)),
    );
    v128.store(to + x, scaleDown<L>(add<L>(alongRow, alongColumn), WEIGHT_BITS));
    x += 16;
  } while (x < end);
}

function addOwn<L>(): void {
  const to = green.row(span.y);
  const own = raw.own.row(span.y);
  const difference = greenMinusOwn.row(span.y);
  const most = fill<L>((1 << depth) - 1);
  const end = span.end;
  let x: usize = 0;
  do {
    v128.store(to + x, clip<L>(add<L>(v128.load(own + x), scaleDown<L>(v128.load(difference + x), 2)), most));
    x += 16;
  } while (x < end);
}

/** In 16ths of a difference: how far the mean of a diagonal moves to the end whose green is more like the centre's. */
function lean<L>(centre: v128, greenA: v128, greenB: v128, a: v128, b: v128, extraBits: i32): v128 {
  let likeness = sub<L>(distance<L>(greenB, centre), distance<L>(greenA, centre));
  if (sizeof<L>() == 4) likeness = i32x4.shr_s(likeness, extraBits);
  return v128.shr<L>(mul<L>(within<L>(likeness, fill<L>(-FULL_LEAN), fill<L>(FULL_LEAN)), sub<L>(a, b)), 4);
}

function findDiagonal<L>(): void {
  const y = span.y;
  const to = greenMinusOther.row(y);
  const slope = otherSlope.row(y);
  const here = green.row(y);
  const greenAbove = green.row(y - 1) + span.skew;
  const greenBelow = green.row(y + 1) + span.skew;
  const top = greenMinusOwn.row(y - 3) + span.skew;
  const above = greenMinusOwn.row(y - 1) + span.skew - sizeof<L>();
  const below = greenMinusOwn.row(y + 1) + span.skew - sizeof<L>();
  const bottom = greenMinusOwn.row(y + 3) + span.skew;
  const extraBits = depth - 8;
  const widest = 4 * ((1 << depth) - 1);
  const end = span.end;
  let x: usize = 0;
  do {
    const far = add<L>(
      add4<L>(
        v128.load(top + x),
        v128.load(top + x, sizeof<L>()),
        v128.load(bottom + x),
        v128.load(bottom + x, sizeof<L>()),
      ),
      add4<L>(
        v128.load(above + x),
        v128.load(above + x, 3 * sizeof<L>()),
        v128.load(below + x),
        v128.load(below + x, 3 * sizeof<L>()),
      ),
    );
    const centre = v128.load(here + x);
    const upLeft = v128.load(above + x, sizeof<L>());
    const upRight = v128.load(above + x, 2 * sizeof<L>());
    const downLeft = v128.load(below + x, sizeof<L>());
    const downRight = v128.load(below + x, 2 * sizeof<L>());
    const near = add4<L>(upLeft, upRight, downLeft, downRight);
    // The mean of the near four, sharpened by a quarter of its step from the mean of the far eight.
    const sharpened = sub<L>(add<L>(v128.shl<L>(near, 2), near), v128.shr<L>(far, 1));
    const greenUpLeft = v128.load(greenAbove + x);
    const greenUpRight = v128.load(greenAbove + x, sizeof<L>());
    const greenDownLeft = v128.load(greenBelow + x);
    const greenDownRight = v128.load(greenBelow + x, sizeof<L>());
    const leaning = add<L>(
      lean<L>(centre, greenUpLeft, greenDownRight, upLeft, downRight, extraBits),
      lean<L>(centre, greenUpRight, greenDownLeft, upRight, downLeft, extraBits),
    );
    // Sharpening and leaning have made up for about a quarter of what the plain mean misses.
    const missed = sub<L>(
      v128.shl<L>(centre, 2),
      add4<L>(greenUpLeft, greenUpRight, greenDownLeft, greenDownRight),
    );
    const followed = mul<L>(v128.load(slope + x), sub<L>(missed, scaleDown<L>(missed, 2)));
    const difference = add<L>(
      scaleDown<L>(add<L>(sharpened, leaning), 4),
      scaleDown<L>(followed, SLOPE_BITS),
    );
    v128.store(to + x, within<L>(difference, fill<L>(-widest), fill<L>(widest)));
    x += 16;
  } while (x < end);
}

/** Aims `span` at the step that lags `lag` rows behind row `y`. False while that step still lacks rows. */
function aim<L>(lag: i32, y: i32, start: i32, count: i32): bool {
  span.y = y - lag;
  // A step needs no more beyond the row than the steps after it can still reach.
  span.end = <usize>(MARGIN + pairs + (DIRECTIONAL_REACH - lag + 1) / 2) * sizeof<L>();
  span.skew = <usize>(lag & 1 ? -1 - start : start) * sizeof<L>();
  return count > 2 * lag;
}

/** Takes in row `y` of the mosaic, the `count`th so far, whose first own site is in column `start`. */
export function feedDirectional<L>(mosaic: Ring, y: i32, start: i32, count: i32): void {
  aim<L>(0, y, start, count);
  split<L>(span, mosaic.row(y) + <usize>(start - 2 * MARGIN) * sampleBytes<L>(), raw);
  if (aim<L>(DIFFERENCES_LAG, y, start, count)) findDifferences<L>(span, raw, across, down);
  if (aim<L>(CHANGE_LAG, y, start, count)) {
    findChangeAcross<L>(span, raw, across, changeAcross);
    findChangeDown<L>(span, raw, down, changeDown);
  }
  if (aim<L>(ROUGHNESS_LAG, y, start, count)) {
    findRoughness<L>(span, roughAcross.row(span.y), changeAcross, true, NOISE << (depth - 8));
    findRoughness<L>(span, roughDown.row(span.y), changeDown, false, NOISE << (depth - 8));
  }
  if (aim<L>(GREEN_LAG, y, start, count)) {
    findGreen<L>();
    addOwn<L>();
  }
  if (aim<L>(BENDS_LAG, y, start, count)) findBends<L>(span, green, greenMinusOwn);
  if (aim<L>(DIAGONAL_LAG, y, start, count)) {
    findSlopes<L>(span, otherSlope.row(span.y), depth - 8);
    findDiagonal<L>();
  }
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

/** Step 6, once the row DIRECTIONAL_REACH below has been fed. The parameters are as for malvarRow. */
export function directionalRow<L, Kind>(mosaic: Ring, y: i32, start: i32, end: usize, most: v128): void {
  const margin = MARGIN * sizeof<L>();
  // The rows around have their own site where this one has green.
  const skewed = margin + <usize>(start + 1) * sizeof<L>();
  const roughRow = roughAcross.row(y) + margin;
  const roughAbove = roughDown.row(y - 1) + skewed;
  const roughBelow = roughDown.row(y + 1) + skewed;
  const own = greenMinusOwn.row(y) + margin;
  const other = greenMinusOther.row(y) + margin;
  const ownAbove = greenMinusOther.row(y - 1) + skewed;
  const ownBelow = greenMinusOther.row(y + 1) + skewed;
  const otherAbove = greenMinusOwn.row(y - 1) + skewed;
  const otherBelow = greenMinusOwn.row(y + 1) + skewed;
  const slopeRow = otherSlope.row(y) + margin;
  const slopeAbove = otherSlope.row(y - 1) + skewed;
  const slopeBelow = otherSlope.row(y + 1) + skewed;
  const greenRow = green.row(y) + margin;
  const greenAbove = green.row(y - 1) + skewed;
  const greenBelow = green.row(y + 1) + skewed;
  const source = mosaic.row(y) + <usize>start * sampleBytes<L>();
  let x: usize = 0;
  do {
    const west = v128.load(roughRow + x);
    const east = v128.load(roughRow + x, sizeof<L>());
    const north = v128.load(roughAbove + x);
    const south = v128.load(roughBelow + x);
    const sideways = weightOf<L>(v128.min<L>(west, east), v128.min<L>(north, south));
    const upright = sub<L>(fill<L>(WHOLE), sideways);
    const toWest = partOf<L>(sideways, west, east);
    const toNorth = partOf<L>(upright, north, south);
    const minusOwn = v128.load(own + x);
    const minusOther = v128.load(other + x);
    const ownSum = add<L>(
      mix<L>(sideways, toWest, minusOwn, v128.load(own + x, sizeof<L>())),
      mix<L>(upright, toNorth, v128.load(ownAbove + x), v128.load(ownBelow + x)),
    );
    const otherSum = add<L>(
      mix<L>(sideways, toWest, minusOther, v128.load(other + x, sizeof<L>())),
      mix<L>(upright, toNorth, v128.load(otherAbove + x), v128.load(otherBelow + x)),
    );
    const samples = v128.load(source + x);
    const ownSite = first<L>(samples);
    const greenSite = second<L>(samples);
    const greenAtOwn = v128.load(greenRow + x);
    const greenSum = add<L>(
      mix<L>(sideways, toWest, greenAtOwn, v128.load(greenRow + x, sizeof<L>())),
      mix<L>(upright, toNorth, v128.load(greenAbove + x), v128.load(greenBelow + x)),
    );
    const missed = scaleDown<L>(sub<L>(v128.shl<L>(greenSite, WEIGHT_BITS), greenSum), WEIGHT_BITS - 2);
    put<L, Kind>(
      x,
      ownSite,
      greenAtOwn,
      clip<L>(add<L>(ownSite, scaleDown<L>(sub<L>(minusOwn, minusOther), 2)), most),
      clip<L>(
        colourOf<L>(greenSite, ownSum, v128.load(slopeAbove + x), v128.load(slopeBelow + x), missed),
        most,
      ),
      greenSite,
      clip<L>(
        colourOf<L>(
          greenSite,
          otherSum,
          v128.load(slopeRow + x),
          v128.load(slopeRow + x, sizeof<L>()),
          missed,
        ),
        most,
      ),
    );
    x += 16;
  } while (x < end);
}
