// Pulse arithmetic: from times to counts and back, and the one clock that the generators share.
import { formatMicroseconds } from '../common/duration';
import { CLOCK_SOURCES, CLOCKS, LIMITS } from './cross-point';
import type { ClearMode, ClockSource } from './cross-point';
import { badPlan } from './plan-input';

/** The clock of all generators: a source and its divisor. */
export interface Clock {
  source: ClockSource;
  divide: number;
}

/** A pulse in ticks: the output rises at `start` and falls at `end` of a cycle of `length`. */
export interface Counts {
  length: number;
  start: number;
  end: number;
}

/** The five registers of a pulse generator. */
export interface Generator extends Counts {
  repeat: number;
  clear: ClearMode;
}

/** A pulse in microseconds. Without a period the cycle ends one tick after the pulse. */
export interface Times {
  delay: number;
  width: number;
  period?: number;
}

/** The times that each named generator should have. */
type Wanted = readonly (readonly [name: string, times: Times])[];

/** A relative error that is not worth restarting the running generators for. */
const CLOSE_ENOUGH = 1e-4;
/** What floating point adds to a time that is met exactly. */
const ROUNDING = 1e-12;
/** A triggered pulse starts up to a tick late, so a clock with exact times may be at most this much coarser. */
const COARSER_AT_MOST = 4;

/** The length of one count, in microseconds. */
export function tickOf({ source, divide }: Clock): number {
  return (divide * 1e6) / CLOCKS[source].hertz;
}

/** Whether two clocks have the same source and divisor. */
export function sameClock(a: Clock, b: Clock): boolean {
  return a.source === b.source && a.divide === b.divide;
}

/** The times that counts take on a clock. */
export function timesOf({ length, start, end }: Counts, { source, divide }: Clock): Required<Times> {
  // Multiplying first keeps 100 ticks of 25 ns at exactly 2.5.
  const time = (ticks: number): number => (ticks * divide * 1e6) / CLOCKS[source].hertz;
  return { delay: time(start), width: time(end - start), period: time(length) };
}

/** False for a generator that gives a constant level, as at power-on. */
export function isPulsing({ length, start, end }: Counts): boolean {
  return start < end && end <= length && end - start < length;
}

/** Each time is rounded by itself, so each is met to half a tick. Undefined if that gives no pulse. */
export function countsFor({ delay, width, period }: Times, clock: Clock): Counts | undefined {
  const tick = tickOf(clock);
  const start = Math.round(delay / tick);
  const end = start + Math.round(width / tick);
  const counts = { length: period === undefined ? end + 1 : Math.round(period / tick), start, end };
  return isPulsing(counts) && counts.length <= LIMITS.length.max ? counts : undefined;
}

/** The errors of the three times, each as a share of that time, added up. */
export function relativeError(asked: Times, got: Required<Times>): number {
  const share = (field: keyof Times): number => (asked[field] ? Math.abs(got[field] / asked[field] - 1) : 0);
  return share('delay') + share('width') + share('period');
}

function errorOn(clock: Clock, wanted: Wanted): number {
  let sum = 0;
  for (const [, times] of wanted) {
    const counts = countsFor(times, clock);
    if (!counts) return Infinity;
    sum += relativeError(times, timesOf(counts, clock));
  }
  return sum;
}

/** The clocks that agree with what is `fixed`, finest first. */
function clocksWith(fixed: Partial<Clock>): Clock[] {
  const divisors = fixed.divide ? [fixed.divide] : Array.from({ length: LIMITS.divide.max }, (_, n) => n + 1);
  return (fixed.source ? [fixed.source] : CLOCK_SOURCES)
    .flatMap((source) => divisors.map((divide) => ({ source, divide })))
    .sort((a, b) => tickOf(a) - tickOf(b));
}

/** The clock that meets all the times best, if any can. `running` is kept where it is nearly as good. */
export function chooseClock(wanted: Wanted, fixed: Partial<Clock> = {}, running?: Clock): Clock | undefined {
  const clocks = clocksWith(fixed);
  let best: Clock | undefined;
  let least = Infinity;
  let coarsest = Infinity;
  for (const clock of clocks) {
    if (tickOf(clock) > coarsest) break;
    const error = errorOn(clock, wanted);
    if (error >= least - ROUNDING) continue;
    if (!best) coarsest = tickOf(clock) * COARSER_AT_MOST;
    [best, least] = [clock, error];
  }
  const mayStay = best && running && clocks.some((clock) => sameClock(clock, running));
  return mayStay && errorOn(running, wanted) <= Math.max(least + ROUNDING, CLOSE_ENOUGH) ? running : best;
}

/** Refuses times that are no pulse on any clock. */
export function checkTimes(name: string, { delay, width, period }: Times): void {
  if (width === 0) throw badPlan(`${name} needs a width above zero.`);
  if (period === undefined || (width < period && delay + width <= period * (1 + ROUNDING))) return;
  throw badPlan(
    `${name}: a delay of ${formatMicroseconds(delay)} and a width of ${formatMicroseconds(width)} leave no ` +
      `gap in a period of ${formatMicroseconds(period)}. Lengthen the period or shorten the pulse.`,
  );
}

/** Why `chooseClock` found none, as a sentence. */
export function whyNoClock(wanted: Wanted, fixed: Partial<Clock>): string {
  const clocks = clocksWith(fixed);
  const [finest, coarsest] = [tickOf(clocks[0]!), tickOf(clocks.at(-1)!)];
  const cycleOf = ({ delay, width, period }: Times): number => period ?? delay + width;
  const [slow, slowTimes] = wanted.reduce((a, b) => (cycleOf(b[1]) > cycleOf(a[1]) ? b : a));
  const [fast, { width }] = wanted.reduce((a, b) => (b[1].width < a[1].width ? b : a));
  const lasts = `${slow} lasts ${formatMicroseconds(cycleOf(slowTimes))}`;
  const wide = `${fast} is ${formatMicroseconds(width)} wide`;
  const onClock = fixed.source || fixed.divide ? ' on this clock' : '';
  const needed = cycleOf(slowTimes) / LIMITS.length.max;
  if (needed > coarsest) {
    const longest = formatMicroseconds(coarsest * LIMITS.length.max);
    return `${lasts}, but a generator counts to ${longest} at most${onClock}.`;
  }
  if (width < finest / 2) return `${wide}, but the shortest tick${onClock} is ${formatMicroseconds(finest)}.`;
  if (width < needed) {
    return (
      `${lasts}, which needs a tick of ${formatMicroseconds(needed)} or more, but ${wide}. ` +
      'All four generators share one clock: shorten the one or widen the other.'
    );
  }
  const [tight] = wanted.find((pulse) => !chooseClock([pulse], fixed)) ?? [
    wanted.map(([name]) => name).join(' or '),
  ];
  return `in whole ticks${onClock}, the pulse of ${tight} does not fit in its period. Lengthen the period.`;
}
