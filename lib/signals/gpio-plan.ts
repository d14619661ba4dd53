import { booleanFrom, numberIn, oneOf, onlyKeys } from '../common/values';
import {
  CLEAR_MODES,
  CLOCK_SOURCES,
  LIMITS,
  OUTPUTS,
  PULSES,
  SOFT_TRIGGERS,
  SOURCES,
  whyInvalid,
} from './cross-point';
import type { Output, Pulse, Route, SoftTrigger } from './cross-point';
import { BAD_PLAN, badPlan, fieldsOf, hertz, microseconds, splitInversion } from './plan-input';
import type { Clock, Generator, Times } from './pulse-timing';

/** A generator in a plan: in counts or in times, never both. */
export interface PulsePlan extends Partial<Generator> {
  times?: Partial<Times>;
}

/** A checked GPIO plan for the JAI CM-030GE and CB-030GE. What it leaves out stays as it is. */
export interface GpioPlan {
  clock: Partial<Clock>;
  pulses: Partial<Record<Pulse, PulsePlan>>;
  routes: Partial<Record<Output, Route>>;
  levels: Partial<Record<SoftTrigger, boolean>>;
}

/** The fields that give a pulse in ticks. */
export const COUNT_FIELDS = ['length', 'start', 'end'] as const;
const TIME_FIELDS = ['delay', 'width', 'period'] as const;
const SECTIONS = ['clock', 'pulses', 'routes', 'levels'];
/** What a report adds to the plan in it. They are passed over, so that a report is a plan too. */
const REPORT_SECTIONS = ['timing', 'inputs', 'warnings'];

/** A plan that changes nothing. */
export function emptyPlan(): GpioPlan {
  return { clock: {}, pulses: {}, routes: {}, levels: {} };
}

/** The sections of a GPIO plan for any camera. Their contents are not checked. */
export function gpioSections(input: unknown): Record<string, unknown> {
  const fields = fieldsOf('a GPIO plan', input, '{"routes": {"optOut1": "een"}}');
  for (const section of REPORT_SECTIONS) delete fields[section];
  onlyKeys('a GPIO plan', fields, SECTIONS, BAD_PLAN);
  return fields;
}

function count(what: string, field: keyof typeof LIMITS, value: unknown): number {
  return numberIn(`${what}.${field}`, value, { ...LIMITS[field], whole: true, code: BAD_PLAN });
}

function parseClock(input: unknown): Partial<Clock> {
  const fields = fieldsOf('clock', input, '{"source": "pixel", "divide": 1}');
  onlyKeys('clock', fields, ['source', 'divide'], BAD_PLAN);
  const clock: Partial<Clock> = {};
  if ('source' in fields) clock.source = oneOf('clock.source', fields.source, CLOCK_SOURCES, BAD_PLAN);
  if ('divide' in fields) clock.divide = count('clock', 'divide', fields.divide);
  return clock;
}

function parsePulse(name: Pulse, input: unknown): PulsePlan {
  const fields = fieldsOf(name, input, '{"delay": "2.5us", "width": "10us"}');
  onlyKeys(name, fields, [...TIME_FIELDS, 'rate', ...COUNT_FIELDS, 'repeat', 'clear'], BAD_PLAN);
  const pulse: PulsePlan = {};
  for (const field of [...COUNT_FIELDS, 'repeat'] as const) {
    if (field in fields) pulse[field] = count(name, field, fields[field]);
  }
  if ('clear' in fields) pulse.clear = oneOf(`${name}.clear`, fields.clear, CLEAR_MODES, BAD_PLAN);

  const times: Partial<Times> = {};
  for (const field of TIME_FIELDS) {
    if (field in fields) times[field] = microseconds(`${name}.${field}`, fields[field]);
  }
  if ('rate' in fields) {
    if ('period' in fields) throw badPlan(`${name} has both a period and a rate. Give one of them.`);
    times.period = 1e6 / hertz(`${name}.rate`, fields.rate);
  }
  if (Object.keys(times).length === 0) return pulse;
  if (COUNT_FIELDS.some((field) => field in pulse)) {
    throw badPlan(
      `${name} mixes times (delay, width, period) with counts (start, end, length). Give one kind.`,
    );
  }
  return { ...pulse, times };
}

function parseRoute(output: Output, value: unknown): Route {
  const { name, inverted } = splitInversion(`the source of ${output}`, value);
  const source = oneOf(`the source of ${output}`, name, SOURCES, BAD_PLAN);
  const reason = whyInvalid(output, source);
  if (reason) throw badPlan(reason);
  return { source, activeLow: inverted };
}

/** A route as a plan writes it, such as `!optIn1`. */
export function formatRoute({ source, activeLow }: Route): string {
  return activeLow ? `!${source}` : source;
}

function parseSection<Key extends string, Value>(
  section: string,
  input: unknown,
  keys: readonly Key[],
  parse: (key: Key, value: unknown) => Value,
): Partial<Record<Key, Value>> {
  const parsed: Partial<Record<Key, Value>> = {};
  for (const [typed, value] of Object.entries(fieldsOf(section, input ?? {}, `{"${keys[0]}": ...}`))) {
    const key = oneOf(`in ${section},`, typed, keys, BAD_PLAN);
    if (key in parsed) throw badPlan(`${section} names ${key} twice.`);
    parsed[key] = parse(key, value);
  }
  return parsed;
}

/** Checks a GPIO plan as far as is possible without the camera. */
export function parseGpioPlan(input: unknown): GpioPlan {
  const { clock, pulses, routes, levels } = gpioSections(input);
  return {
    clock: parseClock(clock ?? {}),
    pulses: parseSection('pulses', pulses, PULSES, parsePulse),
    routes: parseSection('routes', routes, OUTPUTS, parseRoute),
    levels: parseSection('levels', levels, SOFT_TRIGGERS, (line, level) =>
      booleanFrom(line, level, BAD_PLAN),
    ),
  };
}
