// Measures an edge point by point along a shape that was guessed, and fits the shape to it.
import { between, moved, perpendicular, unit } from '../calibration/vectors';
import type { Point } from '../geometry';
import { edgesOf, slopeAt, slopeFilter } from './edges';
import type { Edge } from './edges';
import { quantile } from './robust-fit';
import type { Scan, Surface } from './surface';

/** A kind of shape, such as the circle. All its points are in the surface's flat coordinates. */
export interface ShapeKind<Shape> {
  /** How many contours its gauge needs. */
  wanted: number;
  /** The lines of the picture along which it is first sought. */
  scans(sigma: number): Scan[];
  /** The share of its stations at which the edge must run along it, and not only lie near it. */
  minAligned: number;
  pointsNeeded: number;
  /** The shape through that many points, unless it is none to measure with that filter. */
  through(points: Point[], sigma: number): Shape | undefined;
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

/** One search: for a kind of shape, with a filter of `sigma` pixels. */
export interface Search<Shape> {
  surface: Surface;
  kind: ShapeKind<Shape>;
  sigma: number;
  /** The standard deviation of the slopes where there is no edge. */
  noise: number;
}

/** A shape as fitted to the edges at its `visible` stations. */
interface Trace<Shape> {
  shape: Shape;
  edges: Edge[];
  errors: number[];
  visible: number;
}

interface Step {
  blur: number;
  contrast: number;
  /** 1 for a step between two surfaces, and less the thinner the line that it belongs to. */
  solidity: number;
}

/** The smallest step that is an edge, in grey levels. */
const MIN_CONTRAST = 8;
/** The least slope of an edge point, in standard deviations of the noise. */
const MIN_SLOPE = 3;
/** A change with more blur than this, in pixels, is uneven light. */
const MAX_BLUR = 8;
/** The share of a shape that must be in view, and the share of that which must show its edge. */
const MIN_VISIBLE = 0.3;
const MIN_SUPPORT = 0.5;
/** The tangent of the largest angle between an edge and its shape. It tells a square from a circle. */
const MAX_SKEW = 0.2;
/** A narrower filter draws a sharp edge towards the pixels' borders, by up to 0.04 px. */
const SMOOTH_SIGMA = 1.5;
/** A filter keeps this many of its widths clear of the next edge, which would push it aside. */
const CLEARANCE = 6;
const CLEARANCE_SCANS = 7;

/** The slope that a filter finds at a step of one grey level. */
export function unitSlope(blur: number, sigma: number): number {
  return 1 / Math.sqrt(2 * Math.PI * (blur ** 2 + sigma ** 2));
}

/** The least slope of an edge point. */
export function leastSlope({ noise, sigma }: { noise: number; sigma: number }): number {
  return Math.max(MIN_SLOPE * noise, (MIN_CONTRAST / 2) * unitSlope(0, sigma));
}

/** The scans that cross a shape towards its bright side, at those of its stations that are in view. */
function scansAcross<Shape>({ surface, kind, sigma }: Search<Shape>, shape: Shape, sign: number): Scan[] {
  const reach = 2 * (sigma + kind.slack(shape).guessed) + 1;
  const stations = kind.stations(shape);
  const scans = stations.flatMap((station) => {
    const middle = surface.toPixel(station);
    const further = surface.toPixel(moved(station, perpendicular(kind.normal(shape, station)), sign));
    const direction = perpendicular(unit(between(further, middle)));
    return surface.contains(middle) ? [{ middle, direction, reach }] : [];
  });
  return scans.length >= MIN_VISIBLE * stations.length ? scans : [];
}

function trace<Shape>(search: Search<Shape>, shape: Shape, sign: number): Trace<Shape> | undefined {
  const { surface, kind, sigma } = search;
  const slopes = slopeFilter(surface, sigma);
  const least = leastSlope(search);
  const scans = scansAcross(search, shape, sign);
  const nearest = scans.flatMap((scan) => {
    const rising = edgesOf(scan, slopes(scan), least / 4).filter(
      (edge) => edge.slope > 0 && surface.contains(edge),
    );
    const steepest = Math.max(...rising.map(({ slope }) => slope));
    return rising
      .filter(({ slope }) => slope >= steepest / 2)
      .sort((a, b) => Math.abs(a.position) - Math.abs(b.position))
      .slice(0, 1);
  });
  const slope = quantile(
    nearest.map((edge) => edge.slope),
    0.75,
  );
  // The faint ends of a speck do not make it longer.
  const edges = nearest.filter((edge) => edge.slope >= Math.max(0.4 * slope, least / 2));
  if (slope < least || edges.length < MIN_SUPPORT * scans.length) return undefined;
  const fitted = kind.fit(
    edges.map((edge) => surface.toFlat(edge)),
    shape,
  );
  return fitted && { ...fitted, edges, visible: scans.length };
}

/** The blur and contrast of some edges, from how much flatter a filter of twice the width finds them. */
function stepOf(surface: Surface, edges: Edge[], sigma: number): Step {
  const [narrow, wide] = [sigma, 2 * sigma].map((width) => {
    const filter = slopeFilter(surface, width);
    return quantile(
      edges.map((edge) => slopeAt(filter, edge, edge.direction)),
      0.5,
    );
  }) as [number, number];
  // This inverts unitSlope(blur, 2 * sigma) / unitSlope(blur, sigma). Only a thin line has a ratio below a half.
  const ratio = Math.min(Math.max(wide / narrow, 0.5), 1);
  const blur = sigma * Math.sqrt((4 * ratio ** 2 - 1) / (1 - ratio ** 2));
  if (blur > 2.5 * sigma && sigma < MAX_BLUR) return stepOf(surface, edges, 2 * sigma);
  return { blur, contrast: wide / unitSlope(blur, 2 * sigma), solidity: Math.min(1, (2 * wide) / narrow) };
}

/** The filter that places the edge best: as wide as its blur, if the next edge leaves room for that. */
function bestSigma<Shape>({ surface, sigma }: Search<Shape>, edges: Edge[], blur: number): number {
  const wanted = Math.max(SMOOTH_SIGMA, 0.7 * blur);
  const slopes = slopeFilter(surface, sigma);
  const gaps = Array.from({ length: CLEARANCE_SCANS }, (_, index) => {
    const edge = edges[Math.floor(((index + 0.5) / CLEARANCE_SCANS) * edges.length)]!;
    const scan = { middle: edge, direction: edge.direction, reach: CLEARANCE * wanted };
    const opposite = edgesOf(scan, slopes(scan), edge.slope / 2).filter(({ slope }) => slope < 0);
    return Math.min(...opposite.map(({ position }) => Math.abs(position)));
  });
  return Math.max(sigma, Math.min(wanted, quantile(gaps, 0.5) / CLEARANCE));
}

/** Measures the edge near a guess, and again with a filter that suits it. Undefined if it is no such shape. */
export function follow<Shape>(search: Search<Shape>, guess: Shape, sign: number): Contour<Shape> | undefined {
  const { surface, kind } = search;
  const first = trace(search, guess, sign);
  if (!first) return undefined;
  const { blur, contrast, solidity } = stepOf(surface, first.edges, search.sigma);
  if (!(blur <= MAX_BLUR && contrast >= MIN_CONTRAST)) return undefined;

  const sigma = bestSigma(search, first.edges, blur);
  const noise = (search.noise * search.sigma) / sigma;
  const second = trace({ ...search, sigma, noise }, first.shape, sign);
  if (!second) return undefined;
  const { shape, edges, errors, visible } = second;
  const slack = 0.4 * sigma + kind.slack(shape).fitted;
  const near = edges.filter((_, index) => errors[index]! <= slack);
  const slopes = slopeFilter(surface, sigma);
  const aligned = near.filter(
    (edge) => Math.abs(slopeAt(slopes, edge, perpendicular(edge.direction))) <= MAX_SKEW * edge.slope + noise,
  );
  const isShape = near.length > MIN_SUPPORT * visible && aligned.length > kind.minAligned * visible;
  return isShape ? { shape, sign, contrast: contrast * solidity, blur, sigma } : undefined;
}
