// The features that a profile reaches by name: which a camera has, and writes that skip what already holds.
import { GigeError, hasCode, tolerating } from '../common/errors';
import type { FeatureValue } from '../genicam';
import { convertUnit } from '../genicam/typed-value';
import type { Recipe } from '../recipes';
import { withSelection } from '../recipes/selection';
import { mayBeLockedByStream } from '../recipes/stream-locks';
import { STANDARD_NAMES } from '../recipes/standard-names/find-converter';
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

const LISTED_FEATURES = 6;
const ON = /^(on|true|1|active|high|enabled?)$/i;

/** Whether a value that was read is the one that was asked for, in any letter case, or as On for true. */
function holds(got: FeatureValue | undefined, asked: FeatureValue): boolean {
  const word = (value: FeatureValue): string =>
    typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value).toLowerCase();
  return got !== undefined && word(got) === word(asked);
}

/** Finds, reads and writes features for a profile. A name may be in another letter case than the camera's. */
export class NamedFeatures {
  /** A camera rounds some values and hides others, so what was asked is kept beside what it became. */
  private readonly written = new Map<string, { asked: FeatureValue; got?: FeatureValue }>();

  private readonly spellings: Map<string, string>;

  constructor(private readonly context: ProfileContext) {
    this.spellings = new Map(context.features.names().map((name) => [name.toLowerCase(), name]));
  }

  /** The first of `names` that this camera implements, as it spells it. */
  async find(...names: string[]): Promise<string | undefined> {
    for (const name of names.map((each) => this.spelt(each)))
      if (await tolerating(this.context.features.implements(name))) return name;
    return undefined;
  }

  /** Whether the description has the feature, which this model may still lack. */
  has(name: string): boolean {
    return this.context.features.has(this.spelt(name));
  }

  /** Like `find`, but says what cannot be done without it. */
  async need(purpose: string, ...names: string[]): Promise<string> {
    const name = await this.find(...names);
    if (name) return name;
    throw this.missing(purpose, names);
  }

  /** The error for a camera that lacks `names`. It points to the camera's own features that match `related`. */
  missing(purpose: string, names: string[], related?: RegExp): GigeError {
    const { features } = this.context;
    const own = features
      .names()
      .filter((name) => related?.test(name) && features.outline(name).type === 'enumeration')
      .sort((a, b) => a.length - b.length)
      .slice(0, LISTED_FEATURES);
    const hint = own.length > 0 ? ` Set its own features with a recipe: see ${own.join(', ')}.` : '';
    return unsupported(`this camera has no ${purpose}: its description lacks ${names.join(' and ')}.${hint}`);
  }

  /** `key` may carry a selector's value, as in a recipe. */
  async read(key: string): Promise<FeatureValue | undefined> {
    if (!this.has(key.replace(/\[.*/, '')) && !STANDARD_NAMES.includes(key)) return undefined;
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

  /** Reads a boolean, or an enumeration or integer that stands for one. */
  async isOn(key: string): Promise<boolean | undefined> {
    const value = await this.read(key);
    return value === undefined ? undefined : ON.test(String(value));
  }

  /** The value that switches `name` on or off, whatever its type. `on` names an unusual entry for on. */
  switchValue(name: string, isOn: boolean, on?: string): FeatureValue {
    const { features } = this.context;
    const { kind, entries } = features.graph.node(this.spelt(name));
    const entry = entries?.find((each) => (ON.test(each.name) || holds(each.name, on ?? 'on')) === isOn);
    return entry?.name ?? (kind === 'Boolean' ? isOn : Number(isOn));
  }

  /** The first of `names` that gives a number, in `unit`. One that states no unit is taken to have that one. */
  async measure(unit: string, ...names: string[]): Promise<number | undefined> {
    for (const name of names) {
      const value = await this.number(name);
      if (value !== undefined) return convertUnit(value, (await this.ownUnit(name)) ?? unit, unit);
    }
    return undefined;
  }

  /** The upper limit of `name`, in `unit`. */
  async maximum(unit: string, name: string): Promise<number | undefined> {
    const { max, unit: own = unit } = (await this.context.settings.describe({ names: [name] })).features[
      name
    ]!;
    return max === undefined ? undefined : convertUnit(Number(max), own, unit);
  }

  /** `value`, which is in `unit`, as a recipe must give it. For a standard name the recipe finds the feature. */
  async valueIn(unit: string, name: string, value: number): Promise<FeatureValue> {
    const own = await this.find(name);
    if (!own) return value;
    const { features } = this.context;
    const converted = convertUnit(value, unit, features.unitOf(own) ?? unit);
    if (converted === undefined) return `${value} ${unit}`;
    return features.outline(own).type === 'integer' ? Math.round(converted) : converted;
  }

  /** Whether it could be written now if the stream were stopped. */
  async isWritable(name: string): Promise<boolean> {
    const own = await this.find(name);
    return own !== undefined && (await this.context.features.info(own, { idle: true })).access === 'RW';
  }

  /** The part of `entries`, by enumeration, that this camera offers. */
  async offered(entries: Record<string, string>): Promise<Recipe> {
    const recipe: Recipe = {};
    for (const [name, entry] of Object.entries(entries))
      if ((await this.choices(name)).some((choice) => holds(choice, entry))) recipe[name] = entry;
    return recipe;
  }

  /** What an enumeration offers under the present selectors, or all its entries while it is unavailable. */
  async choices(anyCase: string): Promise<string[]> {
    const { features } = this.context;
    const name = this.spelt(anyCase);
    if (!features.has(name)) return [];
    const { access, choices } = await features.info(name, { idle: true });
    const entries = features.graph.nodes.get(name)?.entries ?? [];
    return access === 'NI' ? [] : (choices ?? entries.map((entry) => entry.name));
  }

  /** `name[value]` if a selector governs the feature on this camera. */
  keyOf(name: string, selected: FeatureValue | undefined): string {
    const { features } = this.context;
    const own = this.spelt(name);
    const isSelected =
      selected !== undefined && features.has(own) && features.outline(own).selectors.length > 0;
    return isSelected ? `${name}[${selected}]` : name;
  }

  /** Moves a selector, and leaves it there. */
  async select(anyCase: string, value: FeatureValue | undefined): Promise<void> {
    const { features } = this.context;
    const selector = this.spelt(anyCase);
    if (value !== undefined && (await tolerating(features.get(selector))) !== value)
      await this.set(selector, value);
  }

  /** Writes one feature, with less traffic than a recipe. Pauses the stream if that is what locks it. */
  async set(name: string, value: FeatureValue | bigint): Promise<void> {
    const { features, stream } = this.context;
    try {
      await features.set(name, value);
    } catch (error) {
      const isLocked = stream.running && hasCode(error, 'GIGE_LOCKED');
      if (!isLocked || !(await mayBeLockedByStream(features, name, error))) throw error;
      await stream.whilePaused(() => features.set(name, value));
    }
  }

  /** Runs `work`, with the stream paused if it locks a selector: what that governs could not even be read. */
  async whileMovable<Result>(selector: string, work: () => Promise<Result>): Promise<Result> {
    const { features, stream } = this.context;
    const own = stream.running && (await this.find(selector));
    const { lockedBy, choices = [] } = own ? await features.info(own) : {};
    return lockedBy && choices.length > 1 ? stream.whilePaused(work) : work();
  }

  /** Runs `work` with a selector moved, and puts it back. */
  under<Result>(selector: string, value: string, work: () => Promise<Result>): Promise<Result> {
    return withSelection(this.context.features, async (selection) => {
      await selection.select([{ selector: this.spelt(selector), value }]);
      return work();
    });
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
      if (holds(got, asked)) this.written.set(key, { asked, got });
      else if (before?.asked !== asked || before.got !== got) differing[key] = asked;
    }
    return differing;
  }

  /** Writes all of `recipe` or, if the camera refuses a part, none of it. `whole` is what it is a part of. */
  async write(recipe: Recipe, whole: Recipe = {}): Promise<void> {
    if (Object.keys(recipe).length === 0) return;
    await this.context.settings.write(recipe);
    const all = { ...whole, ...recipe };
    const now = await this.readAll(Object.keys(all));
    for (const [key, asked] of Object.entries(all)) this.written.set(key, { asked, got: now[key] });
  }

  async restore({ recipe = {}, command }: SavedFeatures): Promise<void> {
    const differing = await this.differing(recipe);
    await this.write(differing);
    if (command && Object.keys(differing).length > 0) await this.context.features.execute(command);
  }

  private spelt(name: string): string {
    return this.context.features.has(name) ? name : (this.spellings.get(name.toLowerCase()) ?? name);
  }

  /** Undefined for a standard name that another feature stands in for, which is already in the standard's unit. */
  private async ownUnit(name: string): Promise<string | undefined> {
    const own = await this.find(name);
    return own && this.context.features.unitOf(own);
  }
}
