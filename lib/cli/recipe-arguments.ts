import { existsSync } from 'node:fs';
import { isEmptyRecipe, mergeRecipes } from '../recipes/files/recipe-source';
import { MAX_RECIPE_BYTES, parseRecipe } from '../recipes/files/parse-recipe';
import type { Recipe } from '../recipes/files/parse-recipe';
import { about, GigeError } from '../common/errors';
import { show } from '../common/values';
import { UsageError } from './exit-codes';
import { readInput, STANDARD_STREAM } from './files';
import { columns } from './terminal';

/** An equals sign within a selector's brackets belongs to the name. */
const PAIR = /^((?:[^=[\]/\\]|\[[^\]]*\])+)=(.*)$/s;

async function fromFile(file: string, signal: AbortSignal): Promise<Recipe> {
  if (/^\w*(\[.*\])?=?$/.test(file) && !existsSync(file)) {
    throw new UsageError(
      `${show(file)} is neither a file nor a pair. Write NAME=VALUE, with no space around the sign.`,
    );
  }
  const bytes = await readInput(file, MAX_RECIPE_BYTES, signal);
  try {
    const recipe = parseRecipe(bytes);
    if (!isEmptyRecipe(recipe)) return recipe;
    throw new GigeError('GIGE_BAD_RECIPE', 'it holds no setting.');
  } catch (error) {
    throw about(file === STANDARD_STREAM ? 'standard input' : file, error);
  }
}

/** Builds a recipe from NAME=VALUE pairs and files. A later one overrides an earlier one. */
export async function recipeFrom(words: string[], signal: AbortSignal): Promise<Recipe> {
  const recipes: Recipe[] = [];
  for (const word of words) {
    const [, name, value = ''] = PAIR.exec(word) ?? [];
    if (/^\s*\{/.test(word)) recipes.push(parseRecipe(word));
    else if (name !== undefined) recipes.push(parseRecipe({ [name.trim()]: value }));
    else recipes.push(await fromFile(word, signal));
  }
  return mergeRecipes(...recipes);
}

/** Formats a recipe as a table. */
export function recipeLines(recipe: Recipe): string[] {
  return columns(Object.entries(recipe).map(([name, value]) => [name, String(value)]));
}
