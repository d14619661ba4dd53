import { homedir } from 'node:os';
import path from 'node:path';
import type { NodeAPI } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { show } from '../../lib/common/values';

/**
 * The absolute path of a folder that a flow's author typed. A relative one is in `fileWorkingDirectory`, as for
 * the core file nodes, or else in the user directory: a service's current directory could be anywhere.
 */
export function userPath(RED: NodeAPI, what: string, typed: unknown): string {
  if (typeof typed !== 'string' && typeof typed !== 'number') {
    throw new GigeError('GIGE_BAD_OPTION', `${what} must be a path, not ${show(typed)}.`);
  }
  const text = String(typed).trim();
  if (/\$\{.*\}/.test(text)) {
    const cause = 'A property takes a variable only if that is set, and is all of its text.';
    throw new GigeError('GIGE_BAD_OPTION', `${what} ${show(text)} was not replaced. ${cause}`);
  }
  const base: unknown = Reflect.get(RED.settings, 'fileWorkingDirectory') || RED.settings.userDir;
  return path.resolve(typeof base === 'string' ? base : '', text.replace(/^~(?=$|[/\\])/, homedir));
}
