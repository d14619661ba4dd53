// Interpolates along edges and not across them, in the manner of Pekkucuksen and Altunbasak, "Gradient based
// threshold free color filter array interpolation" (2010).
//
// 1. Estimate green minus red or blue at every pixel, once along its row and once along its column.
// 2. Weigh each direction by how little that difference changes along it.
// 3. Green at red and blue sites: the weighted mean of the differences to the four sides.
// 4. Red at blue sites and blue at red: from the differences on the diagonals, favouring those of a like green.
// 5. Red and blue at green sites: the weighted mean of the four differences around.
//
// Each step runs a few rows behind the one before. The planes hold floats, so one code serves 8 to 16 bits.
import {
  Field,
  findDifferences,
  findGreen,
  findRoughnessAcross,
  findRoughnessDown,
  findWeights,
  Span,
} from './directional-green';
import { add, add4, distance, mul, scale, STEP, sub, toSample } from './floats';
import { Planes } from './pairs';
import { Ring } from './rows';

// How many rows each step lags behind the row last read. The last is also how far a pixel's influence reaches.
const DIFFERENCES_LAG = 2;
const ROUGHNESS_LAG = 3;
const WEIGHTS_LAG = 4;
const GREEN_LAG = 6;
const DIAGONAL_LAG = 9;
export const DIRECTIONAL_REACH = 10;
/** Pairs that are worked on beyond each end of a row. */
const MARGIN = DIRECTIONAL_REACH / 2 + 1;

/** Changes below this, of 255, are noise and favour no direction. */
const NOISE: f32 = 4;
/** How much the eight sites beyond the nearest four sharpen a colour difference. */
const SHARPEN: f32 = 0.25;
/** The share of the diagonal estimate that goes by likeness of green; the rest is the plain mean. */
const BY_LIKENESS: f32 = 0.5;
// The luma of ITU-R BT.601 is green, less these shares of its differences to red and blue.
const LUMA_RED: f32 = 0.299;
const LUMA_BLUE: f32 = 0.114;

const span = changetype<Span>(memory.data(offsetof<Span>()));
const raw = changetype<Field>(memory.data(offsetof<Field>()));
const across = changetype<Field>(memory.data(offsetof<Field>()));
const down = changetype<Field>(memory.data(offsetof<Field>()));
const roughAcross = changetype<Field>(memory.data(offsetof<Field>()));
const roughDown = changetype<Field>(memory.data(offsetof<Field>()));
let weightAcross = changetype<Ring>(0);
let weightDown = changetype<Ring>(0);
// At the own sites: green, and green minus each of the two other colours.
let green = changetype<Ring>(0);
let minusOwn = changetype<Ring>(0);
let minusOther = changetype<Ring>(0);
let pairs = 0;
let noise: f32 = 0;
let brightest: f32 = 0;

function createPlane(rows: i32): Ring {
  return Ring.create(<usize>(pairs + 2 * MARGIN) * STEP, rows);
}

function createField(field: Field, rows: i32): void {
  field.own = createPlane(rows);
  field.green = createPlane(rows);
}

export function reserveDirectional(columns: i32, depth: i32): void {
  pairs = columns / 2 + 1;
  noise = NOISE * <f32>(1 << (depth - 8));
  brightest = <f32>((1 << depth) - 1);
  createField(raw, 8);
  createField(across, 8);
  createField(down, 8);
  createField(roughAcross, 4);
  createField(roughDown, 4);
  weightAcross = createPlane(8);
  weightDown = createPlane(8);
  green = createPlane(8);
  minusOwn = createPlane(8);
  minusOther = createPlane(4);
}

/** Four pairs of samples, a pair in the halves of each lane. */
function loadPairs<T>(from: usize): v128 {
  return sizeof<T>() == 1 ? v128.load8x8_u(from) : v128.load(from);
}

function ownSites(samples: v128): v128 {
  return f32x4.convert_i32x4_s(v128.and(samples, i32x4.splat(0xffff)));
}

function greenSites(samples: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.shr_u(samples, 16));
}

function storePairs<T>(to: usize, atOwn: v128, atGreen: v128, most: v128): void {
  const words = v128.shuffle<u16>(
    toSample(atOwn, most),
    i32x4.shl(toSample(atGreen, most), 16),
    0,
    9,
    2,
    11,
    4,
    13,
    6,
    15,
  );
  if (sizeof<T>() == 1) v128.store_lane<u64>(to, i8x16.narrow_i16x8_u(words, words), 0);
  else v128.store(to, words);
}

function readFloats<T>(y: i32, from: usize): void {
  const ownPlane = raw.own.row(y);
  const greenPlane = raw.green.row(y);
  const end = span.to;
  let x: usize = 0;
  do {
    const samples = loadPairs<T>(from);
    v128.store(ownPlane + x, ownSites(samples));
    v128.store(greenPlane + x, greenSites(samples));
    x += 16;
    from += 8 * sizeof<T>();
  } while (x < end);
}

function addOwn(y: i32): void {
  const to = green.row(y);
  const own = raw.own.row(y);
  const difference = minusOwn.row(y);
  const end = span.to;
  let x = span.from;
  do {
    v128.store(to + x, add(v128.load(own + x), v128.load(difference + x)));
    x += 16;
  } while (x < end);
}

function findDiagonal(y: i32): void {
  const to = minusOther.row(y);
  const here = green.row(y);
  const greenAbove = green.row(y - 1) + span.skew;
  const greenBelow = green.row(y + 1) + span.skew;
  const top = minusOwn.row(y - 3) + span.skew;
  const above = minusOwn.row(y - 1) + span.skew - STEP;
  const below = minusOwn.row(y + 1) + span.skew - STEP;
  const bottom = minusOwn.row(y + 3) + span.skew;
  const floor = f32x4.splat(noise);
  const end = span.to;
  let x = span.from;
  do {
    const far = add(
      add4(v128.load(top + x), v128.load(top + x, STEP), v128.load(bottom + x), v128.load(bottom + x, STEP)),
      add4(
        v128.load(above + x),
        v128.load(above + x, 3 * STEP),
        v128.load(below + x),
        v128.load(below + x, 3 * STEP),
      ),
    );
    const centre = v128.load(here + x);
    const gapA = add(distance(v128.load(greenAbove + x), centre), floor);
    const gapB = add(distance(v128.load(greenAbove + x, STEP), centre), floor);
    const gapC = add(distance(v128.load(greenBelow + x), centre), floor);
    const gapD = add(distance(v128.load(greenBelow + x, STEP), centre), floor);
    const a = v128.load(above + x, STEP);
    const b = v128.load(above + x, 2 * STEP);
    const c = v128.load(below + x, STEP);
    const d = v128.load(below + x, 2 * STEP);
    // Weights of 1 / gap, each multiplied by all four gaps to save three divisions.
    const upper = mul(gapA, gapB);
    const lower = mul(gapC, gapD);
    const weighted = add(
      mul(lower, add(mul(gapB, a), mul(gapA, b))),
      mul(upper, add(mul(gapD, c), mul(gapC, d))),
    );
    const total = add(mul(lower, add(gapA, gapB)), mul(upper, add(gapC, gapD)));
    const plain = sub(scale(add4(a, b, c, d), (1 - BY_LIKENESS + SHARPEN) / 4), scale(far, SHARPEN / 8));
    v128.store(to + x, add(scale(f32x4.div(weighted, total), BY_LIKENESS), plain));
    x += 16;
  } while (x < end);
}

/** Aims `span` at the step that lags by `lag` rows. `start` is the column of the first own site in the row last read. */
function aim(lag: i32, start: i32): void {
  // A step needs no more of the margin than the steps after it can still reach.
  const margin = (DIRECTIONAL_REACH - lag) / 2 + 1;
  span.from = <usize>(MARGIN - margin) * STEP;
  span.to = <usize>(MARGIN + pairs + margin) * STEP;
  span.skew = <usize>(lag & 1 ? -1 - start : start) * STEP;
}

/** Takes in row `y` of the mosaic, the `count`th so far, and runs each step that has enough rows by now. */
export function feedDirectional<T>(mosaic: Ring, y: i32, start: i32, count: i32): void {
  aim(0, start);
  readFloats<T>(y, mosaic.row(y) + <usize>(start - 2 * MARGIN) * sizeof<T>());
  if (count <= 2 * DIFFERENCES_LAG) return;
  aim(DIFFERENCES_LAG, start);
  findDifferences(y - DIFFERENCES_LAG, span, raw, across, down);
  if (count <= 2 * ROUGHNESS_LAG) return;
  aim(ROUGHNESS_LAG, start);
  findRoughnessAcross(y - ROUGHNESS_LAG, span, raw, across, roughAcross);
  findRoughnessDown(y - ROUGHNESS_LAG, span, raw, down, roughDown);
  if (count <= 2 * WEIGHTS_LAG) return;
  aim(WEIGHTS_LAG, start);
  findWeights(weightAcross.row(y - WEIGHTS_LAG), y - WEIGHTS_LAG, span, roughAcross, true, noise);
  findWeights(weightDown.row(y - WEIGHTS_LAG), y - WEIGHTS_LAG, span, roughDown, false, noise);
  if (count <= 2 * GREEN_LAG) return;
  aim(GREEN_LAG, start);
  findGreen(minusOwn.row(y - GREEN_LAG), y - GREEN_LAG, span, across, down, weightAcross, weightDown);
  addOwn(y - GREEN_LAG);
  if (count <= 2 * DIAGONAL_LAG) return;
  aim(DIAGONAL_LAG, start);
  findDiagonal(y - DIAGONAL_LAG);
}

/** The colours of row `y`, once the row DIRECTIONAL_REACH below it has been fed; or only their luma, in `planes.green`. */
export function directionalRow<T>(
  mosaic: Ring,
  y: i32,
  start: i32,
  planes: Planes,
  isRed: bool,
  lumaOnly: bool,
): void {
  const first: usize = MARGIN * STEP;
  // The rows around have their own site where this one has green.
  const skewed = first + <usize>(start + 1) * STEP;
  const weights = weightAcross.row(y) + first;
  const weightsAbove = weightDown.row(y - 1) + skewed;
  const weightsBelow = weightDown.row(y + 1) + skewed;
  const own = minusOwn.row(y) + first;
  const other = minusOther.row(y) + first;
  const ownAbove = minusOther.row(y - 1) + skewed;
  const ownBelow = minusOther.row(y + 1) + skewed;
  const otherAbove = minusOwn.row(y - 1) + skewed;
  const otherBelow = minusOwn.row(y + 1) + skewed;
  const source = mosaic.row(y);
  const ownPlane = planes.own;
  const greenPlane = planes.green;
  const otherPlane = planes.other;
  const ownShare = f32x4.splat(isRed ? LUMA_RED : LUMA_BLUE);
  const otherShare = f32x4.splat(isRed ? LUMA_BLUE : LUMA_RED);
  const most = f32x4.splat(brightest);
  const end = <usize>pairs * STEP;
  let x: usize = 0;
  let at = <usize>start * sizeof<T>();
  do {
    const west = v128.load(weights + x);
    const east = v128.load(weights + x, STEP);
    const north = v128.load(weightsAbove + x);
    const south = v128.load(weightsBelow + x);
    const share = f32x4.div(f32x4.splat(1), add4(west, east, north, south));
    const ownHere = v128.load(own + x);
    const otherHere = v128.load(other + x);
    const ownSum = add4(
      mul(west, ownHere),
      mul(east, v128.load(own + x, STEP)),
      mul(north, v128.load(ownAbove + x)),
      mul(south, v128.load(ownBelow + x)),
    );
    const otherSum = add4(
      mul(west, otherHere),
      mul(east, v128.load(other + x, STEP)),
      mul(north, v128.load(otherAbove + x)),
      mul(south, v128.load(otherBelow + x)),
    );
    const samples = loadPairs<T>(source + at);
    const ownSite = ownSites(samples);
    const greenSite = greenSites(samples);
    const greenAtOwn = add(ownSite, ownHere);
    if (lumaOnly) {
      const atOwn = sub(greenAtOwn, add(mul(ownShare, ownHere), mul(otherShare, otherHere)));
      const atGreen = sub(greenSite, mul(share, add(mul(ownShare, ownSum), mul(otherShare, otherSum))));
      storePairs<T>(greenPlane + at, atOwn, atGreen, most);
    } else {
      storePairs<T>(ownPlane + at, ownSite, sub(greenSite, mul(share, ownSum)), most);
      storePairs<T>(greenPlane + at, greenAtOwn, greenSite, most);
      storePairs<T>(otherPlane + at, sub(greenAtOwn, otherHere), sub(greenSite, mul(share, otherSum)), most);
    }
    x += 16;
    at += 8 * sizeof<T>();
  } while (x < end);
}
