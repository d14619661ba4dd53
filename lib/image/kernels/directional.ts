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
import { findGreen, putColours } from './blend';
import { findChanges, findDifferences, findRoughness, split } from './directions';
import { add, add4, distance, fill, mul, sampleBytes, scaleDown, sub, within } from './lanes';
import { Ring } from './rows';
import { findBends, findSlopes, SLOPE_BITS } from './slopes';
import {
  BENDS_LAG,
  CHANGE_LAG,
  DIAGONAL_LAG,
  DIFFERENCES_LAG,
  DIRECTIONAL_REACH,
  GREEN,
  GREEN_LAG,
  MINUS_OTHER,
  MINUS_OWN,
  reserveWindow,
  ROUGHNESS_LAG,
  ROW,
  rowAt,
  slideWindow,
  SLOPE,
} from './window';

/** Pairs of a plane before the row's first. A multiple of a vector, so that most loads and stores are aligned. */
const MARGIN = 8;

/** A change of 4 in 255 is noise and favours no direction. In the units of findRoughness: 8ths, summed 15 times. */
const NOISE = 4 * 8 * 15;
/** The difference in likeness of green, of 255, at which a diagonal leans furthest to one end. */
const FULL_LEAN = 16;

let pairs = 0;
let depth = 0;
// The row that a step works on. directions.ts explains them.
let from: usize = 0;
let end: usize = 0;
let skew: usize = 0;

/** Allocates the working rows of all steps. */
export function reserveDirectional(columns: i32, sampleBits: i32): void {
  pairs = columns / 2 + 1;
  depth = sampleBits;
  reserveWindow((pairs + 2 * MARGIN) * (depth > 8 ? 4 : 2));
}

/** In 16ths of a difference: how far the mean of a diagonal moves to the end whose green is more like the centre's. */
function lean<L>(centre: v128, greenA: v128, greenB: v128, a: v128, b: v128, extraBits: i32): v128 {
  let likeness = sub<L>(distance<L>(greenB, centre), distance<L>(greenA, centre));
  if (sizeof<L>() == 4) likeness = i32x4.shr_s(likeness, extraBits);
  return v128.shr<L>(mul<L>(within<L>(likeness, fill<L>(-FULL_LEAN), fill<L>(FULL_LEAN)), sub<L>(a, b)), 4);
}

function findDiagonal<L>(x: usize, end: usize, skew: usize): void {
  const lane = sizeof<L>();
  const extraBits = depth - 8;
  const widest = 4 * ((1 << depth) - 1);
  do {
    const left = x + skew;
    const far = add<L>(
      add4<L>(
        v128.load(left, MINUS_OWN - 3 * ROW),
        v128.load(left, MINUS_OWN - 3 * ROW + lane),
        v128.load(left, MINUS_OWN + 3 * ROW),
        v128.load(left, MINUS_OWN + 3 * ROW + lane),
      ),
      add4<L>(
        v128.load(left, MINUS_OWN - ROW - lane),
        v128.load(left, MINUS_OWN - ROW + 2 * lane),
        v128.load(left, MINUS_OWN + ROW - lane),
        v128.load(left, MINUS_OWN + ROW + 2 * lane),
      ),
    );
    const centre = v128.load(x, GREEN);
    const upLeft = v128.load(left, MINUS_OWN - ROW);
    const upRight = v128.load(left, MINUS_OWN - ROW + lane);
    const downLeft = v128.load(left, MINUS_OWN + ROW);
    const downRight = v128.load(left, MINUS_OWN + ROW + lane);
    const near = add4<L>(upLeft, upRight, downLeft, downRight);
    // The mean of the near four, sharpened by a quarter of its step from the mean of the far eight.
    const sharpened = sub<L>(add<L>(v128.shl<L>(near, 2), near), v128.shr<L>(far, 1));
    const greenUpLeft = v128.load(left, GREEN - ROW);
    const greenUpRight = v128.load(left, GREEN - ROW + lane);
    const greenDownLeft = v128.load(left, GREEN + ROW);
    const greenDownRight = v128.load(left, GREEN + ROW + lane);
    const leaning = add<L>(
      lean<L>(centre, greenUpLeft, greenDownRight, upLeft, downRight, extraBits),
      lean<L>(centre, greenUpRight, greenDownLeft, upRight, downLeft, extraBits),
    );
    // Sharpening and leaning have made up for about a quarter of what the plain mean misses.
    const missed = sub<L>(
      v128.shl<L>(centre, 2),
      add4<L>(greenUpLeft, greenUpRight, greenDownLeft, greenDownRight),
    );
    const followed = mul<L>(v128.load(x, SLOPE), sub<L>(missed, scaleDown<L>(missed, 2)));
    const difference = add<L>(
      scaleDown<L>(add<L>(sharpened, leaning), 4),
      scaleDown<L>(followed, SLOPE_BITS),
    );
    v128.store(x, within<L>(difference, fill<L>(-widest), fill<L>(widest)), MINUS_OTHER);
    x += 16;
  } while (x < end);
}

/** Aims at the row that lags `lag` behind the last. False while that step still lacks rows. */
function aim<L>(lag: i32, start: i32, count: i32): bool {
  from = rowAt(lag);
  // A step needs no more beyond the row than the steps after it can still reach.
  end = from + <usize>(MARGIN + pairs + (DIRECTIONAL_REACH - lag + 1) / 2) * sizeof<L>();
  skew = <usize>(lag & 1 ? -1 - start : start) * sizeof<L>();
  return count > 2 * lag;
}

/** Takes in row `y` of the mosaic, the `count`th so far, whose first own site is in column `start`. */
export function feedDirectional<L>(mosaic: Ring, y: i32, start: i32, count: i32): void {
  slideWindow();
  aim<L>(0, start, count);
  split<L>(from, end, mosaic.row(y) + <usize>(start - 2 * MARGIN) * sampleBytes<L>());
  if (aim<L>(DIFFERENCES_LAG, start, count)) findDifferences<L>(from, end, skew);
  if (aim<L>(CHANGE_LAG, start, count)) findChanges<L>(from, end, skew);
  if (aim<L>(ROUGHNESS_LAG, start, count)) findRoughness<L>(from, end, skew, fill<L>(NOISE << (depth - 8)));
  if (aim<L>(GREEN_LAG, start, count)) findGreen<L>(from, end, skew, fill<L>((1 << depth) - 1));
  if (aim<L>(BENDS_LAG, start, count)) findBends<L>(from, end);
  if (aim<L>(DIAGONAL_LAG, start, count)) {
    findSlopes<L>(from, end, skew, depth - 8);
    findDiagonal<L>(from, end, skew);
  }
}

/** Step 6, once the row DIRECTIONAL_REACH below has been fed. The parameters are as for malvarRow. */
export function directionalRow<L, Kind>(mosaic: Ring, y: i32, start: i32, bytes: usize, most: v128): void {
  const row = rowAt(DIRECTIONAL_REACH) + MARGIN * sizeof<L>();
  const source = mosaic.row(y) + <usize>start * sampleBytes<L>();
  putColours<L, Kind>(row, source, bytes, <usize>(start + 1) * sizeof<L>(), most);
}
