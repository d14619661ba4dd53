import { PULSES } from './cross-point';
import type { Pulse } from './cross-point';
import { COUNT_FIELDS } from './gpio-plan';
import type { GpioPlan, PulsePlan } from './gpio-plan';
import { badPlan, entriesOf } from './plan-input';
import {
  checkTimes,
  chooseClock,
  countsFor,
  isPulsing,
  sameClock,
  tickOf,
  timesOf,
  whyNoClock,
} from './pulse-timing';
import type { Counts, Generator, Times } from './pulse-timing';
import { blankWiring, OFF, outputsFedBy, UNUSED_GENERATOR } from './wiring';
import type { Wiring } from './wiring';

type Timed = [Pulse, Times];

/** The label of the other node that holds each resource, such as `pulse0`. */
export type Taken = Readonly<Record<string, string>>;

function checkCounts(name: Pulse, { length, start, end }: Counts): void {
  if (start >= end)
    throw badPlan(`${name} must end after it starts, but start is ${start} and end is ${end}.`);
  if (end > length) throw badPlan(`${name} ends at ${end}, beyond its length of ${length}.`);
}

function presentTimes(present: Wiring, name: Pulse): Times | undefined {
  const generator = present.pulses[name];
  return isPulsing(generator) ? (present.asked[name] ?? timesOf(generator, present.clock)) : undefined;
}

/** A generator that gets both times and an input is meant to be started by that input, not to run freely. */
function startedByInput(
  plan: GpioPlan,
  name: Pulse,
  pulse: PulsePlan,
  present: Generator,
): Partial<Generator> {
  const hasInput = (plan.routes[name]?.source ?? 'off') !== 'off';
  const clear = pulse.clear ?? (hasInput && present.clear === 'free' ? 'rising' : present.clear);
  const nowWaits = present.clear === 'free' && (clear === 'rising' || clear === 'falling');
  return { clear, repeat: nowWaits && present.repeat === 0 ? 1 : present.repeat };
}

function completeTimes(name: Pulse, given: Partial<Times>, generator: Generator, before?: Times): Times {
  const width = given.width ?? before?.width;
  if (width === undefined) throw badPlan(`${name} needs a width, such as "10us".`);
  const times: Times = { delay: given.delay ?? before?.delay ?? 0, width };
  // The period of a single pulse does not show, and keeping a long one would only coarsen the clock.
  const period = given.period ?? (generator.repeat === 1 ? undefined : before?.period);
  if (period !== undefined) times.period = period;
  checkTimes(name, times);
  return times;
}

/**
 * The wiring that a GPIO plan makes of the present one. It throws for a plan that cannot be met.
 * Generators that the plan does not name keep their times when the clock is worked out. When the plan
 * sets the clock itself, those that were given in counts keep their counts, unless another node holds them.
 */
export function resolvePlan(plan: GpioPlan, present: Wiring, taken: Taken = {}): Wiring {
  const next = structuredClone(present);
  Object.assign(next.routes, plan.routes);
  Object.assign(next.levels, plan.levels);

  const named: Timed[] = [];
  const counted: Pulse[] = [];
  for (const [name, pulse] of entriesOf(plan.pulses)) {
    const { times, ...fields } = pulse;
    const generator = next.pulses[name];
    Object.assign(generator, times && startedByInput(plan, name, pulse, generator), fields);
    if (times) {
      named.push([name, completeTimes(name, times, generator, presentTimes(present, name))]);
    } else if (COUNT_FIELDS.some((field) => field in fields)) {
      checkCounts(name, generator);
      counted.push(name);
    }
  }

  const setsClock = Object.keys(plan.clock).length > 0;
  // Counts mean nothing on a clock that may move.
  const isPinned = named.length === 0 || counted.some((name) => isPulsing(next.pulses[name]));
  const fixed = isPinned ? { ...present.clock, ...plan.clock } : plan.clock;
  const others = PULSES.flatMap((name): Timed[] => {
    const times = presentTimes(present, name);
    const isNamed = counted.includes(name) || named.some(([other]) => other === name);
    const keepsTime = !setsClock || name in present.asked || name in taken;
    return times && !isNamed && keepsTime ? [[name, times]] : [];
  });
  const inUse = others.filter(
    ([name]) => name in taken || name in present.asked || outputsFedBy(next, name).length > 0,
  );
  const unused = others.filter((other) => !inUse.includes(other));
  const needed = [...named, ...inUse];
  const running = others.length > 0 ? present.clock : undefined;
  const clock = chooseClock([...needed, ...unused], fixed, running) ?? chooseClock(needed, fixed, running);
  const labelOf = (name: Pulse): string => (taken[name] ? `${name} (of ${taken[name]})` : name);
  if (!clock)
    throw badPlan(
      whyNoClock(
        needed.map(([name, times]) => [labelOf(name), times]),
        fixed,
      ),
    );
  next.clock = clock;

  const clockStays = sameClock(next.clock, present.clock);
  for (const [name, times] of clockStays ? named : [...named, ...others]) {
    const counts = countsFor(times, next.clock);
    if (!counts) continue;
    Object.assign(next.pulses[name], counts);
    next.asked[name] = times;
  }
  for (const name of counted) {
    const countsStay = COUNT_FIELDS.every(
      (field) => next.pulses[name][field] === present.pulses[name][field],
    );
    if (!clockStays || !countsStay) delete next.asked[name];
  }
  return next;
}

/** The wiring as if those of `names` that are generators had never been set up. */
export function withoutGenerators(present: Wiring, names: string[]): Wiring {
  const wiring = structuredClone(present);
  for (const name of PULSES.filter((pulse) => names.includes(pulse))) {
    wiring.pulses[name] = { ...UNUSED_GENERATOR };
    wiring.routes[name] = OFF;
    delete wiring.asked[name];
  }
  return wiring;
}

/**
 * If the plan's generators already make its pulses, as nearly as the present clock allows, gives their times.
 * Another plan may have moved the clock since, and moving it back would restart every generator.
 */
export function timesAlreadyMet(plan: GpioPlan, present: Wiring): Wiring['asked'] | undefined {
  let alone: Wiring;
  try {
    alone = resolvePlan(plan, blankWiring());
  } catch {
    // The plan builds on what the camera has.
    return undefined;
  }
  const met: Wiring['asked'] = {};
  const tolerance = tickOf(present.clock) / 2 + 1e-9;
  for (const [name] of entriesOf(plan.pulses)) {
    const [wanted, running] = [alone.pulses[name], present.pulses[name]];
    const times = presentTimes(alone, name);
    if (!times || wanted.clear !== running.clear || wanted.repeat !== running.repeat) return undefined;
    const got = timesOf(running, present.clock);
    if (entriesOf(times).some(([field, time]) => Math.abs(got[field] - time) > tolerance)) return undefined;
    if (alone.asked[name] || !sameClock(alone.clock, present.clock)) met[name] = times;
  }
  return Object.keys(plan.pulses).length > 0 ? met : undefined;
}
