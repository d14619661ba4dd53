import { hasCode, isLinkError, ignoreRefusal } from '../../common/errors';
import type { FeatureMap, FeatureValue } from '../../genicam';
import { findEntry } from '../../genicam/typed-value';
import { prerequisitesOf, shapesStream } from '../rules';
import { withSelection } from '../selection';
import type { Selection } from '../selection';
import { causesIn, isBlocked } from '../stream-locks';
import { isWanted } from './setting';
import type { Setting } from './setting';

/** A setting that could not be written. */
export interface Failure {
  setting: Setting;
  error: unknown;
}

/** A later setting can change an earlier one, as binning does the width. Two that keep doing so are given up on. */
const MAX_ROUNDS = 3;
const MAX_UNLOCK_ATTEMPTS = 16;

/** An auto mode that ends by itself. It is an action, so it is neither repeated nor restored. */
export const isOneShot = ({ wanted }: Setting): boolean => wanted === 'Once';

/** Writes settings until all hold, and retries those that another setting locked or limited. */
export class SettingWriter {
  /** The settings that were written, each with the number of writes until then. */
  readonly written = new Map<Setting, number>();
  private readonly readBack = new Map<Setting, FeatureValue | undefined>();
  private writes = 0;

  constructor(
    private readonly features: FeatureMap,
    private readonly settings: Setting[],
  ) {}

  /** Returns what could not be written. While `isStreaming`, nothing that shapes the stream is moved to unlock. */
  writeAll(isStreaming: boolean): Promise<Failure[]> {
    return withSelection(this.features, async (selection) => {
      let pending = this.settings;
      for (let round = 0; round < MAX_ROUNDS && pending.length > 0; round++) {
        const before = this.writes;
        const failures = await this.writeRound(pending, selection, isStreaming);
        if (failures.length > 0 || this.writes === before) return failures;
        pending = [];
        for (const setting of this.settings) {
          if (this.written.get(setting) === this.writes || isOneShot(setting)) continue;
          // A value that the camera clamped gets one more try. After that, only one that has changed again does.
          if (round === 0 || (await this.hasChanged(setting, selection))) pending.push(setting);
        }
      }
      return [];
    });
  }

  private async hasChanged(setting: Setting, selection: Selection): Promise<boolean> {
    const now = await selection.read(setting);
    return now !== undefined && now !== this.readBack.get(setting);
  }

  /** Writes each setting, and goes on with those that failed for as long as they get fewer. */
  private async writeRound(
    pending: Setting[],
    selection: Selection,
    isStreaming: boolean,
  ): Promise<Failure[]> {
    const failures = new Set<Failure>();
    for (const setting of pending) {
      try {
        await selection.select(setting.selectors);
        await this.write(setting);
      } catch (error) {
        if (isLinkError(error)) throw error;
        if (!isBlocked(error) && !hasCode(error, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED'))
          return [{ setting, error }];
        // It is no failure if it was written before a later setting locked it.
        if (!this.readBack.has(setting) || !isBlocked(error)) failures.add({ setting, error });
      }
    }
    for (const failure of failures.size === pending.length ? failures : []) {
      if (isBlocked(failure.error) && (await this.writeUnlocked(failure.setting, selection, isStreaming)))
        failures.delete(failure);
    }
    if (failures.size === 0 || failures.size === pending.length) return [...failures];
    const failed = [...failures].map(({ setting }) => setting);
    return this.writeRound(failed, selection, isStreaming);
  }

  private async write(setting: Setting): Promise<void> {
    const { features } = this;
    const read = (): Promise<FeatureValue | undefined> =>
      ignoreRefusal(features.get(setting.name, { fresh: true }));
    let now = await read();
    const holds = now === undefined ? this.written.has(setting) : isWanted(features, setting, now);
    if (!holds) {
      setting.former ??= now;
      try {
        await features.set(setting.name, setting.wanted);
      } catch (error) {
        // The camera may have taken it all the same, so a rollback must include it.
        if (hasCode(error, 'GIGE_TIMEOUT', 'GIGE_PROTOCOL')) this.written.set(setting, this.writes);
        throw error;
      }
      this.written.set(setting, ++this.writes);
      // Not every description declares what a write changes.
      features.invalidate();
      now = await read();
    }
    this.readBack.set(setting, now);
  }

  /**
   * A recipe may hold both a mode and a value that the mode locks, such as ExposureAuto Continuous and an
   * ExposureTime to start from. The mode is then changed for the moment of the write. Gives whether that worked.
   */
  private async writeUnlocked(
    setting: Setting,
    selection: Selection,
    isStreaming: boolean,
  ): Promise<boolean> {
    for (const [name, value] of (await this.waysToUnlock(setting, isStreaming)).slice(
      0,
      MAX_UNLOCK_ATTEMPTS,
    )) {
      const former = await selection.read({ name, selectors: setting.selectors });
      if (former === undefined || former === value) continue;
      if (!(await ignoreRefusal(this.features.set(name, value).then(() => true)))) continue;
      const isWritten = await ignoreRefusal(this.write(setting).then(() => true));
      await this.features.set(name, former);
      if (isWritten) return true;
    }
    return false;
  }

  /** Other features of the recipe, each with a value at which it may unlock `setting`. */
  private async waysToUnlock(setting: Setting, isStreaming: boolean): Promise<[string, FeatureValue][]> {
    const { features } = this;
    const ways = prerequisitesOf(features, setting.name)
      .filter(({ name }) => this.settings.some((other) => other.name === name))
      .map(({ name, value }): [string, FeatureValue] => [name, value]);

    const causes = causesIn(await features.info(setting.name)) ?? [];
    for (const other of this.settings.filter((each) => each !== setting)) {
      const { name, former, wanted } = other;
      // Where the camera does not say what locks it, any mode that this recipe changed may be the cause.
      const isGuess =
        causes.length === 0 && !isStreaming && this.written.has(other) && typeof wanted !== 'number';
      if (!(isGuess || causes.includes(name)) || (isStreaming && shapesStream(features, name))) continue;
      if (former !== undefined) ways.push([name, former]);
      const opposite =
        typeof wanted === 'boolean' ? !wanted : findEntry(features.graph.node(name), wanted === 'Off')?.name;
      if (!isGuess && opposite !== undefined) ways.push([name, opposite]);
    }
    return ways;
  }
}
