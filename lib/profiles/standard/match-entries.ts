// From the names in a plan to the entries of a camera's enumerations.
import { didYouMean } from '../../common/suggest';
import { show } from '../../common/values';
import { unsupported } from '../feature-access';

/** Cameras' words for the timing signals of a JAI plan, best first. */
const SIGNALS: Record<string, string[]> = {
  een: ['ExposureActive', 'Exposing', 'ExposureStartActive', 'Strobe', 'FlashActive'],
  fval: ['ReadoutActive', 'FrameReadout', 'FrameActive'],
  lval: ['LineActive'],
};
/** Cameras' words for a trigger input, best first. */
const INPUTS = [/^Line_?(In)?\d+$/i, /^(Ext|Hardware|Opto|GPI|In(put)?_?\d|TriggerIn)/i];

const plain = (name: string): string => name.replace(/[\s_]/g, '').toLowerCase();

/** The first of `wanted` that is among `choices`, as spelt there. Letter case and underscores do not count. */
export function entryAmong(choices: string[], ...wanted: string[]): string | undefined {
  return wanted.flatMap((name) => choices.filter((choice) => plain(choice) === plain(name)))[0];
}

/** `optIn1` is the first of the camera's inputs, and `soft0` the first of its user outputs. */
export function standardName(name: string, choices: string[]): string | undefined {
  const [, kind, number] = /^(optin|syncin|soft)(\d)$/.exec(name.toLowerCase()) ?? [];
  const among = (pattern: RegExp): string[] => choices.filter((choice) => pattern.test(choice));
  if (kind === 'soft') return among(/^UserOutput\d*$/i)[Number(number)];
  if (kind) return INPUTS.map(among).find((inputs) => inputs.length > 0)?.[Number(number) - 1];
  const synonyms = Object.entries(SIGNALS).find(([signal, [standard = '']]) =>
    entryAmong([signal, standard], name),
  );
  return entryAmong(choices, name, ...(synonyms?.[1] ?? []));
}

/** The error for a name that is not among a camera's `choices`. */
export function lacks(what: string, name: string, choices: string[]): Error {
  const offer = choices.length > 0 ? `It has ${choices.join(', ')}.` : 'It has none.';
  return unsupported(`this camera has no ${what} ${show(name)}. ${offer}${didYouMean(name, choices)}`);
}
