// A pattern at one level, as small overlapping tiles. Each is compared by itself, so uneven light does no
// harm and a defect spoils only the tiles that it touches.
import type { Rectangle } from '../../image/picture';
import { centreOf } from '../geometry';
import type { Point } from '../geometry';
import { contrastOf } from './edges';
import { areaAt, readerOf, toLevel } from './pyramid';
import type { Level, Reader } from './pyramid';
import { derivativesOf, directionsOf, dot, FAINT, gradientsOf, TILE } from './tile';
import type { Tile } from './tile';

/** How many of the first tiles are those that show the angle best. */
export const MARKS = 8;
/** Neighbours overlap by the pixels that have no gradient. */
const STRIDE = TILE - 2;
const MOST_TILES = 320;
/** A tile with less than this share of the typical energy is left out. */
const FLAT = 0.01;
/** A pattern is round if less than this share of its gradients shows a turn. Those then add this share of weight. */
const ROUND = 0.1;
const MARK_WEIGHT = 0.2;

/** The tiles of one level. Lengths are in that level's pixels, and places are from the pattern's centre. */
export interface Tiles {
  /** x and y of each. */
  centres: Float32Array;
  /** For each: its weighted directions, x and y, then its pixels' derivative by each unknown. */
  vectors: Float32Array;
  /** For each: the products of its derivatives, a square matrix. */
  products: Float32Array;
  /** A gradient below this, in grey levels a pixel, counts for less. */
  faint: number;
  /** For each: the sum of its squared pixels. */
  energies: Float32Array;
  /** For each: its share of the score. */
  weights: Float32Array;
  /** How many tiles of equal weight would be as good evidence. */
  evidence: number;
  /** The place about which a turn changes the pattern least, such as the centre of a disc. */
  pivot: Point;
  /** The typical distance of the tiles from the pivot. The angle is solved for as an arc of this radius. */
  radius: number;
  /** Whether a turn about the pivot changes little. */
  round: boolean;
}

/** A tile with its energy, and the sums of its gradients' products. */
interface Survey extends Tile {
  energy: number;
  /** By x, y, and a turn about the pattern's centre. */
  xx: number;
  xy: number;
  yy: number;
  xt: number;
  yt: number;
  tt: number;
}

const sumOf = <Item>(items: Item[], value: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + value(item), 0);

/**
 * Where tiles start so as to cover a side evenly. Their outermost pixels have no gradient, so they reach one pixel
 * further where the level's `size` allows: an outline on the pattern's border must count.
 */
function startsAlong(from: number, side: number, size: number): number[] {
  const first = Math.max(from - 1, 0);
  const length = Math.min(from + side + 1, size) - first;
  const gaps = Math.ceil((length - TILE) / STRIDE);
  if (gaps <= 0) return [first + ((length - TILE) >> 1)];
  return Array.from({ length: gaps + 1 }, (_, index) => first + Math.round((index * (length - TILE)) / gaps));
}

function survey(at: Reader, left: number, top: number, centre: Point): Survey {
  let [sum, squares, xx, xy, yy, xt, yt, tt] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let y = top; y < top + TILE; y++) {
    for (let x = left; x < left + TILE; x++) {
      const value = at(x, y);
      // Scharr's gradient points true, so that the rim of a disc does not seem to show a turn.
      const falling = 3 * (at(x + 1, y + 1) - at(x - 1, y - 1));
      const rising = 3 * (at(x + 1, y - 1) - at(x - 1, y + 1));
      const right = falling + rising + 10 * (at(x + 1, y) - at(x - 1, y));
      const down = falling - rising + 10 * (at(x, y + 1) - at(x, y - 1));
      const turn = down * (x - centre.x) - right * (y - centre.y);
      sum += value;
      squares += value * value;
      xx += right * right;
      xy += right * down;
      yy += down * down;
      xt += right * turn;
      yt += down * turn;
      tt += turn * turn;
    }
  }
  const [x, y] = [left + (TILE - 1) / 2 - centre.x, top + (TILE - 1) / 2 - centre.y];
  return { left, top, x, y, energy: squares - (sum / TILE) ** 2, xx, xy, yy, xt, yt, tt };
}

/** How much a tile changes in a turn about `pivot`. */
function turnEnergy({ xx, xy, yy, xt, yt, tt }: Survey, { x, y }: Point): number {
  return tt + 2 * (y * xt - x * yt) + y * y * xx - 2 * x * y * xy + x * x * yy;
}

/** Minimises the tiles' `turnEnergy`. Then it discounts those that still change, lest a notch pull it off centre. */
function pivotOf(tiles: Survey[]): Point {
  let pivot = { x: 0, y: 0 };
  for (let round = 0; round < 4; round++) {
    const weight = (tile: Survey): number =>
      round ? 1 / (1 + turnEnergy(tile, pivot) / (tile.xx + tile.yy + 1)) : 1;
    const total = (key: keyof Survey): number => sumOf(tiles, (tile) => weight(tile) * tile[key]);
    // Straight edges leave it open along them.
    const ridge = 1e-3 * (total('xx') + total('yy')) + 1e-9;
    const [xx, xy, yy, xt, yt] = [
      total('xx') + ridge,
      total('xy'),
      total('yy') + ridge,
      total('xt'),
      total('yt'),
    ];
    const determinant = xx * yy - xy * xy;
    pivot = { x: (xx * yt - xy * xt) / determinant, y: (xy * yt - yy * xt) / determinant };
  }
  return pivot;
}

/** Chooses the tiles within `area`, a rectangle of the full picture. */
export function learnTiles(level: Level, area: Rectangle): Tiles {
  const at = readerOf(level);
  const { x, y, width, height } = areaAt(area, level);
  const centre = { x: toLevel(centreOf(area).x, level), y: toLevel(centreOf(area).y, level) };
  const all = startsAlong(y, height, level.height).flatMap((top) =>
    startsAlong(x, width, level.width).map((left) => survey(at, left, top, centre)),
  );
  const typical = sumOf(all, ({ energy }) => energy ** 1.5) / sumOf(all, ({ energy }) => energy ** 0.5);
  const lively = all.filter(({ energy }) => energy > FLAT * typical);
  const pivot = pivotOf(lively);
  const slopes = sumOf(lively, ({ xx, yy }) => xx + yy);
  const spread = sumOf(
    lively,
    (tile) => (tile.xx + tile.yy) * ((tile.x - pivot.x) ** 2 + (tile.y - pivot.y) ** 2),
  );
  const radius = Math.max(TILE / 2, Math.sqrt(spread / slopes) || 0);

  const marks = lively.sort((a, b) => turnEnergy(b, pivot) - turnEnergy(a, pivot)).slice(0, MARKS);
  const others = lively.slice(MARKS).sort((a, b) => b.energy - a.energy);
  const chosen = [...marks, ...others].slice(0, MOST_TILES);
  const contrast = contrastOf(chosen.flatMap((tile) => gradientsOf(at, tile)));
  const directions = chosen.map((tile) => directionsOf(at, tile, contrast));
  const derivatives = chosen.map((tile) => derivativesOf(at, tile, radius));
  const turn = (tile: Survey): number => turnEnergy(tile, pivot);
  const round = sumOf(lively, turn) < ROUND * spread;
  const bonus = round ? (MARK_WEIGHT * sumOf(directions, ({ weight }) => weight)) / sumOf(chosen, turn) : 0;
  const weights = chosen.map((tile, index) => directions[index]!.weight + bonus * turn(tile));
  const total = sumOf(weights, (weight) => weight);
  const parts = directions.flatMap(({ vectors }, index) => [...vectors, ...derivatives[index]!]);
  const vectors = new Float32Array(parts.length * TILE * TILE);
  parts.forEach((part, index) => vectors.set(part, index * part.length));
  const products = derivatives.flatMap((own) =>
    own.flatMap((first) => own.map((second) => dot(first, second))),
  );
  return {
    centres: Float32Array.from(chosen.flatMap((tile) => [tile.x, tile.y])),
    vectors,
    products: Float32Array.from(products),
    faint: FAINT * contrast,
    energies: Float32Array.from(chosen, ({ energy }) => energy),
    weights: Float32Array.from(weights, (weight) => weight / total),
    evidence: total ** 2 / sumOf(weights, (weight) => weight ** 2) || 0,
    pivot,
    radius,
    round,
  };
}
