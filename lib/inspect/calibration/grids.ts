// Joins corners into grids, by following the edges of the squares from each corner to the next.
import type { Point } from '../geometry';
import type { Corner } from './corners';
import { levelAt } from './grey-levels';
import type { Levels } from './grey-levels';
import { along, between, distanceOf, lengthOf, moved, perpendicular, unit } from './vectors';

/** A corner with its place on the board, and the vectors to the next column and the next row. */
export interface GridCorner extends Point {
  column: number;
  row: number;
  across: Point;
  down: Point;
}

/** Joined corners, counted from column 0 and row 0. Some may be missing. */
export interface Grid {
  columns: number;
  rows: number;
  corners: GridCorner[];
}

/** The shortest side of a square, in pixels. */
const MIN_STEP = 4;
/** How far a corner may lie from where the last step points, as a share of a square. */
const MAX_SURPRISE = 0.35;
/** A corner's neighbours are sought among this many of the nearest. */
const NEAREST = 16;
/** An outer line with less than this share of its corners is clutter beside the board. */
const MIN_LINE_SHARE = 0.3;
/** A grid with less than this share of true corners is some other pattern, such as a keyboard. */
const MIN_TRUE_SHARE = 0.8;
const STEPS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;

/** Whether the side of a square runs from one corner to the other: bright on one hand, dark on the other. */
function areJoined(levels: Levels, a: Corner, b: Corner): boolean {
  const side = between(a, b);
  if (along(a.phase, b.phase) >= 0 || lengthOf(side) < MIN_STEP) return false;
  const aside = unit(perpendicular(side));
  const reach = Math.min(Math.max(1.5, lengthOf(side) / 8), 4);
  const steps = [0.25, 0.375, 0.5, 0.625, 0.75].map((share) => {
    const middle = moved(a, side, share);
    const [left, right] = [moved(middle, aside, -reach), moved(middle, aside, reach)];
    return levelAt(levels, right.x, right.y) - levelAt(levels, left.x, left.y);
  });
  const least = 0.3 * Math.min(a.contrast, b.contrast);
  return steps.every((step) => step > least) || steps.every((step) => step < -least);
}

/** The `count` corners nearest to a point, the nearest first. */
function nearest(corners: Corner[], point: Point, count: number): Corner[] {
  const found: { corner: Corner; distance: number }[] = [];
  let limit = Infinity;
  for (const corner of corners) {
    if (Math.abs(corner.x - point.x) >= limit) continue;
    const distance = distanceOf(corner, point);
    if (distance >= limit) continue;
    found.splice(found.findLastIndex((other) => other.distance <= distance) + 1, 0, { corner, distance });
    found.splice(count);
    limit = found[count - 1]?.distance ?? Infinity;
  }
  return found.map(({ corner }) => corner);
}

/** The grid's two directions at a corner, if it has a neighbour on both hands in each. */
function axesAt(
  levels: Levels,
  corners: Corner[],
  seed: Corner,
): Pick<GridCorner, 'across' | 'down'> | undefined {
  const sides = nearest(corners, seed, NEAREST)
    .filter((other) => areJoined(levels, seed, other))
    .map((other) => between(seed, other));
  const axes = sides.filter((side) =>
    sides.some((other) => lengthOf(moved(side, other)) < MAX_SURPRISE * lengthOf(side)),
  );
  const [across] = axes;
  const down = across && axes.find((side) => along(unit(side), unit(perpendicular(across))) > 0.5);
  return across && down && { across, down };
}

/** Walks from a corner to all that are joined to it, and adds them to `used`. */
function grow(levels: Levels, corners: Corner[], seed: Corner, used: Set<Corner>): GridCorner[] {
  const axes = axesAt(levels, corners, seed);
  if (!axes) return [];
  const grid = new Map([[seed, { x: seed.x, y: seed.y, column: 0, row: 0, ...axes }]]);
  const places = new Set(['0,0']);
  // The loop also visits the entries that it adds.
  for (const [corner, from] of grid) {
    used.add(corner);
    for (const [right, down] of STEPS) {
      const [column, row] = [from.column + right, from.row + down];
      if (places.has(`${column},${row}`)) continue;
      const expected = moved(moved(from, from.across, right), from.down, down);
      const next = nearest(corners, expected, 1)[0]!;
      const isClose = distanceOf(next, expected) < MAX_SURPRISE * distanceOf(from, expected);
      if (!isClose || grid.has(next) || !areJoined(levels, corner, next)) continue;
      const step = right + down > 0 ? between(from, next) : between(next, from);
      grid.set(next, { ...from, x: next.x, y: next.y, column, row, [right ? 'across' : 'down']: step });
      places.add(`${column},${row}`);
    }
  }
  return [...grid.values()];
}

/** The grid without outer lines that have few true corners, and with its columns and rows counted from 0. */
export function trimmed(corners: GridCorner[], isTrue: (corner: GridCorner) => boolean): Grid | undefined {
  const spanOf = (key: 'column' | 'row'): { key: typeof key; first: number; last: number } => {
    const indices = corners.map((corner) => corner[key]);
    return { key, first: Math.min(...indices), last: Math.max(...indices) };
  };
  const [across, down] = [spanOf('column'), spanOf('row')];
  const [columns, rows] = [across.last - across.first + 1, down.last - down.first + 1];
  if (Math.min(columns, rows) < 3) return undefined;
  const [sparsest] = [across, down]
    .flatMap(({ key, first, last }) => [first, last].map((index) => ({ key, index })))
    .map(({ key, index }) => {
      const count = corners.filter((corner) => corner[key] === index && isTrue(corner)).length;
      return { key, index, share: count / (key === 'row' ? columns : rows) };
    })
    .sort((a, b) => a.share - b.share);
  const { key, index, share } = sparsest!;
  if (share < MIN_LINE_SHARE)
    return trimmed(
      corners.filter((corner) => corner[key] !== index),
      isTrue,
    );
  if (corners.filter(isTrue).length < MIN_TRUE_SHARE * corners.length) return undefined;
  const counted = corners.map((one) => ({
    ...one,
    column: one.column - across.first,
    row: one.row - down.first,
  }));
  return { columns, rows, corners: counted };
}

/** The groups of corners that the sides of squares join, in a smoothed picture. */
export function joinCorners(levels: Levels, corners: Corner[]): GridCorner[][] {
  const used = new Set<Corner>();
  return corners
    .map((seed) => (used.has(seed) ? [] : grow(levels, corners, seed, used)))
    .filter(({ length }) => length > 0);
}
