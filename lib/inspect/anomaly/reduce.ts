// Brings a region of any size to the working size, which bounds the time and the memory of all that follows.
import { copyBytes } from '../../common/copy-bytes';
import type { Plane } from '../../image/picture';
import { wasm } from './kernel-module';

/** A width and a height. */
export interface Size {
  width: number;
  height: number;
}

/** A region at the working size. A pixel has four bytes: red, green, blue, and 255 if it is known or else 0. */
export interface Sample extends Size {
  pixels: Uint8Array;
}

/** About how many pixels a large region is reduced to. */
export const WORKING_PIXELS = 256 * 256;
/** Both sides are multiples of the largest cell. */
const STEP = 16;
/** The most rows that are read for one of the result. Reading them all would take ever longer. */
const MAX_ROWS = 8;

function workingSize({ width, height }: Size): Size {
  const budget = WORKING_PIXELS;
  const factor = Math.min(1, Math.sqrt(budget / (width * height)));
  const fit = (side: number): number =>
    Math.min(budget / STEP, STEP * Math.max(1, Math.round((side * factor) / STEP)));
  return { width: fit(width), height: fit(height) };
}

/** The rows between `top` and `bottom`, which need not be whole, with weights that add up to 1. */
function rowsBetween(top: number, bottom: number): { row: number; weight: number }[] {
  const span = bottom - top;
  if (span > MAX_ROWS) {
    return Array.from({ length: MAX_ROWS }, (_, i) => ({
      row: Math.floor(top + ((i + 0.5) * span) / MAX_ROWS),
      weight: 1 / MAX_ROWS,
    }));
  }
  return Array.from({ length: Math.ceil(bottom) - Math.floor(top) }, (_, i) => {
    const row = Math.floor(top) + i;
    return { row, weight: (Math.min(bottom, row + 1) - Math.max(top, row)) / span };
  });
}

/** Averages a grey or RGB region by area. A pixel is known only if `mask` is 1 for all that went into it. */
export function reduce(region: Plane, mask?: Uint8Array): Sample {
  const { width, height } = workingSize(region);
  const rowBytes = region.samples.length / region.height;
  wasm.releaseAll();
  const [input, output] = [wasm.allocate(rowBytes), wasm.allocate(4 * width * height)];
  const [sums, known] = [wasm.allocate(4 * rowBytes), wasm.allocate(4 * region.width)];
  const average = (to: number, from: Uint8Array, length: number, y: number): void => {
    wasm.floatsAt(to, length).fill(0);
    const rows = rowsBetween((y * region.height) / height, ((y + 1) * region.height) / height);
    for (const { row, weight } of rows) {
      copyBytes(wasm.bytesAt(input, length), from.subarray(row * length, (row + 1) * length));
      wasm.kernels.addRow(to, input, length, weight);
    }
  };
  for (let y = 0; y < height; y++) {
    average(sums, region.samples, rowBytes, y);
    if (mask) average(known, mask, region.width, y);
    const to = output + 4 * width * y;
    wasm.kernels.averageColumns(to, width, sums, mask ? known : 0, region.width, rowBytes / region.width);
  }
  return { pixels: wasm.bytesAt(output, 4 * width * height).slice(), width, height };
}
