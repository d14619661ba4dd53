import { GigeError, hasCode, ignoreRefusal } from '../common/errors';
import type { FeatureValue } from '../genicam';
import { convertUnit } from '../genicam/typed-value';
import type { Recipe } from '../recipes';
import { withSelection } from '../recipes/selection';
import { mayBeLockedByStream } from '../recipes/stream-locks';
import { STANDARD_NAMES } from '../recipes/standard-names/find-converter';
import type { JournalEntry, ProfileContext } from './types';

/** The plan of a journal entry that is written by name. */
export interface SavedFeatures {
  recipe?: Recipe;
  /** Runs after a write that changed something. */
  command?: string;
}

/** The error for something that this camera cannot do. */
export const unsupported = (message: string): GigeError => new GigeError('GIGE_UNSUPPORTED', message);

/** A journal entry whose `plan` comes back to the profile after a reconnect. */
export const journalEntry = (key: string, plan: object): JournalEntry => ({ key, change: 'restore', plan });

/** What is left of a journal entry without the routes of `outputs`. */
export function withoutRoutes(entry: JournalEntry, outputs: string[]): JournalEntry | undefined {
  if (outputs.some((output) => entry.key === `route:${output}`)) return undefined;
  const { wiring } = entry.plan as { wiring?: { routes: object } };
  if (!wiring) return entry;
  const routes = Object.entries(wiring.routes).filter(([output]) => !outputs.includes(output));
  return journalEntry(entry.key, { wiring: { ...wiring, routes: Object.fromEntries(routes) } });
}

/** One journal entry for each feature, so that a later plan that names fewer does not lose the others. */
export function featureEntries(recipe: Recipe): JournalEntry[] {
  return Object.entries(recipe).map(([key, value]) =>
    journalEntry(`feature:${key}`, { recipe: { [key]: value } }),
  );
}

const LISTED_FEATURES = 6;
const ON = /^(on|true|1|active|high|enabled?)$/i;

/** Whether a value that was read is the one that was asked for, in any letter case, or as On for true. */
function isSameValue(got: FeatureValue | undefined, asked: FeatureValue): boolean {
  const word = (value: FeatureValue): string =>
    typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value).toLowerCase();
  return got !== undefined && word(got) === word(asked);
}

/** Finds, reads and writes features for a profile, and skips writes that change nothing. Letter case does not count. */
export class CameraFeatures {
  /** A camera rounds some values and hides others, so what was asked is kept beside what it became. */
  private readonly written = new Map<string, { asked: FeatureValue; got?: FeatureValue }>();
  private readonly spellings: Map<string, string>;

  constructor(readonly context: ProfileContext) {
    this.spellings = new Map(context.features.names().map((name) => [name.toLowerCase(), name]));
  }

  /** The first of `names` that this camera implements, as it spells it. */
  async find(...names: string[]): Promise<string | undefined> {
    for (const name of names.map((each) => this.spelt(each)))
      if (await ignoreRefusal(this.context.features.implements(name))) return name;
    return undefined;
  }

  /** Whether the description has the feature, which this model may still lack. */
  has(name: string): boolean {
    return this.context.features.has(this.spelt(name));
  }

  /** Like `find`, but says what cannot be done without it. */
  async require(purpose: string, ...names: string[]): Promise<string> {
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
    return (await ignoreRefusal(this.context.settings.read([key])))?.[key];
  }

  /** Reads all at once if it can, which moves each selector only once. What cannot be read is left out. */
  async readAll(keys: string[]): Promise<Partial<Recipe>> {
    const all = await ignoreRefusal(this.context.settings.read(keys));
    if (all) return all;
    const values: Partial<Recipe> = {};
    for (const key of keys) values[key] = await this.read(key);
    return values;
  }

  async readNumber(key: string): Promise<number | undefined> {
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
    const entry = entries?.find(
      (each) => (ON.test(each.name) || isSameValue(each.name, on ?? 'on')) === isOn,
    );
    return entry?.name ?? (kind === 'Boolean' ? isOn : Number(isOn));
  }

  /** The first of `names` that gives a number, in `unit`. One that states no unit is taken to have that one. */
  async readInUnit(unit: string, ...names: string[]): Promise<number | undefined> {
    for (const name of names) {
      const value = await this.readNumber(name);
      if (value === undefined) continue;
      // A feature that stands in for a standard name is read in the standard's unit.
      const own = await this.find(name);
      return convertUnit(value, (own && this.context.features.unitOf(own)) ?? unit, unit);
    }
    return undefined;
  }

  /** `value`, which is in `unit`, as a recipe must give it. For a standard name the recipe finds the feature. */
  async toCameraUnit(unit: string, name: string, value: number): Promise<FeatureValue> {
    const own = await this.find(name);
    if (!own) return value;
    const { features } = this.context;
    const converted = convertUnit(value, unit, features.unitOf(own) ?? unit);
    if (converted === undefined) return `${value} ${unit}`;
    return features.outline(own).type === 'integer' ? Math.round(converted) : converted;
  }

  /** Whether the feature could be written now if the stream were stopped. */
  async isWritable(name: string): Promise<boolean> {
    const own = await this.find(name);
    return own !== undefined && (await this.context.features.info(own, { idle: true })).access === 'RW';
  }

  /** Those of `entries`, each under its enumeration's name, that this camera offers. */
  async offered(entries: Record<string, string>): Promise<Recipe> {
    const recipe: Recipe = {};
    for (const [name, entry] of Object.entries(entries))
      if ((await this.choices(name)).some((choice) => isSameValue(choice, entry))) recipe[name] = entry;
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
    if (value !== undefined && (await ignoreRefusal(features.get(selector))) !== value)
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

  /** Whether the stream runs and locks a selector, so that what the selector governs cannot even be read. */
  async isLockedWhileStreaming(selector: string): Promise<boolean> {
    const { features, stream } = this.context;
    const own = stream.running && (await this.find(selector));
    const { lockedBy, choices = [] } = own ? await features.info(own) : {};
    return lockedBy !== undefined && choices.length > 1;
  }

  /** Runs `work`, with the stream paused if it locks the selector. */
  async withSelectorUnlocked<Result>(selector: string, work: () => Promise<Result>): Promise<Result> {
    return (await this.isLockedWhileStreaming(selector)) ? this.context.stream.whilePaused(work) : work();
  }

  /** Runs `work` with a selector moved, and puts it back. */
  withSelector<Result>(selector: string, value: string, work: () => Promise<Result>): Promise<Result> {
    return withSelection(this.context.features, async (selection) => {
      await selection.select([{ selector: this.spelt(selector), value }]);
      return work();
    });
  }

  hasWritten(key: string): boolean {
    return this.written.has(key);
  }

  /** The part of `recipe` that the camera does not hold yet. */
  async changesIn(recipe: Recipe): Promise<Recipe> {
    const changes: Recipe = {};
    const present = await this.readAll(Object.keys(recipe));
    for (const [key, asked] of Object.entries(recipe)) {
      const got = present[key];
      const before = this.written.get(key);
      if (isSameValue(got, asked)) this.written.set(key, { asked, got });
      else if (before?.asked !== asked || before.got !== got) changes[key] = asked;
    }
    return changes;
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
    const changes = await this.changesIn(recipe);
    await this.write(changes);
    if (command && Object.keys(changes).length > 0) await this.context.features.execute(command);
  }

  private spelt(name: string): string {
    return this.context.features.has(name) ? name : (this.spellings.get(name.toLowerCase()) ?? name);
  }
}
