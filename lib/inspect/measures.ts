// The measures of brightness and colour. docs/inspection.md gives the OpenCV call that each agrees with.
import type { Colour } from './regions';

/** Rows of 8-bit samples without padding: one a pixel for grey, three for RGB. */
export interface Plane {
  samples: Uint8Array;
  width: number;
  height: number;
}

function histogram({ samples }: Plane): Uint32Array {
  const counts = new Uint32Array(256);
  for (let i = 0; i < samples.length; i++) counts[samples[i]!]!++;
  return counts;
}

export function brightness(grey: Plane): { mean: number; stddev: number } {
  const counts = histogram(grey);
  const pixels = grey.samples.length;
  const mean = counts.reduce((sum, count, level) => sum + count * level, 0) / pixels;
  const variance = counts.reduce((sum, count, level) => sum + count * (level - mean) ** 2, 0) / pixels;
  return { mean, stddev: Math.sqrt(variance) };
}

export function coverage(grey: Plane, low: number, high: number): number {
  const inRange = histogram(grey).subarray(low, high + 1);
  return inRange.reduce((sum, count) => sum + count, 0) / grey.samples.length;
}

/** The variance of the four-neighbour Laplacian. The region is mirrored about its outermost pixels. */
export function sharpness({ samples, width, height }: Plane): number {
  const [lastX, lastY] = [width - 1, height - 1];
  let sum = 0;
  let squares = 0;
  for (let y = 0; y < height; y++) {
    const row = y * width;
    const above = (y > 0 ? y - 1 : Math.min(1, lastY)) * width;
    const below = (y < lastY ? y + 1 : Math.max(0, lastY - 1)) * width;
    for (let x = 0; x < width; x++) {
      const left = x > 0 ? x - 1 : Math.min(1, lastX);
      const right = x < lastX ? x + 1 : Math.max(0, lastX - 1);
      const around = samples[above + x]! + samples[below + x]! + samples[row + left]! + samples[row + right]!;
      const response = around - 4 * samples[row + x]!;
      sum += response;
      squares += response * response;
    }
  }
  return Math.max(0, squares / samples.length - (sum / samples.length) ** 2);
}

/** The average of RGB samples that come in parts. */
export function meanColour(parts: Iterable<Uint8Array>): Colour {
  let [red, green, blue, pixels] = [0, 0, 0, 0];
  for (const samples of parts) {
    for (let i = 0; i < samples.length; i += 3) {
      red += samples[i]!;
      green += samples[i + 1]!;
      blue += samples[i + 2]!;
    }
    pixels += samples.length / 3;
  }
  return [red, green, blue].map((sum) => sum / pixels) as Colour;
}

/** Linear sRGB to CIE XYZ (ITU-R BT.709 primaries). Each row adds up to the D65 white. */
const RGB_TO_XYZ = [
  [0.412453, 0.35758, 0.180423],
  [0.212671, 0.71516, 0.072169],
  [0.019334, 0.119193, 0.950227],
] as const;

function toLab(colour: Colour): [number, number, number] {
  const [red, green, blue] = colour
    .map((level) => level / 255)
    .map((level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4)) as Colour;
  const [x, y, z] = RGB_TO_XYZ.map(([r, g, b]) => (r * red + g * green + b * blue) / (r + g + b)).map(
    (share) => (share > (6 / 29) ** 3 ? Math.cbrt(share) : share / (3 * (6 / 29) ** 2) + 4 / 29),
  ) as Colour;
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

/** CIE 1976 delta E: the straight distance between two sRGB colours in L*a*b*. */
export function colourDistance(one: Colour, other: Colour): number {
  const target = toLab(other);
  return Math.hypot(...toLab(one).map((part, index) => part - target[index]!));
}

export function meanAbsoluteDifference(one: Uint8Array, other: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < one.length; i++) sum += Math.abs(one[i]! - other[i]!);
  return sum / one.length;
}
