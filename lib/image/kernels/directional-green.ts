// The first half of the directional method: green at the red and blue sites. directional.ts has the overview.
import { add, add4, distance, mul, scale, STEP, sub } from './floats';
import { Ring } from './rows';

/** How much of a colour's own curvature corrects the estimate of its neighbours' colour. */
const CURVATURE: f32 = 0.1875;
/** How much a change in brightness counts as an edge, beside a change in colour. */
const BRIGHTNESS_EDGE: f32 = 0.125;
/** The weight of the line itself against the two beside it, when roughness is summed over 3 x 3 pixels. */
const CENTRE_LINE: f32 = 3;
/** The weight of the site two pixels away against the two nearer ones, in a direction's colour difference. */
const FAR_SITE: f32 = 3;

/** A quantity at every pixel, as one plane for the own sites and one for the green sites to their right. */
@unmanaged
export class Field {
  own: Ring;
  green: Ring;
}

/** The span of each row that is worked on, in bytes of a plane, and the step to the same pair in the rows around. */
@unmanaged
export class Span {
  from: usize;
  to: usize;
  skew: usize;
}

/** Neighbours' colour minus the site's own, along one line of five pixels. */
function contrast(farA: v128, nearA: v128, centre: v128, nearB: v128, farB: v128): v128 {
  const own = add(scale(centre, 1 - 2 * CURVATURE), scale(add(farA, farB), CURVATURE));
  return sub(scale(add(nearA, nearB), 0.5), own);
}

/**
 * Colour differences along rows and along columns. At own sites they are green minus the colour; at green sites
 * they have the opposite sign.
 */
export function findDifferences(y: i32, span: Span, raw: Field, across: Field, down: Field): void {
  const own = raw.own.row(y) - STEP;
  const green = raw.green.row(y) - STEP;
  const acrossOwn = across.own.row(y);
  const acrossGreen = across.green.row(y);
  const end = span.to;
  let x = span.from;
  do {
    const greenBefore = v128.load(green + x);
    const ownSite = v128.load(own + x, STEP);
    const greenSite = v128.load(green + x, STEP);
    const ownAfter = v128.load(own + x, 2 * STEP);
    v128.store(acrossOwn + x, contrast(v128.load(own + x), greenBefore, ownSite, greenSite, ownAfter));
    v128.store(
      acrossGreen + x,
      contrast(greenBefore, ownSite, greenSite, ownAfter, v128.load(green + x, 2 * STEP)),
    );
    x += 16;
  } while (x < end);
  findDownwards(down.own.row(y), y, span, raw.own, raw.green, span.skew);
  findDownwards(down.green.row(y), y, span, raw.green, raw.own, span.skew + STEP);
}

function findDownwards(to: usize, y: i32, span: Span, sites: Ring, between: Ring, skew: usize): void {
  const top = sites.row(y - 2);
  const above = between.row(y - 1) + skew;
  const here = sites.row(y);
  const below = between.row(y + 1) + skew;
  const bottom = sites.row(y + 2);
  const end = span.to;
  let x = span.from;
  do {
    v128.store(
      to + x,
      contrast(
        v128.load(top + x),
        v128.load(above + x),
        v128.load(here + x),
        v128.load(below + x),
        v128.load(bottom + x),
      ),
    );
    x += 16;
  } while (x < end);
}

function findChange(
  to: usize,
  span: Span,
  before: usize,
  after: usize,
  rawBefore: usize,
  rawAfter: usize,
): void {
  const end = span.to;
  let x = span.from;
  do {
    const colour = distance(v128.load(before + x), v128.load(after + x));
    const brightness = distance(v128.load(rawBefore + x), v128.load(rawAfter + x));
    v128.store(to + x, add(colour, scale(brightness, BRIGHTNESS_EDGE)));
    x += 16;
  } while (x < end);
}

/** How much the picture changes from the pixel before to the pixel after, along rows. */
export function findRoughnessAcross(y: i32, span: Span, raw: Field, across: Field, rough: Field): void {
  const own = across.own.row(y);
  const green = across.green.row(y);
  const rawOwn = raw.own.row(y);
  const rawGreen = raw.green.row(y);
  findChange(rough.own.row(y), span, green - STEP, green, rawGreen - STEP, rawGreen);
  findChange(rough.green.row(y), span, own, own + STEP, rawOwn, rawOwn + STEP);
}

function findChangeDown(to: usize, y: i32, span: Span, down: Ring, raw: Ring, skew: usize): void {
  findChange(
    to,
    span,
    down.row(y - 1) + skew,
    down.row(y + 1) + skew,
    raw.row(y - 1) + skew,
    raw.row(y + 1) + skew,
  );
}

/** The same along columns. */
export function findRoughnessDown(y: i32, span: Span, raw: Field, down: Field, rough: Field): void {
  findChangeDown(rough.own.row(y), y, span, down.green, raw.green, span.skew);
  findChangeDown(rough.green.row(y), y, span, down.own, raw.own, span.skew + STEP);
}

/** The weight of a direction at the own sites: the inverse square of its roughness over 3 x 3 pixels. */
export function findWeights(to: usize, y: i32, span: Span, rough: Field, isAcross: bool, noise: f32): void {
  const own = rough.own.row(y);
  const beside = rough.green.row(y) - STEP;
  const above = rough.green.row(y - 1) + span.skew;
  const below = rough.green.row(y + 1) + span.skew;
  const cornersAbove = rough.own.row(y - 1) + span.skew;
  const cornersBelow = rough.own.row(y + 1) + span.skew;
  const alongA = isAcross ? beside : above;
  const alongB = isAcross ? beside + STEP : below;
  const asideA = isAcross ? above : beside;
  const asideB = isAcross ? below : beside + STEP;
  const floor = f32x4.splat(noise * 3 * (CENTRE_LINE + 2));
  const end = span.to;
  let x = span.from;
  do {
    const line = add(v128.load(own + x), add(v128.load(alongA + x), v128.load(alongB + x)));
    const corners = add4(
      v128.load(cornersAbove + x),
      v128.load(cornersAbove + x, STEP),
      v128.load(cornersBelow + x),
      v128.load(cornersBelow + x, STEP),
    );
    const sum = add4(
      scale(line, CENTRE_LINE),
      corners,
      add(v128.load(asideA + x), v128.load(asideB + x)),
      floor,
    );
    v128.store(to + x, f32x4.div(f32x4.splat(1), mul(sum, sum)));
    x += 16;
  } while (x < end);
}

function towards(weight: v128, near: v128, far: v128): v128 {
  return mul(weight, sub(scale(far, FAR_SITE), near));
}

/** Green minus the own colour at the own sites: the mean of the differences to the four sides, by their weights. */
export function findGreen(
  to: usize,
  y: i32,
  span: Span,
  across: Field,
  down: Field,
  weightAcross: Ring,
  weightDown: Ring,
): void {
  const weights = weightAcross.row(y) - STEP;
  const weightsAbove = weightDown.row(y - 2);
  const weightsHere = weightDown.row(y);
  const weightsBelow = weightDown.row(y + 2);
  const own = across.own.row(y) - STEP;
  const beside = across.green.row(y) - STEP;
  const top = down.own.row(y - 2);
  const above = down.green.row(y - 1) + span.skew;
  const here = down.own.row(y);
  const below = down.green.row(y + 1) + span.skew;
  const bottom = down.own.row(y + 2);
  const end = span.to;
  let x = span.from;
  do {
    const horizontal = v128.load(weights + x, STEP);
    const vertical = v128.load(weightsHere + x);
    const west = mul(horizontal, v128.load(weights + x));
    const east = mul(horizontal, v128.load(weights + x, 2 * STEP));
    const north = mul(vertical, v128.load(weightsAbove + x));
    const south = mul(vertical, v128.load(weightsBelow + x));
    const sideways = add(west, east);
    const upright = add(north, south);
    const sides = add4(
      towards(west, v128.load(beside + x), v128.load(own + x)),
      towards(east, v128.load(beside + x, STEP), v128.load(own + x, 2 * STEP)),
      towards(north, v128.load(above + x), v128.load(top + x)),
      towards(south, v128.load(below + x), v128.load(bottom + x)),
    );
    const centre = add(mul(sideways, v128.load(own + x, STEP)), mul(upright, v128.load(here + x)));
    v128.store(to + x, f32x4.div(add(sides, centre), scale(add(sideways, upright), FAR_SITE + 2)));
    x += 16;
  } while (x < end);
}
