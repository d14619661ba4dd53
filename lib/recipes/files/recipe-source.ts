// What is known of the file behind a recipe. It is kept beside the recipe, which stays a plain object of values.
import { GigeError } from '../../common/errors';
import type { Recipe } from '../keys';

/** In a JSON recipe, this key says that the other keys were imported from a vendor's saved file. */
export const SAVED_FILE_KEY = '$savedFile';

/** Something in a saved file that is not written. */
export interface PassedOver {
  name: string;
  kind:
    | 'transport settings'
    | 'read-only values'
    | 'commands'
    | 'other sections'
    | 'values that a replay cannot take';
}

/** Where a recipe's values stand in a settings file. It is plain data, so that it can go to the control thread. */
export interface RecipeSource {
  /** Each key's line, and whether a vendor's tool saved it. */
  keys: Map<string, { line: number; isSaved: boolean }>;
  /** What was left out of the recipe as the file was read. */
  passedOver: PassedOver[];
}

const sources = new WeakMap<object, RecipeSource>();

/** Undefined for a recipe that came from no settings file. */
export function sourceOf(recipe: object): RecipeSource | undefined {
  return sources.get(recipe);
}

/** Returns `recipe`, for which `sourceOf` now gives `source`. */
export function withSource(recipe: Recipe, source: RecipeSource | undefined): Recipe {
  if (source) sources.set(recipe, source);
  return recipe;
}

/** Joins recipes and their sources. A later value replaces an earlier one. */
export function mergeRecipes(...recipes: Recipe[]): Recipe {
  const merged: RecipeSource = { keys: new Map(), passedOver: [] };
  for (const recipe of recipes) {
    const source = sourceOf(recipe);
    merged.passedOver = merged.passedOver.concat(source?.passedOver ?? []);
    for (const key of Object.keys(recipe)) {
      const origin = source?.keys.get(key);
      if (origin) merged.keys.set(key, origin);
      else merged.keys.delete(key);
    }
  }
  return withSource(Object.fromEntries(recipes.flatMap((recipe) => Object.entries(recipe))), merged);
}

/** True if there is neither a value to write nor one to report as passed over. */
export function isEmptyRecipe(recipe: Recipe): boolean {
  return Object.keys(recipe).length === 0 && !sourceOf(recipe)?.passedOver.length;
}

/** The one warning that lists all of `passedOver`, if there is any. */
export function passedOverWarning(passedOver: PassedOver[] = []): GigeError | undefined {
  const lists = [...new Set(passedOver.map(({ kind }) => kind))].map((kind) => {
    const names = new Set(passedOver.flatMap((each) => (each.kind === kind ? each.name : [])));
    return `${kind} (${[...names].join(', ')})`;
  });
  if (lists.length === 0) return undefined;
  const whole = passedOver.some(({ kind }) => kind.includes('replay')) ? 'settings' : 'settings file';
  return new GigeError(
    'GIGE_PASSED_OVER',
    `these parts of the ${whole} were passed over: ${lists.join('; ')}.`,
  );
}

/** The error for a fault in the text of a settings file. */
export function badLine(line: number, cause: string): GigeError {
  return new GigeError('GIGE_BAD_RECIPE', `line ${line} of the settings file: ${cause}`);
}

/** `recipe` without the keys that a write passed over, given the `values` that the write returned. */
export function writtenPart(recipe: Recipe, values: Recipe): Recipe {
  const written = Object.entries(recipe).filter(([key]) => key in values || key === SAVED_FILE_KEY);
  return withSource(Object.fromEntries(written), sourceOf(recipe));
}
