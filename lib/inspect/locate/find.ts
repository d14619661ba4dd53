// Finds a pattern. Its edges are sought everywhere at a coarse level, and the likely poses are followed down the
// pyramid: first by edges, which reach far, then by tiles, which are exact.
import type { Plane } from '../../image/picture';
import type { Point, Pose } from '../geometry';
import { Fitter } from './fit';
import type { Match } from './fit';
import type { Pattern } from './learn';
import { buildPyramid } from './pyramid';
import type { Level } from './pyramid';
import { EdgeSearch } from './search';
import { noiseBetween, repeats, sweep, uprightIfRound } from './symmetry';

/** One pose is followed for so many that were tried, within these bounds. Each level passes on half. */
const TRIALS_A_POSE = 2000;
const FEWEST_POSES = 150;
const MOST_POSES = 1000;
/** The tiles of all poses that are fitted at the first level, and half as many at each further one. It bounds the time that look-alikes take. */
const TILE_BUDGET = 5000;
/** A pose is dropped when its mean score is this far behind the best. */
const MARGIN = 0.2;
/** A second pose with this score shows that the part repeats. So many repeats are stepped over at most. */
const ALIKE = 0.75;
const MOST_HOPS = 8;
/** How much the outline counts against the details, where those do not fit at all. */
const OUTLINE_WEIGHT = 30;
/** A part lies beyond the range of angles if its score there is this much higher. */
const CLEARLY_BETTER = 0.1;

/** A pose with its scores on the way: by edges, which see the outline, and by tiles, which see the details. */
interface Candidate<Found extends Pose = Pose> {
  pose: Found;
  /** The mean of the levels, of which each counts half as much as the one above. */
  outline: number;
  details: number[];
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The candidates near the best `merit`, best first, and of those within `angleStep` and a pixel only one. */
function contenders<Item extends Candidate>(
  all: Item[],
  merit: (item: Item) => number,
  { scale }: Level,
  angleStep: number,
): Item[] {
  const isSame = (a: Pose, b: Pose): boolean =>
    Math.abs(a.x - b.x) < scale &&
    Math.abs(a.y - b.y) < scale &&
    180 - Math.abs(180 - Math.abs(a.angle - b.angle)) < angleStep / 2;
  const ranked = all.map((item) => ({ item, value: merit(item) })).sort((a, b) => b.value - a.value);
  const kept: Item[] = [];
  for (const { item, value } of ranked) {
    if (value < ranked[0]!.value - MARGIN) break;
    if (!kept.some(({ pose }) => isSame(pose, item.pose))) kept.push(item);
  }
  return kept;
}

function followEdges({ edges, searchLevel }: Pattern, levels: Level[], maxAngle: number): Candidate[] {
  const top = new EdgeSearch(edges[0]!, levels[searchLevel]!, maxAngle);
  const trials = top.level.width * top.level.height * top.angles.length;
  let most = Math.min(Math.max(Math.ceil(trials / TRIALS_A_POSE), FEWEST_POSES), MOST_POSES);
  let candidates: Candidate[] = top
    .everywhere(most)
    .map((pose) => ({ pose, outline: pose.score, details: [] }));
  for (let index = 1; index < edges.length && candidates.length > 0; index++, most >>= 1) {
    const search = new EdgeSearch(edges[index]!, levels[searchLevel - index]!, maxAngle);
    const followed = candidates.slice(0, most).map(({ pose, outline, details }) => {
      const near = search.near(pose);
      return { pose: near, outline: outline + (near.score - outline) / (2 ** (index + 1) - 1), details };
    });
    candidates = contenders(followed, ({ outline }) => outline, search.level, 1e-3);
  }
  return candidates;
}

/** Sorts fitted candidates. Of those that tie with the best, the one that has moved least comes first. */
function rank(fitted: Candidate<Match>[], fitter: Fitter, taught: Point): Candidate<Match>[] {
  // Details mislead where they differ from part to part, as a screw's thread and its glints do.
  const weight = OUTLINE_WEIGHT * (1 - Math.max(...fitted.map(({ details }) => mean(details)))) ** 2;
  const merit = ({ outline, details }: Candidate): number =>
    (mean(details) + weight * outline) / (1 + weight);
  const ranked = contenders(fitted, merit, fitter.level, fitter.angleStep);
  const best = ranked[0]!;
  const motion = ({ pose }: Candidate): number =>
    Math.abs(pose.angle) + 0.01 * Math.hypot(pose.x - taught.x, pose.y - taught.y);
  const steady = ranked
    .toSorted((a, b) => motion(a) - motion(b))
    .find(
      (other) => (1 + weight) * (merit(best) - merit(other)) <= noiseBetween(best.pose, other.pose, fitter),
    )!;
  return [steady, ...ranked.filter((other) => other !== steady)];
}

/** Fits the candidates at one more level, and then the look-alikes that they point to, while those are better. */
function fitTiles(starts: Candidate[], fitter: Fitter, taught: Point, maxAngle: number): Candidate<Match>[] {
  const fit = ({ pose, outline, details }: Candidate): Candidate<Match> => {
    const match = fitter.refine(pose, maxAngle, 'rough');
    return { pose: match, outline, details: [...details, match.score] };
  };
  let ranked = rank(starts.map(fit), fitter, taught);
  for (let hops = 0; hops < MOST_HOPS; hops++) {
    const [best, ...others] = ranked as [Candidate<Match>, ...Candidate<Match>[]];
    const alike = others.map(({ pose }) => pose).filter(({ score }) => score > ALIKE);
    const more = repeats(best.pose, alike, fitter, maxAngle).map((pose) =>
      fit({ pose, outline: best.outline, details: best.details.slice(0, -1) }),
    );
    ranked = rank([...ranked, ...more], fitter, taught);
    if (!more.includes(ranked[0]!)) break;
  }
  return ranked;
}

/** A fit that the range of angles has stopped is let go, and followed if it then gets clearly better. */
function beyondRange(match: Match, fitter: Fitter, maxAngle: number): Match | undefined {
  // A range of 0 asks for the shift alone, however the part is turned.
  if (maxAngle === 0 || maxAngle === 180) return undefined;
  if (Math.abs(match.angle) < maxAngle - fitter.angleStep) return undefined;
  const free = fitter.refine(match, 180, 'exact');
  return free.score > fitter.score(match) + CLEARLY_BETTER && Math.abs(free.angle) > maxAngle
    ? free
    : undefined;
}

/**
 * The best pose of the pattern in a grey picture, or undefined if nothing is at all like it. It is sought within
 * ± `maxAngleDegrees`, and lies outside only if the part clearly does. The caller decides whether it will do.
 */
export function findPattern(pattern: Pattern, grey: Plane, maxAngleDegrees: number): Pose | undefined {
  const maxAngle = Math.min(maxAngleDegrees, 180);
  if (Math.min(grey.width, grey.height) >> pattern.searchLevel < 4) return undefined;
  const levels = buildPyramid(grey, pattern.searchLevel);
  let candidates = followEdges(pattern, levels, maxAngle);
  if (candidates.length === 0) return undefined;

  const fitters = pattern.tiles.map((tiles, index) => new Fitter(tiles, levels[pattern.fitLevel - index]!));
  for (const [index, fitter] of fitters.entries()) {
    const [best] = candidates as [Candidate];
    const starts = candidates.slice(0, Math.ceil(TILE_BUDGET / 2 ** index / fitter.tiles.weights.length));
    if (fitters[Math.max(index - 1, 0)]!.tiles.round) {
      starts.push(...sweep(fitter, best.pose, maxAngle).map((pose) => ({ ...best, pose })));
    }
    candidates = fitTiles(starts, fitter, pattern.centre, maxAngle);
  }
  const finest = fitters.at(-1)!;
  const within = uprightIfRound(finest.refine(candidates[0]!.pose, maxAngle, 'exact'), finest);
  const match = beyondRange(within, fitters[0]!, maxAngle) ?? within;
  const details = fitters[0]!.score(match);
  // A sound outline makes up in part for details that differ, or that drown in noise.
  const score = Math.min(
    Math.max(details, (details + candidates[0]!.outline) / 2) * fitters[0]!.plausibility(),
    1,
  );
  // Adding 0 turns -0 into 0.
  return score > 0 ? { x: match.x, y: match.y, angle: match.angle + 0, score } : undefined;
}
