// The properties of gige-cycle. The editor imports this too.
import { isBlank, numberIn, oneOf } from '../../lib/common/values';

export const STARTS = ['camera', 'trigger', 'message'] as const;
export const SIGNAL_FORMS = ['object', 'list', 'each'] as const;
export const DEADLINE_MS = { min: 1, max: 3_600_000 };
export const HEARTBEAT_MS = { min: 10, max: 3_600_000 };

/** The checked properties. */
export interface CycleProperties {
  start: (typeof STARTS)[number];
  deadline: number;
  signals: (typeof SIGNAL_FORMS)[number];
  heartbeat: number;
  /** 0 for none. */
  triggerTimeout: number;
}

export const DEFAULTS: CycleProperties = {
  start: 'camera',
  deadline: 1000,
  signals: 'object',
  heartbeat: 500,
  triggerTimeout: 0,
};

/** An invalid property takes its default and is returned as `error`, because each part still has to be failed. */
export function readProperties(config: object): CycleProperties & { error?: unknown } {
  let error: unknown;
  function read<Name extends keyof CycleProperties>(
    name: Name,
    parse: (value: unknown) => CycleProperties[Name],
  ): CycleProperties[Name] {
    const value: unknown = Reflect.get(config, name);
    try {
      return isBlank(value) ? DEFAULTS[name] : parse(value);
    } catch (invalid) {
      error ??= invalid;
      return DEFAULTS[name];
    }
  }
  const start = read('start', (value) => oneOf('The start', value, STARTS));
  return {
    start,
    deadline: read('deadline', (value) => numberIn('The deadline in ms', value, DEADLINE_MS)),
    signals: read('signals', (value) => oneOf('The form of the signals', value, SIGNAL_FORMS)),
    heartbeat: read('heartbeat', (value) => numberIn('The heartbeat in ms', value, HEARTBEAT_MS)),
    triggerTimeout: read('triggerTimeout', (value) =>
      start === 'trigger' ? numberIn("The PLC's timeout in ms", value, { ...DEADLINE_MS, min: 0 }) : 0,
    ),
    error,
  };
}
