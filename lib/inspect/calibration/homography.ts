// The perspective map between two planes. The editor uses this file too.
import type { Point } from '../geometry';

/** A 3 x 3 matrix, row by row. */
export type Homography = [number, number, number, number, number, number, number, number, number];

/** Maps a point. One beyond the horizon gives NaN. */
export function project([a, b, c, d, e, f, g, h, i]: Homography, { x, y }: Point): Point {
  const depth = g * x + h * y + i;
  if (depth <= 0) return { x: NaN, y: NaN };
  return { x: (a * x + b * y + c) / depth, y: (d * x + e * y + f) / depth };
}

/** The map back. It is not finite if there is none. */
export function invert([a, b, c, d, e, f, g, h, i]: Homography): Homography {
  const determinant = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g);
  // prettier-ignore
  return [
    e * i - f * h, c * h - b * i, b * f - c * e,
    f * g - d * i, a * i - c * g, c * d - a * f,
    d * h - e * g, b * g - a * h, a * e - b * d,
  ].map((entry) => entry / determinant) as Homography;
}
