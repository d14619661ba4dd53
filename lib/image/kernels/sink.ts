// Where a demosaic method leaves the three colours of its pairs. Each kind of sink is a type, so that every method
// is compiled once for each and its loop holds no branch.
import { add, fill, mul, pair, second } from './lanes';

/** Three planes of samples, for results that need more work. */
export class Planar {}
/** Only the luma, with no colour stored at all. */
export class Luma {}
/** Pixels of three samples, the row's own colour first. */
export class OwnFirst {}
/** Pixels of three samples, the row's own colour last. */
export class OwnLast {}

// The addresses of the row's first pair. Only Planar has more than `to`.
let to: usize = 0;
let ownPlane: usize = 0;
let otherPlane: usize = 0;
let ownShare = i64x2(0, 0);
let otherShare = i64x2(0, 0);

/** Sets where `put` writes the next row. */
export function setSink<L>(result: usize, own: usize, other: usize, isRed: bool): void {
  to = result;
  ownPlane = own;
  otherPlane = other;
  ownShare = isRed ? redShare<L>() : blueShare<L>();
  otherShare = isRed ? blueShare<L>() : redShare<L>();
}

/** The weight of red in the luma of ITU-R BT.601: in 256ths for bytes, and in 65536ths for words. */
export function redShare<L>(): v128 {
  return fill<L>(sizeof<L>() == 2 ? 77 : 19595);
}

/** The same for blue. */
export function blueShare<L>(): v128 {
  return fill<L>(sizeof<L>() == 2 ? 29 : 7471);
}

/** `shareA` and `shareB` are the shares of red and blue, in the order of `a` and `b`. */
export function lumaOf<L>(a: v128, shareA: v128, green: v128, b: v128, shareB: v128): v128 {
  const greenPart = mul<L>(green, fill<L>(sizeof<L>() == 2 ? 150 : 38470));
  const half = fill<L>(sizeof<L>() == 2 ? 0x80 : 0x8000);
  return second<L>(add<L>(add<L>(mul<L>(a, shareA), mul<L>(b, shareB)), add<L>(greenPart, half)));
}

/** Stores the lanes a0 b0 c0 a1 b1 c1 and so on. Each lane first moves to its place, so that blends do the rest. */
function storeInTurn<L>(to: usize, a: v128, b: v128, c: v128): void {
  if (sizeof<L>() == 2) {
    a = i8x16.swizzle(a, i8x16(0, 1, 6, 7, 12, 13, 2, 3, 8, 9, 14, 15, 4, 5, 10, 11));
    b = i8x16.swizzle(b, i8x16(10, 11, 0, 1, 6, 7, 12, 13, 2, 3, 8, 9, 14, 15, 4, 5));
    c = i8x16.swizzle(c, i8x16(4, 5, 10, 11, 0, 1, 6, 7, 12, 13, 2, 3, 8, 9, 14, 15));
  } else {
    a = v128.shuffle<u32>(a, a, 0, 3, 2, 1);
    b = v128.shuffle<u32>(b, b, 1, 0, 3, 2);
    c = v128.shuffle<u32>(c, c, 2, 1, 0, 3);
  }
  v128.store(to, blend<L>(a, b, c));
  v128.store(to, sizeof<L>() == 2 ? blend<L>(c, a, b) : blend<L>(b, c, a), 16);
  v128.store(to, sizeof<L>() == 2 ? blend<L>(b, c, a) : blend<L>(c, a, b), 32);
}

/** Lane 0 of `a`, lane 1 of `b`, lane 2 of `c`, lane 3 of `a` and so on. */
function blend<L>(a: v128, b: v128, c: v128): v128 {
  if (sizeof<L>() == 4) return v128.shuffle<u32>(v128.shuffle<u32>(a, b, 0, 5, 2, 3), c, 0, 1, 6, 3);
  return v128.shuffle<u16>(v128.shuffle<u16>(a, b, 0, 9, 2, 3, 12, 5, 6, 15), c, 0, 1, 10, 3, 4, 13, 6, 7);
}

/** Takes each colour at the own sites (0) and at the green sites (1). `at` is the place in a plane, in bytes. */
export function put<L, Kind>(
  at: usize,
  own0: v128,
  green0: v128,
  other0: v128,
  own1: v128,
  green1: v128,
  other1: v128,
): void {
  if (idof<Kind>() == idof<OwnFirst>()) {
    storeInTurn<L>(to + 3 * at, pair<L>(own0, green0), pair<L>(other0, own1), pair<L>(green1, other1));
  } else if (idof<Kind>() == idof<OwnLast>()) {
    storeInTurn<L>(to + 3 * at, pair<L>(other0, green0), pair<L>(own0, other1), pair<L>(green1, own1));
  } else if (idof<Kind>() == idof<Luma>()) {
    const atOwn = lumaOf<L>(own0, ownShare, green0, other0, otherShare);
    v128.store(to + at, pair<L>(atOwn, lumaOf<L>(own1, ownShare, green1, other1, otherShare)));
  } else {
    v128.store(ownPlane + at, pair<L>(own0, own1));
    v128.store(to + at, pair<L>(green0, green1));
    v128.store(otherPlane + at, pair<L>(other0, other1));
  }
}
