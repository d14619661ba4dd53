// Matches the names in a plan to the entries of a camera's enumerations. The vendors' words are in lib/vendors.
import { didYouMean } from '../../common/suggest';
import { show } from '../../common/values';
import { INPUT_LINES, LINE_SOURCES } from '../../vendors';
import { unsupported } from '../camera-features';

const normalized = (name: string): string => name.replace(/[\s_]/g, '').toLowerCase();

/** The first of `wanted` that is among `choices`, as spelt there. Letter case and underscores do not count. */
export function entryAmong(choices: string[], ...wanted: string[]): string | undefined {
  return wanted.flatMap((name) => choices.filter((choice) => normalized(choice) === normalized(name)))[0];
}

/** The entry that a plan's name means. `optIn1` is the camera's first input, and `soft0` its first user output. */
export function entryFor(name: string, choices: string[]): string | undefined {
  const [, kind, number] = /^(optin|syncin|soft)(\d)$/.exec(name.toLowerCase()) ?? [];
  const among = (pattern: RegExp): string[] => choices.filter((choice) => pattern.test(choice));
  if (kind === 'soft') return among(/^UserOutput\d*$/i)[Number(number)];
  const input = kind && INPUT_LINES.map(among).find((inputs) => inputs.length > 0)?.[Number(number) - 1];
  // A further entry without a number, such as ExtTrigAndAcqEnbl, is another use of the first input.
  if (kind) return number === '1' || /\d/.test(input ?? '') ? input : undefined;
  const synonyms = Object.entries(LINE_SOURCES).find(([signal, [standard = '']]) =>
    entryAmong([signal, standard], name),
  );
  return entryAmong(choices, name, ...(synonyms?.[1] ?? []));
}

/** The names for any camera, such as `optIn1` and `een`, that mean `entry` among these choices. */
export function aliasesOf(entry: string, choices: string[]): string[] {
  const numbered = ['optIn', 'syncIn', 'soft'].flatMap((kind) =>
    [...'0123456789'].map((digit) => kind + digit),
  );
  const signals = Object.entries(LINE_SOURCES).flatMap(([signal, [standard = '']]) => [signal, standard]);
  return [...numbered, ...signals].filter((name) => name !== entry && entryFor(name, choices) === entry);
}

/** The error for a name that is not among a camera's `choices`. */
export function missingEntry(what: string, name: string, choices: string[]): Error {
  const offer = choices.length > 0 ? `It has ${choices.join(', ')}.` : 'It has none.';
  return unsupported(`this camera has no ${what} ${show(name)}. ${offer}${didYouMean(name, choices)}`);
}
