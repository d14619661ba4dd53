// What a region expects its code to say. The editor uses this file too.
import { GigeError, messageOf } from '../../common/errors';
import { show } from '../../common/values';

const BETWEEN_SLASHES = /^\/(.+)\/([isu]*)$/s;

/** `*` stands for any text. A regular expression could take minutes over several of them. */
function matchesWildcards(expected: string, text: string): boolean {
  const [first = '', ...parts] = expected.split('*');
  const last = parts.pop();
  if (last === undefined || !text.startsWith(first)) return text === expected;
  let position = first.length;
  for (const part of parts) {
    position = text.indexOf(part, position);
    if (position < 0) return false;
    position += part.length;
  }
  return text.slice(position).endsWith(last);
}

/** Turns `expect` into a test of a code's text: the whole text, with `*` for any part, or a regular expression. */
export function matcherOf(expected: string): (text: string) => boolean {
  const [, source = expected.startsWith('^') ? expected : undefined, flags] =
    BETWEEN_SLASHES.exec(expected) ?? [];
  if (source === undefined) return (text) => matchesWildcards(expected, text);
  try {
    const pattern = new RegExp(source, flags);
    return (text) => text === expected || pattern.test(text);
  } catch (error) {
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `expect ${show(expected)} is no regular expression: ${messageOf(error)}.`,
    );
  }
}
