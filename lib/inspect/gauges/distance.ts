// The `distance` gauge: between two straight edges that cross a region.
import { GigeError } from '../../common/errors';
import { along, between, distanceOf, moved, perpendicular, unit } from '../calibration/vectors';
import type { Point } from '../geometry';
import { MIN_CONTRAST_SHARE } from './choices';
import type { EdgeChoice } from './choices';
import { findContours } from './contours';
import { fitRobustly } from './robust-fit';
import { spread, Surface } from './surface';
import type { GaugeInput } from './surface';
import { unitSlope } from './trace';
import type { Contour, ShapeKind } from './trace';

/** A measured distance, and the ends of its two edges in the picture. */
export interface Distance {
  value: number;
  edges: [Point, Point][];
}

/** A straight edge, by where it crosses the region's middle line, and its normal, which points along the region. */
interface Line {
  position: number;
  point: Point;
  normal: Point;
}

/** The cosine of the largest slant of an edge, 30°. */
const MIN_SQUARENESS = 0.866;
const LOPSIDED = 2;
/** An edge must have this share of the strength of the strongest, and more beside one within `NEARBY` of the length. */
const MIN_STRENGTH_SHARE = 0.15;
const NEARBY = 1 / 8;
/** Strength is the slope through a filter of this width, which is low for a soft shadow. */
const STRENGTH_SIGMA = 2;
const MAX_SCANS = 24;
const MAX_STATIONS = 100;

function linesOf(surface: Surface): ShapeKind<Line> & { ends(line: Line): [Point, Point] } {
  const axis = unit(surface.toFlat(moved(surface.centre, surface.axis)));
  const side = surface.toFlat(moved(surface.centre, perpendicular(surface.axis)));
  const breadth = surface.breadth * Math.abs(along(side, perpendicular(axis)));
  const lineAt = (through: Point, tangent: Point): Line | undefined => {
    const normal = unit(moved({ x: 0, y: 0 }, perpendicular(tangent), along(perpendicular(tangent), axis)));
    if (!(along(normal, axis) >= MIN_SQUARENESS)) return undefined;
    const position = along(through, normal) / along(axis, normal);
    return { position, point: moved({ x: 0, y: 0 }, axis, position), normal };
  };
  const pointOf = ({ point, normal }: Line, crosswise: number): Point =>
    moved(point, perpendicular(normal), crosswise / along(normal, axis));
  return {
    scans: () =>
      surface.scans(surface.axis, surface.length, surface.breadth, Math.min(surface.breadth, MAX_SCANS)),
    wanted: 2,
    minAligned: 0.3,
    pointsNeeded: 2,
    // A filter that is wide for the region makes a speck look like a line.
    through: ([a, b], sigma) => (sigma <= Math.max(2, breadth / 8) ? lineAt(a!, between(a!, b!)) : undefined),
    fit(points, { normal }) {
      const tangent = perpendicular(normal);
      const rows = points.map((point) => [1, along(point, tangent)]);
      const fitted = fitRobustly(
        rows,
        points.map((point) => along(point, normal)),
      );
      if (!fitted) return undefined;
      const [offset = 0, slant = 0] = fitted.solution;
      const shape = lineAt(moved({ x: 0, y: 0 }, normal, offset), moved(tangent, normal, slant));
      return shape && { shape, errors: fitted.errors };
    },
    offset: (line, point) => along(between(line.point, point), line.normal),
    normal: (line) => line.normal,
    stations: (line) =>
      spread(breadth, Math.min(surface.breadth, MAX_STATIONS)).map((at) => pointOf(line, at)),
    slack: () => ({ guessed: 0.5 + 0.02 * breadth, fitted: 0.4 + 0.03 * breadth }),
    ends: (line) => [
      surface.toPixel(pointOf(line, -breadth / 2)),
      surface.toPixel(pointOf(line, breadth / 2)),
    ],
  };
}

/** Drops the two edges of each scratch or hair, unless such thin lines are all that there is. */
function withoutScratches(edges: Contour<Line>[]): Contour<Line>[] {
  const gaps = edges.slice(1).map((b, index) => {
    const a = edges[index]!;
    return { a, b, width: b.shape.position - a.shape.position };
  });
  const rest = new Set(edges);
  for (const { a, b, width } of gaps.sort((one, other) => one.width - other.width)) {
    const isThin = a.sign !== b.sign && width < 3 + 2 * Math.max(a.sigma, b.sigma);
    if (!isThin || !rest.has(a) || !rest.has(b)) continue;
    // A line between two different surfaces has one edge that is much the stronger, and that one stays.
    if (a.contrast < LOPSIDED * b.contrast) rest.delete(a);
    if (b.contrast < LOPSIDED * a.contrast) rest.delete(b);
  }
  return rest.size > 0 ? [...rest] : edges;
}

/** Drops faint edges. One far from a strong edge may be fainter: a part's outline can be weaker than its features. */
function withoutShadows(edges: Contour<Line>[], length: number): Contour<Line>[] {
  const strengthOf = ({ contrast, blur }: Contour<Line>): number =>
    contrast * unitSlope(blur, STRENGTH_SIGMA);
  return edges.filter((edge) =>
    edges.every((other) => {
      const isNear = Math.abs(edge.shape.position - other.shape.position) < NEARBY * length;
      return strengthOf(edge) >= (isNear ? MIN_CONTRAST_SHARE : MIN_STRENGTH_SHARE) * strengthOf(other);
    }),
  );
}

/** Prefers the two sides of one bar or gap, and then a pair around the region's middle. */
function choosePair(edges: Contour<Line>[], choice: EdgeChoice): [Line, Line] | undefined {
  const pairs = edges.flatMap((a, index) =>
    edges.slice(index + 1).map((b) => ({
      lines: [a.shape, b.shape] as [Line, Line],
      rank: (a.sign === b.sign ? 0 : 2) + (a.shape.position * b.shape.position <= 0 ? 1 : 0),
      width: distanceOf(a.shape.point, b.shape.point) * (choice === 'outer' ? 1 : -1),
    })),
  );
  return pairs.sort((a, b) => b.rank - a.rank || b.width - a.width)[0]?.lines;
}

/** Measures at the region's middle line, at right angles to the edges. Throws GIGE_NO_MATCH without two edges. */
export function measureDistance(input: GaugeInput, choice: EdgeChoice = 'outer'): Distance {
  const surface = new Surface(input);
  const lines = linesOf(surface);
  const found = withoutScratches(
    findContours(surface, lines).sort((a, b) => a.shape.position - b.shape.position),
  );
  const edges = withoutShadows(found, surface.length);
  const pair = choosePair(edges, choice);
  if (!pair) {
    throw new GigeError(
      'GIGE_NO_MATCH',
      `${edges.length === 0 ? 'no' : 'only one'} straight edge crosses it. Its longer side must run across both edges, and each must span over half of its shorter side.`,
    );
  }
  const [a, b] = pair;
  const value = surface.unit * along(between(a.point, b.point), unit(moved(a.normal, b.normal)));
  return { value, edges: pair.map((line) => lines.ends(line)) };
}
