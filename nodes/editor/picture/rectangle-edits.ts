// What a drag makes of a rectangle, or of the square around a circle. All in whole picture pixels.
import type { Point, Rectangle, Size } from './geometry';

/** `value`, kept between `min` and `max`. */
export const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

/** The rectangle with two opposite corners. */
export function between(a: Point, b: Point): Rectangle {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return { x, y, width: Math.max(1, Math.abs(a.x - b.x)), height: Math.max(1, Math.abs(a.y - b.y)) };
}

/** The square around the circle that reaches from `centre` to `rim`, or as far as the picture allows. */
export function circleThrough(centre: Point, rim: Point, within: Size): Rectangle {
  const room = Math.min(centre.x, centre.y, within.width - centre.x, within.height - centre.y);
  const radius = clamp(Math.round(Math.hypot(rim.x - centre.x, rim.y - centre.y)), 1, Math.floor(room));
  const corner = (middle: number): number => Math.max(0, Math.floor(middle) - radius);
  return { x: corner(centre.x), y: corner(centre.y), width: 2 * radius, height: 2 * radius };
}

/** The middle of a rectangle's area. */
export function middleOf({ x, y, width, height }: Rectangle): Point {
  return { x: x + width / 2, y: y + height / 2 };
}

/** Moves the sides that `handle` names, such as `nw`, to a point. */
export function resized({ x, y, width, height }: Rectangle, handle: string, to: Point): Rectangle {
  return between(
    { x: handle.includes('w') ? to.x : x, y: handle.includes('n') ? to.y : y },
    { x: handle.includes('e') ? to.x : x + width, y: handle.includes('s') ? to.y : y + height },
  );
}

/** Shifts a rectangle as far as the pointer went, but not out of the picture. */
export function moved({ x, y, width, height }: Rectangle, from: Point, to: Point, within: Size): Rectangle {
  return {
    x: clamp(x + to.x - from.x, 0, within.width - width),
    y: clamp(y + to.y - from.y, 0, within.height - height),
    width,
    height,
  };
}
