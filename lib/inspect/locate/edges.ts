// A pattern at one level, as a sample of its strong gradients.
import type { Rectangle } from '../../image/picture';
import { centreOf } from '../geometry';
import type { Point } from '../geometry';
import { areaAt, gradientAt, readerOf, toLevel } from './pyramid';
import type { Gradient, Level } from './pyramid';

/** A gradient below this share of the contrast is no edge. */
const WEAK = 0.4;

/** The edges of one level. Lengths are in that level's pixels. Any first part of them is spread over the pattern. */
export interface Edges {
  /** x and y of each, from the origin. */
  places: Float32Array;
  /** x and y of each one's direction, whose length is its weight. */
  directions: Float32Array;
  weights: Float32Array;
  /** How many the sample was drawn from. */
  count: number;
  /** The typical size of the gradient, in grey levels a pixel. */
  contrast: number;
  /** The pixel amid them that they are turned about, from the pattern's centre. */
  origin: Point;
  radius: number;
}

/** Spreads evenly over 0 to 1 in any small neighbourhood (Roberts's R2 sequence). */
const dither = (x: number, y: number): number => (x * 0.754877666 + y * 0.569840291) % 1;

/** The mean size of gradients, weighted by their size, so that flat parts do not count. */
export function contrastOf(gradients: Gradient[]): number {
  const moment = (power: number): number => gradients.reduce((sum, { size }) => sum + size ** power, 0);
  return moment(2) / moment(1) || 0;
}

/** Draws up to `most` edges from `area`, a rectangle of the full picture. The stronger one is, the likelier. */
export function learnEdges(level: Level, area: Rectangle, most: number): Edges {
  const at = readerOf(level);
  const { x: left, y: top, width, height } = areaAt(area, level);
  const all = Array.from({ length: width * height }, (_, index) =>
    gradientAt(at, left + (index % width), top + Math.floor(index / width)),
  );
  const contrast = contrastOf(all);
  const strong = all.filter(({ size }) => size > WEAK * contrast);
  const rank = ({ x, y, size }: Gradient): number => dither(x, y) / Math.min(size, 2 * contrast) ** 2;
  const drawn = strong.sort((a, b) => rank(a) - rank(b)).slice(0, most);
  const middle = (axis: keyof Point): number =>
    Math.round(drawn.reduce((sum, edge) => sum + edge[axis], 0) / drawn.length);
  const origin = { x: middle('x'), y: middle('y') };
  const centre = centreOf(area);
  return {
    places: Float32Array.from(drawn.flatMap(({ x, y }) => [x - origin.x, y - origin.y])),
    directions: Float32Array.from(
      drawn.flatMap(({ right, down, size }) => [right, down].map((part) => part / Math.max(size, contrast))),
    ),
    weights: Float32Array.from(drawn, ({ size }) => Math.min(size / contrast, 1)),
    count: strong.length,
    contrast,
    origin: { x: origin.x - toLevel(centre.x, level), y: origin.y - toLevel(centre.y, level) },
    radius: Math.max(1, ...drawn.map(({ x, y }) => Math.hypot(x - origin.x, y - origin.y))),
  };
}
