// The measures that are statistics of a region's grey values.
import type { Plane } from '../../image/picture';
import type { Measurer, RegionPixels } from './measurer';

function histogram(pixels: RegionPixels): { counts: Uint32Array; total: number } {
  const [{ samples }, mask] = [pixels.grey(), pixels.mask()];
  const counts = new Uint32Array(256);
  if (mask) for (let i = 0; i < samples.length; i++) counts[samples[i]!]! += mask[i]!;
  else for (let i = 0; i < samples.length; i++) counts[samples[i]!]!++;
  return { counts, total: counts.reduce((sum, count) => sum + count, 0) };
}

function brightness(pixels: RegionPixels): { mean: number; stddev: number } {
  const { counts, total } = histogram(pixels);
  const mean = counts.reduce((sum, count, level) => sum + count * level, 0) / total;
  const variance = counts.reduce((sum, count, level) => sum + count * (level - mean) ** 2, 0) / total;
  return { mean, stddev: Math.sqrt(variance) };
}

/** The variance of the four-neighbour Laplacian. The plane is mirrored about its outermost pixels. */
function laplacianVariance({ samples, width, height }: Plane, mask?: Uint8Array): number {
  const [lastX, lastY] = [width - 1, height - 1];
  let [sum, squares, count] = [0, 0, 0];
  for (let y = 0; y < height; y++) {
    const row = y * width;
    const above = (y > 0 ? y - 1 : Math.min(1, lastY)) * width;
    const below = (y < lastY ? y + 1 : Math.max(0, lastY - 1)) * width;
    for (let x = 0; x < width; x++) {
      if (mask && !mask[row + x]) continue;
      const left = x > 0 ? x - 1 : Math.min(1, lastX);
      const right = x < lastX ? x + 1 : Math.max(0, lastX - 1);
      const around = samples[above + x]! + samples[below + x]! + samples[row + left]! + samples[row + right]!;
      const response = around - 4 * samples[row + x]!;
      sum += response;
      squares += response * response;
      count++;
    }
  }
  return Math.max(0, squares / count - (sum / count) ** 2);
}

/** The mean brightness. */
export const mean: Measurer = { measure: (pixels) => ({ value: brightness(pixels).mean }) };

/** The standard deviation of the brightness. */
export const stddev: Measurer = { measure: (pixels) => ({ value: brightness(pixels).stddev }) };

/** The strength of fine detail. */
export const sharpness: Measurer = {
  measure: (pixels) => ({ value: laplacianVariance(pixels.grey(), pixels.mask()) }),
};

/** The share of the pixels whose brightness is from `low` to `high`. */
export const coverage: Measurer = {
  measure(pixels, { low, high }) {
    const { counts, total } = histogram(pixels);
    return { value: counts.subarray(low, high + 1).reduce((sum, count) => sum + count, 0) / total };
  },
};
