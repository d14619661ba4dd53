// Finds connected components from runs of pixels. It holds two rows at a time, so memory grows only with the width.
import type { Plane } from '../../image/picture';
import { place } from '../geometry';
import { boundsOf } from './mask';
import type { Blob, Measurer } from './measurer';

/** The brightness range, and the areas that count as a blob. All ends are included. */
interface BlobRule {
  low: number;
  high: number;
  minArea: number;
  maxArea?: number;
  /** A pixel at which it is 0 belongs to no blob. */
  mask?: Uint8Array;
}

/** Noise can make a million blobs. All are counted, but a message lists only the largest. */
const MAX_BLOBS_LISTED = 100;

/** A blob while it is being found. Patches that turn out to touch are merged (union-find). */
interface Patch {
  mergedInto: Patch | undefined;
  reported: boolean;
  area: number;
  sumX: number;
  sumY: number;
  left: number;
  right: number;
  top: number;
  bottom: number;
}

interface Run {
  first: number;
  last: number;
  patch: Patch;
}

function rootOf(patch: Patch): Patch {
  while (patch.mergedInto) patch = patch.mergedInto;
  return patch;
}

function merge(one: Patch, other: Patch): Patch {
  if (one === other) return one;
  // Joining the smaller to the larger keeps the path to a root short.
  const [larger, smaller] = one.area >= other.area ? [one, other] : [other, one];
  smaller.mergedInto = larger;
  larger.area += smaller.area;
  larger.sumX += smaller.sumX;
  larger.sumY += smaller.sumY;
  larger.left = Math.min(larger.left, smaller.left);
  larger.right = Math.max(larger.right, smaller.right);
  larger.top = Math.min(larger.top, smaller.top);
  larger.bottom = Math.max(larger.bottom, smaller.bottom);
  return larger;
}

function runsIn({ samples, width }: Plane, y: number, { low, high, mask }: BlobRule): Run[] {
  const runs: Run[] = [];
  const row = y * width;
  for (let x = 0; x < width; x++) {
    const first = x;
    while (
      x < width &&
      samples[row + x]! >= low &&
      samples[row + x]! <= high &&
      (mask === undefined || mask[row + x] === 1)
    )
      x++;
    if (x === first) continue;
    const last = x - 1;
    const area = x - first;
    const patch = {
      mergedInto: undefined,
      reported: false,
      area,
      sumX: ((first + last) * area) / 2,
      sumY: y * area,
      left: first,
      right: last,
      top: y,
      bottom: y,
    };
    runs.push({ first, last, patch });
  }
  return runs;
}

/** Calls `found` once for each set of pixels in range that touch by an edge or a corner. */
function eachPatch(grey: Plane, rule: BlobRule, found: (patch: Patch) => void): void {
  let above: Run[] = [];
  for (let y = 0; y <= grey.height; y++) {
    const runs = y < grey.height ? runsIn(grey, y, rule) : [];
    let start = 0;
    for (const run of runs) {
      while (start < above.length && above[start]!.last < run.first - 1) start++;
      for (let i = start; i < above.length && above[i]!.first <= run.last + 1; i++) {
        run.patch = merge(rootOf(above[i]!.patch), run.patch);
      }
    }
    for (const run of above) {
      const patch = rootOf(run.patch);
      // A patch that this row did not extend is complete.
      if (patch.bottom < y && !patch.reported) {
        patch.reported = true;
        found(patch);
      }
    }
    above = runs;
  }
}

/** Counts the blobs of a region whose corner is at `origin`, and lists the largest. */
export function findBlobs(
  grey: Plane,
  rule: BlobRule,
  origin: { x: number; y: number },
): { count: number; largest: Blob[] } {
  let count = 0;
  let patches: Patch[] = [];
  const keepLargest = (): void => {
    patches = patches.sort((a, b) => b.area - a.area).slice(0, MAX_BLOBS_LISTED);
  };
  eachPatch(grey, rule, (patch) => {
    if (patch.area < rule.minArea || patch.area > (rule.maxArea ?? Infinity)) return;
    count++;
    if (patches.push(patch) >= 10 * MAX_BLOBS_LISTED) keepLargest();
  });
  keepLargest();
  const largest = patches.map(({ area, sumX, sumY, left, right, top, bottom }) => ({
    area,
    x: origin.x + sumX / area,
    y: origin.y + sumY / area,
    box: { x: origin.x + left, y: origin.y + top, width: right - left + 1, height: bottom - top + 1 },
  }));
  return { count, largest };
}

/** The number of blobs. */
export const blobs: Measurer = {
  measure(pixels, region) {
    const { rectangle, placement } = pixels;
    const { count, largest } = findBlobs(pixels.grey(), { ...region, mask: pixels.mask() }, rectangle);
    const placed = largest.map((blob) => ({
      ...blob,
      ...place(blob, placement),
      box: boundsOf(blob.box, placement),
    }));
    return { value: count, blobs: placed };
  },
};
