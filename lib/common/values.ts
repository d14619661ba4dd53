// Checks on values that users type or send.
import { GigeError } from './errors';
import type { ErrorCode } from './errors';
import { didYouMean } from './suggest';

const MAX_QUOTE = 60;

/** Whether a value is an object, but not an array or a buffer. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Whether a value was left out, or left empty in a dialog. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** Quotes a value for an error message, shortened if it is long. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > MAX_QUOTE ? `${value.slice(0, MAX_QUOTE)}...` : value);
  }
  if (ArrayBuffer.isView(value)) return `a buffer of ${value.byteLength} bytes`;
  if (Array.isArray(value)) return 'an array';
  if (isRecord(value)) return 'an object';
  return typeof value === 'function' ? 'a function' : String(value);
}

/** Returns the choice that `value` names, in any letter case, or throws. */
export function oneOf<Choice extends string>(
  what: string,
  value: unknown,
  choices: readonly Choice[],
  code: ErrorCode = 'GIGE_BAD_OPTION',
): Choice {
  const typed = typeof value === 'string' ? value.trim() : '';
  const choice = choices.find((name) => name.toLowerCase() === typed.toLowerCase());
  if (choice !== undefined) return choice;
  const message = `${what} ${show(value)} is not one of ${choices.join(', ')}.${didYouMean(typed, choices)}`;
  throw new GigeError(code, message);
}

/** The limits of `numberIn`, and the code of its error. */
export interface NumberRule {
  min: number;
  max: number;
  whole?: boolean;
  code?: ErrorCode;
}

/** Checks a number against limits. It may be given as decimal or 0x text. */
export function numberIn(what: string, value: unknown, rule: NumberRule): number {
  const { min, max, whole = false, code = 'GIGE_BAD_OPTION' } = rule;
  const isText =
    typeof value === 'string' && /^(0x[\da-f]+|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$/i.test(value.trim());
  const number = isText || typeof value === 'number' ? Number(value) : NaN;
  if (number >= min && number <= max && (!whole || Number.isInteger(number))) return number;
  const message = `${what} must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}, not ${show(value)}.`;
  throw new GigeError(code, message);
}

/** Parses a boolean, 0 or 1, on or off, or yes or no. */
export function booleanFrom(what: string, value: unknown, code: ErrorCode = 'GIGE_BAD_OPTION'): boolean {
  const word = ['boolean', 'number', 'string'].includes(typeof value)
    ? String(value).trim().toLowerCase()
    : '';
  if (['true', '1', 'on', 'yes'].includes(word)) return true;
  if (['false', '0', 'off', 'no'].includes(word)) return false;
  throw new GigeError(code, `${what} must be true or false, not ${show(value)}.`);
}

/** Refuses a key that is not known, so that a misspelt one is not silently ignored. */
export function onlyKeys(
  what: string,
  value: object,
  known: readonly string[],
  code: ErrorCode = 'GIGE_BAD_OPTION',
): void {
  const stray = Object.keys(value).find((key) => !known.includes(key));
  if (stray === undefined) return;
  const message = `${what} has no ${show(stray)}; it takes ${known.join(', ')}.${didYouMean(stray, known)}`;
  throw new GigeError(code, message);
}
