// Finds the edges of a region that follow a kind of shape: roughly by random sampling, then point by point.
import { GigeError } from '../../common/errors';
import { along, between, moved, perpendicular, unit } from '../calibration/vectors';
import type { Point } from '../geometry';
import { edgesOf, slopeFilter } from './edges';
import type { Edge, Scan } from './edges';
import { picker, quantile } from './robust-fit';
import type { Surface } from './surface';

/** A kind of shape, such as the circle. All its points are in the surface's flat coordinates. */
export interface ShapeKind<Shape> {
  /** The lines of the picture along which it is first sought. */
  scans(sigma: number): Scan[];
  /** The shape through the points that `pick` gives, unless it is none to measure. */
  through(pick: () => Point): Shape | undefined;
  /** The shape that fits the points, and how far each lies from it. */
  fit(points: Point[], near: Shape): { shape: Shape; errors: number[] } | undefined;
  /** How far a point lies from the shape, along `normal`. */
  offset(shape: Shape, point: Point): number;
  normal(shape: Shape, point: Point): Point;
  /** Evenly spaced points of the shape, at which its edge is measured. */
  stations(shape: Shape): Point[];
  /** How far an edge may stray from the shape as first guessed, and as fitted. */
  slack(shape: Shape): { guessed: number; fitted: number };
}

/** An edge that follows a shape. */
export interface Contour<Shape> {
  shape: Shape;
  /** 1 if the picture gets brighter along the shape's normal, else -1. */
  sign: number;
  /** The step in grey levels, and the standard deviation of its blur in pixels. */
  contrast: number;
  blur: number;
  /** The width of the filter that placed its points. */
  sigma: number;
}

/** An edge point in flat coordinates, with the direction in which the picture gets brighter. */
interface Seed extends Point {
  uphill: Point;
}

/** Filter widths in pixels. A wider one is tried when no edge stands out from noise or texture. */
const SIGMAS = [1, 2, 4, 8];
/** In standard deviations of the noise: the slope of an edge point, and of an edge that stands out. */
const SEED_SLOPE = 3;
const CLEAR_SLOPE = 8;
/** The smallest step that is an edge, in grey levels. */
const MIN_CONTRAST = 8;
/** The cosine of the largest angle between an edge point's direction and its shape's. */
const ALIGNED = 0.85;
/** The share of a shape that must be in view, and the share of that which must show its edge. */
const MIN_VISIBLE = 0.3;
const MIN_SUPPORT = 0.5;
const MAX_SEEDS = 4000;
const MAX_TRIALS = 3000;
const MAX_GUESSES = 30;
const MAX_MISSES = 6;
const MAX_CONTOURS = 100;
const NOISE_SCANS = 8;
/** The lower quartile of the size of normal noise, in standard deviations. */
const NOISE_QUARTILE = 0.319;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

/** The search for one kind of shape with one width of filter. */
class Search<Shape> {
  private readonly slopes: (scan: Scan) => number[];
  private readonly pick = picker();
  /** The standard deviation of the slopes where there is no edge, and the least slope of an edge point. */
  private readonly noise: number;
  private readonly least: number;

  constructor(
    private readonly surface: Surface,
    private readonly kind: ShapeKind<Shape>,
    private readonly sigma: number,
  ) {
    this.slopes = slopeFilter(surface, sigma);
    // The scans reach beyond the region, because a tight one holds little but edges.
    const slopes = Array.from({ length: NOISE_SCANS }, (_, index) => {
      const middle = surface.pointAt(0, ((index + 0.5) / NOISE_SCANS - 0.5) * surface.breadth);
      const scan = this.slopes({ middle, direction: surface.axis, reach: surface.length / 2 + 16 });
      // Uneven light adds its slope to them all.
      const light = quantile(scan, 0.5);
      return scan.map((slope) => Math.abs(slope - light));
    });
    this.noise = quantile(slopes.flat(), 0.25) / NOISE_QUARTILE;
    this.least = Math.max(SEED_SLOPE * this.noise, MIN_CONTRAST / (2 * ROOT_TWO_PI * sigma));
  }

  /** Every contour, if at least one stands out. */
  contours(): Contour<Shape>[] {
    const found: Contour<Shape>[] = [];
    let isClear = false;
    let seeds = this.seeds();
    for (let misses = 0, round = 0; misses < MAX_MISSES; round++) {
      const guess = this.bestGuess(seeds);
      if (!guess) break;
      if (round === MAX_CONTOURS) {
        throw new GigeError('GIGE_NO_MATCH', 'there are too many edges to choose from. Make the region smaller.');
      }
      seeds = seeds.filter((seed) => !guess.seeds.has(seed));
      const contour = this.follow(guess.shape, guess.sign);
      if (!contour || found.some((other) => this.areSame(contour, other))) {
        misses++;
        continue;
      }
      found.push(contour);
      isClear ||= contour.contrast / (ROOT_TWO_PI * Math.hypot(contour.blur, this.sigma)) >= CLEAR_SLOPE * this.noise;
    }
    return isClear ? found : [];
  }

  private areSame(a: Contour<Shape>, b: Contour<Shape>): boolean {
    const gaps = this.kind.stations(a.shape).map((point) => Math.abs(this.kind.offset(b.shape, point)));
    return a.sign === b.sign && quantile(gaps, 0.5) < a.sigma + this.kind.slack(a.shape).fitted;
  }

  private seeds(): Seed[] {
    const { surface } = this;
    const edges = this.kind
      .scans(this.sigma)
      .flatMap((scan) =>
        edgesOf(scan, this.slopes(scan), this.least).map((edge) => ({ edge, direction: scan.direction })),
      )
      .filter(({ edge }) => surface.contains(edge))
      .sort((a, b) => Math.abs(b.edge.slope) - Math.abs(a.edge.slope));
    return edges.slice(0, MAX_SEEDS).map(({ edge, direction }) => {
      const aside = perpendicular(direction);
      const [sideways = 0] = this.slopes({ middle: edge, direction: aside, reach: 0 });
      const tangent = unit(moved(moved({ x: 0, y: 0 }, aside, -edge.slope), direction, sideways));
      const { x, y } = surface.toFlat(edge);
      return { x, y, uphill: perpendicular(unit(between({ x, y }, surface.toFlat(moved(edge, tangent))))) };
    });
  }

  /** The shape that most seeds lie on. */
  private bestGuess(seeds: Seed[]): { shape: Shape; sign: number; seeds: Set<Seed> } | undefined {
    const { kind } = this;
    let best: { shape: Shape; sign: number; seeds: Seed[] } | undefined;
    const trials = Math.min(MAX_TRIALS, 10 * seeds.length);
    for (let trial = 0, guesses = 0; trial < trials && guesses < MAX_GUESSES; trial++) {
      const picked: Seed[] = [];
      const shape = kind.through(() => picked[picked.push(this.pick(seeds)) - 1]!);
      if (!shape) continue;
      const alignment = (seed: Seed): number => along(seed.uphill, kind.normal(shape, seed));
      const sign = Math.sign(alignment(picked[0]!));
      if (!picked.every((seed) => sign * alignment(seed) > ALIGNED)) continue;
      guesses++;
      const slack = this.sigma + kind.slack(shape).guessed;
      const near = seeds.filter((seed) => Math.abs(kind.offset(shape, seed)) < slack && sign * alignment(seed) > ALIGNED);
      if (near.length > (best?.seeds.length ?? 2)) best = { shape, sign, seeds: near };
    }
    return best && { ...best, seeds: new Set(best.seeds) };
  }

  /** Measures the edge near a guess, and again near its fit with a filter that suits its blur. */
  private follow(guess: Shape, sign: number): Contour<Shape> | undefined {
    const first = this.trace(guess, sign, this.sigma);
    if (!first) return undefined;
    // A step with blur b has the slope contrast / sqrt(2 pi (b² + sigma²)), so two filters give both unknowns.
    const wide = slopeFilter(this.surface, 2 * this.sigma);
    const ratios = first.edges.map((edge) => wide({ middle: edge, direction: edge.direction, reach: 0 })[0]! / edge.slope);
    const squared = Math.min(quantile(ratios, 0.5), 0.97) ** 2;
    const blur = this.sigma * Math.sqrt(Math.max(0, (4 * squared - 1) / (1 - squared)));
    const contrast = first.slope * ROOT_TWO_PI * Math.hypot(blur, this.sigma);
    if (contrast < MIN_CONTRAST) return undefined;
    const sigma = Math.min(Math.max(this.sigma, 0.7 * blur), SIGMAS.at(-1)!);
    const second = this.trace(first.shape, sign, sigma);
    if (!second) return undefined;
    const slack = 0.4 * sigma + this.kind.slack(second.shape).fitted;
    const support = second.errors.filter((error) => error <= slack).length / second.visible;
    return support >= MIN_SUPPORT ? { shape: second.shape, sign, contrast, blur, sigma } : undefined;
  }

  /** Scans across a shape at each of its stations, and fits it to the edges found. */
  private trace(shape: Shape, sign: number, sigma: number): Trace<Shape> | undefined {
    const { surface, kind } = this;
    const slopes = slopeFilter(surface, sigma);
    const reach = 2 * (sigma + kind.slack(shape).guessed) + 1;
    const stations = kind.stations(shape);
    const scans = stations.flatMap((station) => {
      const middle = surface.toPixel(station);
      const direction = unit(between(middle, surface.toPixel(moved(station, kind.normal(shape, station), sign))));
      return surface.contains(middle) ? [{ middle, direction, reach }] : [];
    });
    if (scans.length < MIN_VISIBLE * stations.length) return undefined;
    const nearest = scans.flatMap((scan) => {
      const rising = edgesOf(scan, slopes(scan), this.least / 4).filter((edge) => edge.slope > 0 && surface.contains(edge));
      const steepest = Math.max(...rising.map(({ slope }) => slope));
      const [edge] = rising
        .filter(({ slope }) => slope >= steepest / 2)
        .sort((a, b) => Math.abs(a.position) - Math.abs(b.position));
      return edge ? [{ ...edge, direction: scan.direction }] : [];
    });
    const slope = quantile(nearest.map((edge) => edge.slope), 0.5);
    const edges = nearest.filter((edge) => edge.slope >= slope / 4);
    if (edges.length < MIN_SUPPORT * scans.length || slope * (sigma / this.sigma) < this.least) return undefined;
    const fitted = kind.fit(edges.map((edge) => surface.toFlat(edge)), shape);
    return fitted && { ...fitted, edges, slope, visible: scans.length };
  }
}

/** A shape as fitted to the edges at its `visible` stations, and their median slope. */
interface Trace<Shape> {
  shape: Shape;
  errors: number[];
  edges: (Edge & { direction: Point })[];
  slope: number;
  visible: number;
}

/** The edges of a region that follow a kind of shape. */
export function findContours<Shape>(surface: Surface, kind: ShapeKind<Shape>): Contour<Shape>[] {
  for (const sigma of SIGMAS) {
    const found = new Search(surface, kind, sigma).contours();
    if (found.length > 0) return found;
  }
  return [];
}
