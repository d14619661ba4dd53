// Arithmetic on points as vectors.
import type { Point } from '../geometry';

/** `from`, moved by `times` the vector `step`. */
export function moved(from: Point, step: Point, times = 1): Point {
  return { x: from.x + step.x * times, y: from.y + step.y * times };
}

/** The vector from one point to another. */
export function between(from: Point, to: Point): Point {
  return { x: to.x - from.x, y: to.y - from.y };
}

/** The length of a vector. */
export function lengthOf({ x, y }: Point): number {
  return Math.sqrt(x * x + y * y);
}

/** How far two points lie apart. */
export function distanceOf(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

/** The same direction, with a length of 1. */
export function unit(vector: Point): Point {
  const length = lengthOf(vector);
  return { x: vector.x / length, y: vector.y / length };
}

/** A vector after a quarter turn, clockwise on the screen. */
export function perpendicular({ x, y }: Point): Point {
  return { x: -y, y: x };
}

/** The scalar product: how far `vector` reaches along a `direction` of length 1. */
export function along(vector: Point, direction: Point): number {
  return vector.x * direction.x + vector.y * direction.y;
}

/** The mean of some points. */
export function meanOf(points: Point[]): Point {
  return points.reduce((sum, point) => moved(sum, point, 1 / points.length), { x: 0, y: 0 });
}
