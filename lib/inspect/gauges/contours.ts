// Finds the edges of a region that follow a kind of shape, by random sampling among its edge points.
import { GigeError } from '../../common/errors';
import { along, between, moved, perpendicular, unit } from '../calibration/vectors';
import type { Point } from '../geometry';
import { edgesOf, slopeAt, slopeFilter } from './edges';
import { picker, quantile } from './robust-fit';
import type { Surface } from './surface';
import { follow, leastSlope, unitSlope } from './trace';
import type { Contour, Search, ShapeKind } from './trace';

/** An edge point in flat coordinates, with the direction in which the picture gets brighter. */
interface Seed extends Point {
  uphill: Point;
  slope: number;
}

/** A shape that some seeds lie on. */
interface Guess<Shape> {
  shape: Shape;
  sign: number;
  seeds: Seed[];
  weight: number;
}

/** Filter widths in pixels. A wider one is tried when too few edges stand out from noise or texture. */
const SIGMAS = [1, 2, 4, 8];
/** The slope of an edge that stands out, in standard deviations of the noise. */
const CLEAR_SLOPE = 8;
/** The cosine of the largest angle between a seed's direction and its shape's. */
const ALIGNED = 0.85;
const MIN_SEEDS = 3;
const FIRST_SEEDS = 100;
const MAX_SEEDS = 4000;
const MAX_TRIALS = 3000;
const MAX_GUESSES = 30;
const MAX_MISSES = 6;
const MAX_CONTOURS = 100;
const NOISE_SCANS = 8;
const NOISE_MARGIN = 16;
/** The lower quartile of the size of normal noise, in standard deviations. */
const NOISE_QUARTILE = 0.319;

/** The standard deviation of the slopes between the edges, or along them if they leave no room between. */
function noiseOf(surface: Surface, sigma: number): number {
  const filter = slopeFilter(surface, sigma);
  const noiseAlong = (direction: Point, long: number, wide: number): number => {
    // The scans reach beyond the region, because a tight one holds little but edges.
    const sizes = surface.scans(direction, long + 2 * NOISE_MARGIN, wide, NOISE_SCANS).flatMap((scan) => {
      const slopes = filter(scan);
      const light = quantile(slopes, 0.5);
      return slopes.map((slope) => Math.abs(slope - light));
    });
    return quantile(sizes, 0.25) / NOISE_QUARTILE;
  };
  const { axis, length, breadth } = surface;
  // A short scan underrates the noise, so the one across the region counts only if it is far lower.
  return Math.min(noiseAlong(axis, length, breadth), 3 * noiseAlong(perpendicular(axis), breadth, length));
}

function seedsOf<Shape>(search: Search<Shape>): Seed[] {
  const { surface, kind, sigma } = search;
  const slopes = slopeFilter(surface, sigma);
  const edges = kind
    .scans(sigma)
    .flatMap((scan) => edgesOf(scan, slopes(scan), leastSlope(search)))
    .filter((edge) => surface.contains(edge))
    .sort((a, b) => Math.abs(b.slope) - Math.abs(a.slope));
  return edges.slice(0, MAX_SEEDS).map((edge) => {
    const aside = perpendicular(edge.direction);
    const tangent = moved(
      moved({ x: 0, y: 0 }, aside, -edge.slope),
      edge.direction,
      slopeAt(slopes, edge, aside),
    );
    const { x, y } = surface.toFlat(edge);
    return {
      x,
      y,
      slope: Math.abs(edge.slope),
      uphill: perpendicular(unit(between({ x, y }, surface.toFlat(moved(edge, unit(tangent)))))),
    };
  });
}

/** The shape with the most edge on it. The seeds come strongest first, and early trials pick only among the first. */
function bestGuess<Shape>({ kind, sigma }: Search<Shape>, seeds: Seed[]): Guess<Shape> | undefined {
  const pick = picker();
  let best: Guess<Shape> | undefined;
  const trials = Math.min(MAX_TRIALS, 10 * seeds.length);
  for (let trial = 0, guesses = 0; trial < trials && guesses < MAX_GUESSES; trial++) {
    const among = Math.min(seeds.length, FIRST_SEEDS + trial * Math.max(2, seeds.length / 500));
    const picked = Array.from({ length: kind.pointsNeeded }, () => seeds[pick(among)]!);
    const shape = kind.through(picked, sigma);
    if (!shape) continue;
    const alignment = (seed: Seed): number => along(seed.uphill, kind.normal(shape, seed));
    const sign = Math.sign(alignment(picked[0]!));
    if (!picked.every((seed) => sign * alignment(seed) > ALIGNED)) continue;
    guesses++;
    const slack = sigma + kind.slack(shape).guessed;
    const near = seeds.filter(
      (seed) => Math.abs(kind.offset(shape, seed)) < slack && sign * alignment(seed) > ALIGNED,
    );
    const weight = near.reduce((sum, { slope }) => sum + slope, 0);
    if (near.length >= MIN_SEEDS && weight > (best?.weight ?? 0)) best = { shape, sign, seeds: near, weight };
  }
  return best;
}

function areSame<Shape>(kind: ShapeKind<Shape>, a: Contour<Shape>, b: Contour<Shape>): boolean {
  const gaps = kind.stations(a.shape).map((point) => Math.abs(kind.offset(b.shape, point)));
  return a.sign === b.sign && quantile(gaps, 0.25) < a.sigma + kind.slack(a.shape).fitted;
}

function contoursOf<Shape>(search: Search<Shape>): Contour<Shape>[] {
  const found: Contour<Shape>[] = [];
  let seeds = seedsOf(search);
  for (let misses = 0; misses < MAX_MISSES;) {
    const guess = bestGuess(search, seeds);
    if (!guess) break;
    const taken = new Set(guess.seeds);
    seeds = seeds.filter((seed) => !taken.has(seed));
    const contour = follow(search, guess.shape, guess.sign);
    if (!contour || found.some((other) => areSame(search.kind, contour, other))) misses++;
    else if (found.push(contour) > MAX_CONTOURS) {
      throw new GigeError(
        'GIGE_NO_MATCH',
        'there are too many edges to choose from. Make the region smaller.',
      );
    }
  }
  return found;
}

/** The edges of a region that follow a kind of shape. None, unless one of them stands out. */
export function findContours<Shape>(surface: Surface, kind: ShapeKind<Shape>): Contour<Shape>[] {
  let best: Contour<Shape>[] = [];
  for (const sigma of SIGMAS) {
    const noise = noiseOf(surface, sigma);
    const found = contoursOf({ surface, kind, sigma, noise });
    const isClear = found.some(
      ({ contrast, blur }) => contrast * unitSlope(blur, sigma) >= CLEAR_SLOPE * noise,
    );
    if (isClear && found.length > best.length) best = found;
    if (best.length >= kind.wanted) break;
  }
  return best;
}
