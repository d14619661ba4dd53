import type { FeatureMap, FeatureValue } from '../genicam';
import { describeFeatures } from './describe';
import type { DescribeOptions, FeatureTree } from './describe';
import { exportRecipe } from './export';
import type { Recipe } from './keys';
import type { RecipeSource } from './files/recipe-source';
import { RecipeWriter } from './recipe-writer';
import type { Written } from './recipe-writer';
import { withSelection } from './selection';
import { isBlocked, mayBeTheStream } from './stream-locks';
import type { StreamControl } from './stream-locks';
import { targetOf } from './targets';

/** These replace every setting, the size of a frame among them. */
const LOADS_SETTINGS = /^(UserSetLoad|SequencerSetLoad|SequenceSetLoad|FactoryReset|DeviceFactoryReset)$/;
/** These are about the running stream, and would be late or pointless in a pause. */
const NEEDS_STREAM = /Trigger|^Acquisition/;

/**
 * A camera's features in a recipe's terms. The caller runs one operation at a time. Each starts with an
 * empty cache, since a camera changes by itself, and leaves the selectors as it found them.
 */
export class Settings {
  private readonly writer: RecipeWriter;

  constructor(
    private readonly features: FeatureMap,
    private readonly stream: StreamControl,
  ) {
    this.writer = new RecipeWriter(features, stream);
  }

  read(names: string[]): Promise<Recipe> {
    const { features } = this;
    features.invalidate();
    return withSelection(features, async (selection) => {
      const values = new Map<string, FeatureValue>();
      for (const key of names) {
        const target = await targetOf(features, key);
        await selection.select(target.choices);
        values.set(key, await target.fromCamera(await features.get(target.name)));
      }
      return Object.fromEntries(values);
    });
  }

  /** `source` is that of a recipe from a settings file. */
  write(recipe: Recipe, source?: RecipeSource): Promise<Written> {
    this.features.invalidate();
    return this.writer.write(recipe, source);
  }

  /** The name may carry a selector: `UserSetLoad[UserSet1]`. */
  async execute(key: string): Promise<void> {
    const { features, stream } = this;
    features.invalidate();
    const { name, choices } = await targetOf(features, key);
    const run = (): Promise<void> =>
      withSelection(features, async (selection) => {
        await selection.select(choices);
        await features.execute(name);
      });
    if (stream.running && LOADS_SETTINGS.test(name)) return stream.whilePaused(run);
    try {
      await run();
    } catch (error) {
      if (!stream.running || NEEDS_STREAM.test(name) || !(await mayBeTheStream(features, name, error)))
        throw error;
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
}
