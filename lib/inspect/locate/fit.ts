// Compares a pattern's tiles with a picture at one level, and improves a pose by Gauss-Newton steps.
import type { Pose } from '../geometry';
import { wasm } from './kernel-module';
import { toLevel } from './pyramid';
import type { Level } from './pyramid';
import { TILE, UNKNOWNS } from './tile';
import type { Tiles } from './tiles';

/** What the kernel writes for each tile, by its offset. */
const [BORDER, AGREEMENT, ENERGY, DERIVATIVES, RESULTS] = [0, 1, 2, 3, 3 + UNKNOWNS];
/** The angle's place among the unknowns. */
const ARC = 2;
/** What a tile outside the picture costs, where one that does not match costs 1. */
const OUTSIDE_COST = 1 / 3;
/** In pixels of the level. The derivatives hold no further. */
const LONGEST_STEP = 1;
const DEGREES = 180 / Math.PI;
/** A fit ends after so many steps, or at one that is shorter than this, in pixels of the level. */
const EFFORTS = { rough: { steps: 4, precision: 0.08 }, exact: { steps: 12, precision: 0.002 } };
/** A picture may have so many times the taught contrast, and a tile so many times more or less, at no loss. */
const MOST_GAIN = 2;
const GAIN_SPREAD = 1.5;
/** The best score lies a little beside the best fit, so a fit may lose this much of it. */
const TOLERATED_LOSS = 0.005;

/** A pose with the similarity of each tile there, from -1 to 1. */
export interface Match extends Pose {
  similarities: Float32Array;
}

const wrap = (degrees: number): number => degrees - 360 * Math.round(degrees / 360);

/** Solves `matrix` · x = `values` in place. The matrix is positive definite, so it needs no pivoting. */
function solve(matrix: Float64Array, values: Float64Array): Float64Array {
  for (let pivot = 0; pivot < UNKNOWNS; pivot++) {
    for (let row = 0; row < UNKNOWNS; row++) {
      if (row === pivot) continue;
      const factor = matrix[row * UNKNOWNS + pivot]! / matrix[pivot * UNKNOWNS + pivot]!;
      for (let at = pivot; at < UNKNOWNS; at++)
        matrix[row * UNKNOWNS + at]! -= factor * matrix[pivot * UNKNOWNS + at]!;
      values[row]! -= factor * values[pivot]!;
    }
  }
  for (let row = 0; row < UNKNOWNS; row++) values[row]! /= matrix[row * UNKNOWNS + row]!;
  return values;
}

/** The tiles of one level, laid over that level of a picture. */
export class Fitter {
  private readonly similarities: Float32Array;
  private readonly centres: number;
  private readonly vectors: number;
  private readonly output: number;
  private results: Float32Array = new Float32Array(0);
  private readonly matrix = new Float64Array(UNKNOWNS * UNKNOWNS);
  private readonly values = new Float64Array(UNKNOWNS);

  constructor(
    readonly tiles: Tiles,
    readonly level: Level,
  ) {
    const count = tiles.weights.length;
    this.centres = wasm.upload(tiles.centres);
    this.vectors = wasm.upload(tiles.vectors);
    this.output = wasm.allocate(4 * RESULTS * count);
    this.similarities = new Float32Array(count);
  }

  /** The turn, in degrees, that moves a typical tile by one pixel of the level. */
  get angleStep(): number {
    return DEGREES / this.tiles.radius;
  }

  /** The weighted mean similarity of the first `count` tiles: how well their gradients point as taught. */
  score({ x, y, angle }: Pose, count = this.similarities.length): number {
    // A view is emptied when the memory grows.
    if (this.results.length === 0) this.results = new Float32Array(wasm.kernels.memory.buffer, this.output);
    const { level, results, similarities } = this;
    const { weights, faint } = this.tiles;
    const [cos, sin] = [Math.cos(angle / DEGREES), Math.sin(angle / DEGREES)];
    const [column, row] = [toLevel(x, level), toLevel(y, level)];
    wasm.kernels.setPicture(level.address, level.width, level.height);
    wasm.kernels.compareTiles(this.output, this.centres, this.vectors, count, faint, column, row, cos, sin);

    let [earned, possible] = [0, 0];
    for (let tile = 0; tile < count; tile++) {
      const inside = this.inside(tile);
      similarities[tile] = inside * results[tile * RESULTS + AGREEMENT]!;
      earned += weights[tile]! * similarities[tile]!;
      possible += weights[tile]! * (inside + OUTSIDE_COST * (1 - inside));
    }
    return earned / possible;
  }

  /**
   * From 0 to 1: how far the tiles' contrasts in the latest comparison are the taught ones in another light. A belt's
   * texture may point as a pattern does by chance, but is seldom as strong in the same places too.
   */
  plausibility(): number {
    const { weights, energies } = this.tiles;
    const gains = Array.from(energies, (energy, tile) =>
      Math.sqrt((this.results[tile * RESULTS + ENERGY]! + 1) / energy),
    );
    const trusts = Array.from(weights, (weight, tile) => weight * Math.max(this.similarities[tile]!, 0));
    const meanOf = (value: (gain: number) => number): number =>
      trusts.reduce((sum, trust, tile) => sum + trust * value(gains[tile]!), 0) /
      trusts.reduce((sum, trust) => sum + trust, 1e-12);
    const light = Math.min(Math.exp(meanOf(Math.log)), MOST_GAIN);
    return meanOf((gain) => Math.min(1, (GAIN_SPREAD * gain) / light, (GAIN_SPREAD * light) / gain));
  }

  /** Improves a pose within ± `maxAngle`. It stays as it is if shading has led the fit astray. */
  refine(start: Pose, maxAngle: number, effort: keyof typeof EFFORTS): Match {
    const { steps: mostSteps, precision } = EFFORTS[effort];
    const pose = { x: start.x, y: start.y, angle: wrap(start.angle), score: this.score(start) };
    const unchanged = { ...pose, similarities: this.similarities.slice() };
    let [lastRight, lastDown, lastArc, pace] = [0, 0, 0, 1];
    for (let steps = 0; steps < mostSteps; steps++) {
      let step = this.step(pose.score);
      const wanted = pose.angle - step[ARC]! * this.angleStep;
      if (maxAngle < 180 && Math.abs(wanted) > maxAngle) {
        step = this.step(pose.score, (pose.angle - Math.sign(wanted) * maxAngle) / this.angleStep);
      }
      const [right, down, arc] = [step[0]!, step[1]!, step[ARC]!];
      const length = Math.sqrt(right * right + down * down + arc * arc);
      // Sharp detail is steeper than its derivatives say, so that steps overshoot.
      if (right * lastRight + down * lastDown + arc * lastArc < 0) pace *= 0.6;
      if (!(pace * length > precision)) break;
      const share = Math.min(pace, LONGEST_STEP / length);
      const [cos, sin] = [Math.cos(pose.angle / DEGREES), Math.sin(pose.angle / DEGREES)];
      pose.x -= share * this.level.scale * (cos * right - sin * down);
      pose.y -= share * this.level.scale * (sin * right + cos * down);
      pose.angle -= share * arc * this.angleStep;
      if (maxAngle < 180) pose.angle = Math.min(Math.max(pose.angle, -maxAngle), maxAngle);
      else pose.angle = wrap(pose.angle);
      pose.score = this.score(pose);
      [lastRight, lastDown, lastArc] = [right, down, arc];
    }
    if (pose.score < unchanged.score - TOLERATED_LOSS) return unchanged;
    return { ...pose, similarities: this.similarities.slice() };
  }

  /** From 0 for a tile whose centre is outside the picture to 1 for one that is all inside. */
  private inside(tile: number): number {
    return Math.min(Math.max(this.results[tile * RESULTS + BORDER]! / ((TILE - 1) / 2), 0), 1) ** 2;
  }

  /** The unknowns that best explain the latest comparison, with the angle's held at `arc` if that is given. */
  private step(score: number, arc?: number): Float64Array {
    const { results, similarities } = this;
    const { weights, energies, products } = this.tiles;
    const matrix = this.matrix.fill(0);
    const values = this.values.fill(0);
    const tolerance = 4 * (1 - score) + 0.02;
    for (let tile = 0; tile < similarities.length; tile++) {
      const similarity = similarities[tile]!;
      if (similarity <= 0) continue;
      const weight =
        (weights[tile]! / energies[tile]!) * (similarity ** 2 / (1 + (1 - similarity) / tolerance));
      const gain = Math.sqrt(results[tile * RESULTS + ENERGY]! / energies[tile]!) + 1e-6;
      for (let at = 0; at < UNKNOWNS; at++)
        values[at]! += (weight / gain) * results[tile * RESULTS + DERIVATIVES + at]!;
      for (let at = 0; at < matrix.length; at++) matrix[at]! += weight * products[tile * matrix.length + at]!;
    }
    // What the pattern leaves open, such as the place along a straight edge, stays as it is.
    const ridge = 1e-3 * (matrix[0]! + matrix[UNKNOWNS + 1]!) + 1e-12;
    for (let at = 0; at < UNKNOWNS; at++) {
      matrix[at * (UNKNOWNS + 1)]! += ridge + (at > ARC ? 0.05 * matrix[at * (UNKNOWNS + 1)]! : 0);
    }
    if (arc !== undefined) {
      matrix.fill(0, ARC * UNKNOWNS, (ARC + 1) * UNKNOWNS)[ARC * (UNKNOWNS + 1)] = 1;
      values[ARC] = arc;
    }
    return solve(matrix, values);
  }
}
