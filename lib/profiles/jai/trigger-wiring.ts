import { formatMicroseconds } from '../../common/duration';
import { GigeError } from '../../common/errors';
import { oneOf } from '../../common/values';
import { INPUTS, PULSES, SOFT_TRIGGERS, whyInvalid } from '../../signals/cross-point';
import type { Output, Pulse, Route, SoftTrigger } from '../../signals/cross-point';
import { emptyPlan } from '../../signals/gpio-plan';
import type { GpioPlan, PulsePlan } from '../../signals/gpio-plan';
import { BAD_PLAN, badPlan, isOneOf } from '../../signals/plan-input';
import { isPulsing } from '../../signals/pulse-timing';
import { timesAlreadyMet } from '../../signals/resolve-plan';
import type { Taken } from '../../signals/resolve-plan';
import { needsGenerator } from '../../signals/trigger-plan';
import type { TriggerPlan, TriggerSource } from '../../signals/trigger-plan';
import { OFF, outputsFedBy, softPathTo, UNUSED_GENERATOR } from '../../signals/wiring';
import type { Wiring } from '../../signals/wiring';
import { LINE_US } from './shutter';

const PULSE_WIDTH_US = { min: LINE_US, max: 2e6 };
/** An edge trigger only has to be seen. Its width grows with its delay, so that it does not need a fine clock. */
const EDGE_PULSE = { shortestUs: 100, shareOfDelay: 0.001, shareOfPeriod: 0.4 };
const SOFTWARE: TriggerSource = { name: 'software', falling: false };

interface TriggerWiring {
  gpio: GpioPlan;
  /** The generator that times the trigger. */
  generator?: Pulse;
  /** What the plan did not name or no longer needs, and so does not claim. */
  unclaimed: string[];
}

interface TriggerSituation {
  present: Wiring;
  taken: Taken;
  /** The generator of the former trigger plan. */
  former?: Pulse;
  /** What edited or deleted nodes have left. */
  stale?: string[];
  /** The soft triggers that stored GPIO plans name. */
  gpioLines?: SoftTrigger[];
  /** Trigger 1 has its route for the delayed readout of the former trigger plan. */
  holdsReadout?: boolean;
  /** Trigger 0 takes a source that is no input of the switch. */
  isNative?: boolean;
  /** The source that the plan names for the readout, which a software trigger must leave to it. */
  reserved?: string;
}

function pulseFor({ mode, exposure, delay = 0, rate }: TriggerPlan, falling: boolean): PulsePlan {
  const period = rate === undefined ? undefined : 1e6 / rate;
  const { shortestUs, shareOfDelay, shareOfPeriod } = EDGE_PULSE;
  if (period && delay >= period) {
    throw badPlan(
      `a delay of ${formatMicroseconds(delay)} does not fit between triggers that are ${formatMicroseconds(period)} apart.`,
    );
  }
  let width = period ? (period - delay) * shareOfPeriod : Math.max(shortestUs, delay * shareOfDelay);
  if (mode === 'pulse-width') {
    if (exposure === undefined) throw badPlan('in pulse-width mode a delay or a rate needs an exposure too.');
    if (exposure < PULSE_WIDTH_US.min || exposure > PULSE_WIDTH_US.max) {
      throw badPlan(`a pulse-width exposure lasts from 21.6 µs to 2 s, not ${formatMicroseconds(exposure)}.`);
    }
    width = exposure;
  }
  if (period) return { times: { delay, width, period }, repeat: 0, clear: 'free' };
  return { times: { delay, width }, repeat: 1, clear: falling ? 'falling' : 'rising' };
}

function generatorFor(plan: TriggerPlan, { present, taken, former }: TriggerSituation): Pulse {
  if (plan.generator) return plan.generator;
  const isFree = (pulse: Pulse): boolean =>
    (!(pulse in taken) || (pulse === former && taken[pulse] === taken.trigger0)) &&
    ![plan.source, plan.readout].some((source) => source?.name.toLowerCase() === pulse) &&
    (pulse === former || outputsFedBy(present, pulse).every((output) => output === 'trigger0'));
  // From the top, as people number their own generators from the bottom.
  const free = PULSES.filter(isFree).reverse();
  const generator =
    free.find((pulse) => pulse === former) ??
    free.find((pulse) => pulse === present.routes.trigger0?.source) ??
    free.find((pulse) => !isPulsing(present.pulses[pulse])) ??
    free[0];
  if (generator) return generator;
  const users = PULSES.map(
    (pulse) => `${pulse} by ${taken[pulse] ?? outputsFedBy(present, pulse).join(' and ')}`,
  );
  throw new GigeError(
    'GIGE_CONFLICT',
    `this trigger needs a pulse generator, and all are in use: ${users.join(', ')}.`,
  );
}

function softFor(
  trigger: Output,
  { present, reserved, stale, gpioLines }: TriggerSituation,
  gpio: GpioPlan,
): SoftTrigger {
  const path = softPathTo(present, trigger);
  const own: Output[] = [trigger, ...(path?.through ?? [])];
  const usual = trigger === 'trigger0' ? 'soft0' : 'soft1';
  const isFree = (line: SoftTrigger): boolean =>
    outputsFedBy(gpio, line).length === 0 &&
    line !== reserved &&
    ((line === usual && line === path?.line && !gpioLines?.includes(line)) ||
      outputsFedBy(present, line).every((output) => own.includes(output)));
  // The present line comes first, or a plan that frees the usual one would move when it is applied again.
  const first = stale?.includes(trigger) ? usual : (path?.line ?? usual);
  const line = ([first, usual, ...SOFT_TRIGGERS] as const).find(isFree);
  if (line) return line;
  throw badPlan(
    `a software trigger needs a soft trigger, and all four are in use. Name one, such as "${usual}".`,
  );
}

/** Routes `source` to `output`, with a soft trigger at the level from which `fire` makes the edge. */
function connect(
  gpio: GpioPlan,
  trigger: Output,
  output: Output,
  source: TriggerSource,
  situation: TriggerSituation,
): void {
  const isSoftware = source.name === 'software';
  const input = isSoftware
    ? softFor(trigger, situation, gpio)
    : oneOf('the source', source.name, [...INPUTS, 'software' as never], BAD_PLAN);
  const reason = whyInvalid(output, input);
  if (reason) throw badPlan(reason);
  const falling = source.falling && !isSoftware;
  // A generator has a clear mode for the falling edge; a trigger has only the inversion.
  gpio.routes[output] = { source: input, activeLow: falling && output === trigger };
  if (isOneOf(SOFT_TRIGGERS, input)) gpio.levels[input] = falling;
}

function sourceOf(route: Route | undefined, falling = false): TriggerSource | undefined {
  return route && route.source !== 'off'
    ? { name: route.source, falling: route.activeLow !== falling }
    : undefined;
}

/** What triggers the camera now, seen through the former plan's generator. */
function presentSource({ present: { routes, pulses }, former }: TriggerSituation): TriggerSource | undefined {
  if (!former || routes.trigger0?.source !== former) return sourceOf(routes.trigger0);
  return sourceOf(routes[former], pulses[former].clear === 'falling');
}

function wireExposure(plan: TriggerPlan, situation: TriggerSituation, wiring: TriggerWiring): void {
  const { gpio } = wiring;
  const source = plan.source ?? presentSource(situation);
  if (!needsGenerator(plan)) {
    if (!plan.source) wiring.unclaimed.push('trigger0');
    // Without a source, pulse-width mode waits for a GPIO plan to bring the pulse, as in example 6.5.1.
    if (source || plan.mode !== 'pulse-width')
      connect(gpio, 'trigger0', 'trigger0', source ?? SOFTWARE, situation);
    return;
  }
  const generator = (wiring.generator = generatorFor(plan, situation));
  const { name, falling } = source ?? SOFTWARE;
  gpio.pulses[generator] = pulseFor(plan, falling && name !== 'software');
  gpio.routes.trigger0 = { source: generator, activeLow: false };
  if (name === 'internal') gpio.routes[generator] = OFF;
  else connect(gpio, 'trigger0', generator, { name, falling }, situation);
}

/** A generator that nothing needs any more would still hold the others to its clock. */
function releaseFormer(
  { present, former, taken }: TriggerSituation,
  { gpio, generator, unclaimed }: TriggerWiring,
): void {
  if (!former || former === generator || former in taken) return;
  if (present.routes.trigger0?.source === former && !gpio.routes.trigger0 && !('trigger0' in taken)) {
    gpio.routes.trigger0 = OFF;
    unclaimed.push('trigger0');
  }
  if (outputsFedBy({ routes: { ...present.routes, ...gpio.routes } }, former).length > 0) return;
  gpio.pulses[former] = UNUSED_GENERATOR;
  gpio.routes[former] = OFF;
  unclaimed.push(former);
}

/** After a reconnect or a restart the former plan's generator is known only by what it does. */
function findFormer(plan: TriggerPlan, { present, taken, stale }: TriggerSituation): Pulse | undefined {
  const generator = present.routes.trigger0?.source;
  if (!isOneOf(PULSES, generator) || generator in taken || !needsGenerator(plan)) return undefined;
  if (plan.source?.name.toLowerCase() === generator) return undefined;
  const pulses = { [generator]: pulseFor(plan, present.pulses[generator].clear === 'falling') };
  const isOwn = stale?.includes(generator) || timesAlreadyMet({ ...emptyPlan(), pulses }, present);
  return isOwn ? generator : undefined;
}

/** The GPIO plan that makes the camera trigger as `plan` says. Applied to its own result, it changes nothing. */
export function wireTrigger(plan: TriggerPlan, given: TriggerSituation): TriggerWiring {
  const situation = { ...given, former: given.former ?? findFormer(plan, given) };
  const wiring: TriggerWiring = { gpio: emptyPlan(), unclaimed: [] };
  if (plan.mode !== 'continuous' && !situation.isNative)
    wireExposure(plan, { ...situation, reserved: plan.readout?.name.toLowerCase() }, wiring);
  if (plan.mode === 'delayed-readout') {
    if (!plan.readout) wiring.unclaimed.push('trigger1');
    const readout = plan.readout ?? sourceOf(situation.present.routes.trigger1) ?? SOFTWARE;
    connect(wiring.gpio, 'trigger1', 'trigger1', readout, situation);
  } else if (situation.holdsReadout && !('trigger1' in situation.taken)) {
    wiring.gpio.routes.trigger1 = OFF;
  }
  releaseFormer(situation, wiring);
  return wiring;
}
