import { messageOf } from '../../common/errors';
import { formatKey, parseKey } from '../keys';
import type { Key, Recipe } from '../keys';
import { badLine, withSource } from './recipe-source';
import type { PassedOver, RecipeSource } from './recipe-source';
import { isTransportFeature } from './transport';

/** One value in a settings file. */
export interface FileEntry extends Key {
  value: string;
  line: number;
}

/** The camera's part of a settings file. */
export interface SettingsFile {
  entries: FileEntry[];
  /** False for a file that a person wrote, in which every line is meant. */
  isSaved: boolean;
  passedOver: PassedOver[];
}

const DECIMAL_COMMA = /^-?\d+,\d+(e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^-?[1-9]\d{0,2},\d{3}$/;
const DECIMAL_POINT = /^-?\d+\.\d+$/;
const TEXT_FEATURE = /(ID|Name|Version|Info)$/;

/** Tools write numbers in the PC's locale. `1,500` counts as a decimal only if the file's other numbers prove it. */
function withDecimalPoints(entries: FileEntry[]): FileEntry[] {
  const numbers = entries.flatMap(({ name, value }) => (TEXT_FEATURE.test(name) ? [] : value));
  const usesCommas =
    numbers.some((value) => DECIMAL_COMMA.test(value) && !MAYBE_THOUSANDS.test(value)) &&
    !numbers.some((value) => DECIMAL_POINT.test(value) && !MAYBE_THOUSANDS.test(value.replace('.', ',')));
  return entries.map((entry) => {
    const { name, value } = entry;
    const isDecimal = DECIMAL_COMMA.test(value) && (usesCommas || !MAYBE_THOUSANDS.test(value));
    return isDecimal && !TEXT_FEATURE.test(name) ? { ...entry, value: value.replace(',', '.') } : entry;
  });
}

/** A recipe from the values of a file. The last entry of a key wins, and saved transport settings are passed over. */
export function recipeFromFile({ entries, isSaved, passedOver }: SettingsFile): Recipe {
  const values = new Map<string, string>();
  const source: RecipeSource = { keys: new Map(), passedOver: [...passedOver] };
  for (const entry of isSaved ? withDecimalPoints(entries) : entries) {
    const { name, value, line } = entry;
    if (isSaved && isTransportFeature(name)) {
      source.passedOver.push({ name, kind: 'transport settings' });
      continue;
    }
    const key = formatKey(entry);
    try {
      parseKey(key);
    } catch (error) {
      throw badLine(line, messageOf(error));
    }
    values.set(key, value);
    source.keys.set(key, { line, isSaved });
  }
  return withSource(Object.fromEntries(values), source);
}
