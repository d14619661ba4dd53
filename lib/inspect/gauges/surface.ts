// A placed region as the gauges see it: where it lies in the picture, and on the flat plane of the parts.
import type { Plane, Rectangle } from '../../image/picture';
import { toMillimetres, toPixels } from '../calibration/calibration';
import type { Calibration } from '../calibration/calibration';
import { levelAt } from '../calibration/grey-levels';
import { along, between, moved, perpendicular } from '../calibration/vectors';
import { centreOf, place, UNMOVED } from '../geometry';
import type { Placement, Point } from '../geometry';

/** What a gauge measures in. */
export interface GaugeInput {
  /** The whole picture. */
  grey: Plane;
  /** The region on the reference. */
  rectangle: Rectangle;
  placement?: Placement;
  calibration?: Calibration;
  /** For each pixel of the rectangle, 0 if edges there do not count. */
  mask?: Uint8Array;
}

/** A line of the picture that reaches `reach` pixels to both sides of `middle`. */
export interface Scan {
  middle: Point;
  /** Of length 1. */
  direction: Point;
  reach: number;
}

/** A thinner region is widened to this, so that its edges have a direction. */
const MIN_SIDE = 5;
const ZERO = { x: 0, y: 0 };

/** The middles of `count` equal parts of a length that lies around 0. */
export function spread(length: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => ((index + 0.5) / count - 0.5) * length);
}

/**
 * Shapes are sought and fitted in flat coordinates. These are free of perspective and distortion, have their origin
 * at the region's centre, and are scaled to be about pixels there.
 */
export class Surface {
  /** The region's centre, the direction of its longer side, and its two sides, in the picture. */
  readonly centre: Point;
  readonly axis: Point;
  readonly length: number;
  readonly breadth: number;
  /** One flat unit in millimetres, or in pixels if there is no calibration. */
  readonly unit: number;
  private readonly calibration: Calibration;
  private readonly placement: Placement;
  private readonly flatOrigin: Point;

  constructor(private readonly input: GaugeInput) {
    const { width, height } = input.rectangle;
    this.placement = input.placement ?? UNMOVED;
    this.calibration = input.calibration ?? { millimetresPerPixel: 1 };
    this.centre = place(centreOf(input.rectangle), this.placement);
    const right = { x: this.placement.cos, y: this.placement.sin };
    this.axis = width >= height ? right : perpendicular(right);
    this.length = Math.max(width, height, MIN_SIDE);
    this.breadth = Math.max(Math.min(width, height), MIN_SIDE);
    this.flatOrigin = toMillimetres(this.calibration, this.centre);
    const stepOf = (step: Point): Point =>
      between(this.flatOrigin, toMillimetres(this.calibration, moved(this.centre, step)));
    this.unit = Math.sqrt(Math.abs(along(stepOf({ x: 0, y: 1 }), perpendicular(stepOf({ x: 1, y: 0 })))));
  }

  /** The grey level at a position in the picture. */
  levelAt(x: number, y: number): number {
    return levelAt(this.input.grey, x, y);
  }

  /** `count` scans in a direction, which evenly cover an area of `long` by `wide` around the region's centre. */
  scans(direction: Point, long: number, wide: number, count: number): Scan[] {
    return spread(wide, count).map((aside) => ({
      middle: moved(this.centre, perpendicular(direction), aside),
      direction,
      reach: long / 2 + 1,
    }));
  }

  /** Whether a point of the picture lies in the region, and under no mask. */
  contains(pixel: Point): boolean {
    const offset = between(this.centre, pixel);
    const isInside =
      Math.abs(along(offset, this.axis)) <= this.length / 2 &&
      Math.abs(along(offset, perpendicular(this.axis))) <= this.breadth / 2;
    const { mask, rectangle } = this.input;
    if (!isInside || !mask) return isInside;
    const { cos, sin } = this.placement;
    const indexOf = (distance: number, side: number): number =>
      Math.min(Math.max(Math.floor(distance + side / 2), 0), side - 1);
    const column = indexOf(cos * offset.x + sin * offset.y, rectangle.width);
    const row = indexOf(cos * offset.y - sin * offset.x, rectangle.height);
    return mask[row * rectangle.width + column] !== 0;
  }

  toFlat(pixel: Point): Point {
    return moved(ZERO, between(this.flatOrigin, toMillimetres(this.calibration, pixel)), 1 / this.unit);
  }

  toPixel(flat: Point): Point {
    return toPixels(this.calibration, moved(this.flatOrigin, flat, this.unit));
  }
}
