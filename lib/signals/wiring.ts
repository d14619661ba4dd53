import { formatMicroseconds } from '../common/duration';
import { encodeRoute, OPTO_OUTPUTS, OUTPUTS, PULSES, SOFT_TRIGGERS, whyInvalid } from './cross-point';
import type { Output, Pulse, Route, SoftTrigger, Source } from './cross-point';
import { formatRoute } from './gpio-plan';
import { entriesOf, isOneOf, recordOf } from './plan-input';
import { isPulsing, relativeError, tickOf, timesOf } from './pulse-timing';
import type { Clock, Generator, Times } from './pulse-timing';
import { PULSE_FIELDS } from './registers';

/** The state of the whole GPIO module of a CM-030GE or CB-030GE. */
export interface Wiring {
  clock: Clock;
  pulses: Record<Pulse, Generator>;
  /** An output is missing when its selector holds a value that the manual does not list for it. */
  routes: Partial<Record<Output, Route>>;
  levels: Partial<Record<SoftTrigger, boolean>>;
  /** The times behind a generator's counts, so that rounding errors do not add up from clock to clock. */
  asked: Partial<Record<Pulse, Times>>;
}

interface PulseTiming {
  delayUs: number;
  widthUs: number;
  periodUs: number;
  rateHz: number;
  asked?: { delayUs: number; widthUs: number; periodUs?: number };
}

interface GpioReport extends Pick<Wiring, 'clock' | 'levels'> {
  pulses: Partial<Record<Pulse, Generator>>;
  routes: Partial<Record<Output, string>>;
  /** What each generator really does. */
  timing: { tickUs: number } & Partial<Record<Pulse, PulseTiming>>;
  warnings: string[];
}

/** The route of an output that is not connected. */
export const OFF: Readonly<Route> = { source: 'off', activeLow: false };
/** A generator as it is at power-on. */
export const UNUSED_GENERATOR: Readonly<Generator> = {
  length: 1,
  start: 0,
  end: 1,
  repeat: 0,
  clear: 'free',
};
/** A time that is off by more than this share gets a warning. */
const NOTABLE_ERROR = 0.01;

/** A module with nothing set up, against which a plan is checked when there is no camera. */
export function blankWiring(): Wiring {
  return {
    clock: { source: '25MHz', divide: 1 },
    pulses: recordOf(PULSES, () => ({ ...UNUSED_GENERATOR })),
    routes: recordOf(OUTPUTS, () => OFF),
    levels: recordOf(SOFT_TRIGGERS, () => false),
    asked: {},
  };
}

/** Whether two routes have the same source and polarity. */
export function sameRoute(a?: Route, b?: Route): boolean {
  return (a && encodeRoute(a)) === (b && encodeRoute(b));
}

/** Whether two generators have the same registers. */
export function sameGenerator(a: Generator, b: Generator): boolean {
  return PULSE_FIELDS.every((field) => a[field] === b[field]);
}

/** The outputs that are connected straight to `source`. */
export function outputsFedBy({ routes }: Pick<Wiring, 'routes'>, source: Source): Output[] {
  return OUTPUTS.filter((output) => routes[output]?.source === source);
}

interface SoftPath {
  line: SoftTrigger;
  /** The level of `line` that makes the output act. */
  active: boolean;
  /** The generators between the line and the output, nearest to the output first. */
  through: Pulse[];
}

/** The soft trigger that drives `output`, directly or by starting generators. */
export function softPathTo({ routes, pulses }: Wiring, output: Output): SoftPath | undefined {
  const through: Pulse[] = [];
  for (let at = output; through.length <= PULSES.length;) {
    const clear = isOneOf(PULSES, at) ? pulses[at].clear : 'rising';
    const route = routes[at];
    if (!route || (clear !== 'rising' && clear !== 'falling')) return undefined;
    if (isOneOf(PULSES, at)) through.push(at);
    if (isOneOf(SOFT_TRIGGERS, route.source)) {
      return { line: route.source, active: (clear === 'rising') !== route.activeLow, through };
    }
    if (!isOneOf(PULSES, route.source)) return undefined;
    at = route.source;
  }
  return undefined;
}

function warningsAbout(wiring: Wiring, pulse: Pulse): string[] {
  const generator = wiring.pulses[pulse];
  const fed = outputsFedBy(wiring, pulse).join(', ');
  if (!isPulsing(generator)) return fed ? [`${pulse} feeds ${fed} but gives no pulse. Give it a width.`] : [];
  const warnings: string[] = [];
  const waits = generator.clear === 'rising' || generator.clear === 'falling';
  if (fed && waits && wiring.routes[pulse]?.source === 'off') {
    warnings.push(`${pulse} waits for a ${generator.clear} edge, but no input is routed to it.`);
  }
  const asked = wiring.asked[pulse];
  const repeats = generator.clear === 'free' || generator.repeat !== 1;
  if (fed && repeats && asked && asked.period === undefined && asked.delay === 0) {
    warnings.push(`${pulse} repeats with a gap of one tick, so it is nearly always high. Give it a period.`);
  }
  const got = timesOf(generator, wiring.clock);
  for (const [field, time] of entriesOf(asked ?? {})) {
    if (relativeError({ ...got, [field]: time }, got) <= NOTABLE_ERROR) continue;
    const [became, tick] = [got[field], tickOf(wiring.clock)].map(formatMicroseconds);
    warnings.push(
      `the ${field} of ${pulse} is ${became}, not ${formatMicroseconds(time)}: a tick is ${tick}.`,
    );
  }
  return warnings;
}

/** The wiring as a report that is also a valid plan. It leaves out what a plan could not hold. */
export function reportOf(wiring: Wiring): GpioReport {
  const report: GpioReport = {
    clock: { ...wiring.clock },
    pulses: {},
    routes: {},
    levels: { ...wiring.levels },
    timing: { tickUs: tickOf(wiring.clock) },
    warnings: PULSES.flatMap((pulse) => warningsAbout(wiring, pulse)),
  };
  const [first, second] = OPTO_OUTPUTS.map((output) => softPathTo(wiring, output)?.line);
  if (first && first === second)
    report.warnings.push(`optOut1 and optOut2 follow ${first}, so one message switches them together.`);
  for (const [output, route] of entriesOf(wiring.routes)) {
    if (!whyInvalid(output, route.source)) report.routes[output] = formatRoute(route);
  }
  for (const [pulse, generator] of entriesOf(wiring.pulses)) {
    if (generator.start < generator.end && generator.end <= generator.length)
      report.pulses[pulse] = { ...generator };
    if (!isPulsing(generator)) continue;
    const { delay, width, period } = timesOf(generator, wiring.clock);
    const timing: PulseTiming = { delayUs: delay, widthUs: width, periodUs: period, rateHz: 1e6 / period };
    const asked = wiring.asked[pulse];
    if (asked) timing.asked = { delayUs: asked.delay, widthUs: asked.width };
    if (asked?.period) timing.asked!.periodUs = asked.period;
    report.timing[pulse] = timing;
  }
  return report;
}
