import { GigeError } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import type { FeatureMap } from '../genicam';
import { findEntry } from '../genicam/typed-value';
import { formatKey, parseKey } from './keys';
import type { Key, Recipe } from './keys';
import type { SelectedFeature } from './selection';
import type { Converter } from './standard-names/converter';
import { findConverter, STANDARD_NAMES } from './standard-names/find-converter';

/** What a recipe's key means on this camera: a feature, its selectors, and the conversion of its values. */
export type Target = SelectedFeature & Converter;

/** The camera's spelling of a name in any letter case. */
export function spelling(features: FeatureMap, name: string): string {
  if (features.has(name) || STANDARD_NAMES.includes(name)) return name;
  const known = [...features.names(), ...STANDARD_NAMES];
  const match = known.find((each) => each.toLowerCase() === name.toLowerCase());
  if (match) return match;
  throw new GigeError('GIGE_UNKNOWN_FEATURE', `there is no feature ${show(name)}.${didYouMean(name, known)}`);
}

function selectorValuesIn(features: FeatureMap, key: Key, governing: string[]): Map<string, unknown> {
  const { name, qualifiers } = key;
  const given = new Map<string, unknown>();
  for (const { selector, value } of qualifiers) if (selector) given.set(spelling(features, selector), value);
  const free = governing.filter((selector) => !given.has(selector));
  const values = qualifiers.flatMap(({ selector, value }) => (selector ? [] : [value]));
  if (values.length > free.length) {
    const selectors = governing.length === 0 ? 'no selector' : `only ${governing.join(' and ')}`;
    throw new GigeError('GIGE_BAD_RECIPE', `${name} has ${selectors}, so ${formatKey(key)} means nothing.`);
  }
  // With fewer values than selectors, a name goes to the selector that has it, and a number to the innermost.
  const isComplete = values.length === free.length;
  for (const value of values) {
    const named = Number.isNaN(Number(value))
      ? free.findIndex((each) => findEntry(features.graph.node(each), value))
      : -1;
    given.set(free.splice(isComplete ? 0 : named, 1)[0]!, value);
  }
  return given;
}

/** Looks a key up on this camera. A selector that `recipe` sets holds for the keys that do not name it. */
export async function targetOf(features: FeatureMap, key: string, recipe: Recipe = {}): Promise<Target> {
  const parsed = parseKey(key);
  const name = spelling(features, parsed.name);
  const converter = await findConverter(features, name, recipe);
  if (!features.has(converter.name)) {
    const message = `there is no feature ${show(name)}, nor a known variant of it.`;
    throw new GigeError('GIGE_UNKNOWN_FEATURE', message);
  }
  const governing = features.outline(converter.name).selectors;
  const given = selectorValuesIn(features, parsed, governing);
  const selectors = [...new Set([...governing, ...given.keys()])].flatMap((selector) => {
    const value = given.get(selector) ?? recipe[selector];
    return value === undefined ? [] : [{ selector, value: features.parse(selector, value) }];
  });
  return { ...converter, selectors };
}

/** The key of a feature in a recipe. A selector is named only where its position would not tell. */
export function keyOf(features: FeatureMap, { name, selectors }: SelectedFeature): string {
  const isPlain =
    selectors.map(({ selector }) => selector).join() === features.outline(name).selectors.join();
  const qualifiers = selectors.map(({ selector, value }) => ({
    selector: isPlain ? undefined : selector,
    value: String(value),
  }));
  return formatKey({ name, qualifiers });
}
