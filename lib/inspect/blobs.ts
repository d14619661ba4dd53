// Connected components, by runs: two rows are held at a time, so memory follows the width and not the area.
import type { Rectangle } from '../image/picture';
import type { Plane } from './measures';

export interface Blob {
  area: number;
  /** The centre of mass. A pixel's centre has whole coordinates. */
  x: number;
  y: number;
  box: Rectangle;
}

export interface BlobRule {
  low: number;
  high: number;
  minArea: number;
  maxArea?: number;
}

/** Noise can make a million blobs. All are counted, but a message lists only the largest. */
export const MOST_BLOBS_LISTED = 100;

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
  // Joining the smaller to the larger keeps the way to a root short.
  const [kept, gone] = one.area >= other.area ? [one, other] : [other, one];
  gone.mergedInto = kept;
  kept.area += gone.area;
  kept.sumX += gone.sumX;
  kept.sumY += gone.sumY;
  kept.left = Math.min(kept.left, gone.left);
  kept.right = Math.max(kept.right, gone.right);
  kept.top = Math.min(kept.top, gone.top);
  kept.bottom = Math.max(kept.bottom, gone.bottom);
  return kept;
}

function runsIn({ samples, width }: Plane, y: number, { low, high }: BlobRule): Run[] {
  const runs: Run[] = [];
  const row = y * width;
  for (let x = 0; x < width; x++) {
    const first = x;
    while (x < width && samples[row + x]! >= low && samples[row + x]! <= high) x++;
    if (x === first) continue;
    const [last, area] = [x - 1, x - first];
    const [sumX, sumY] = [((first + last) * area) / 2, y * area];
    const patch = {
      mergedInto: undefined,
      reported: false,
      area,
      sumX,
      sumY,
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

/** Counts the blobs of a region whose corner is at `origin`, and lists the largest in the picture's coordinates. */
export function findBlobs(
  grey: Plane,
  rule: BlobRule,
  origin: { x: number; y: number },
): { count: number; largest: Blob[] } {
  let count = 0;
  let patches: Patch[] = [];
  const keepLargest = (): void => {
    patches = patches.sort((a, b) => b.area - a.area).slice(0, MOST_BLOBS_LISTED);
  };
  eachPatch(grey, rule, (patch) => {
    if (patch.area < rule.minArea || patch.area > (rule.maxArea ?? Infinity)) return;
    count++;
    if (patches.push(patch) >= 10 * MOST_BLOBS_LISTED) keepLargest();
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
