// The features that a profile reaches by name: which a camera has, and writes that skip what already holds.
import { GigeError, tolerating } from '../../common/errors';
import type { FeatureValue } from '../../genicam';
import type { Recipe } from '../recipes';
import { STANDARD_NAMES } from '../recipes/variants';
import type { Kept, ProfileContext } from './types';

/** The plan of a journal entry that is written by name. */
export interface SavedFeatures {
  recipe?: Recipe;
  /** Runs after a write that changed something. */
  command?: string;
}

export function unsupported(message: string): GigeError {
  return new GigeError('GIGE_UNSUPPORTED', message);
}

/** One entry a feature, so that a later plan that names fewer does not lose the others. */
export function keptFeatures(recipe: Recipe): Kept[] {
  return Object.entries(recipe).map(([key, value]) => ({
    key: `feature:${key}`,
    change: 'restore',
    plan: { recipe: { [key]: value } } satisfies SavedFeatures,
  }));
}

export class NamedFeatures {
  /** A camera rounds some values and hides others, so what was asked is kept beside what it became. */
  private readonly written = new Map<string, { asked: FeatureValue; got?: FeatureValue }>();

  constructor(private readonly context: ProfileContext) {}

  /** The first of `names` that this camera implements. */
  async find(...names: string[]): Promise<string | undefined> {
    for (const name of names) if (await tolerating(this.context.features.implements(name))) return name;
    return undefined;
  }

  /** Like `find`, but says what cannot be done without it. */
  async need(purpose: string, ...names: string[]): Promise<string> {
    const name = await this.find(...names);
    if (name) return name;
    throw unsupported(`this camera has no ${purpose}: its description lacks ${names.join(' and ')}.`);
  }

  /** `key` may carry a selector's value, as in a recipe. */
  async read(key: string): Promise<FeatureValue | undefined> {
    if (!this.context.features.has(key.replace(/\[.*/, '')) && !STANDARD_NAMES.includes(key))
      return undefined;
    return (await tolerating(this.context.settings.read([key])))?.[key];
  }

  /** In one go if it can be, which moves each selector only once. What cannot be read is left out. */
  async readAll(keys: string[]): Promise<Partial<Recipe>> {
    const all = await tolerating(this.context.settings.read(keys));
    if (all) return all;
    const values: Partial<Recipe> = {};
    for (const key of keys) values[key] = await this.read(key);
    return values;
  }

  async number(key: string): Promise<number | undefined> {
    const value = await this.read(key);
    return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
  }

  /** What an enumeration offers under the present selectors, or all its entries while it is unavailable. */
  async choices(name: string): Promise<string[]> {
    const { features } = this.context;
    if (!features.has(name)) return [];
    const { access, choices } = await features.info(name, { idle: true });
    const entries = features.graph.nodes.get(name)?.entries ?? [];
    return access === 'NI' ? [] : (choices ?? entries.map((entry) => entry.name));
  }

  /** `name[value]` if a selector governs the feature on this camera. */
  keyOf(name: string, selected: FeatureValue | undefined): string {
    const { features } = this.context;
    const isSelected =
      selected !== undefined && features.has(name) && features.outline(name).selectors.length > 0;
    return isSelected ? `${name}[${selected}]` : name;
  }

  /** Moves a selector, and leaves it there. */
  async select(selector: string, value: FeatureValue | undefined): Promise<void> {
    const { features } = this.context;
    if (value !== undefined && (await tolerating(features.get(selector))) !== value)
      await features.set(selector, value);
  }

  hasWritten(key: string): boolean {
    return this.written.has(key);
  }

  /** The part of `recipe` that the camera does not hold yet. */
  async differing(recipe: Recipe): Promise<Recipe> {
    const differing: Recipe = {};
    const present = await this.readAll(Object.keys(recipe));
    for (const [key, asked] of Object.entries(recipe)) {
      const got = present[key];
      const before = this.written.get(key);
      if (got === asked) this.written.set(key, { asked, got });
      else if (before?.asked !== asked || before.got !== got) differing[key] = asked;
    }
    return differing;
  }

  /** Writes all of `recipe` or, if the camera refuses a part, none of it. */
  async write(recipe: Recipe): Promise<void> {
    if (Object.keys(recipe).length === 0) return;
    await this.context.settings.write(recipe);
    const now = await this.readAll(Object.keys(recipe));
    for (const [key, asked] of Object.entries(recipe)) this.written.set(key, { asked, got: now[key] });
  }

  async restore({ recipe = {}, command }: SavedFeatures): Promise<void> {
    const differing = await this.differing(recipe);
    await this.write(differing);
    if (command && Object.keys(differing).length > 0) await this.context.features.execute(command);
  }
}
