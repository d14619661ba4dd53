// The editor bundles this file, so nothing here may need Node.js.
import { unicodeEncodingOf } from '../../common/encoding';
import { GigeError } from '../../common/errors';
import { parseJson } from '../../common/json';
import { isRecord, show } from '../../common/values';
import { parseFeatureFile } from './genapi-file';
import { recipeFromFile } from './entries';
import { SECTION_HEADING } from './sections';
import { parseKey } from '../keys';
import type { Recipe } from '../keys';
import { badLine, sourceOf, withSource } from './recipe-source';
import { parseVimbaFile } from './vimba-file';

export type { Recipe };

/** The size of the largest recipe or settings file that is read. */
export const MAX_RECIPE_BYTES = 4 * 1024 * 1024;

const bad = (message: string): GigeError => new GigeError('GIGE_BAD_RECIPE', message);

/** Beyond ASCII, only what numbers and units need: the no-break space, ° and µ. */
const DEPENDS_ON_CODE_PAGE = /[^\t -~\u00a0°µ]/;

function fromBytes(bytes: Uint8Array): unknown {
  const encoding = unicodeEncodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes);
  } catch {
    return fromCodePage(bytes);
  }
  return fromText(text);
}

/** What Windows tools save as "ANSI". The file does not say which code page that was. */
function fromCodePage(bytes: Uint8Array): unknown {
  const recipe = fromText(new TextDecoder('windows-1252').decode(bytes));
  if (!isRecord(recipe)) return recipe;
  for (const [key, value] of Object.entries(recipe)) {
    if (DEPENDS_ON_CODE_PAGE.test(typeof value === 'string' ? key + value : key)) {
      const cause = `${show(key)} has letters in an unknown code page. Save the recipe as UTF-8.`;
      const line = sourceOf(recipe)?.keys.get(key)?.line;
      throw line ? badLine(line, cause) : bad(cause);
    }
  }
  return recipe;
}

/** UTF-16 that a `file in` node has read as UTF-8: the mark is lost, and every other character is a NUL. */
function repaired(text: string): string {
  return /^\uFFFD{0,2}(\0[^\0]\0|[^\0]\0[^\0]\0)/.test(text) ? text.replace(/^\uFFFD+|\0/g, '') : text;
}

/** A key given twice is a mistake that JSON hides. */
function fromJson(text: string): unknown {
  const { value, repeatedKey } = parseJson(text, 'the recipe', 'GIGE_BAD_RECIPE');
  if (repeatedKey && isRecord(value) && Object.values(value).every((each) => typeof each !== 'object')) {
    throw bad(
      `the recipe has ${repeatedKey} twice. For each value of a selector, use a key such as Gain[Red].`,
    );
  }
  return value;
}

function fromText(raw: string): unknown {
  const text = repaired(raw).replace(/^\uFEFF+|\0{1,64}$/g, '');
  const start = text.replace(/^(\s|\/\/.*|\/\*[^]*?\*\/)+/, '');
  const startsWithSection = SECTION_HEADING.test(start.split(/[\r\n]/, 1)[0]!.trim());
  if (startsWithSection || !/^[<{[]/.test(start)) return recipeFromFile(parseFeatureFile(text));
  return start.startsWith('<') ? recipeFromFile(parseVimbaFile(text)) : fromJson(text);
}

/**
 * Reads a recipe from an object, or from the text or bytes of a JSON file or a vendor's settings file. It needs no
 * camera. A saved file's transport settings are left out; writing the result warns of them.
 */
export function parseRecipe(input: unknown): Recipe {
  let recipe = input;
  if (typeof input === 'string' || input instanceof Uint8Array) {
    if (input.length > MAX_RECIPE_BYTES) {
      throw new GigeError('GIGE_LIMIT', `the recipe is larger than the limit of ${MAX_RECIPE_BYTES} bytes.`);
    }
    recipe = typeof input === 'string' ? fromText(input) : fromBytes(input);
  }
  if (!isRecord(recipe)) {
    throw bad(
      `a recipe is an object of feature names and values, such as {"Width": 640}, not ${show(recipe)}.`,
    );
  }
  const entries = Object.entries(recipe).map(([key, value]): [string, Recipe[string]] => {
    parseKey(key);
    if (typeof value === 'bigint') return [key, String(value)];
    if (typeof value === 'string' || typeof value === 'boolean') return [key, value];
    if (typeof value === 'number' && Number.isFinite(value)) return [key, value];
    throw bad(`${key} must be a number, text, true or false, not ${show(value)}.`);
  });
  return withSource(Object.fromEntries(entries), sourceOf(recipe));
}
