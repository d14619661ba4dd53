// A picture at its full size, at half of it, and so on. Level n has one pixel for each 2^n x 2^n.
import type { Plane, Rectangle } from '../../image/picture';
import type { Point } from '../geometry';
import { wasm } from './kernel-module';

/** One level, in the kernels' memory. */
export interface Level {
  address: number;
  width: number;
  height: number;
  /** The side of its pixels, in those of the picture. */
  scale: number;
}

/** Gives the grey value of a pixel. */
export type Reader = (x: number, y: number) => number;

/** The slope at a pixel, in grey levels a pixel. */
export interface Gradient extends Point {
  right: number;
  down: number;
  size: number;
}

/** Frees the kernels' memory, and builds levels 0 to `top` in it. */
export function buildPyramid({ samples, width, height }: Plane, top: number): Level[] {
  wasm.releaseAll();
  let level = { address: wasm.upload(samples, width), width, height, scale: 1 };
  const levels = [level];
  while (levels.length <= top) {
    const half = { width: level.width >> 1, height: level.height >> 1, scale: 2 * level.scale };
    const address = wasm.allocate(half.width * (half.height + 1));
    wasm.kernels.halve(address, level.address, level.width, level.height);
    level = { address, ...half };
    levels.push(level);
  }
  return levels;
}

/** A coordinate of the picture as one of a level. */
export function toLevel(coordinate: number, { scale }: Level): number {
  return (coordinate + 0.5) / scale - 0.5;
}

/** A coordinate of a level as one of the picture. */
export function fromLevel(coordinate: number, { scale }: Level): number {
  return (coordinate + 0.5) * scale - 0.5;
}

/** The pixels of a level whose centres lie in a rectangle of the picture. */
export function areaAt({ x, y, width, height }: Rectangle, { scale }: Level): Rectangle {
  const [left, top] = [Math.round(x / scale), Math.round(y / scale)];
  const [right, bottom] = [Math.round((x + width) / scale), Math.round((y + height) / scale)];
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** Reads a level's pixels, and the nearest one for a place outside it. It is valid until the next allocation. */
export function readerOf({ address, width, height }: Level): Reader {
  const samples = wasm.bytesAt(address, width * height);
  return (x, y) =>
    samples[Math.min(Math.max(y, 0), height - 1) * width + Math.min(Math.max(x, 0), width - 1)]!;
}

/** Sobel's gradient, as the kernels take it. */
export function gradientAt(at: Reader, x: number, y: number): Gradient {
  const falling = at(x + 1, y + 1) - at(x - 1, y - 1);
  const rising = at(x + 1, y - 1) - at(x - 1, y + 1);
  const right = (falling + rising + 2 * (at(x + 1, y) - at(x - 1, y))) / 8;
  const down = (falling - rising + 2 * (at(x, y + 1) - at(x, y - 1))) / 8;
  return { x, y, right, down, size: Math.sqrt(right * right + down * down) };
}
