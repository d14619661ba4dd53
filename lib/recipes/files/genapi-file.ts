// GenApi's feature files (.pfs, .txt, .ini, .mfs, .cset, .ccf): a name, a tab and a value on each line.
import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import type { FileEntry, SettingsFile } from './entries';
import { cameraSection, genApiHeaderIn } from './sections';
import type { TextLine } from './sections';
import { badLine } from './recipe-source';
import { isTransportFeature } from './transport';

/** Its `qualifiers` are those of `Gain {GainSelector=All} 0`, the form of GenApi 3.2 and later. */
interface FeatureLine extends FileEntry {
  /** The selectors as the lines before it left them. */
  context: ReadonlyMap<string, string>;
}

const SELECTOR = /(Selector|Select|Index|Idx)$/i;
/** Such a selector says where a later command stores the features. It does not select their values. */
const STORED_SET_SELECTOR = /^(Sequence|UserSet)(r?Set)?(Selector|Index)$/;
const MAX_SELECTORS = 100;
const MAX_LINES = 50_000;
const LINE = /^([A-Za-z_][\w.]*(?:\[[^\]]*\])*)(?:[\t ]*=[\t ]*|[\t ]+|$)((?:\{\w+=[^}]*\}[\t ]*)*)(.*)$/;
/** A further tab, a control character, or a selector's brace that is never closed. */
const DAMAGED_VALUE = /\p{Cc}|^\{\w*(=[^}]*)?$/u;

/** A spreadsheet wraps a cell in quotes. */
const unquoted = (text: string): string =>
  /^".*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;

function readLines(textLines: TextLine[], isSaved: boolean): FeatureLine[] {
  const lines: FeatureLine[] = [];
  let context = new Map<string, string>();
  const spellings = new Map<string, string>();
  for (const { text, line } of textLines) {
    const content = text.trim().replace(/^"([^"]*)"/, '$1');
    if (!content || /^(#|\/\/)/.test(content)) continue;
    const [, typed, braces = '', rest = ''] = LINE.exec(content) ?? [];
    // Only a tab marks a value as empty, as an unset DeviceUserID is.
    if (!typed || (!rest && !text.trimStart().includes('\t')) || DAMAGED_VALUE.test(rest)) {
      const expected = `${isSaved ? 'not' : 'neither JSON nor'} a feature name, a tab and a value`;
      throw badLine(line, `${show(text.trim())} is ${expected}.`);
    }
    // Names may be typed in any letter case, and a selector must be known again in each.
    const name = SELECTOR.test(typed) ? (spellings.get(typed.toLowerCase()) ?? typed) : typed;
    spellings.set(typed.toLowerCase(), name);
    const value = unquoted(rest);
    const qualifiers = [...braces.matchAll(/\b(\w+)=([^\s,}]+)/g)].map(([, selector, held]) => ({
      selector,
      value: held!,
    }));
    lines.push({ name, qualifiers, value, line, context });
    const isSelector = SELECTOR.test(name) && !(isSaved && isTransportFeature(name));
    if (isSelector && context.size < MAX_SELECTORS) context = new Map(context).set(name, value);
  }
  return lines;
}

/**
 * The file is a script: a selector's line holds for the lines after it. A recipe has one value for each
 * key, so a line is qualified by each selector that the file later moves on, or that tells its repeats apart.
 */
function qualified(lines: FeatureLine[], isSaved: boolean): FileEntry[] {
  const final = new Map(lines.map(({ name, value }) => [name, value]));
  const first = new Map<string, FeatureLine>();
  const varying = new Set<string>();
  const adjacent = new Set<string>();
  for (const [index, line] of lines.entries()) {
    if (!first.has(line.name)) first.set(line.name, line);
    adjacent.add(`${line.name} ${lines[index - 1]?.name}`);
    for (const [selector, value] of line.context) {
      const before = first.get(line.name)!.context.get(selector);
      if (before !== undefined && before !== value) varying.add(`${line.name} ${selector}`);
    }
  }

  const mayGovern = (selector: string, name: string): boolean => {
    if (!isSaved) return true;
    if (!name.startsWith(STORED_SET_SELECTOR.exec(selector)?.[1] ?? '')) return false;
    // A tool writes a selector before the first value under it.
    return first.get(name)!.context.has(selector) || adjacent.has(`${name} ${selector}`);
  };
  return lines.map(({ context, ...entry }) => {
    const { name, qualifiers } = entry;
    if (qualifiers.length > 0 || SELECTOR.test(name) || name.includes('[')) return entry;
    const implied = [...context].filter(
      ([selector, held]) =>
        mayGovern(selector, name) && (held !== final.get(selector) || varying.has(`${name} ${selector}`)),
    );
    return { ...entry, qualifiers: implied.map(([selector, value]) => ({ selector, value })) };
  });
}

/** Reads a feature file. One that has GenApi's header counts as saved by a tool. */
export function parseFeatureFile(text: string): SettingsFile {
  const texts = text.split(/\r\n|\r|\n/);
  if (texts.length > MAX_LINES)
    throw new GigeError('GIGE_LIMIT', `the recipe has more than the limit of ${MAX_LINES} lines.`);
  const { lines, passedOver } = cameraSection(texts.map((each, index) => ({ text: each, line: index + 1 })));
  const header = genApiHeaderIn(lines);
  const isSaved = header !== undefined;
  const entries = qualified(readLines(lines, isSaved), isSaved);
  if (header && entries.length === 0)
    throw badLine(
      header.line,
      'no feature follows the header. The file is cut short, or has lost its line breaks.',
    );
  return { entries, isSaved, passedOver };
}
