// From a key to a feature of this camera and the selectors' values that lead to it.
import { GigeError, tolerating } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import type { FeatureMap } from '../genicam';
import { findEntry } from '../genicam/typed-value';
import { formatKey, parseKey } from './keys';
import type { Key, Recipe } from './keys';
import type { Variant } from './unit-scales';
import { withSelection } from './selection';
import type { Choice } from './selection';
import { STANDARD_NAMES, variantOf } from './vendor-names';

export interface Place {
  name: string;
  choices: Choice[];
}

export type Target = Place & Variant;

/** The camera's spelling of a name in any letter case. */
export function spelling(features: FeatureMap, name: string): string {
  if (features.has(name) || STANDARD_NAMES.includes(name)) return name;
  const known = [...features.names(), ...STANDARD_NAMES];
  const match = known.find((each) => each.toLowerCase() === name.toLowerCase());
  if (match) return match;
  throw new GigeError('GIGE_UNKNOWN_FEATURE', `there is no feature ${show(name)}.${didYouMean(name, known)}`);
}

function choicesIn(
  features: FeatureMap,
  { name, qualifiers }: Key,
  governing: string[],
): Map<string, unknown> {
  const given = new Map<string, unknown>();
  for (const { selector, value } of qualifiers) if (selector) given.set(spelling(features, selector), value);
  const free = governing.filter((selector) => !given.has(selector));
  const values = qualifiers.flatMap(({ selector, value }) => (selector ? [] : [value]));
  if (values.length > free.length) {
    const selectors = governing.length === 0 ? 'no selector' : `only ${governing.join(' and ')}`;
    throw new GigeError(
      'GIGE_BAD_RECIPE',
      `${name} has ${selectors}, so ${formatKey({ name, qualifiers })} means nothing.`,
    );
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

/** A selector that `recipe` sets by itself holds for the keys that do not name it. */
export async function targetOf(features: FeatureMap, key: string, recipe: Recipe = {}): Promise<Target> {
  const parsed = parseKey(key);
  const name = spelling(features, parsed.name);
  const variant = await variantOf(features, name, recipe);
  if (!features.has(variant.name))
    throw new GigeError(
      'GIGE_UNKNOWN_FEATURE',
      `there is no feature ${show(name)}, nor a known variant of it.`,
    );
  const governing = features.outline(variant.name).selectors;
  const given = choicesIn(features, parsed, governing);
  const choices = [...new Set([...governing, ...given.keys()])].flatMap((selector) => {
    const value = given.get(selector) ?? recipe[selector];
    return value === undefined ? [] : [{ selector, value: features.parse(selector, value) }];
  });
  return { ...variant, choices };
}

/** The place with every selector spelt out, so that it stays the same place wherever they are moved later. */
export function pinned(features: FeatureMap, { name, choices }: Place): Promise<Place> {
  const governing = features.outline(name).selectors;
  return withSelection(features, async (selection) => {
    const all: Choice[] = [];
    for (const selector of governing) {
      // An inner selector may have a value for each outer one.
      const value =
        choices.find((choice) => choice.selector === selector)?.value ??
        (await tolerating(selection.select(all).then(() => features.get(selector))));
      if (value !== undefined) all.push({ selector, value });
    }
    return { name, choices: [...all, ...choices.filter(({ selector }) => !governing.includes(selector))] };
  });
}

export function keyOf(features: FeatureMap, { name, choices }: Place): string {
  const isPlain = choices.map(({ selector }) => selector).join() === features.outline(name).selectors.join();
  const qualifiers = choices.map(({ selector, value }) => ({
    selector: isPlain ? undefined : selector,
    value: String(value),
  }));
  return formatKey({ name, qualifiers });
}
