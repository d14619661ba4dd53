// The cross-point switch of the CM-030GE and CB-030GE and what feeds it (manual 6.1, 6.3 and 6.4).
import { isOneOf } from './plan-input';

/** The pulse generators. */
export const PULSES = ['pulse0', 'pulse1', 'pulse2', 'pulse3'] as const;
/** The signals that the host sets high and low. */
export const SOFT_TRIGGERS = ['soft0', 'soft1', 'soft2', 'soft3'] as const;
/** The camera's input pins. */
export const OPTO_INPUTS = ['optIn1', 'optIn2'] as const;
/** The camera's output pins. */
export const OPTO_OUTPUTS = ['optOut1', 'optOut2'] as const;
/** Trigger 0 starts an exposure, and trigger 1 a delayed readout. */
export const TRIGGERS = ['trigger0', 'trigger1'] as const;
const READOUT_SIGNALS = ['lval', 'dval', 'fval'] as const;

/** What can feed the switch. */
export const INPUTS = [...READOUT_SIGNALS, 'een', ...OPTO_INPUTS, ...SOFT_TRIGGERS, ...PULSES] as const;
/** What the switch feeds. Here a generator's name stands for its clear input. */
export const OUTPUTS = [...TRIGGERS, ...OPTO_OUTPUTS, 'timestampReset', ...PULSES] as const;

/** The name of a pulse generator. */
export type Pulse = (typeof PULSES)[number];
/** The name of a soft trigger. */
export type SoftTrigger = (typeof SOFT_TRIGGERS)[number];
/** The name of an input pin. */
export type OptoInput = (typeof OPTO_INPUTS)[number];
/** The name of an output pin. */
export type OptoOutput = (typeof OPTO_OUTPUTS)[number];
/** The name of an input of the switch. */
export type Input = (typeof INPUTS)[number];
/** The name of an output of the switch. */
export type Output = (typeof OUTPUTS)[number];
/** What an output can be connected to. */
export type Source = Input | 'off';

/** The values of a selector register. */
export const SOURCE_CODES: Readonly<Record<Source, number>> = {
  lval: 0x00,
  dval: 0x01,
  fval: 0x02,
  een: 0x03,
  optIn1: 0x04,
  optIn2: 0x05,
  soft0: 0x0c,
  soft1: 0x0d,
  soft2: 0x0e,
  soft3: 0x0f,
  pulse0: 0x10,
  pulse1: 0x11,
  pulse2: 0x12,
  pulse3: 0x13,
  off: 0x7f,
};
/** Every source, `off` included. */
export const SOURCES: readonly Source[] = [...INPUTS, 'off'];
/** Added to a source's code, it inverts the output. */
export const ACTIVE_LOW = 0x80;

/** What an output of the switch is connected to. */
export interface Route {
  source: Source;
  activeLow: boolean;
}

/** The value of an output's selector register. */
export function encodeRoute({ source, activeLow }: Route): number {
  return SOURCE_CODES[source] | (activeLow ? ACTIVE_LOW : 0);
}

/** The route that a selector register holds. Undefined for a value that names no source. */
export function decodeRoute(value: number): Route | undefined {
  const source = SOURCES.find((name) => SOURCE_CODES[name] === (value & ~ACTIVE_LOW));
  return source && { source, activeLow: (value & ACTIVE_LOW) !== 0 };
}

/** Why the table of section 6.3 forbids a pair, as a sentence, or undefined if it is valid. */
export function whyInvalid(output: Output, source: Source): string | undefined {
  const refusal = `${source} cannot drive ${output}`;
  if (isOneOf(PULSES, output)) {
    return source === output ? `${refusal}: a pulse generator cannot clear itself.` : undefined;
  }
  const advice = 'Pass it through a pulse generator.';
  if (isOneOf(READOUT_SIGNALS, source)) return `${refusal}: it only reaches the pulse generators. ${advice}`;
  if (source === 'een' && !isOneOf(OPTO_OUTPUTS, output)) {
    return `${refusal}: it only reaches the opto outputs and the pulse generators. ${advice}`;
  }
  return undefined;
}

/** The values of a generator's clear register. */
export const CLEAR_CODES = { free: 0, high: 1, low: 2, rising: 4, falling: 8 } as const;
/** What restarts a generator: nothing (`free`), a level or an edge of its input. */
export type ClearMode = keyof typeof CLEAR_CODES;
/** Every clear mode. */
export const CLEAR_MODES = Object.keys(CLEAR_CODES) as readonly ClearMode[];

/** What can feed the divider, with its value in the clock register. */
export const CLOCKS = {
  '25MHz': { code: 0, hertz: 25_000_000 },
  pixel: { code: 1, hertz: 40_000_000 },
} as const;
/** The name of a clock. */
export type ClockSource = keyof typeof CLOCKS;
/** Every clock's name. */
export const CLOCK_SOURCES = Object.keys(CLOCKS) as readonly ClockSource[];

const MAX_COUNT = 0xfffff;

/** The ranges of the divider and of a generator's counts. A `repeat` of 0 is endless. */
export const LIMITS = {
  divide: { min: 1, max: 4096 },
  length: { min: 1, max: MAX_COUNT },
  start: { min: 0, max: MAX_COUNT },
  end: { min: 1, max: MAX_COUNT },
  repeat: { min: 0, max: 255 },
} as const;
