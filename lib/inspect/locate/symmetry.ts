// Parts that look alike in several poses: finds the small mark that tells them apart, or else chooses steadily.
import { place, UNMOVED } from '../geometry';
import type { Point, Pose } from '../geometry';
import type { Fitter, Match } from './fit';
import { anglesWithin } from './search';
import { MARKS } from './tiles';

const SWEEP_PEAKS = 4;
const NEIGHBOURS = 3;
/** Bounds on the difference of score that counts as noise. */
const LEAST_NOISE = 0.001;
const MOST_NOISE = 0.03;
/** A part that is unchanged by a turn of this many degrees is round. No tooth or spoke repeats at it. */
const ODD_TURN = 137.5;

/** The pose in which the pivot lies as in `pose`, at another angle. */
function turnedTo(angle: number, pose: Pose, { tiles, level }: Fitter): Pose {
  const pivotAt = (degrees: number): Point => {
    const radians = (degrees * Math.PI) / 180;
    return place(tiles.pivot, {
      ...UNMOVED,
      cos: level.scale * Math.cos(radians),
      sin: level.scale * Math.sin(radians),
    });
  };
  const [before, after] = [pivotAt(pose.angle), pivotAt(angle)];
  return { x: pose.x + before.x - after.x, y: pose.y + before.y - after.y, angle, score: pose.score };
}

/** Turns a round part through all angles, and returns those where its marks fit best. Coarser levels may miss them. */
export function sweep(fitter: Fitter, pose: Pose, maxAngle: number): Pose[] {
  const marks = Math.min(MARKS, fitter.tiles.weights.length);
  return anglesWithin(maxAngle, fitter.angleStep)
    .map((angle) => turnedTo(angle, pose, fitter))
    .map((turned) => ({ ...turned, score: fitter.score(turned, marks) }))
    .filter(({ score }, at, all) => score >= Math.max(all[at - 1]?.score ?? -1, all[at + 1]?.score ?? -1))
    .sort((a, b) => b.score - a.score)
    .slice(0, SWEEP_PEAKS);
}

/** Steps on from `pose` as its nearest look-alikes lie to each other. Teeth, pins and meshes repeat at equal steps. */
export function repeats(pose: Pose, others: Pose[], fitter: Fitter, maxAngle: number): Pose[] {
  const distance = ({ x, y, angle }: Pose): number =>
    Math.hypot(x - pose.x, y - pose.y, (fitter.level.scale * (angle - pose.angle)) / fitter.angleStep);
  const step = (from: Pose, to: Pose): Pose => ({
    ...pose,
    x: pose.x + to.x - from.x,
    y: pose.y + to.y - from.y,
    angle: pose.angle + to.angle - from.angle,
  });
  const near = [pose, ...others.toSorted((a, b) => distance(a) - distance(b)).slice(0, NEIGHBOURS)];
  return near
    .flatMap((from) => near.filter((to) => to !== from).map((to) => step(from, to)))
    .filter(({ angle }) => maxAngle === 180 || Math.abs(angle) <= maxAngle);
}

/** The lead in score that noise explains. The median tile shows it, as a mark changes only a few. */
export function noiseBetween(first: Match, second: Match, { tiles }: Fitter): number {
  const differences = Array.from(tiles.weights, (weight, tile) => ({
    weight,
    size: Math.abs(first.similarities[tile]! - second.similarities[tile]!),
  })).sort((a, b) => a.size - b.size);
  let share = 0;
  const median = differences.find(({ weight }) => (share += weight) >= 0.5)!.size;
  return Math.min(LEAST_NOISE + (6 * median) / Math.sqrt(tiles.evidence), MOST_NOISE);
}

/** `match` turned to angle 0 if nothing on the part shows its angle. */
export function uprightIfRound(match: Match, fitter: Fitter): Match {
  if (!fitter.tiles.round) return match;
  // Glints and dust favour some angle, but by less than they differ from the taught ones.
  const ties = (other: Match): boolean =>
    match.score - other.score <= Math.max(noiseBetween(match, other, fitter), (1 - match.score) / 2);
  if (!ties(fitter.refine(turnedTo(match.angle + ODD_TURN, match, fitter), 180, 'rough'))) return match;
  const upright = fitter.refine(turnedTo(0, match, fitter), 0, 'exact');
  return ties(upright) ? upright : match;
}
