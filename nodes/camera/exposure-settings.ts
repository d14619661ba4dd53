// Puts the result of auto exposure into a recipe. The dialog uses it, so it must not need Node.js.
import { SAVED_FILE_KEY, sourceOf } from '../../lib/recipes/files/recipe-source';
import { parseKey } from '../../lib/recipes/keys';
import type { Key, Recipe } from '../../lib/recipes/keys';

/** The features of each group set the same thing, in different units. */
const RIVALS = [/^(JAI)?(ExposureTime(Abs|Raw|Us)?|PresetShutter)$/i, /^Gain(Abs|Raw|All)?$/i];

/** Whether `key` of the recipe sets what `found` sets. Gain[Red] does not set Gain[All]. */
function isReplaced(key: Key, found: Key, recipe: Recipe): boolean {
  const isSameName = key.name.toLowerCase() === found.name.toLowerCase();
  if (!isSameName && !RIVALS.some((group) => group.test(key.name) && group.test(found.name))) return false;
  const selected = key.qualifiers[0]?.value ?? (/^Gain/i.test(key.name) ? recipe.GainSelector : undefined);
  const wanted = found.qualifiers[0]?.value;
  return (
    selected === undefined || wanted === undefined || String(selected).toLowerCase() === wanted.toLowerCase()
  );
}

/** `recipe` with the values of `found`, and without its own for the exposure and gain, in whatever spelling. */
export function withExposure(recipe: Recipe, found: Recipe): Recipe {
  const foundKeys = Object.keys(found).map(parseKey);
  const kept = Object.entries(recipe).filter(
    ([key]) => !foundKeys.some((each) => isReplaced(parseKey(key), each, recipe)),
  );
  // As JSON, a vendor's file would no longer have its read-only values skipped.
  const isSaved = [...(sourceOf(recipe)?.keys.values() ?? [])].some((key) => key.isSaved);
  return { ...(isSaved && { [SAVED_FILE_KEY]: 'the settings' }), ...Object.fromEntries(kept), ...found };
}
