// The error for a package with a native binary that did not load.
import { GigeError, messageOf } from './errors';

/** Where the cause ends in the messages of Node.js and of sharp. */
const END_OF_CAUSE = /\n(?:Require stack|Possible solutions):/;
/** sharp follows the cause with its own remedies, the most likely first. */
const FIRST_REMEDY = /\nPossible solutions:\n- (.*(?:\n {2,}.*)*)/;

const oneLine = (text: string): string => text.replace(/\s*\n\s*/g, '; ').replace(/\.$/, '');

/**
 * Says why the package `name` did not load, what that costs and how to fix it.
 * @param cause what `require` threw
 * @param cost a sentence
 */
export function loadFailure(name: string, cause: unknown, cost: string): GigeError {
  const message = messageOf(cause);
  const reason = oneLine(message.split(END_OF_CAUSE)[0]!.trim());
  const ownRemedy = FIRST_REMEDY.exec(message)?.[1];
  const remedy =
    ownRemedy && !ownRemedy.includes('--include=optional')
      ? oneLine(ownRemedy.replace(/:?\n\s*/, ': '))
      : `Run "npm install --include=optional" on this machine, in the folder where this package was installed (for Node-RED, usually ~/.node-red)`;
  return new GigeError(
    'GIGE_UNSUPPORTED',
    `the package ${name} did not load on ${process.platform}-${process.arch}: ${reason}. ${cost} ${remedy}. Then restart.`,
    { cause },
  );
}
