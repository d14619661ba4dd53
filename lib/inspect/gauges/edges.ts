// Edges along one scan line of the picture, to a fraction of a pixel.
import { moved } from '../calibration/vectors';
import type { Point } from '../geometry';
import type { Scan, Surface } from './surface';

/** Where the level changes fastest. */
export interface Edge extends Point {
  direction: Point;
  /** How far along the scan it lies from the middle. */
  position: number;
  /** In grey levels a pixel, and positive towards bright. */
  slope: number;
}

type SlopeFilter = (scan: Scan) => number[];

/** How far the filter averages to each side of the scan line, in pixels. */
const asideOf = (sigma: number): number => Math.min(Math.round(sigma), 4);

/** The variance that this averaging adds to the blur along an edge. */
export function sidewaysVariance(sigma: number): number {
  return (asideOf(sigma) * (asideOf(sigma) + 1)) / 3;
}

/** Gives the slopes at each whole pixel of a scan, through the derivative of a Gaussian of `sigma` pixels. */
export function slopeFilter(surface: Surface, sigma: number): SlopeFilter {
  const radius = Math.ceil(3 * sigma);
  const aside = asideOf(sigma);
  const weights = Array.from(
    { length: radius + 1 },
    (_, step) => step * Math.exp(-(step ** 2) / (2 * sigma ** 2)),
  );
  const gain = (2 * aside + 1) * weights.reduce((sum, weight, step) => sum + 2 * step * weight, 0);
  return ({ middle, direction: { x: dx, y: dy }, reach }) => {
    const half = Math.ceil(reach) + radius;
    const levels: number[] = [];
    for (let step = -half; step <= half; step++) {
      let sum = 0;
      for (let side = -aside; side <= aside; side++) {
        sum += surface.levelAt(middle.x + step * dx - side * dy, middle.y + step * dy + side * dx);
      }
      levels.push(sum / gain);
    }
    const slopes: number[] = [];
    for (let at = radius; at < levels.length - radius; at++) {
      let slope = 0;
      for (let step = 1; step <= radius; step++)
        slope += weights[step]! * (levels[at + step]! - levels[at - step]!);
      slopes.push(slope);
    }
    return slopes;
  };
}

/** The slope at one point. */
export function slopeAt(filter: SlopeFilter, middle: Point, direction: Point): number {
  return filter({ middle, direction, reach: 0 })[0]!;
}

/** The peaks among the slopes of a scan that are at least `least` steep. */
export function edgesOf({ middle, direction }: Scan, slopes: number[], least: number): Edge[] {
  const edges: Edge[] = [];
  for (let at = 1; at < slopes.length - 1; at++) {
    const slope = slopes[at]!;
    if (Math.abs(slope) < least) continue;
    const [before, after] = [slopes[at - 1]! / slope, slopes[at + 1]! / slope];
    if (before >= 1 || after > 1) continue;
    // The peak is close to a Gaussian, whose logarithm is a parabola.
    const [left, right] = [Math.log(Math.max(before, 0.01)), Math.log(Math.max(after, 0.01))];
    const position = at - (slopes.length - 1) / 2 + (left - right) / (2 * (left + right));
    const { x, y } = moved(middle, direction, position);
    edges.push({ x, y, direction, position, slope });
  }
  return edges;
}
