// The feature files that vendors' tools save (.pfs, .txt, .mfs): a name, a tab and a value on each line.
import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import { formatKey } from './keys';
import type { Recipe } from './keys';

interface Line {
  name: string;
  value: string;
  /** From `Gain {GainSelector=All} 0`, the form of GenApi 3.2 and later. */
  braced: [string, string][];
  /** The selectors as the lines before it left them. */
  context: ReadonlyMap<string, string>;
}

const SELECTOR = /(Selector|Select|Index|Idx)$/i;
const MAX_SELECTORS = 100;
const MAX_LINES = 50_000;
const LINE = /^([A-Za-z_][\w.]*(?:\[[^\]]*\])*)(?:[\t ]*=[\t ]*|[\t ]+|$)((?:\{\w+=[^}]*\}[\t ]*)*)(.*)$/;

/** A spreadsheet wraps a cell in quotes. */
const unquoted = (text: string): string =>
  /^".*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;

function readLines(text: string): Line[] {
  const lines: Line[] = [];
  let context = new Map<string, string>();
  const spellings = new Map<string, string>();
  const raws = text.split(/\r\n|\r|\n/);
  if (raws.length > MAX_LINES)
    throw new GigeError('GIGE_LIMIT', `the recipe has more than the limit of ${MAX_LINES} lines.`);
  for (const [index, raw] of raws.entries()) {
    const line = raw.trim().replace(/^"([^"]*)"/, '$1');
    if (!line || /^(#|\/\/)/.test(line)) continue;
    const [, typed, braces, rest = ''] = LINE.exec(line) ?? [];
    // Only a tab marks a value as empty, as an unset DeviceUserID is.
    if (!typed || (!rest && !raw.trimStart().includes('\t')) || rest.includes('\t')) {
      throw new GigeError(
        'GIGE_BAD_RECIPE',
        `line ${index + 1} of the recipe, ${show(raw.trim())}, is neither JSON nor a feature name, a tab and a value.`,
      );
    }
    // Names may be typed in any letter case, and a selector must be known again in each.
    const name = SELECTOR.test(typed) ? (spellings.get(typed.toLowerCase()) ?? typed) : typed;
    spellings.set(typed.toLowerCase(), name);
    const value = unquoted(rest);
    const braced = [...(braces ?? '').matchAll(/\b(\w+)=([^\s,}]+)/g)].map(([, a, b]): [string, string] => [
      a!,
      b!,
    ]);
    lines.push({ name, value, braced, context });
    if (SELECTOR.test(name) && context.size < MAX_SELECTORS) context = new Map(context).set(name, value);
  }
  return lines;
}

/**
 * The file is a script: a selector's line holds for the lines after it. A recipe has one value for each
 * key, so a line is qualified by each selector that the file later moves on, or that tells its repeats apart.
 */
export function parseFeatureFile(text: string): Recipe {
  const lines = readLines(text);
  const final = new Map(lines.map(({ name, value }) => [name, value]));
  const first = new Map<string, Line>();
  const varying = new Set<string>();
  for (const line of lines) {
    if (!first.has(line.name)) first.set(line.name, line);
    for (const [selector, value] of line.context) {
      const before = first.get(line.name)!.context.get(selector);
      if (before !== undefined && before !== value) varying.add(`${line.name} ${selector}`);
    }
  }

  const recipe = new Map<string, string>();
  for (const { name, value, braced, context } of lines) {
    const implied = [...context].filter(
      ([selector, held]) => held !== final.get(selector) || varying.has(`${name} ${selector}`),
    );
    const selectors = braced.length > 0 || SELECTOR.test(name) || name.includes('[') ? braced : implied;
    const qualifiers = selectors.map(([selector, held]) => ({ selector, value: held }));
    recipe.set(formatKey({ name, qualifiers }), value);
  }
  return Object.fromEntries(recipe);
}
