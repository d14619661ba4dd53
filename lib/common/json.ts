// JSON as people edit it: with comments and trailing commas. The editor bundles this file.
import { GigeError, messageOf } from './errors';
import type { ErrorCode } from './errors';

/** Strings come first in the pattern, so that what looks like a comment inside one is kept. */
const TOKEN = /"(?:[^"\\\n]|\\.)*"?(\s*:)?|\/\/.*|\/\*[^]*?(?:\*\/|$)|-?\d[\d.e+-]*/gi;
const STRING_OR_LAST_COMMA = /"(?:[^"\\\n]|\\.)*"?|,(?=\s*[}\]])/g;

/** A parsed JSON text. */
interface ParsedJson {
  /** An integer of 16 digits or more is text, so that it stays exact. */
  value: unknown;
  /** The first key that occurs twice anywhere in the text, with its quotes. */
  repeatedKey?: string;
}

function causeOf(error: unknown, text: string): string {
  const comma = /:\s*(-?\d+,\d+)/.exec(text)?.[1];
  if (comma) return `${comma} is ambiguous. Use a point for decimals, and no separator between thousands`;
  if (/[“”‘’]|'\s*:/.test(text)) return 'names and text need straight double quotes';
  return messageOf(error)
    .replace(/ in JSON at .*| is not valid JSON$/, '')
    .replace(/\s+/g, ' ');
}

const isUnexpectedToken = (error: unknown): boolean => messageOf(error).startsWith('Unexpected token');

/** V8 gives no position for an unexpected token, so this bisects for the first line that has one. */
function lineOfUnexpectedToken(text: string): number {
  const lines = text.split('\n');
  let [low, high] = [1, lines.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    try {
      JSON.parse(lines.slice(0, middle).join('\n'));
      low = middle + 1;
    } catch (error) {
      if (isUnexpectedToken(error)) high = middle;
      else low = middle + 1;
    }
  }
  return low;
}

/** Parses JSON with comments and trailing commas. An error names `subject`, the line and the cause. */
export function parseJson(text: string, subject: string, code: ErrorCode): ParsedJson {
  const keys = new Set<string>();
  let repeatedKey: string | undefined;
  const strict = text
    .replace(TOKEN, (token, colon?: string) => {
      const key = colon && token.slice(0, -colon.length);
      if (key && keys.has(key)) repeatedKey ??= key;
      if (key) keys.add(key);
      if (/^-?\d{16,}$/.test(token)) return `"${token}"`;
      return token.startsWith('/') ? token.replace(/[^\n]/g, ' ') : token;
    })
    .replace(STRING_OR_LAST_COMMA, (token) => (token === ',' ? ' ' : token));
  try {
    return { value: JSON.parse(strict), repeatedKey };
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? ` on line ${strict.slice(0, Number(position)).split('\n').length}` : '';
    const place = !position && isUnexpectedToken(error) ? `, on line ${lineOfUnexpectedToken(strict)}` : '';
    throw new GigeError(code, `${subject} is not valid JSON${line}: ${causeOf(error, strict)}${place}.`);
  }
}
