// Fits perspective and lens distortion to the corners of one chessboard.
import type { Point } from '../geometry';
import type { BoardCalibration } from './calibration';
import type { BoardCorner } from './chessboard';
import { invert, project } from './homography';
import type { Homography } from './homography';
import { dot, minimise, solveLinear } from './least-squares';
import { distort } from './lens';
import type { Lens } from './lens';
import { along, between, meanOf, perpendicular } from './vectors';

/** A corner on the board and in the picture, both measured from the middle and scaled to about 1. */
interface Pair {
  board: Point;
  seen: Point;
}

/** Distances from the centre, in half diagonals, among which an undistorted picture's corners lie. */
const FAR_OUT = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2];

// The parameters are eight entries of the homography from board to picture, and then as much of the lens as is used.
const homographyOf = (parameters: number[]): Homography => [...parameters.slice(0, 8), 1] as Homography;

function lensOf(parameters: number[]): Lens {
  const [x = 0, y = 0, k1 = 0, k2 = 0, k3 = 0] = parameters.slice(8);
  return { x, y, radius: 1, k1, k2, k3 };
}

function errorsOf(pairs: Pair[], parameters: number[]): number[] {
  const [homography, lens] = [homographyOf(parameters), lensOf(parameters)];
  return pairs.flatMap(({ board, seen }) => {
    const { x, y } = between(seen, distort(lens, project(homography, board)));
    return [x, y];
  });
}

function rmsOf(pairs: Pair[], parameters: number[]): number {
  const errors = errorsOf(pairs, parameters);
  return Math.sqrt(dot(errors, errors) / pairs.length);
}

function withoutDistortion(pairs: Pair[]): number[] {
  const rows = pairs.flatMap(({ board: { x, y }, seen }) => [
    [x, y, 1, 0, 0, 0, -seen.x * x, -seen.x * y],
    [0, 0, 0, x, y, 1, -seen.y * x, -seen.y * y],
  ]);
  const targets = pairs.flatMap(({ seen }) => [seen.x, seen.y]);
  return solveLinear(rows, targets)!;
}

/**
 * How unusual a lens is, in standard deviations. One picture leaves much open, above all with a small board or a
 * good lens, and a free fit would be wild beyond the board. A usual lens has its centre near the picture's, and
 * higher terms that are small beside `strength`, the size of its first. And it reaches the picture's corners.
 */
function oddities(lens: Lens, strength: number): number[] {
  const { x, y, k1, k2, k3 } = lens;
  const reach = Math.max(...FAR_OUT.map((distance) => distort(lens, { x: x + distance, y }).x - x));
  return [
    x / 0.1,
    y / 0.1,
    k1 / 0.2,
    k2 / (0.01 + 0.4 * strength),
    k3 / (0.005 + 0.2 * strength),
    Math.max(0, 1.02 + Math.hypot(x, y) - reach) / 0.01,
  ];
}

/** Fits the homography, the centre and the first `terms` radial terms. */
function fitWith(pairs: Pair[], terms: number, start: number[]): number[] {
  let parameters = [...start, 0, 0, 0].slice(0, 10 + terms);
  // The corners' noise weighs them against the oddities, and the second round knows it better.
  for (let round = 0; round < 2; round++) {
    const noise = rmsOf(pairs, parameters) / Math.SQRT2 + 1e-7;
    const strength = Math.abs(lensOf(parameters).k1);
    parameters = minimise(
      (tried) => [
        ...errorsOf(pairs, tried),
        ...oddities(lensOf(tried), strength).map((value) => value * noise),
      ],
      parameters,
    );
  }
  return parameters;
}

/** Uses as few terms as the corners call for, by Schwarz's criterion: one that fits noise does harm beyond the board. */
function fit(pairs: Pair[]): number[] {
  const fits = [withoutDistortion(pairs)];
  for (const terms of [1, 2, 3]) fits.push(fitWith(pairs, terms, fits.at(-1)!));
  const count = 2 * pairs.length;
  const costOf = (parameters: number[]): number =>
    2 * count * Math.log(rmsOf(pairs, parameters) + 1e-9) + parameters.length * Math.log(count);
  return fits.sort((a, b) => costOf(a) - costOf(b))[0]!;
}

const rounded = (value: number, digits = 9): number => Number(value.toPrecision(digits)) || 0;

/** The calibration from a board's corners, with squares of `square` millimetres. Its origin is the board's middle. */
export function fitBoard(
  corners: BoardCorner[],
  square: number,
  { width, height }: { width: number; height: number },
): BoardCalibration {
  const middle = { x: (width - 1) / 2, y: (height - 1) / 2 };
  const radius = Math.round(Math.hypot(width, height) / 2);
  const boardMiddle = meanOf(corners.map(({ column, row }) => ({ x: column, y: row })));
  const boardRadius = Math.hypot(boardMiddle.x, boardMiddle.y);
  const pairs = corners.map(({ x, y, column, row }) => ({
    board: { x: (column - boardMiddle.x) / boardRadius, y: (row - boardMiddle.y) / boardRadius },
    seen: { x: (x - middle.x) / radius, y: (y - middle.y) / radius },
  }));
  const parameters = fit(pairs);

  const [a, b, c, d, e, f, g, h] = homographyOf(parameters);
  const unit = boardRadius * square;
  const toPixels = [
    ...[(radius * a + middle.x * g) / unit, (radius * b + middle.x * h) / unit, radius * c + middle.x],
    ...[(radius * d + middle.y * g) / unit, (radius * e + middle.y * h) / unit, radius * f + middle.y],
    ...[g / unit, h / unit, 1],
  ] as Homography;
  const { x, y, k1, k2, k3 } = lensOf(parameters);
  const lens = {
    x: rounded(middle.x + radius * x),
    y: rounded(middle.y + radius * y),
    radius,
    k1: rounded(k1),
    k2: rounded(k2),
    k3: rounded(k3),
  };
  const seenAt = (x: number, y: number): Point => distort(lens, project(toPixels, { x, y }));
  const half = square / 2;
  const [across, down] = [
    between(seenAt(-half, 0), seenAt(half, 0)),
    between(seenAt(0, -half), seenAt(0, half)),
  ];
  return {
    millimetresPerPixel: rounded(square / Math.sqrt(Math.abs(along(down, perpendicular(across)))), 6),
    rms: rounded(radius * rmsOf(pairs, parameters), 3),
    width,
    height,
    lens,
    homography: invert(toPixels).map((entry) => rounded(entry)) as Homography,
  };
}
