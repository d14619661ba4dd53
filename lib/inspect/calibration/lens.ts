// A lens's radial distortion, in Brown's model as OpenCV uses it. The editor uses this file too.
import type { Point } from '../geometry';

/** The centre of distortion, in pixels, and its terms for distances in units of `radius` pixels. */
export interface Lens extends Point {
  radius: number;
  k1: number;
  k2: number;
  k3: number;
}

const NEWTON_STEPS = 20;

const gain = ({ k1, k2, k3 }: Lens, squared: number): number =>
  1 + squared * (k1 + squared * (k2 + squared * k3));

function scaled(lens: Lens, { x, y }: Point, factor: number): Point {
  return { x: lens.x + (x - lens.x) * factor, y: lens.y + (y - lens.y) * factor };
}

/** Where the lens shows a point that a perfect lens would show at `ideal`. */
export function distort(lens: Lens, ideal: Point): Point {
  const squared = ((ideal.x - lens.x) ** 2 + (ideal.y - lens.y) ** 2) / lens.radius ** 2;
  return scaled(lens, ideal, gain(lens, squared));
}

/** The inverse of `distort`. It gives NaN so far out that the model folds back on itself. */
export function undistort(lens: Lens, seen: Point): Point {
  const target = Math.hypot(seen.x - lens.x, seen.y - lens.y) / lens.radius;
  let distance = target;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const squared = distance ** 2;
    const excess = distance * gain(lens, squared) - target;
    const slope = 1 + squared * (3 * lens.k1 + squared * (5 * lens.k2 + squared * 7 * lens.k3));
    if (slope <= 0 || distance < 0) break;
    if (Math.abs(excess) < 1e-10) return scaled(lens, seen, 1 / gain(lens, squared));
    distance -= excess / slope;
  }
  return { x: NaN, y: NaN };
}
