// Writes steps until all hold, trying again those that another step stood in the way of.
import { hasCode, isLinkError, tolerating } from '../common/errors';
import type { FeatureMap, FeatureValue } from '../genicam';
import { findEntry } from '../genicam/typed-value';
import { gatesOf, shapesStream } from './rules';
import { withSelection } from './selection';
import type { Selection } from './selection';
import { isSame } from './steps';
import type { Step } from './steps';
import { causesIn, isBlocked } from './stream-locks';

export interface Failure {
  step: Step;
  error: unknown;
}

/** A later step can change an earlier one, as binning does the width. Two that fight are given up on. */
const MAX_ROUNDS = 3;
const MAX_DETOURS = 16;

/** An auto mode that ends by itself. It is an action, so it is neither repeated nor kept. */
export const isOneShot = ({ wanted }: Step): boolean => wanted === 'Once';

const mayPassLater = (error: unknown): boolean =>
  isBlocked(error) || hasCode(error, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED');

export class Attempt {
  /** The steps that were written, each with the number of writes until then. */
  readonly written = new Map<Step, number>();
  /** What each step read as when it was last seen to. */
  private readonly took = new Map<Step, FeatureValue | undefined>();
  private writes = 0;

  constructor(
    private readonly features: FeatureMap,
    private readonly steps: Step[],
  ) {}

  /** Returns what could not be written. With `live`, the stream runs, and nothing may be touched that shapes it. */
  run(live: boolean): Promise<Failure[]> {
    return withSelection(this.features, async (selection) => {
      let pending = this.steps;
      for (let round = 0; round < MAX_ROUNDS && pending.length > 0; round++) {
        const before = this.writes;
        const failures = await this.settle(pending, selection, live);
        if (failures.length > 0) return failures;
        if (this.writes === before) break;
        pending = this.steps.filter((step) => this.written.get(step) !== this.writes && !isOneShot(step));
        // A value that the camera clamped gets one more try. After that, only what has moved does.
        if (round > 0) pending = await this.moved(pending, selection);
      }
      return [];
    });
  }

  private async moved(steps: Step[], selection: Selection): Promise<Step[]> {
    const moved: Step[] = [];
    for (const step of steps) {
      const now = await tolerating(selection.select(step.choices).then(() => this.current(step)));
      if (now !== undefined && now !== this.took.get(step)) moved.push(step);
    }
    return moved;
  }

  private async settle(steps: Step[], selection: Selection, live: boolean): Promise<Failure[]> {
    let pending = steps;
    for (;;) {
      const failures: Failure[] = [];
      for (const step of pending) {
        try {
          await selection.select(step.choices);
          await this.write(step);
        } catch (error) {
          if (isLinkError(error)) throw error;
          if (!mayPassLater(error)) return [{ step, error }];
          // It held before a later step closed the way to it.
          if (!this.took.has(step) || !isBlocked(error)) failures.push({ step, error });
        }
      }
      if (failures.length === pending.length) {
        for (const failure of [...failures]) {
          if (await this.detour(failure, selection, live)) failures.splice(failures.indexOf(failure), 1);
        }
      }
      if (failures.length === 0 || failures.length === pending.length) return failures;
      pending = failures.map(({ step }) => step);
    }
  }

  private current({ name }: Step): Promise<FeatureValue | undefined> {
    return tolerating(this.features.get(name, { fresh: true }));
  }

  private async write(step: Step): Promise<void> {
    let now = await this.current(step);
    const holds =
      now === undefined ? this.written.has(step) : isSame(this.features, step.name, now, step.wanted);
    if (!holds) {
      step.former ??= now;
      try {
        await this.features.set(step.name, step.wanted);
      } catch (error) {
        // The camera may have taken it all the same, so it is among what is put back.
        if (hasCode(error, 'GIGE_TIMEOUT', 'GIGE_PROTOCOL')) this.written.set(step, this.writes);
        throw error;
      }
      this.written.set(step, ++this.writes);
      // Not every file declares what a write changes.
      this.features.invalidate();
      now = await this.current(step);
    }
    this.took.set(step, now);
  }

  /**
   * A recipe may hold both a switch and a value that the switch shuts out, such as ExposureAuto Continuous
   * and an ExposureTime to start from. The switch is then moved for the moment of the write.
   */
  private async detour({ step, error }: Failure, selection: Selection, live: boolean): Promise<boolean> {
    if (!isBlocked(error)) return false;
    for (const [gate, open] of (await this.waysRound(step, live)).slice(0, MAX_DETOURS)) {
      const closed = await tolerating(
        selection.select(step.choices).then(() => this.features.get(gate, { fresh: true })),
      );
      if (closed === undefined || closed === open) continue;
      if (!(await tolerating(this.features.set(gate, open).then(() => true)))) continue;
      const done = await tolerating(this.write(step).then(() => true));
      await this.features.set(gate, closed);
      if (done) return true;
    }
    return false;
  }

  private async waysRound(step: Step, live: boolean): Promise<[string, FeatureValue][]> {
    const { features } = this;
    const named = new Set(this.steps.map(({ name }) => name));
    const ways = gatesOf(features, step.name)
      .filter(({ name }) => named.has(name))
      .map(({ name, open }): [string, FeatureValue] => [name, open]);

    const causes = causesIn(await features.info(step.name)) ?? [];
    for (const other of this.steps) {
      const { name, former, wanted } = other;
      // Where the camera does not say what shuts it out, the modes that this recipe changed are suspects.
      const isSuspect = causes.length === 0 && !live && this.written.has(other) && typeof wanted !== 'number';
      if (other === step || !(isSuspect || causes.includes(name)) || (live && shapesStream(features, name)))
        continue;
      if (former !== undefined) ways.push([name, former]);
      const opposite =
        typeof wanted === 'boolean' ? !wanted : findEntry(features.graph.node(name), wanted === 'Off')?.name;
      if (!isSuspect && opposite !== undefined) ways.push([name, opposite]);
    }
    return ways;
  }
}
