// One tile of a pattern: the vectors that the kernel multiplies a picture's pixels with.
import type { Point } from '../geometry';
import { gradientAt } from './pyramid';
import type { Gradient, Reader } from './pyramid';

/** The side of a tile, as in kernels/sample.ts. */
export const TILE = 8;
const PIXELS = TILE * TILE;
/** What a fit solves for: x, y and angle, and a change of gamma and of focus, which would pass for small shifts. */
export const UNKNOWNS = 5;
/** A gradient below this share of the pattern's contrast counts for little. */
export const FAINT = 0.2;
/** A glint counts no more than a gradient of so many times the contrast. */
const STRONG = 2;

/** A tile's first pixel in the level, and its centre from that of the pattern. */
export interface Tile extends Point {
  left: number;
  top: number;
}

/** The scalar product of two vectors of a tile. */
export function dot(first: Float32Array, second: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < PIXELS; at++) sum += first[at]! * second[at]!;
  return sum;
}

/** The gradients of all but the tile's outermost pixels. */
export function gradientsOf(at: Reader, { left, top }: Tile): Gradient[] {
  const inner = TILE - 2;
  return Array.from({ length: inner * inner }, (_, index) =>
    gradientAt(at, left + 1 + (index % inner), top + 1 + Math.floor(index / inner)),
  );
}

/** The gradients' directions, all x and all y, scaled so that the tile agrees with itself by 1; and its weight. */
export function directionsOf(
  at: Reader,
  tile: Tile,
  contrast: number,
): { vectors: Float32Array[]; weight: number } {
  const gradients = gradientsOf(at, tile).filter(({ size }) => size > 0);
  const weightOf = (size: number): number => Math.min(size / contrast, STRONG) ** 2;
  const weight = gradients.reduce(
    (sum, { size }) => sum + weightOf(size) * Math.min(size / (FAINT * contrast), 1),
    0,
  );
  const [across, below] = [new Float32Array(PIXELS), new Float32Array(PIXELS)];
  for (const { x, y, right, down, size } of gradients) {
    const index = (y - tile.top) * TILE + x - tile.left;
    across[index] = (right * weightOf(size)) / (size * weight);
    below[index] = (down * weightOf(size)) / (size * weight);
  }
  return { vectors: [across, below], weight };
}

/**
 * The derivatives of the tile's pixels by each unknown, without what a change of brightness or contrast would
 * explain. The angle is an arc of `radius`.
 */
export function derivativesOf(at: Reader, tile: Tile, radius: number): Float32Array[] {
  const vectors = Array.from({ length: 1 + UNKNOWNS }, () => new Float32Array(PIXELS));
  for (let index = 0; index < PIXELS; index++) {
    const [column, row] = [index % TILE, Math.floor(index / TILE)];
    const [x, y] = [tile.left + column, tile.top + row];
    const value = at(x, y);
    const right = (at(x + 1, y) - at(x - 1, y)) / 2;
    const down = (at(x, y + 1) - at(x, y - 1)) / 2;
    const turn = down * (tile.x + column - (TILE - 1) / 2) - right * (tile.y + row - (TILE - 1) / 2);
    const gamma = (value + 16) * Math.log((value + 16) / 128);
    const blur = at(x + 1, y) + at(x - 1, y) + at(x, y + 1) + at(x, y - 1) - 4 * value;
    [value, right, down, turn / radius, gamma, blur].forEach(
      (entry, vector) => (vectors[vector]![index] = entry),
    );
  }
  const pixels = vectors[0]!;
  for (const vector of vectors) {
    const mean = vector.reduce((sum, value) => sum + value) / PIXELS;
    const share = vector === pixels ? 0 : dot(vector, pixels) / (dot(pixels, pixels) || 1);
    vector.forEach((value, index) => (vector[index] = value - mean - share * pixels[index]!));
  }
  return vectors.slice(1);
}
