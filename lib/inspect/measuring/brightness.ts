// The measures that are statistics of a region's grey values.
import type { MaskedPlane, Measurer, RegionPixels } from './measurer';

const aligned = (pixels: RegionPixels): MaskedPlane => ({ grey: pixels.grey(), mask: pixels.mask() });

function histogram({ grey: { samples }, mask }: MaskedPlane): { counts: Uint32Array; total: number } {
  const counts = new Uint32Array(256);
  if (mask) for (let i = 0; i < samples.length; i++) counts[samples[i]!]! += mask[i]!;
  else for (let i = 0; i < samples.length; i++) counts[samples[i]!]!++;
  return { counts, total: counts.reduce((sum, count) => sum + count, 0) };
}

function brightness(pixels: MaskedPlane): { mean: number; stddev: number } {
  const { counts, total } = histogram(pixels);
  const mean = counts.reduce((sum, count, level) => sum + count * level, 0) / total;
  const variance = counts.reduce((sum, count, level) => sum + count * (level - mean) ** 2, 0) / total;
  return { mean, stddev: Math.sqrt(variance) };
}

/** The variance of the four-neighbour Laplacian. The plane is mirrored about its outermost pixels. */
function laplacianVariance({ grey: { samples, width, height }, mask }: MaskedPlane): number {
  const [lastX, lastY] = [width - 1, height - 1];
  let sum = 0;
  let squares = 0;
  let count = samples.length;
  for (let y = 0; y < height; y++) {
    const row = y * width;
    const above = (y > 0 ? y - 1 : Math.min(1, lastY)) * width;
    const below = (y < lastY ? y + 1 : Math.max(0, lastY - 1)) * width;
    for (let x = 0; x < width; x++) {
      const left = x > 0 ? x - 1 : Math.min(1, lastX);
      const right = x < lastX ? x + 1 : Math.max(0, lastX - 1);
      // What is masked must not count as a neighbour either.
      if (
        mask !== undefined &&
        !(mask[row + x] && mask[above + x] && mask[below + x] && mask[row + left] && mask[row + right])
      ) {
        count--;
        continue;
      }
      const around = samples[above + x]! + samples[below + x]! + samples[row + left]! + samples[row + right]!;
      const response = around - 4 * samples[row + x]!;
      sum += response;
      squares += response * response;
    }
  }
  return count === 0 ? 0 : Math.max(0, squares / count - (sum / count) ** 2);
}

/** The mean brightness. */
export const mean: Measurer = { measure: (pixels) => ({ value: brightness(aligned(pixels)).mean }) };

/** The standard deviation of the brightness. */
export const stddev: Measurer = { measure: (pixels) => ({ value: brightness(pixels.unresampled()).stddev }) };

/** The strength of fine detail. */
export const sharpness: Measurer = {
  measure: (pixels) => ({ value: laplacianVariance(pixels.unresampled()) }),
};

/** The share of the pixels whose brightness is from `low` to `high`. */
export const coverage: Measurer = {
  measure(pixels, { low, high }) {
    const { counts, total } = histogram(aligned(pixels));
    return { value: counts.subarray(low, high + 1).reduce((sum, count) => sum + count, 0) / total };
  },
};
