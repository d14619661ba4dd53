// The addresses that the manual of the CM-030GE and CB-030GE documents (6.4, 6.5, 7.2 and 7.3).
// Every other register is found by name in the camera's own description.
import { PULSES } from './cross-point';
import type { Output, Pulse } from './cross-point';

/** The registers that exist once. */
export const JaiRegister = {
  TriggerMode: 0xa040,
  PixelFormat: 0xa410,
  ClockSource: 0xb000,
  /** Holds the divisor less one. */
  ClockDivider: 0xb004,
} as const;

/** The selector of each output. Example 6.5.2 misprints that of trigger 0 as 0xB058. */
export const ROUTE_REGISTERS: Readonly<Record<Output, number>> = {
  trigger0: 0xb060,
  trigger1: 0xb064,
  optOut1: 0xb070,
  optOut2: 0xb074,
  pulse0: 0xb090,
  pulse1: 0xb094,
  pulse2: 0xb098,
  pulse3: 0xb09c,
  timestampReset: 0xb0a0,
};

/** A generator's registers, in the order of their addresses. */
export const PULSE_FIELDS = ['length', 'start', 'repeat', 'end', 'clear'] as const;
/** One of a generator's registers. */
export type PulseField = (typeof PULSE_FIELDS)[number];

const FIRST_PULSE_REGISTER = 0xb008;

/** The address of a generator's register. */
export function pulseRegister(pulse: Pulse, field: PulseField): number {
  const index = PULSES.indexOf(pulse) * PULSE_FIELDS.length + PULSE_FIELDS.indexOf(field);
  return FIRST_PULSE_REGISTER + 4 * index;
}
