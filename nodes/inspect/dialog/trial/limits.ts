// Suggests each region's limits from its values on good and on bad pictures.
import type { Limits } from '../../../../lib/inspect/measures';

/** One region's values. A picture has the same index in every region, and null where it gave no value. */
export interface Samples {
  good: (number | null)[];
  bad: (number | null)[];
  /** The limits that the measure has around one good value. A side that it lacks gets no limit. */
  usual(value: number): Limits;
}

/** One side of one region, with the values of a lower side negated, so that further out is always greater. */
interface Side {
  region: number;
  key: keyof Limits;
  sign: number;
  good: number[];
  bad: (number | null)[];
  /** Where the limit goes if no bad picture says otherwise. */
  fallback: number;
  /** How much the region's good values vary, or may be expected to. */
  scale: number;
}

/** The number with the fewest digits in the middle half of a gap. */
function plainestBetween(low: number, high: number): number {
  const middle = (low + high) / 2;
  for (let digits = 1; digits < 16; digits++) {
    const rounded = Number(middle.toPrecision(digits));
    if (Math.abs(rounded - middle) <= (high - low) / 8) return rounded;
  }
  return middle;
}

function sidesOf(samples: Samples, region: number): Side[] {
  const values = samples.good.filter((value) => value !== null);
  if (values.length === 0) return [];
  return (['min', 'max'] as const).flatMap((key) => {
    const sign = key === 'max' ? 1 : -1;
    const good = values.map((value) => sign * value).sort((a, b) => a - b);
    const [nearest, furthest] = [good[0]!, good.at(-1)!];
    const usual = samples.usual(sign * furthest)[key];
    if (usual === undefined) return [];
    const margin = Math.max(sign * usual - furthest, (furthest - nearest) / 2);
    const scale = Math.max(furthest - nearest, margin, Number.EPSILON);
    const bad = samples.bad.map((value) => (value === null ? null : sign * value));
    return {
      region,
      key,
      sign,
      good,
      bad,
      scale,
      fallback: plainestBetween(furthest, furthest + 2 * margin),
    };
  });
}

const medianOf = (sorted: number[]): number => sorted[(sorted.length - 1) >> 1]!;

/** How far a bad picture stands out on one side. */
function excessOf({ good, bad, scale }: Side, picture: number): number {
  return ((bad[picture] ?? -Infinity) - medianOf(good)) / scale;
}

/** The gap with the least sum of the shares of good pictures rejected and bad ones missed; of equals, the widest. */
function bestGap({ good }: Side, targets: number[], badCount: number): [number, number] | undefined {
  const values = [...new Set([...good, ...targets])].filter((value) => value >= medianOf(good));
  values.sort((a, b) => a - b);
  const above = (list: number[], limit: number): number => list.filter((value) => value > limit).length;
  let best: { gain: number; gap: [number, number] } | undefined;
  for (let index = 1; index < values.length; index++) {
    const [low, high] = [values[index - 1]!, values[index]!];
    const gain = above(targets, low) * good.length - above(good, low) * badCount;
    const isBetter =
      !best || gain > best.gain || (gain === best.gain && high - low > best.gap[1] - best.gap[0]);
    if (gain > 0 && isBetter) best = { gain, gap: [low, high] };
  }
  return best?.gap;
}

/**
 * The limits of each region, or undefined for one without a good value. A bad part is usually good in most regions,
 * so it counts only where it stands out most, and wherever else it is plainly outside the good values.
 */
export function suggestFromTrial(regions: Samples[]): (Limits | undefined)[] {
  const sides = regions.flatMap(sidesOf);
  const pictures = (regions[0]?.bad ?? []).map((_, picture) => picture);
  const greatest = pictures.map((picture) => Math.max(...sides.map((side) => excessOf(side, picture))));
  const limits: (Limits | undefined)[] = regions.map(() => undefined);
  for (const side of sides) {
    const targets = pictures.flatMap((picture) => {
      const value = side.bad[picture] ?? -Infinity;
      const isPlain = value > side.good.at(-1)! + side.scale;
      return Number.isFinite(value) && (isPlain || excessOf(side, picture) === greatest[picture])
        ? value
        : [];
    });
    const gap = bestGap(side, targets, pictures.length);
    // No measure is negative. Adding 0 turns -0 into 0.
    const limit = Math.max(0, side.sign * (gap ? plainestBetween(...gap) : side.fallback)) + 0;
    limits[side.region] = { ...limits[side.region], [side.key]: limit };
  }
  return limits;
}
