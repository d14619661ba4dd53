import { GigeError } from '../common/errors';
import { show } from '../common/values';

/** A set of settings: values by feature name, such as `{"Width": 640, "Gain[Red]": 2}`. */
export type Recipe = Record<string, number | string | boolean>;

/** A recipe's key: `Width`, `Gain[Red]`, `LUTValue[Red,12]` or `LineSource[LineSelector=Line1]`. */
export interface Key {
  name: string;
  qualifiers: { selector?: string; value: string }[];
}

const MAX_KEY_LENGTH = 512;

/** Splits a key into its name and its selectors' values. Throws GIGE_BAD_RECIPE for a malformed one. */
export function parseKey(key: string): Key {
  const match = key.length > MAX_KEY_LENGTH ? null : /^([^\s[\]]+)\s*((?:\[[^[\]]+\]\s*)*)$/.exec(key.trim());
  const brackets = match?.[2]?.trim();
  const parts = brackets ? brackets.slice(1, -1).split(/\]\s*\[|,/) : [];
  const qualifiers = parts.map((part) => {
    const [first = '', second] = part.split('=').map((word) => word.trim());
    return second === undefined ? { value: first } : { selector: first, value: second };
  });
  if (match && qualifiers.every(({ value }) => value)) return { name: match[1]!, qualifiers };
  const hint = /^\w+( \w+)+$/.test(key.slice(0, MAX_KEY_LENGTH)) ? ' A name has no spaces.' : '';
  const message = `${show(key)} is not a feature name such as Width or Gain[Red].${hint}`;
  throw new GigeError('GIGE_BAD_RECIPE', message);
}

/** The inverse of `parseKey`. */
export function formatKey({ name, qualifiers }: Key): string {
  const parts = qualifiers.map(({ selector, value }) => (selector ? `${selector}=${value}` : value));
  return parts.length === 0 ? name : `${name}[${parts.join(',')}]`;
}
