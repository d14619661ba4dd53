// Writes a product's settings to the camera, and takes those of the product before out again.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Camera } from '../../lib/camera';
import type { FrameIdentity } from '../../lib/camera/frames/exposures';
import { monotonicMs } from '../../lib/common/clock';
import { about, ignoreRefusal, isLinkError, messageOf } from '../../lib/common/errors';
import type { Failure } from '../../lib/cycle/verdict';
import { parseRecipe } from '../../lib/recipes';
import type { Recipe } from '../../lib/recipes';
import { simulatorBehind } from '../camera/options';

/** How long a frame may wait in the camera. After that, an earlier timestamp means that its clock was reset. */
const LONGEST_BACKLOG_MS = 5000;
const OLD_SETTINGS: Failure = {
  reason: 'changeover',
  text: "It was seen before the product's settings were in the camera.",
};

/** For each setting that a product has changed: the value before, and the product's once that is known. */
export type Overrides = Record<string, { former: Recipe[string]; value?: Recipe[string] }>;

/** A feature that cannot be read is left out. */
async function readEach(camera: Camera, keys: string[]): Promise<Recipe> {
  const values: Recipe = {};
  for (const key of keys) Object.assign(values, await ignoreRefusal(camera.read(key)));
  return values;
}

/** The settings that products have made in one camera. */
export class ProductSettings {
  /** Since when frames are taken with the present settings, on the monotonic clock and on the camera's. */
  private since: { at: number; ticks?: bigint } = { at: -Infinity };
  private isFirst = true;

  constructor(
    private readonly camera: () => Camera,
    private readonly warn: (text: string) => void,
  ) {}

  /** Objects to a part that started `at`, if that or its frame is from before the settings last changed. */
  objectionTo(at: number, frame?: FrameIdentity): Failure | undefined {
    const { since } = this;
    const ticks = at < since.at + LONGEST_BACKLOG_MS && BigInt(frame?.ticks ?? 0);
    return at < since.at || (ticks && since.ticks && ticks < since.ticks) ? OLD_SETTINGS : undefined;
  }

  /** Keeps `overrides` up to date, also if it fails. */
  async apply(settings: unknown, overrides: Overrides): Promise<void> {
    if (settings === undefined && Object.keys(overrides).length === 0) return;
    const recipe = parseRecipe(settings ?? {});
    const camera = this.camera();
    await camera.ready();
    if (this.isFirst) await this.forgetReplaced(camera, overrides);
    this.isFirst = false;
    const { longestFrameMs = 0 } = await camera.triggering();
    const leftOver = Object.keys(overrides).filter((key) => !(key in recipe));
    await this.restore(camera, overrides, leftOver);
    if (!(await this.write(camera, overrides, recipe)) && leftOver.length === 0) return;
    // No setting changes a replayed picture.
    if (simulatorBehind(camera)?.isReplay) return;
    // An exposure that began with the former settings has ended by then.
    await sleep(longestFrameMs);
    const ticks = await camera.readTimestamp();
    this.since = { at: monotonicMs(), ticks: ticks === undefined ? undefined : BigInt(ticks) };
  }

  /** Since the last run, the camera's own `settings` or a power cycle may have given a feature a new base. */
  private async forgetReplaced(camera: Camera, overrides: Overrides): Promise<void> {
    const present = await readEach(camera, Object.keys(overrides));
    for (const [key, { value = present[key] }] of Object.entries(overrides))
      if (!(key in present) || present[key] !== value) delete overrides[key];
  }

  private async restore(camera: Camera, overrides: Overrides, keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    try {
      await camera.write(Object.fromEntries(keys.map((key) => [key, overrides[key]!.former])));
    } catch (error) {
      if (isLinkError(error)) throw error;
      // One may stand in the way of another, as an offset does of the full width.
      const all = Object.keys(overrides);
      if (all.length > keys.length) return this.restore(camera, overrides, all);
      this.warn(`The settings of the former product could not be undone: ${messageOf(error)}`);
    }
    for (const key of keys) delete overrides[key];
  }

  /** Returns whether the camera may have changed. */
  private async write(camera: Camera, overrides: Overrides, recipe: Recipe): Promise<boolean> {
    const keys = Object.keys(recipe);
    if (keys.length === 0) return false;
    const before = await readEach(camera, keys);
    // Ahead of the write, which a lost link may leave half done.
    for (const [key, former] of Object.entries(before))
      overrides[key] = { former: overrides[key]?.former ?? former };
    let written: Recipe;
    try {
      written = await camera
        .write(recipe)
        .catch((error) => Promise.reject(about("the job's settings", error)));
    } finally {
      for (const [key, value] of Object.entries(await readEach(camera, Object.keys(before)))) {
        if (value === overrides[key]!.former) delete overrides[key];
        else overrides[key]!.value = value;
      }
    }
    // What a saved file holds beside its settings, such as a temperature, is never written back.
    for (const key of keys) if (!(key in written)) delete overrides[key];
    return Object.entries(written).some(([key, value]) => before[key] !== value);
  }
}
