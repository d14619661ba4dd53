// The properties of gige-simulator, checked alike by the node and by its dialog.
import { parseMicroseconds } from '../../lib/common/duration';
import { GigeError, messageOf } from '../../lib/common/errors';
import { show } from '../../lib/common/values';

/** The choices of the `action` property. The first is the default. */
export const ACTIONS = [
  'pulse',
  'set',
  'feed',
  'conveyor',
  'faults',
  'mend',
  'power-cycle',
  'power-off',
  'power-on',
  'read',
] as const;
/** An action of gige-simulator. */
export type Action = (typeof ACTIONS)[number];

/** The input that `pulse` and `set` drive unless another is named. */
export const DEFAULT_INPUT = 'optIn1';
/** The width of a pulse unless another is given. */
export const DEFAULT_WIDTH = '1ms';

/** Parses JSON text. Any other value is returned unchanged. */
export function fromJson(what: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return JSON.parse(value);
  } catch (error) {
    throw new GigeError('GIGE_BAD_OPTION', `${what} ${show(value)} is not JSON: ${messageOf(error)}`);
  }
}

/** A pulse width in microseconds. Throws if `value` is not a time. */
export function parseWidth(value: unknown): number {
  return parseMicroseconds('The width', value, 'GIGE_BAD_OPTION');
}
