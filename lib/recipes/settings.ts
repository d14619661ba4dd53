import { about, toGigeError, ignoreRefusal } from '../common/errors';
import type { FeatureMap, FeatureValue } from '../genicam';
import { describeFeatures } from './describe';
import type { DescribeOptions, FeatureTree } from './describe';
import { exportRecipe } from './export';
import type { PassedOver, RecipeSource } from './files/recipe-source';
import type { Recipe } from './keys';
import { FORMAT } from './rules';
import { withSelection } from './selection';
import { isBlocked, mayBeLockedByStream } from './stream-locks';
import type { StreamControl } from './stream-locks';
import { targetOf } from './targets';
import { resolveRecipe, settingOf } from './write/resolve-recipe';
import type { ResolvedRecipe } from './write/resolve-recipe';
import { isWanted } from './write/setting';
import type { Setting } from './write/setting';
import { isOneShot } from './write/setting-writer';
import { Transaction } from './write/transaction';

/** The result of writing a recipe. */
export interface WriteResult {
  /** As read back, under the caller's keys. */
  values: Recipe;
  /** What to write after a power cycle to get here again, each key qualified by its selectors. */
  kept: Recipe;
  /** What a saved file holds that was not written, if anything. */
  passedOver?: PassedOver[];
}

const REGION = ['Width', 'Height', 'OffsetX', 'OffsetY'];
const TIMING = /^(JAI)?(ExposureTime|AcquisitionFrameRate)(Abs|Raw)?$/;
/** These commands replace every setting, the size of a frame among them. */
const LOADS_SETTINGS = /^(UserSetLoad|SequencerSetLoad|SequenceSetLoad|FactoryReset|DeviceFactoryReset)$/;
/** These commands are about the running stream, and would be late or pointless in a pause. */
const NEEDS_STREAM = /Trigger|^Acquisition/;

/**
 * Reads and writes a camera's features by a recipe's keys. The caller runs one operation at a time. Each starts
 * with an empty cache, since a camera changes by itself, and leaves the selectors as it found them.
 */
export class Settings {
  /** What the camera made of values that it rounded, so that asking again does not pause the stream again. */
  private readonly rounded = new Map<string, { wanted: FeatureValue; actual: FeatureValue }>();
  /** Exposure and frame rate limit each other, so one that was written earlier must be watched. */
  private readonly writtenTiming = new Set<string>();

  constructor(
    private readonly features: FeatureMap,
    private readonly stream: StreamControl,
  ) {}

  read(keys: string[]): Promise<Recipe> {
    const { features } = this;
    features.invalidate();
    return withSelection(features, async (selection) => {
      const values = new Map<string, FeatureValue>();
      for (const key of keys) {
        const target = await targetOf(features, key);
        await selection.select(target.selectors);
        values.set(key, target.fromCamera(await features.get(target.name)));
      }
      return Object.fromEntries(values);
    });
  }

  /** Writes all of `recipe` or none of it. With the `source` of a settings file, an error names the line at fault. */
  async write(recipe: Recipe, source?: RecipeSource): Promise<WriteResult> {
    const { features, stream } = this;
    features.invalidate();
    try {
      const resolved = await resolveRecipe(features, recipe, source);
      const { settings } = resolved;
      const changes = settings.filter((setting) => !isWanted(features, setting, setting.former));
      if (changes.every((setting) => stream.running && this.wasRounded(setting)))
        return this.resultOf(recipe, resolved, new Map(settings.map(({ id, former }) => [id, former])));

      const dependents = await this.dependentsOf(settings, changes);
      this.rounded.clear();
      await new Transaction(features, stream, resolved, dependents).run(changes);
      const readBack = new Map<string, FeatureValue | undefined>();
      await withSelection(features, async (selection) => {
        for (const setting of [...settings, ...dependents])
          readBack.set(setting.id, await selection.read(setting));
      });
      return this.resultOf(recipe, resolved, readBack, dependents);
    } catch (error) {
      const line = source?.keys.get(toGigeError(error).setting ?? '')?.line;
      throw line ? about(`line ${line} of the settings file`, error) : error;
    }
  }

  /** The key may carry a selector: `UserSetLoad[UserSet1]`. */
  async execute(key: string): Promise<void> {
    const { features, stream } = this;
    features.invalidate();
    const { name, selectors } = await targetOf(features, key);
    const run = (): Promise<void> =>
      withSelection(features, (selection) => selection.select(selectors).then(() => features.execute(name)));
    if (stream.running && LOADS_SETTINGS.test(name)) return stream.whilePaused(run);
    try {
      await run();
    } catch (error) {
      const mayPause = stream.running && !NEEDS_STREAM.test(name);
      if (!mayPause || !(await mayBeLockedByStream(features, name, error))) throw error;
      await stream.whilePaused(run);
    }
  }

  describe(options: DescribeOptions = {}): Promise<FeatureTree> {
    this.features.invalidate();
    return describeFeatures(this.features, options);
  }

  async export(): Promise<Recipe> {
    const { features, stream } = this;
    features.invalidate();
    try {
      return await exportRecipe(features, stream.running);
    } catch (error) {
      if (!stream.running || !isBlocked(error)) throw error;
      return stream.whilePaused(() => exportRecipe(features, false));
    }
  }

  private wasRounded(setting: Setting): boolean {
    const last = this.rounded.get(setting.id);
    return !isOneShot(setting) && last?.wanted === setting.wanted && last.actual === setting.former;
  }

  /** Features outside the recipe that the camera may change to make room for it, as binning does the width. */
  private async dependentsOf(settings: Setting[], changes: Setting[]): Promise<Setting[]> {
    const { features } = this;
    const changesRegion = changes.some(({ name }) => FORMAT.test(name) || REGION.includes(name));
    const changesTiming = changesRegion || changes.some(({ name }) => TIMING.test(name));
    const dependents: Setting[] = [];
    for (const name of [...(changesRegion ? REGION : []), ...(changesTiming ? this.writtenTiming : [])]) {
      if (!features.has(name) || settings.some((setting) => setting.name === name)) continue;
      const { access, lockedBy } = await features.info(name);
      const former = access === 'RW' || lockedBy ? await ignoreRefusal(features.get(name)) : undefined;
      if (former !== undefined)
        dependents.push({ ...(await settingOf(features, { name, selectors: [] }, former)), former });
    }
    return dependents;
  }

  private resultOf(
    recipe: Recipe,
    { settings, keys, passedOver }: ResolvedRecipe,
    readBack: Map<string, FeatureValue | undefined>,
    dependents: Setting[] = [],
  ): WriteResult {
    const kept: Recipe = {};
    for (const setting of settings) {
      const { id, name, wanted } = setting;
      const actual = readBack.get(id) ?? wanted;
      if (!isWanted(this.features, setting, actual)) this.rounded.set(id, { wanted, actual });
      if (TIMING.test(name)) this.writtenTiming.add(name);
      kept[id] = isOneShot(setting) ? 'Off' : actual;
    }
    for (const { id, former } of dependents) {
      const actual = readBack.get(id);
      if (actual !== undefined && actual !== former) kept[id] = actual;
    }
    const values = new Map<string, FeatureValue>();
    for (const { key, target, id } of keys) {
      if (id in kept) values.set(key, target.fromCamera(readBack.get(id) ?? kept[id]!, recipe[key]));
    }
    return { values: Object.fromEntries(values), kept, ...(passedOver.length > 0 && { passedOver }) };
  }
}
