import { CLEAR_CODES, CLOCKS, encodeRoute, LIMITS, OUTPUTS, PULSES, SOFT_TRIGGERS } from './cross-point';
import type { Output, Pulse, Route, SoftTrigger } from './cross-point';
import { isOneOf } from './plan-input';
import type { Generator } from './pulse-timing';
import { JaiRegister, PULSE_FIELDS, pulseRegister, ROUTE_REGISTERS } from './registers';
import type { PulseField } from './registers';
import { sameGenerator, sameRoute } from './wiring';
import type { Wiring } from './wiring';

/** One step of a change: a register, a soft trigger's level, or a wait. */
export type Write =
  { address: number; value: number } | { line: SoftTrigger; level: boolean } | { restMs: number };

/** Rounded up. A silent generator that was started is done after one tick. */
const LONGEST_TICK_MS = 1;

/** Never reaches its start point, ends any cycle at once, and then waits. */
const SILENT: Readonly<Generator> = {
  start: LIMITS.start.max,
  clear: 'rising',
  repeat: 1,
  end: 1,
  length: 1,
};
const SILENCING_ORDER = ['start', 'clear', 'repeat', 'end', 'length'] as const;
const SINKS = OUTPUTS.filter((output) => !isOneOf(PULSES, output));

function codeOf(generator: Generator, field: PulseField): number {
  return field === 'clear' ? CLEAR_CODES[generator.clear] : generator[field];
}

/** The value of each register that a wiring knows. */
export function registersOf({ clock, pulses, routes }: Wiring): Map<number, number> {
  const registers = new Map<number, number>([
    [JaiRegister.ClockSource, CLOCKS[clock.source].code],
    [JaiRegister.ClockDivider, clock.divide - 1],
  ]);
  for (const pulse of PULSES) {
    for (const field of PULSE_FIELDS)
      registers.set(pulseRegister(pulse, field), codeOf(pulses[pulse], field));
  }
  for (const output of OUTPUTS) {
    const route = routes[output];
    if (route) registers.set(ROUTE_REGISTERS[output], encodeRoute(route));
  }
  return registers;
}

/** The generators that change, and those that they would start by changing. */
function generatorsToRestart(from: Wiring, to: Wiring): Pulse[] {
  const restarted = new Set<string | undefined>(
    PULSES.filter(
      (name) =>
        !sameGenerator(from.pulses[name], to.pulses[name]) || !sameRoute(from.routes[name], to.routes[name]),
    ),
  );
  for (const source of restarted) {
    for (const name of PULSES) {
      if (to.routes[name]?.source === source && to.pulses[name].clear !== 'free') restarted.add(name);
    }
  }
  return PULSES.filter((name) => restarted.has(name));
}

/**
 * The writes that take the module from one wiring to another without a stray edge. The order matters because a
 * generator has five registers, and between two writes it runs on a mixture of old and new values.
 */
export function orderWrites(from: Wiring, to: Wiring): Write[] {
  const writes: Write[] = [];
  const [registers, wanted] = [registersOf(from), registersOf(to)];
  const write = (address: number, value = wanted.get(address)): void => {
    if (value === undefined || registers.get(address) === value) return;
    registers.set(address, value);
    writes.push({ address, value });
  };
  const connect = (output: Output, route?: Route): void =>
    write(ROUTE_REGISTERS[output], route && encodeRoute(route));

  const restarted = generatorsToRestart(from, to);
  const switched = SOFT_TRIGGERS.filter((line) => to.levels[line] !== from.levels[line]);
  const isUnsettled = (route?: Route): boolean => isOneOf([...restarted, ...switched], route?.source);

  // Take each output off a source that is about to move, and hold it at the level at which it will rest.
  for (const output of SINKS) {
    const [before, after] = [from.routes[output], to.routes[output]];
    const followsLevel = sameRoute(before, after) && isOneOf(switched, after?.source);
    if (!after || !isUnsettled(before) || followsLevel) continue;
    const restsHigh = isOneOf(SOFT_TRIGGERS, after.source) && to.levels[after.source] === true;
    connect(output, isUnsettled(after) ? { source: 'off', activeLow: after.activeLow !== restsHigh } : after);
  }
  for (const field of SILENCING_ORDER) {
    for (const pulse of restarted) write(pulseRegister(pulse, field), codeOf(SILENT, field));
  }

  write(JaiRegister.ClockSource);
  write(JaiRegister.ClockDivider);
  for (const line of switched) writes.push({ line, level: to.levels[line] === true });
  // Connecting an input that is high makes an edge, which a silent generator ignores.
  for (const output of [...restarted, ...SINKS]) connect(output);

  const isFree = (pulse: Pulse): boolean => to.pulses[pulse].clear === 'free';
  for (const pulse of restarted)
    if (to.pulses[pulse].clear === 'falling') write(pulseRegister(pulse, 'clear'));
  if (restarted.length > 0) writes.push({ restMs: LONGEST_TICK_MS });

  // The start point ends the silence, and the clear mode lets a generator run that needs no edge.
  for (const field of ['end', 'length', 'repeat', 'start'] as const) {
    for (const pulse of restarted) write(pulseRegister(pulse, field));
  }
  for (const pulse of restarted.sort((a, b) => +isFree(a) - +isFree(b))) write(pulseRegister(pulse, 'clear'));
  return writes;
}
