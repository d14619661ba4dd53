// Which pixels of a region are measured. Shapes are filled a row at a time, so many masks cost little.
import type { Rectangle } from '../../image/picture';
import { centreOf, place } from '../geometry';
import type { Placement } from '../geometry';
import type { Outline } from '../regions';

/** The first and the last x of a part of a row. It is empty if the first is the greater. */
type Span = [from: number, to: number];

const EMPTY: Span = [Infinity, -Infinity];
const WHOLE: Span = [-Infinity, Infinity];
/** A region may hang over the picture's edge by this many pixels, so that one that touches it survives jitter. */
const OVERHANG = 1;

/** The x for which `start + step * x` is no further than `reach` from zero. */
function within(start: number, step: number, reach: number): Span {
  if (Math.abs(step) < 1e-12) return Math.abs(start) <= reach ? WHOLE : EMPTY;
  const [one, other] = [(-reach - start) / step, (reach - start) / step];
  return [Math.min(one, other), Math.max(one, other)];
}

/** The part of row `y` that `placement` takes into `outline`. */
function spanOf(outline: Outline, y: number, placement: Placement): Span {
  const [start, centre] = [place({ x: 0, y }, placement), centreOf(outline)];
  // On this scale the outline is the square or the circle that reaches 1 from the origin.
  const [across, down] = [2 / outline.width, 2 / outline.height];
  const [u, v] = [(start.x - centre.x) * across, (start.y - centre.y) * down];
  const [stepU, stepV] = [placement.cos * across, placement.sin * down];
  if (outline.shape !== 'circle') {
    const [one, other] = [within(u, stepU, 1), within(v, stepV, 1)];
    return [Math.max(one[0], other[0]), Math.min(one[1], other[1])];
  }
  const speed = stepU ** 2 + stepV ** 2;
  const nearest = -(u * stepU + v * stepV) / speed;
  const left = 1 - (u + nearest * stepU) ** 2 - (v + nearest * stepV) ** 2;
  return left < 0 ? EMPTY : [nearest - Math.sqrt(left / speed), nearest + Math.sqrt(left / speed)];
}

/** A 1 or a 0 for each pixel of an area. It starts with all at 1. */
export class Mask {
  readonly values: Uint8Array;

  constructor(private readonly area: Rectangle) {
    this.values = new Uint8Array(area.width * area.height).fill(1);
  }

  /** Clears the pixels that `placement` takes to that side of `outline`. */
  clear(side: 'inside' | 'outside', outline: Outline, placement: Placement): void {
    const { x, y, width, height } = this.area;
    for (let row = 0; row < height; row++) {
      const [from, to] = spanOf(outline, y + row, placement);
      const first = Math.min(Math.max(Math.ceil(from - x), 0), width);
      const end = Math.min(Math.max(Math.floor(to - x) + 1, first), width);
      const at = row * width;
      if (side === 'inside') this.values.fill(0, at + first, at + end);
      else this.values.fill(0, at, at + first).fill(0, at + end, at + width);
    }
  }
}

/** The smallest rectangle of pixels that holds an outline where `placement` puts it. */
export function boundsOf(outline: Outline, placement: Placement): Rectangle {
  const [cos, sin] = [Math.abs(placement.cos), Math.abs(placement.sin)];
  const reach = (one: number, other: number): number =>
    (outline.shape === 'circle' ? Math.hypot(one, other) : one + other) / 2;
  const across = reach(cos * outline.width, sin * outline.height);
  const down = reach(sin * outline.width, cos * outline.height);
  const centre = place(centreOf(outline), placement);
  // Adding 0 turns -0 into 0.
  const [x, y] = [Math.ceil(centre.x - across) + 0, Math.ceil(centre.y - down) + 0];
  return { x, y, width: Math.floor(centre.x + across) - x + 1, height: Math.floor(centre.y + down) - y + 1 };
}

/** Whether an outline, where `placement` puts it, reaches beyond a picture of this size. */
export function leaves(
  outline: Outline,
  placement: Placement,
  size: { width: number; height: number },
): boolean {
  const { x, y, width, height } = boundsOf(outline, placement);
  return Math.max(-x, -y, x + width - size.width, y + height - size.height) > OVERHANG;
}
