// The coarse search: at which places and angles do the picture's gradients point as the pattern's edges do?
// Directions do not change with the light, and what is hidden or outside the picture only adds nothing.
import type { Pose } from '../geometry';
import type { Edges } from './edges';
import { wasm } from './kernel-module';
import { fromLevel, toLevel } from './pyramid';
import type { Level } from './pyramid';
import { FAINT } from './tile';

/** The length of a direction. The sum of all products must fit 32 bits. */
const UNIT = 1024;
/** How far the outermost edge moves from one angle to the next, in pixels of the level. */
const ARC_STEP = 1.4;
/** A place must reach this score, and this share of the best one. */
const LEAST_SCORE = 0.15;
const LEAST_OF_BEST = 0.5;
/** How far a pose of the level above may be off, in pixels and in steps of the angle. A shadow pulls it that far. */
const REACH = 3;
const TURNS = 2;
const RADIANS = Math.PI / 180;

/** Angles from -`maxAngle` to `maxAngle`, 0 among them, at most `step` apart, all in degrees. */
export function anglesWithin(maxAngle: number, step: number): number[] {
  const steps = Math.ceil(maxAngle / step);
  const angles = Array.from(
    { length: 2 * steps + 1 },
    (_, index) => (maxAngle * (index - steps)) / (steps || 1),
  );
  return maxAngle === 180 ? angles.slice(1) : angles;
}

/** The edges of one level, and the directions of that level of a picture. */
export class EdgeSearch {
  /** The angles that are tried, in degrees. */
  readonly angles: number[];
  private readonly stride: number;
  private readonly field: number;
  private readonly scores: number;
  /** For each angle, the edges as the kernel takes them. They are turned when first needed. */
  private readonly lists: number;
  private readonly turned = new Set<number>();
  private readonly perfect: number;
  private readonly words: Int32Array;

  /** It is valid until the next allocation. */
  constructor(
    private readonly edges: Edges,
    readonly level: Level,
    private readonly maxAngle: number,
  ) {
    const { width, height } = level;
    const margin = Math.ceil(edges.radius);
    this.angles = anglesWithin(maxAngle, ARC_STEP / edges.radius / RADIANS);
    this.stride = width + margin + 16;
    this.field = this.allocateWithMargin(margin + 1);
    this.scores = this.allocateWithMargin(2);
    this.lists = wasm.allocate(8 * edges.weights.length * this.angles.length);
    this.perfect = UNIT * UNIT * edges.weights.reduce((sum, weight) => sum + weight);
    this.words = new Int32Array(wasm.kernels.memory.buffer);
    wasm.kernels.directions(
      this.field,
      this.stride,
      level.address,
      width,
      height,
      FAINT * edges.contrast,
      UNIT,
    );
  }

  /** The `most` likeliest poses of all. Neighbouring angles all count, as a finer level may tell them apart. */
  everywhere(most: number): Pose[] {
    const { scores, stride, perfect } = this;
    const end = stride * this.level.height;
    let least = LEAST_SCORE;
    let poses: Pose[] = [];
    const best = (): Pose[] => poses.sort((a, b) => b.score - a.score).slice(0, most);
    for (const turn of this.angles.keys()) {
      this.correlate(turn, 0, this.level.width, this.level.height, least);
      for (let at = 0; (at = wasm.kernels.nextPeak(scores, stride, at, end, least * perfect)) < end; at++) {
        poses.push(this.poseAt(turn, at));
        least = Math.max(least, LEAST_OF_BEST * poses.at(-1)!.score);
        if (poses.length < 2 * most) continue;
        poses = best();
        least = Math.max(least, poses.at(-1)!.score);
      }
    }
    return best().filter(({ score }) => score >= least);
  }

  /** The best pose near one that was found at the level above. */
  near(pose: Pose): Pose {
    const { angles, level, stride, words } = this;
    const nearest =
      angles.indexOf(0) + Math.round((pose.angle / (this.maxAngle || 1)) * (angles.length >> 1));
    const origin = this.originAt(pose.angle);
    const side = 2 * REACH + 1;
    const first = (middle: number, size: number): number =>
      Math.max(0, Math.min(Math.round(middle) - REACH, size - side));
    const left = first(toLevel(pose.x, level) + origin.x, level.width);
    const corner = first(toLevel(pose.y, level) + origin.y, level.height) * stride + left;
    let best = { ...pose, score: -Infinity };
    for (let step = nearest - TURNS; step <= nearest + TURNS; step++) {
      const turn = this.maxAngle === 180 ? (step + angles.length) % angles.length : step;
      if (turn < 0 || turn >= angles.length) continue;
      this.correlate(turn, corner, side, side, -1);
      const scores = this.scores / 4;
      let peak = corner;
      for (let row = corner; row < corner + side * stride; row += stride) {
        for (let at = row; at < row + side; at++) if (words[scores + at]! > words[scores + peak]!) peak = at;
      }
      if (words[scores + peak]! / this.perfect > best.score) best = this.poseAt(turn, peak);
    }
    return best;
  }

  /** The address of the first pixel of a cleared picture of words, with `rows` more above and below it. */
  private allocateWithMargin(rows: number): number {
    const bytes = 4 * this.stride * (this.level.height + 2 * rows);
    const address = wasm.allocate(bytes);
    wasm.bytesAt(address, bytes).fill(0);
    return address + 4 * this.stride * rows;
  }

  private originAt(angle: number): { x: number; y: number } {
    const { x, y } = this.edges.origin;
    const [cos, sin] = [Math.cos(angle * RADIANS), Math.sin(angle * RADIANS)];
    return { x: cos * x - sin * y, y: sin * x + cos * y };
  }

  private poseAt(turn: number, pixel: number): Pose {
    const angle = this.angles[turn]!;
    const origin = this.originAt(angle);
    return {
      x: fromLevel((pixel % this.stride) - origin.x, this.level),
      y: fromLevel(Math.floor(pixel / this.stride) - origin.y, this.level),
      angle,
      score: this.words[this.scores / 4 + pixel]! / this.perfect,
    };
  }

  /** Scores a rectangle of places, from the pixel `corner` on, at one of the angles. */
  private correlate(turn: number, corner: number, width: number, height: number, least: number): void {
    const { stride, words } = this;
    const { places, directions, weights } = this.edges;
    const list = this.lists + 8 * weights.length * turn;
    if (!this.turned.has(turn)) {
      this.turned.add(turn);
      const [cos, sin] = [Math.cos(this.angles[turn]! * RADIANS), Math.sin(this.angles[turn]! * RADIANS)];
      for (let at = 0; at < places.length; at += 2) {
        const [x, y] = [places[at]!, places[at + 1]!];
        const [right, down] = [UNIT * directions[at]!, UNIT * directions[at + 1]!];
        words[list / 4 + at] = 4 * (Math.round(sin * x + cos * y) * stride + Math.round(cos * x - sin * y));
        words[list / 4 + at + 1] = ((cos * right - sin * down) & 0xffff) | ((sin * right + cos * down) << 16);
      }
    }
    const [scores, field] = [this.scores + 4 * corner, this.field + 4 * corner];
    wasm.kernels.correlate(scores, field, stride, width, height, list, weights.length, least * this.perfect);
  }
}
