// The properties of gige-simulator, checked alike by the node and by its dialog.
import { parseMicroseconds } from '../../lib/common/duration';
import { GigeError, messageOf } from '../../lib/common/errors';
import { show } from '../../lib/common/values';

// prettier-ignore
export const ACTIONS = [
  'pulse', 'set', 'feed', 'conveyor', 'faults', 'mend', 'power-cycle', 'power-off', 'power-on', 'read',
] as const;
export type Action = (typeof ACTIONS)[number];

export const DEFAULT_INPUT = 'optIn1';
export const DEFAULT_WIDTH = '1ms';

/** JSON text as what it stands for. Anything else is left to the check that follows. */
export function fromJson(what: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return JSON.parse(value);
  } catch (error) {
    throw new GigeError('GIGE_BAD_OPTION', `${what} ${show(value)} is not JSON: ${messageOf(error)}`);
  }
}

export function parseWidth(value: unknown): number {
  return parseMicroseconds('The width', value, 'GIGE_BAD_OPTION');
}
