// Finds a chessboard's inner corners in a picture, whatever the size of its squares.
import { GigeError } from '../../common/errors';
import type { Plane } from '../../image/picture';
import type { Point } from '../geometry';
import type { BoardSize } from './board';
import { cornerAt, findCorners, refineCorner } from './corners';
import { halved, smoothed } from './grey-levels';
import type { Levels } from './grey-levels';
import { joinCorners, trimmed } from './grids';
import type { Grid, GridCorner } from './grids';
import { along, lengthOf, meanOf, moved, perpendicular } from './vectors';

/** An inner corner in the picture, with its place on the board. */
export interface BoardCorner extends Point {
  column: number;
  row: number;
}

/** A copy of the picture, whose pixels are `scale` times as large. */
interface Layer {
  scale: number;
  levels(): Levels;
}

const SMALLEST_SIDE = 60;
/** A larger picture is only read at half its size or less, which bounds time and memory. */
const MAX_PIXELS = 32e6;
/** A corner is refined within this share of a square: printed boards often have their outer squares cut. */
const WINDOW = 0.3;
const MIN_RADIUS = 3;
const MAX_RADIUS = 24;

const ORIGIN = { x: 0, y: 0 };
const toPicture = ({ x, y }: Point, scale: number): Point => ({
  x: (x + 0.5) * scale - 0.5,
  y: (y + 0.5) * scale - 0.5,
});

/** The picture and its halves, the largest first. */
function layersOf(plane: Plane, scale = 1): Layer[] {
  let levels: Levels | undefined;
  const layer = { scale, levels: () => (levels ??= smoothed(plane)) };
  if (Math.min(plane.width, plane.height) < 2 * SMALLEST_SIDE) return [layer];
  const smaller = layersOf(halved(plane), 2 * scale);
  return plane.width * plane.height > MAX_PIXELS ? smaller : [layer, ...smaller];
}

/** The radius of the window around a corner, and the layer that shows it in enough detail. */
function windowOf(layers: Layer[], { across, down }: GridCorner): { radius: number; layer: Layer } {
  const height = Math.abs(along(down, perpendicular(across))) / Math.max(lengthOf(across), lengthOf(down));
  const radius = Math.max(MIN_RADIUS, WINDOW * height);
  return { radius, layer: layers.find(({ scale }) => radius / scale <= MAX_RADIUS) ?? layers.at(-1)! };
}

/** In a small layer, a narrow white margin before a dark background looks like one more line of corners. */
function isTrueCorner(layers: Layer[], corner: GridCorner): boolean {
  const { layer } = windowOf(layers, corner);
  const halfAxis = (side: Point): Point => moved(ORIGIN, side, WINDOW / layer.scale);
  const found = cornerAt(
    layer.levels(),
    toPicture(corner, 1 / layer.scale),
    halfAxis(corner.across),
    halfAxis(corner.down),
  );
  // Its squares must lie between the grid's axes.
  return !!found && Math.abs(found.phase.y) > 2 * Math.abs(found.phase.x);
}

/** The grids that one of the layers shows, in the pixels of the picture. */
function gridsOf(layers: Layer[], layer: Layer): Grid[] {
  const enlarged = (corner: GridCorner): GridCorner => ({
    ...corner,
    ...toPicture(corner, layer.scale),
    across: moved(ORIGIN, corner.across, layer.scale),
    down: moved(ORIGIN, corner.down, layer.scale),
  });
  return joinCorners(layer.levels(), findCorners(layer.levels())).flatMap(
    (joined) => trimmed(joined.map(enlarged), (corner) => isTrueCorner(layers, corner)) ?? [],
  );
}

function hasSize(grid: BoardSize, { columns, rows }: BoardSize): boolean {
  return (grid.columns === columns && grid.rows === rows) || (grid.columns === rows && grid.rows === columns);
}

const isComplete = ({ columns, rows, corners }: Grid): boolean => corners.length === columns * rows;

function areaOf({ corners }: Grid): number {
  return corners.reduce((sum, { across, down }) => sum + Math.abs(along(down, perpendicular(across))), 0);
}

/** A grid that another outdoes is a part of the board, or a pattern in the background. */
function isOutdone(grid: Grid, other: Grid): boolean {
  return other.corners.length > grid.corners.length && areaOf(other) > areaOf(grid);
}

function refined(layers: Layer[], corner: GridCorner): BoardCorner {
  const { radius, layer } = windowOf(layers, corner);
  const found = refineCorner(layer.levels(), toPicture(corner, 1 / layer.scale), radius / layer.scale);
  return { ...toPicture(found, layer.scale), column: corner.column, row: corner.row };
}

function whyNot(grids: Grid[], size: BoardSize): string {
  const asked = `${size.columns} x ${size.rows}`;
  const [largest] = grids
    .filter((grid) => !grids.some((other) => isOutdone(grid, other)))
    .sort((a, b) => areaOf(b) - areaOf(a));
  if (!largest) {
    return `no chessboard of ${asked} inner corners was found. Show all of it, in focus, with squares of 10 pixels or more.`;
  }
  const sides = [largest.columns, largest.rows].sort((a, b) => (size.columns < size.rows ? a - b : b - a));
  if (!isComplete(largest)) {
    const { x, y } = meanOf(largest.corners);
    return (
      `only a part of a chessboard was found, around ${Math.round(x)}, ${Math.round(y)}: ${largest.corners.length} ` +
      `inner corners of a grid of ${sides.join(' x ')}. All ${asked} must be in the picture, uncovered and free of glare.`
    );
  }
  return (
    `the chessboard shows ${sides.join(' x ')} inner corners, not ${asked}. ` +
    'Count the points where four squares meet, and keep them all in the picture.'
  );
}

/** The inner corners, row by row. Throws GIGE_NO_MATCH unless a whole board of just this size is there. */
export function findChessboard(grey: Plane, size: BoardSize): BoardCorner[] {
  const layers = layersOf(grey);
  const grids: Grid[] = [];
  const isBoard = (grid: Grid): boolean =>
    hasSize(grid, size) && isComplete(grid) && !grids.some((other) => isOutdone(grid, other));
  for (const layer of layers.toReversed()) {
    // A board counts once the next finer layer, which sees smaller squares, has found no more of it.
    const earlier = grids.find(isBoard);
    grids.push(...gridsOf(layers, layer));
    if (earlier && isBoard(earlier)) break;
  }
  const board = grids.find(isBoard);
  if (!board) throw new GigeError('GIGE_NO_MATCH', whyNot(grids, size));
  return board.corners
    .map((corner) => refined(layers, corner))
    .sort((a, b) => a.row - b.row || a.column - b.column);
}
