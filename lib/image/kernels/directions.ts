// Steps 1 and 2 of the directional method (see directional.ts): colour differences, and how rough each direction is.
import { add, add4, distance, fill, first, mul, second, sub, twice } from './lanes';
import { Ring } from './rows';

/** A quantity at every pixel: one plane for the own sites, and one for the green sites to their right. */
@unmanaged
export class Field {
  own: Ring;
  green: Ring;

  create(bytes: usize, rows: i32): void {
    this.own = Ring.create(bytes, rows);
    this.green = Ring.create(bytes, rows);
  }
}

/** The row that a step works on. */
@unmanaged
export class Span {
  y: i32;
  /** In bytes of a plane. */
  end: usize;
  /** From an own site to the green sites above and below it, in their planes. */
  skew: usize;
}

/** Splits a row of the mosaic into its two planes. */
export function split<L>(span: Span, pairs: usize, raw: Field): void {
  const own = raw.own.row(span.y);
  const green = raw.green.row(span.y);
  const end = span.end;
  let x: usize = 0;
  do {
    const samples = v128.load(pairs + x);
    v128.store(own + x, first<L>(samples));
    v128.store(green + x, second<L>(samples));
    x += 16;
  } while (x < end);
}

/** In 16ths: the colour of the two neighbours minus the site's own, smoothed alike, along a line of five pixels. */
function contrast<L>(farA: v128, nearA: v128, centre: v128, nearB: v128, farB: v128): v128 {
  const own = add<L>(mul<L>(centre, fill<L>(10)), mul<L>(add<L>(farA, farB), fill<L>(3)));
  return sub<L>(v128.shl<L>(add<L>(nearA, nearB), 3), own);
}

/** Along rows and along columns. At own sites they are green minus the colour; at green sites, the opposite. */
export function findDifferences<L>(span: Span, raw: Field, across: Field, down: Field): void {
  const y = span.y;
  const own = raw.own.row(y) - sizeof<L>();
  const green = raw.green.row(y) - sizeof<L>();
  const toOwn = across.own.row(y);
  const toGreen = across.green.row(y);
  const end = span.end;
  let x: usize = 0;
  do {
    const greenBefore = v128.load(green + x);
    const ownSite = v128.load(own + x, sizeof<L>());
    const greenSite = v128.load(green + x, sizeof<L>());
    const ownAfter = v128.load(own + x, 2 * sizeof<L>());
    const greenAfter = v128.load(green + x, 2 * sizeof<L>());
    v128.store(toOwn + x, contrast<L>(v128.load(own + x), greenBefore, ownSite, greenSite, ownAfter));
    v128.store(toGreen + x, contrast<L>(greenBefore, ownSite, greenSite, ownAfter, greenAfter));
    x += 16;
  } while (x < end);
  findDownwards<L>(span, down.own.row(y), raw.own, raw.green, span.skew);
  findDownwards<L>(span, down.green.row(y), raw.green, raw.own, span.skew + sizeof<L>());
}

function findDownwards<L>(span: Span, to: usize, sites: Ring, between: Ring, skew: usize): void {
  const y = span.y;
  const top = sites.row(y - 2);
  const above = between.row(y - 1) + skew;
  const here = sites.row(y);
  const below = between.row(y + 1) + skew;
  const bottom = sites.row(y + 2);
  const end = span.end;
  let x: usize = 0;
  do {
    v128.store(
      to + x,
      contrast<L>(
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

/** In 8ths: the change in colour difference, and an eighth of the change in brightness. */
function findChange<L>(
  span: Span,
  to: usize,
  before: usize,
  after: usize,
  rawBefore: usize,
  rawAfter: usize,
): void {
  const end = span.end;
  let x: usize = 0;
  do {
    const colour = v128.shr<L>(distance<L>(v128.load(before + x), v128.load(after + x)), 1);
    v128.store(to + x, add<L>(colour, distance<L>(v128.load(rawBefore + x), v128.load(rawAfter + x))));
    x += 16;
  } while (x < end);
}

/** The change from the pixel on the left to the pixel on the right. */
export function findChangeAcross<L>(span: Span, raw: Field, across: Field, change: Field): void {
  const y = span.y;
  const step = sizeof<L>();
  const own = across.own.row(y);
  const green = across.green.row(y);
  const rawOwn = raw.own.row(y);
  const rawGreen = raw.green.row(y);
  findChange<L>(span, change.own.row(y), green - step, green, rawGreen - step, rawGreen);
  findChange<L>(span, change.green.row(y), own, own + step, rawOwn, rawOwn + step);
}

/** The change from the pixel above to the pixel below. */
export function findChangeDown<L>(span: Span, raw: Field, down: Field, change: Field): void {
  findChangeIn<L>(span, change.own, down.green, raw.green, span.skew);
  findChangeIn<L>(span, change.green, down.own, raw.own, span.skew + sizeof<L>());
}

function findChangeIn<L>(span: Span, change: Ring, down: Ring, raw: Ring, skew: usize): void {
  const y = span.y;
  findChange<L>(
    span,
    change.row(y),
    down.row(y - 1) + skew,
    down.row(y + 1) + skew,
    raw.row(y - 1) + skew,
    raw.row(y + 1) + skew,
  );
}

/** 8 log2(value), plus a constant and straight between powers of two: the top bits of the value as a float. */
function logarithm<L>(value: v128): v128 {
  if (sizeof<L>() == 4) return i32x4.shr_u(f32x4.convert_i32x4_s(value), 20);
  const even = logarithm<i32>(first<i32>(value));
  return v128.or(even, i32x4.shl(logarithm<i32>(second<i32>(value)), 16));
}

/**
 * The roughness of a direction at the own sites: the logarithm of its changes over 3 x 3 pixels, in which the line
 * through the site counts threefold. For bytes the sum just fits 16 bits without a sign.
 */
export function findRoughness<L>(span: Span, to: usize, change: Field, isAcross: bool, floor: i32): void {
  const y = span.y;
  const own = change.own.row(y);
  const right = change.green.row(y);
  const left = right - sizeof<L>();
  const above = change.green.row(y - 1) + span.skew;
  const below = change.green.row(y + 1) + span.skew;
  const cornersAbove = change.own.row(y - 1) + span.skew;
  const cornersBelow = change.own.row(y + 1) + span.skew;
  const alongA = isAcross ? left : above;
  const alongB = isAcross ? right : below;
  const asideA = isAcross ? above : left;
  const asideB = isAcross ? below : right;
  const end = span.end;
  let x: usize = 0;
  do {
    const line = add<L>(v128.load(own + x), add<L>(v128.load(alongA + x), v128.load(alongB + x)));
    const corners = add4<L>(
      v128.load(cornersAbove + x),
      v128.load(cornersAbove + x, sizeof<L>()),
      v128.load(cornersBelow + x),
      v128.load(cornersBelow + x, sizeof<L>()),
    );
    const aside = add4<L>(v128.load(asideA + x), v128.load(asideB + x), corners, fill<L>(floor));
    v128.store(to + x, logarithm<L>(add<L>(add<L>(twice<L>(line), line), aside)));
    x += 16;
  } while (x < end);
}
