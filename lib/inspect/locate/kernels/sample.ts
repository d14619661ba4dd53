// Bilinear sampling of a picture along a turned grid, four places at a time.

/** The side of a tile, and the bytes of one of its vectors. */
const TILE = 8;
const VECTOR_BYTES = TILE * TILE * 4;
/** As in ../tile.ts. */
const UNKNOWNS = 5;
/** A float of this size has no fraction, and its low bits are the whole number that was added to it. */
const WHOLE: f32 = 8388608;

const patch = memory.data(VECTOR_BYTES + 16, 16);
let picture: usize = 0;
let width = 0;
let height = 0;

/** Chooses the picture to sample. */
export function setPicture(address: usize, columns: i32, rows: i32): void {
  picture = address;
  width = columns;
  height = rows;
}

function clamp(values: v128, size: i32): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.splat(0)), f32x4.splat(<f32>(size - 1)));
}

/** Faster than a conversion, which must check its range. */
function toIntegers(whole: v128): v128 {
  return i32x4.sub(f32x4.add(whole, f32x4.splat(WHOLE)), f32x4.splat(WHOLE));
}

function gather(base: usize, offsets: v128): v128 {
  let words = v128.load32_zero(base + i32x4.extract_lane(offsets, 0));
  words = v128.load32_lane(base + i32x4.extract_lane(offsets, 1), words, 1);
  words = v128.load32_lane(base + i32x4.extract_lane(offsets, 2), words, 2);
  return v128.load32_lane(base + i32x4.extract_lane(offsets, 3), words, 3);
}

function mix(first: v128, second: v128, share: v128): v128 {
  return f32x4.add(first, f32x4.mul(share, f32x4.sub(second, first)));
}

/** Each word holds a sample in its first byte, and that of the next pixel `channels` bytes on. */
function mixAcross(words: v128, share: v128, channels: i32): v128 {
  const left = v128.and(words, i32x4.splat(255));
  const right = v128.and(i32x4.shr_u(words, 8 * channels), i32x4.splat(255));
  return mix(f32x4.convert_i32x4_s(left), f32x4.convert_i32x4_s(right), share);
}

/** In the last row and column it reads beyond the picture, with a share of 0. */
function sample(base: usize, atX: v128, atY: v128, channels: i32): v128 {
  const x = clamp(atX, width);
  const y = clamp(atY, height);
  const column = f32x4.floor(x);
  const row = f32x4.floor(y);
  const pixels = i32x4.add(i32x4.mul(toIntegers(row), i32x4.splat(width)), toIntegers(column));
  const offsets = channels == 1 ? pixels : i32x4.mul(pixels, i32x4.splat(channels));
  const share = f32x4.sub(x, column);
  const upper = mixAcross(gather(base, offsets), share, channels);
  const lower = mixAcross(gather(base + width * channels, offsets), share, channels);
  return mix(upper, lower, f32x4.sub(y, row));
}

/** Four places along a line, from number `first` on. */
function along(start: f32, step: f32, first: i32): v128 {
  const numbers = f32x4.add(f32x4.splat(<f32>first), f32x4(0, 1, 2, 3));
  return f32x4.add(f32x4.splat(start), f32x4.mul(numbers, f32x4.splat(step)));
}

function sampleBytes(channel: i32, x: v128, y: v128, channels: i32): v128 {
  return f32x4.add(sample(picture + channel, x, y, channels), f32x4.splat(WHOLE));
}

/** Writes a row of `count` pixels, the first of which lies at `x`, `y`. */
export function resample(to: usize, count: i32, channels: i32, x: f32, y: f32, cos: f32, sin: f32): void {
  for (let column = 0; column < count; column += 4, to += 4 * channels) {
    const atX = along(x, cos, column);
    const atY = along(y, sin, column);
    if (channels == 1) {
      const grey = sampleBytes(0, atX, atY, 1);
      v128.store32_lane(to, i8x16.shuffle(grey, grey, 0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), 0);
    } else {
      const red = sampleBytes(0, atX, atY, 3);
      const green = sampleBytes(1, atX, atY, 3);
      const blue = sampleBytes(2, atX, atY, 3);
      const two = i8x16.shuffle(red, green, 0, 16, 0, 4, 20, 0, 8, 24, 0, 12, 28, 0, 0, 0, 0, 0);
      v128.store(to, i8x16.shuffle(two, blue, 0, 1, 16, 3, 4, 20, 6, 7, 24, 9, 10, 28, 0, 0, 0, 0));
    }
  }
}

function total(lanes: v128): f32 {
  return (
    f32x4.extract_lane(lanes, 0) +
    f32x4.extract_lane(lanes, 1) +
    (f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3))
  );
}

function productAt(vector: usize, at: usize): v128 {
  return f32x4.mul(v128.load(vector + at), v128.load(patch + at));
}

function dotWithPatch(vector: usize): f32 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < <usize>VECTOR_BYTES; at += 64) {
    const first = f32x4.add(productAt(vector, at), productAt(vector, at + 16));
    const second = f32x4.add(productAt(vector, at + 32), productAt(vector, at + 48));
    sum = f32x4.add(sum, f32x4.add(first, second));
  }
  return total(sum);
}

/** Fills `patch` with the tile around `x`, `y`, less its mean. */
function samplePatch(x: f32, y: f32, cos: f32, sin: f32): void {
  const half = <f32>(TILE - 1) / 2;
  let sum = f32x4.splat(0);
  for (let row = 0; row < TILE; row++) {
    const startX = x - half * cos - (<f32>row - half) * sin;
    const startY = y - half * sin + (<f32>row - half) * cos;
    const left = sample(picture, along(startX, cos, 0), along(startY, sin, 0), 1);
    const right = sample(picture, along(startX, cos, 4), along(startY, sin, 4), 1);
    v128.store(patch + row * TILE * 4, left);
    v128.store(patch + row * TILE * 4, right, 16);
    sum = f32x4.add(sum, f32x4.add(left, right));
  }
  const mean = f32x4.splat(total(sum) / <f32>(TILE * TILE));
  for (let at = patch; at < patch + VECTOR_BYTES; at += 16) v128.store(at, f32x4.sub(v128.load(at), mean));
}

function difference(at: usize, step: i32): v128 {
  return f32x4.sub(v128.load(at + step), v128.load(at - step));
}

/** The sum of products of the taught directions, first all x and then all y, with those of the patch's gradient. */
function agreement(taught: usize, faint: f32): f32 {
  const row = 4 * TILE;
  let sum = f32x4.splat(0);
  // The outermost pixels have no taught direction, so the lanes may run from one row into the next.
  for (let at: usize = row + 4; at < <usize>(VECTOR_BYTES - row); at += 16) {
    const falling = difference(patch + at, row + 4);
    const rising = difference(patch + at, 4 - row);
    const across = difference(patch + at, 4);
    const below = difference(patch + at, row);
    const right = f32x4.add(f32x4.add(falling, rising), f32x4.add(across, across));
    const down = f32x4.add(f32x4.sub(falling, rising), f32x4.add(below, below));
    const size = f32x4.sqrt(f32x4.add(f32x4.mul(right, right), f32x4.mul(down, down)));
    const product = f32x4.add(
      f32x4.mul(right, v128.load(taught + at)),
      f32x4.mul(down, v128.load(taught + at, VECTOR_BYTES)),
    );
    sum = f32x4.add(sum, f32x4.div(product, f32x4.pmax(size, f32x4.splat(8 * faint))));
  }
  return total(sum);
}

/** Writes for each tile its distance from the border, its agreement, its energy and its product with each derivative. */
export function compareTiles(
  to: usize,
  centres: usize,
  vectors: usize,
  count: i32,
  faint: f32,
  x: f32,
  y: f32,
  cos: f32,
  sin: f32,
): void {
  for (let tile = 0; tile < count; tile++, centres += 8) {
    const tileX = x + cos * load<f32>(centres) - sin * load<f32>(centres, 4);
    const tileY = y + sin * load<f32>(centres) + cos * load<f32>(centres, 4);
    samplePatch(tileX, tileY, cos, sin);
    store<f32>(to, min(min(tileX, <f32>(width - 1) - tileX), min(tileY, <f32>(height - 1) - tileY)));
    store<f32>(to, agreement(vectors, faint), 4);
    store<f32>(to, dotWithPatch(patch), 8);
    to += 12;
    vectors += 2 * VECTOR_BYTES;
    for (let unknown = 0; unknown < UNKNOWNS; unknown++, to += 4, vectors += VECTOR_BYTES) {
      store<f32>(to, dotWithPatch(vectors));
    }
  }
}
