// Points, and how a located part moves them. Pixel centres lie at whole numbers. The editor uses this file too.
import type { Rectangle } from '../image/picture';

/** A position in a picture, in pixels, or on the plane of the parts, in millimetres. */
export interface Point {
  x: number;
  y: number;
}

/** Where a pattern was found: its centre, its angle in degrees clockwise on the screen, and a score of up to 1. */
export interface Pose extends Point {
  angle: number;
  score: number;
}

/** A rotation about the origin and then a shift, which take a point of the reference to its place in a picture. */
export interface Placement {
  cos: number;
  sin: number;
  shift: Point;
}

/** The placement of a part that lies as it does in the reference. */
export const UNMOVED: Placement = { cos: 1, sin: 0, shift: { x: 0, y: 0 } };

/** The centre of a rectangle of pixels. */
export function centreOf({ x, y, width, height }: Rectangle): Point {
  return { x: x + (width - 1) / 2, y: y + (height - 1) / 2 };
}

/** Where a point of the reference lies in the picture. */
export function place({ x, y }: Point, { cos, sin, shift }: Placement): Point {
  return { x: cos * x - sin * y + shift.x, y: sin * x + cos * y + shift.y };
}

/** The placement of a part whose `pattern`, a rectangle of the reference, was found at `pose`. */
export function placementOf(pattern: Rectangle, pose: Pose): Placement {
  const radians = (pose.angle * Math.PI) / 180;
  const rotation = { ...UNMOVED, cos: Math.cos(radians), sin: Math.sin(radians) };
  const rotated = place(centreOf(pattern), rotation);
  return { ...rotation, shift: { x: pose.x - rotated.x, y: pose.y - rotated.y } };
}

/** Takes points of the picture back to the reference. */
export function inverseOf({ cos, sin, shift }: Placement): Placement {
  const rotation = { ...UNMOVED, cos, sin: -sin };
  return { ...rotation, shift: place({ x: -shift.x, y: -shift.y }, rotation) };
}
