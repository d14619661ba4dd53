// Reads a grey picture between its pixels, and makes smaller and smoother copies of it.
import type { Plane } from '../../image/picture';

/** A grey picture, whose levels may have fractions. */
export interface Levels {
  samples: Uint8Array | Float32Array;
  width: number;
  height: number;
}

/** The level at any position, interpolated linearly. Beyond the picture, its border goes on. */
export function levelAt({ samples, width, height }: Levels, x: number, y: number): number {
  x = x > 0 ? (x < width - 1 ? x : width - 1) : 0;
  y = y > 0 ? (y < height - 1 ? y : height - 1) : 0;
  const left = x | 0;
  const top = y | 0;
  const at = top * width + left;
  const right = x > left ? 1 : 0;
  const below = y > top ? at + width : at;
  const upper = samples[at]! + (x - left) * (samples[at + right]! - samples[at]!);
  const lower = samples[below]! + (x - left) * (samples[below + right]! - samples[below]!);
  return upper + (y - top) * (lower - upper);
}

/** Half the width and height: each pixel is the mean of four. */
export function halved({ samples, width, height }: Plane): Plane {
  const half = { width: width >> 1, height: height >> 1 };
  const means = new Uint8Array(half.width * half.height);
  for (let y = 0, to = 0; y < half.height; y++) {
    for (let x = 0, at = 2 * y * width; x < half.width; x++, at += 2) {
      means[to++] =
        (samples[at]! + samples[at + 1]! + samples[at + width]! + samples[at + width + 1]! + 2) >> 2;
    }
  }
  return { samples: means, ...half };
}

/** The square that reaches `reach` pixels to each side of a pixel. */
export function patchAround(levels: Levels, column: number, row: number, reach: number): Levels {
  const side = 2 * reach + 1;
  const samples = new Float32Array(side * side);
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++)
      samples[y * side + x] = levelAt(levels, column + x - reach, row + y - reach);
  }
  return { samples, width: side, height: side };
}

/** Blurred by the binomial filter of 5 x 5, which is close to a Gaussian of 1 px. */
export function smoothed({ samples, width, height }: Levels): Levels {
  const result = new Float32Array(width * height);
  const sums = new Float32Array(width + 4);
  const rowAt = (y: number): number => Math.min(Math.max(y, 0), height - 1) * width;
  for (let y = 0; y < height; y++) {
    const [a, b, c, d, e] = [rowAt(y - 2), rowAt(y - 1), rowAt(y), rowAt(y + 1), rowAt(y + 2)];
    for (let x = 0; x < width; x++) {
      sums[x + 2] =
        samples[a + x]! + samples[e + x]! + 4 * (samples[b + x]! + samples[d + x]!) + 6 * samples[c + x]!;
    }
    sums.fill(sums[2]!, 0, 2).fill(sums[width + 1]!, width + 2);
    for (let x = 0; x < width; x++) {
      result[c + x] = (sums[x]! + sums[x + 4]! + 4 * (sums[x + 1]! + sums[x + 3]!) + 6 * sums[x + 2]!) / 256;
    }
  }
  return { samples: result, width, height };
}
