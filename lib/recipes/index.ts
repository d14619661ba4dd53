export type { Category, DescribeOptions, FeatureDescription, FeatureTree } from './describe';
export type { Recipe } from './keys';
export type { RecipeSource } from './files/recipe-source';
export { parseRecipe } from './files/parse-recipe';
export { Settings } from './settings';
export type { WriteResult } from './settings';
export type { StreamControl } from './stream-locks';
