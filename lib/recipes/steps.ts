// A recipe as steps for this camera. Every name and value is checked here, before anything is written.
import { GigeError, toGigeError, tolerating } from '../common/errors';
import type { FeatureMap, FeatureValue } from '../genicam';
import { typeOf } from '../genicam/description/model';
import { parseKey } from './keys';
import type { Recipe } from './keys';
import { SAVED_FILE_KEY } from './files/recipe-source';
import type { PassedOver, RecipeSource } from './files/recipe-source';
import { MANAGED, Rank, gatesOf, rankOf } from './rules';
import { infoAt, kindOfNonSetting, withoutRounding } from './saved-values';
import { withSelection } from './selection';
import { keyOf, pinned, spelling, targetOf } from './targets';
import type { Place, Target } from './targets';

export interface Step extends Place {
  /** The place's own key, the same however the recipe spelt it. */
  id: string;
  wanted: FeatureValue;
  /** Undefined if it could not be read. */
  former?: FeatureValue;
  /** The recipe's key. A switch that the recipe only implies has none. */
  key?: string;
  /** Whether a vendor's tool saved the value, so that it may turn out to be read-only. */
  isSaved?: boolean;
}

export interface Plan {
  steps: Step[];
  /** The recipe's keys, each with the step that answers it. */
  asked: { key: string; target: Target; id: string }[];
  /** What a saved file holds that is not written. */
  passedOver: PassedOver[];
}

const MAX_LISTED_NAMES = 12;
/** Single precision holds about seven digits. */
const FLOAT_TOLERANCE = 2e-7;

export function isSame(
  features: FeatureMap,
  name: string,
  a: FeatureValue | undefined,
  b: FeatureValue | undefined,
): boolean {
  if (a === b) return true;
  if (typeof a !== 'number' || typeof b !== 'number' || typeOf(features.graph.node(name)) !== 'float')
    return false;
  return Math.abs(a - b) <= Math.abs(b) * FLOAT_TOLERANCE;
}

/** From the camera, by each place's id. One that cannot be read is left out. */
export function readPlaces(
  features: FeatureMap,
  places: (Place & { id: string })[],
): Promise<Map<string, FeatureValue>> {
  return withSelection(features, async (selection) => {
    const values = new Map<string, FeatureValue>();
    for (const { id, name, choices } of places) {
      const value = await tolerating(
        selection.select(choices).then(() => features.get(name, { fresh: true })),
      );
      if (value !== undefined) values.set(id, value);
    }
    return values;
  });
}

export function inOrder(features: FeatureMap, steps: Step[]): Step[] {
  const opens = new Set(
    steps.flatMap(({ name }) => gatesOf(features, name).map((gate) => `${gate.name}=${gate.open}`)),
  );
  const gates = new Set([...opens].map((gate) => gate.split('=')[0]));
  const rank = ({ name, wanted, former }: Step): number => {
    if (features.graph.selectors.governs.has(name)) return Rank.Selector;
    if (gates.has(name)) return opens.has(`${name}=${wanted}`) ? Rank.Release : Rank.Engage;
    return rankOf(name, wanted, former);
  };
  const ranks = new Map(steps.map((step) => [step, rank(step)]));
  return steps.toSorted((a, b) => ranks.get(a)! - ranks.get(b)!);
}

export async function stepAt(features: FeatureMap, place: Place, wanted: FeatureValue): Promise<Step> {
  const { name, choices } = await pinned(features, place);
  return { name, choices, id: keyOf(features, { name, choices }), wanted };
}

/** The same error, with the recipe's key that is at fault. */
function atKey(key: string, error: unknown, advice = ''): GigeError {
  const { code, message, status, cause } = toGigeError(error);
  return new GigeError(code, message + advice, { status, cause, setting: key });
}

/** The values of the keys without selectors, by the camera's spelling. Throws if any name is unknown. */
function unqualifiedValues(features: FeatureMap, entries: [string, Recipe[string]][]): Recipe {
  const values: Recipe = {};
  const unknown = new Map<string, { key: string; error: unknown }>();
  for (const [key, value] of entries) {
    const { name, qualifiers } = parseKey(key);
    if (unknown.size > MAX_LISTED_NAMES) break;
    try {
      const spelt = unknown.has(name) ? name : spelling(features, name);
      if (qualifiers.length === 0) values[spelt] = value;
    } catch (error) {
      unknown.set(name, { key, error });
    }
  }
  const [first] = unknown.values();
  if (!first) return values;
  const others = [...unknown.keys()].slice(1).join(', ');
  throw atKey(
    first.key,
    first.error,
    others && ` Also unknown: ${others}. The settings may be another model's.`,
  );
}

/** Checks every name and value of `recipe`, and gives the writes in order. An error carries the key at fault. */
export async function planOf(features: FeatureMap, recipe: Recipe, source?: RecipeSource): Promise<Plan> {
  const entries = Object.entries(recipe).filter(([key]) => key !== SAVED_FILE_KEY);
  const unqualified = unqualifiedValues(features, entries);
  const steps = new Map<string, Step>();
  const asked: Plan['asked'] = [];
  const passedOver = [...(source?.passedOver ?? [])];
  for (const [key, value] of entries) {
    const isSaved = source?.keys.get(key)?.isSaved ?? SAVED_FILE_KEY in recipe;
    let target: Target | undefined;
    try {
      target = await targetOf(features, key, unqualified);
      if (MANAGED.test(target.name)) {
        throw new GigeError(
          'GIGE_NOT_WRITABLE',
          `${target.name} belongs to the connection, and cannot be in a recipe.`,
        );
      }
      const step = await stepAt(features, target, await target.toCamera(value));
      steps.set(step.id, { ...step, key, isSaved });
      asked.push({ key, target, id: step.id });
    } catch (error) {
      const kind = isSaved && target && kindOfNonSetting(await features.info(target.name));
      if (!target || !kind) throw atKey(key, error);
      passedOver.push({ name: target.name, kind });
    }
  }

  // This moves selectors, so it waits until the whole recipe has proved sound.
  await withSelection(features, async (selection) => {
    for (const step of steps.values()) {
      const info = step.isSaved && (await infoAt(features, selection, step));
      if (!info) continue;
      step.wanted = withoutRounding(info, step.wanted);
      const kind = kindOfNonSetting(info);
      if (kind && steps.delete(step.id)) passedOver.push({ name: step.name, kind });
    }
  });

  const named = new Set([...steps.values()].map(({ name }) => name));
  for (const { name } of [...steps.values()]) {
    for (const gate of gatesOf(features, name)) {
      if (!gate.implied || named.has(gate.name)) continue;
      const { access, lockedBy } = await features.info(gate.name);
      if (access !== 'RW' && !lockedBy) continue;
      const step = await stepAt(features, { name: gate.name, choices: [] }, gate.open);
      steps.set(step.id, step);
    }
  }

  const formers = await readPlaces(features, [...steps.values()]);
  for (const step of steps.values()) step.former = formers.get(step.id);
  return { steps: inOrder(features, [...steps.values()]), asked, passedOver };
}
