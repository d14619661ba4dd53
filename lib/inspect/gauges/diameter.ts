// The `diameter` gauge: of the circle that fits an edge inside a region.
import { GigeError } from '../../common/errors';
import { solveLinear } from '../calibration/least-squares';
import { along, between, distanceOf, meanOf, moved, perpendicular, unit } from '../calibration/vectors';
import type { Point } from '../geometry';
import { MIN_CONTRAST_SHARE } from './choices';
import type { EdgeChoice } from './choices';
import { findContours } from './contours';
import { sidewaysVariance } from './edges';
import { fitRobustly } from './robust-fit';
import { Surface } from './surface';
import type { GaugeInput } from './surface';
import type { Contour, ShapeKind } from './trace';

/** A circle's centre and radius. */
export interface Circle extends Point {
  radius: number;
}

/** A measured diameter, and its circle in the picture. Under a tilted camera the edge is an oval about that. */
export interface Diameter {
  value: number;
  circle: Circle;
}

const MIN_RADIUS = 2.5;
/** How much an edge's radius may vary as an oval's does, as a share of it. */
const MAX_OVALITY = 0.1;
const MAX_SCANS = 48;
const MAX_STATIONS = 180;

function circleThrough(a: Point, b: Point, c: Point): Circle {
  const [u, v] = [between(a, b), between(a, c)];
  const area = 2 * along(v, perpendicular(u));
  const x = a.x + (v.y * along(u, u) - u.y * along(v, v)) / area;
  const y = a.y + (u.x * along(v, v) - v.x * along(u, u)) / area;
  return { x, y, radius: distanceOf(a, { x, y }) };
}

/** The circle of least squares, by Gauss and Newton's steps from one that is near. */
function fitCircle(points: Point[], near: Circle): Circle {
  let circle = near;
  for (let step = 0; step < 3; step++) {
    const rows = points.map((point) => unit(between(circle, point))).map(({ x, y }) => [1, x, y]);
    const distances = points.map((point) => distanceOf(circle, point));
    const [radius = NaN, x = 0, y = 0] = solveLinear(rows, distances) ?? [];
    circle = { ...moved(circle, { x, y }), radius };
  }
  return circle;
}

function stationsOf(circle: Circle): Point[] {
  const count = Math.min(Math.ceil(2 * Math.PI * circle.radius), MAX_STATIONS);
  return Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * index) / count;
    return moved(circle, { x: Math.cos(angle), y: Math.sin(angle) }, circle.radius);
  });
}

function circlesOf(surface: Surface): ShapeKind<Circle> {
  const { axis, length, breadth } = surface;
  const isPossible = ({ radius }: Circle): boolean => radius >= MIN_RADIUS && radius <= length;
  return {
    scans(sigma) {
      const gap = Math.max(2 * sigma, breadth / MAX_SCANS);
      return [
        ...surface.scans(axis, length, breadth, Math.ceil(breadth / gap)),
        ...surface.scans(perpendicular(axis), breadth, length, Math.ceil(length / gap)),
      ];
    },
    wanted: 1,
    minAligned: 0.5,
    pointsNeeded: 3,
    through([a, b, c], sigma) {
      const circle = circleThrough(a!, b!, c!);
      // A wide filter makes any small shape look round.
      return isPossible(circle) && circle.radius > 8 * (sigma - 1) ? circle : undefined;
    },
    // Outliers are judged against an oval, so that a part that is not quite round gives its mean diameter.
    fit(points, near) {
      const rows = points
        .map((point) => unit(between(near, point)))
        .map(({ x, y }) => [1, x, y, x * x - y * y, 2 * x * y]);
      const oval = fitRobustly(
        rows,
        points.map((point) => distanceOf(near, point)),
      );
      if (!oval) return undefined;
      const ovality = Math.hypot(...oval.solution.slice(3));
      // The two terms follow a strong oval only roughly.
      const limit = Math.max(oval.limit, ovality / 4);
      const shape = fitCircle(
        points.filter((_, index) => oval.errors[index]! <= limit),
        near,
      );
      const isRound = ovality <= MAX_OVALITY * shape.radius;
      return isRound && isPossible(shape) ? { shape, errors: oval.errors } : undefined;
    },
    offset: (circle, point) => distanceOf(circle, point) - circle.radius,
    normal: (circle, point) => unit(between(circle, point)),
    stations: stationsOf,
    slack: ({ radius }) => ({ guessed: 0.05 * radius, fitted: 0.012 * radius }),
  };
}

/** Chooses among the circles that lie in or around the most prominent one, so that a round speck is passed over. */
function choose(found: Contour<Circle>[], choice: EdgeChoice): Contour<Circle> | undefined {
  const [main] = found.toSorted((a, b) => b.contrast * b.shape.radius - a.contrast * a.shape.radius);
  if (!main) return undefined;
  const nested = found
    .filter(({ contrast }) => contrast >= MIN_CONTRAST_SHARE * main.contrast)
    .filter(({ shape }) => distanceOf(shape, main.shape) < Math.min(shape.radius, main.shape.radius))
    .sort((a, b) => a.shape.radius - b.shape.radius);
  return nested.at(choice === 'outer' ? -1 : 0);
}

/** Measures a disc, a hole or one edge of a ring. Throws GIGE_NO_MATCH if the region holds no circle. */
export function measureDiameter(input: GaugeInput, choice: EdgeChoice = 'outer'): Diameter {
  const surface = new Surface(input);
  const contour = choose(findContours(surface, circlesOf(surface)), choice);
  if (!contour) {
    throw new GigeError(
      'GIGE_NO_MATCH',
      'it holds no round edge. Draw it around the whole circle, with a margin.',
    );
  }
  const { shape, blur, sigma } = contour;
  // Blur along a curved edge draws it inwards, by its variance over the diameter.
  const radius = shape.radius + (blur ** 2 + sidewaysVariance(sigma)) / (2 * shape.radius);
  const outline = stationsOf({ ...shape, radius }).map((point) => surface.toPixel(point));
  return { value: 2 * radius * surface.unit, circle: fitCircle(outline, { ...meanOf(outline), radius }) };
}
