// The points where four squares of a chessboard meet: finds them, and places them to a fraction of a pixel.
import type { Point } from '../geometry';
import { levelAt, patchAround, smoothed } from './grey-levels';
import type { Levels } from './grey-levels';
import { solveLinear } from './least-squares';
import { between, distanceOf, lengthOf, moved } from './vectors';

/** A point that looks like a chessboard's corner. */
export interface Corner extends Point {
  /** The second harmonic of the levels around it. It points the opposite way at the four next corners. */
  phase: Point;
  /** About the difference between its bright and its dark squares, in grey levels. */
  contrast: number;
}

/** Twice the corners of the largest board. */
const MAX_CORNERS = 8192;
const MIN_CONTRAST = 5;
/** The saddle strength that a blurred corner of that contrast still has. */
const MIN_SADDLE = 4;
const RING_RADIUS = 3.5;
const RING = Array.from({ length: 8 }, (_, index) => ((index + 0.5) * Math.PI) / 8).map((angle) => ({
  cos: Math.cos(angle),
  sin: Math.sin(angle),
}));
/** How much opposite sides of the ring may differ, as a share of the contrast. At an L or a T it is about 1. */
const MAX_ASYMMETRY = 0.3;
const BORDER = 3;
const MAX_REFINEMENTS = 20;

/** Minus the determinant of the second differences, over 2 px: positive at a saddle. */
function saddleAt(samples: Levels['samples'], at: number, width: number): number {
  const twice = 2 * samples[at]!;
  const xx = samples[at - 2]! + samples[at + 2]! - twice;
  const yy = samples[at - 2 * width]! + samples[at + 2 * width]! - twice;
  const xy =
    samples[at - width - 1]! + samples[at + width + 1]! - samples[at - width + 1]! - samples[at + width - 1]!;
  return xy * xy - xx * yy;
}

/** The corner at a point, if the ring with the half axes `u` and `v` looks the same after half a turn. */
export function cornerAt(levels: Levels, { x, y }: Point, u: Point, v: Point): Corner | undefined {
  const phase = { x: 0, y: 0 };
  let asymmetry = 0;
  for (const { cos, sin } of RING) {
    const [right, down] = [cos * u.x + sin * v.x, cos * u.y + sin * v.y];
    const [near, far] = [levelAt(levels, x + right, y + down), levelAt(levels, x - right, y - down)];
    asymmetry += Math.abs(near - far) / RING.length;
    phase.x += ((near + far) * (cos * cos - sin * sin)) / 4;
    phase.y += ((near + far) * cos * sin) / 2;
  }
  const contrast = lengthOf(phase);
  return contrast >= MIN_CONTRAST && asymmetry <= MAX_ASYMMETRY * contrast
    ? { x, y, phase, contrast }
    : undefined;
}

/** The corner at the saddle next to a pixel, if there is one. */
function cornerNear(levels: Levels, column: number, row: number): Corner | undefined {
  const at = (right: number, down: number): number =>
    levels.samples[(row + down) * levels.width + column + right]!;
  const [dx, dy] = [(at(1, 0) - at(-1, 0)) / 2, (at(0, 1) - at(0, -1)) / 2];
  const [xx, yy] = [at(1, 0) + at(-1, 0) - 2 * at(0, 0), at(0, 1) + at(0, -1) - 2 * at(0, 0)];
  const xy = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4;
  const determinant = xx * yy - xy * xy;
  const step = { x: (xy * dy - yy * dx) / determinant, y: (xy * dx - xx * dy) / determinant };
  if (!(lengthOf(step) < 2)) return undefined;
  const point = { x: column + step.x, y: row + step.y };
  return cornerAt(levels, point, { x: RING_RADIUS, y: 0 }, { x: 0, y: RING_RADIUS });
}

/** The corners of a smoothed picture, the clearest first. */
export function findCorners(levels: Levels): Corner[] {
  const { samples, width, height } = levels;
  const neighbours = [-1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1];
  const corners: Corner[] = [];
  const keepClearest = (): unknown => corners.sort((a, b) => b.contrast - a.contrast).splice(MAX_CORNERS);
  const isPeak = (at: number, saddle: number): boolean =>
    neighbours.every((offset) => {
      const other = saddleAt(samples, at + offset, width);
      return offset < 0 ? saddle > other : saddle >= other;
    });
  for (let y = BORDER; y < height - BORDER; y++) {
    for (let x = BORDER; x < width - BORDER; x++) {
      const saddle = saddleAt(samples, y * width + x, width);
      const corner = saddle >= MIN_SADDLE && isPeak(y * width + x, saddle) && cornerNear(levels, x, y);
      if (corner) corners.push(corner);
    }
    if (corners.length > 4 * MAX_CORNERS) keepClearest();
  }
  keepClearest();
  return corners;
}

/**
 * The point about which the picture within `radius` is most symmetric. Neither perspective,
 * blur nor overexposure breaks that symmetry. Uneven light does, so its slope is fitted too.
 */
function centreOfSymmetry(levels: Levels, start: Point, radius: number): Point {
  const read = (x: number, y: number): [level: number, dx: number, dy: number] => [
    levelAt(levels, x, y),
    levelAt(levels, x + 0.5, y) - levelAt(levels, x - 0.5, y),
    levelAt(levels, x, y + 0.5) - levelAt(levels, x, y - 0.5),
  ];
  const reach = Math.floor(radius);
  let { x, y } = start;
  for (let iteration = 0; iteration < MAX_REFINEMENTS; iteration++) {
    const rows: number[][] = [];
    const differences: number[] = [];
    for (let down = 0; down <= reach; down++) {
      for (let right = down === 0 ? 1 : -reach; right <= reach; right++) {
        const weight = 1 - (right * right + down * down) / radius ** 2;
        if (weight <= 0) continue;
        const [near, far] = [read(x + right, y + down), read(x - right, y - down)];
        const light = weight * (near[0] + far[0]);
        rows.push([weight * (near[1] - far[1]), weight * (near[2] - far[2]), light * right, light * down]);
        differences.push(weight * (far[0] - near[0]));
      }
    }
    const [dx = 0, dy = 0] = solveLinear(rows, differences) ?? [];
    [x, y] = [x + dx, y + dy];
    if (Math.hypot(dx, dy) < 0.002) break;
  }
  return distanceOf(start, { x, y }) < radius ? { x, y } : start;
}

/** Places a corner to a fraction of a pixel, by the picture within about `window` pixels of it. */
export function refineCorner(levels: Levels, start: Point, window: number): Point {
  const room = Math.min(start.x, start.y, levels.width - 1 - start.x, levels.height - 1 - start.y);
  const radius = Math.min(window, 0.8 * room);
  const reach = Math.ceil(1.5 * radius) + 1;
  const origin = { x: Math.round(start.x) - reach, y: Math.round(start.y) - reach };
  let patch = patchAround(levels, origin.x + reach, origin.y + reach, reach);
  // A sharp edge is drawn towards the pixels' borders, and a blurred one is not.
  for (let variance = 2; variance < (radius / 7) ** 2; variance++) patch = smoothed(patch);
  return moved(origin, centreOfSymmetry(patch, between(origin, start), radius));
}
