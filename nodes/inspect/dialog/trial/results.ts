// What a trial has measured, and what follows from it for any limits.
import type { Inspection } from '../../../../lib/inspect/judge';
import { MEASURES } from '../../../../lib/inspect/measures';
import type { Limits } from '../../../../lib/inspect/measures';
import { limitsOf } from '../../../../lib/inspect/regions';
import type { Region } from '../../../../lib/inspect/regions';
import type { Still } from '../stills';
import { suggestFromTrial } from './limits';

/** The two kinds of pictures in a trial. */
export const KINDS = ['good', 'bad'] as const;
/** What the user says a picture shows. */
export type Kind = (typeof KINDS)[number];

/** One picture of a trial. */
export interface Run {
  still: Still;
  kind: Kind;
  inspection: Inspection;
}

/** The value of a region in a run; null if it gave none. */
export function valueOf({ inspection }: Run, { name }: Region): number | null {
  return inspection.regions[name]?.value ?? null;
}

/** Whether the picture would pass this region under its present limits. */
export function passesRegion({ inspection }: Run, region: Region): boolean {
  const { value = null, reason } = inspection.regions[region.name] ?? {};
  const { min = -Infinity, max = Infinity } = limitsOf(region);
  return value !== null && reason === undefined && value >= min && value <= max;
}

/** The pictures that the present limits get wrong: good ones that fail, or bad ones that pass. */
export function mistakes(runs: Run[], regions: Region[], kind: Kind): Run[] {
  const passes = (run: Run): boolean =>
    run.inspection.found !== false && regions.every((region) => passesRegion(run, region));
  return runs.filter((run) => run.kind === kind && passes(run) !== (kind === 'good'));
}

/** The limits to suggest for each region. */
export function suggestions(runs: Run[], regions: Region[]): (Limits | undefined)[] {
  // A bad part that fails whatever the limits are says nothing about them.
  const needsLimit = (run: Run): boolean =>
    regions.every((region) => passesRegion(run, { ...region, min: -Infinity, max: Infinity }));
  const good = runs.filter(({ kind }) => kind === 'good');
  const bad = runs.filter((run) => run.kind === 'bad' && needsLimit(run));
  return suggestFromTrial(
    regions.map((region) => ({
      good: good.map((run) => valueOf(run, region)),
      bad: bad.map((run) => valueOf(run, region)),
      usual: (value) => MEASURES[region.measure].suggestLimits(value),
    })),
  );
}
