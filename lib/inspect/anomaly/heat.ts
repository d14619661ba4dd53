// Turns the distances of the three scales into one heat map.
import { gridOf, SCALES } from './descriptors';
import type { Sample, Size } from './reduce';

const BINOMIAL = [1, 4, 6, 4, 1].map((weight) => weight / 16);
/** A cell does not count if this share of its surroundings has left the picture. */
const MOST_LOST = 0.25;

/** Averages each cell with its surroundings, by the weights 1 4 6 4 1. Beyond the edges is 0. */
export function smoothed(values: Float32Array, { width, height }: Size): Float32Array {
  const pass = (from: Float32Array, step: number, count: number): Float32Array => {
    const to = new Float32Array(from.length);
    for (let at = 0; at < from.length; at++) {
      const index = Math.floor(at / step) % count;
      const last = Math.min(2, count - 1 - index);
      for (let i = Math.max(-2, -index); i <= last; i++) to[at]! += BINOMIAL[i + 2]! * from[at + i * step]!;
    }
    return to;
  };
  return pass(pass(values, 1, width), width, height);
}

/** The mean of each 2 x 2 cells. */
function halved(values: Float32Array, { width }: Size): Float32Array {
  return values.subarray(0, values.length / 4).map((_, cell) => {
    const at = 2 * (cell + Math.floor((2 * cell) / width) * (width / 2));
    return (values[at]! + values[at + 1]! + values[at + width]! + values[at + width + 1]!) / 4;
  });
}

/**
 * For each of SCALES, how much each cell counts. It is less beside the region's edge or a mask, and falls to 0 beside
 * what has left the picture, because the part's edges may not meet those that stand in for them.
 */
export function weightsOf(sample: Sample, reference: Float32Array): Float32Array[] {
  const { pixels, width, height } = sample;
  const { level } = SCALES[0]!;
  let grid = gridOf(sample, SCALES[0]!);
  let known: Float32Array = new Float32Array(grid.width * grid.height);
  let lost: Float32Array = new Float32Array(known.length);
  const share = 4 ** -level;
  for (let y = 0, at = 3; y < height; y++) {
    const row = (y >> level) * grid.width;
    for (let x = 0; x < width; x++, at += 4) {
      if (pixels[at]) known[row + (x >> level)]! += share;
      else if (reference[at]) lost[row + (x >> level)]! += share;
    }
  }
  return SCALES.map((scale, index) => {
    if (index > 0) [known, lost, grid] = [halved(known, grid), halved(lost, grid), gridOf(sample, scale)];
    const [knownAround, lostAround] = [smoothed(known, grid), smoothed(lost, grid)];
    const most = peakOf(knownAround);
    return known.map(
      (own, at) => own && own * (knownAround[at]! / most) ** 2 * Math.max(0, 1 - lostAround[at]! / MOST_LOST),
    );
  });
}

/** Resamples a map bilinearly: `zoom` cells of the result, which has `size`, span one of `values`. */
function enlarged(values: Float32Array, size: Size, zoom: number): Float32Array {
  const [width, height] = [size.width / zoom, size.height / zoom];
  const source = (index: number, count: number): number =>
    Math.min(count - 1, Math.max(0, (index + 0.5) / zoom - 0.5));
  const along = (row: number, x: number): number => {
    const left = values[row * width + Math.floor(x)]!;
    return left + (values[row * width + Math.ceil(x)]! - left) * (x - Math.floor(x));
  };
  const result = new Float32Array(size.width * size.height);
  for (let row = 0, at = 0; row < size.height; row++) {
    const y = source(row, height);
    for (let column = 0; column < size.width; column++, at++) {
      const x = source(column, width);
      const top = along(Math.floor(y), x);
      result[at] = top + (along(Math.ceil(y), x) - top) * (y - Math.floor(y));
    }
  }
  return result;
}

/** The root of the weighted mean of one map for each of SCALES, on the finest grid of a picture of `size`. */
export function heatOf(maps: Float32Array[], size: Size): Float32Array {
  const finest = SCALES[0]!;
  const grid = gridOf(size, finest);
  const layers = maps.map((map, scale) => enlarged(map, grid, 2 ** (SCALES[scale]!.level - finest.level)));
  return layers[0]!.map((_, at) =>
    Math.sqrt(layers.reduce((sum, layer, scale) => sum + SCALES[scale]!.weight * layer[at]!, 0)),
  );
}

/** The largest of `values`. */
export function peakOf(values: Float32Array): number {
  return values.reduce((peak, value) => Math.max(peak, value), 0);
}
