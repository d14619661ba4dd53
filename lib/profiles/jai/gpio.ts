import { formatMicroseconds } from '../../common/duration';
import { oneOf } from '../../common/values';
import { OPTO_OUTPUTS, PULSES, SOFT_TRIGGERS, TRIGGERS } from '../../signals/cross-point';
import type { OptoOutput, Output, Pulse, SoftTrigger } from '../../signals/cross-point';
import { emptyPlan, parseGpioPlan } from '../../signals/gpio-plan';
import type { GpioPlan } from '../../signals/gpio-plan';
import { parseLevels, parsePulseRequest } from '../../signals/line-requests';
import { BAD_PLAN, badPlan, isOneOf } from '../../signals/plan-input';
import { isPulsing, tickOf, timesOf } from '../../signals/pulse-timing';
import { resolvePlan, timesAlreadyMet, withoutGenerators } from '../../signals/resolve-plan';
import { outputsFedBy, reportOf, sameGenerator, sameRoute, softPathTo } from '../../signals/wiring';
import type { Wiring } from '../../signals/wiring';
import { claim, NO_CLAIMS } from '../claims';
import type { GpioModule } from './gpio-module';
import { softLevelsFor } from '../soft-lines';
import type { ActiveLevel } from '../soft-lines';
import type { ChangeResult, Claims, PulseResult } from '../types';

const SETTABLE = [...SOFT_TRIGGERS, ...OPTO_OUTPUTS];
type Settable = SoftTrigger | OptoOutput;

/** The outputs and generators of `plan` that become the owner's. A generator's name covers its clear input. */
export function claimWiring(plan: GpioPlan, present: Wiring, next: Wiring, claims: Claims): string[] {
  const changes = (resource: string): boolean =>
    !sameRoute(present.routes[resource as Output], next.routes[resource as Output]) ||
    (resource in plan.pulses &&
      !sameGenerator(present.pulses[resource as Pulse], next.pulses[resource as Pulse]));
  // What is switched off is free for others, or a plan from `read` would claim everything.
  const isInUse = (resource: string): boolean =>
    next.routes[resource as Output]?.source !== 'off' ||
    (isOneOf(PULSES, resource) && isPulsing(next.pulses[resource]));
  // A claim on a soft trigger is never a conflict. It only makes a software trigger choose another one.
  const lines = SOFT_TRIGGERS.filter((line) => claims.isStored && outputsFedBy(plan, line).length > 0);
  const named = [...Object.keys(plan.pulses), ...Object.keys(plan.routes), ...lines];
  return claim(named, changes, claims).filter(isInUse);
}

/** The highest free one, since software triggers take the lowest. */
function freeSoftTrigger(routes: Wiring['routes']): SoftTrigger | undefined {
  return SOFT_TRIGGERS.findLast((soft) => outputsFedBy({ routes }, soft).length === 0);
}

/** An output whose soft trigger the user did not choose must not follow what `plan` now does with that trigger. */
function moveAutomaticRoutes(plan: GpioPlan, next: Wiring, automatic: string[]): void {
  for (const output of OPTO_OUTPUTS.filter((name) => automatic.includes(name) && !plan.routes[name])) {
    const source = next.routes[output]?.source;
    const line = freeSoftTrigger(next.routes);
    if (!line || !isOneOf(SOFT_TRIGGERS, source) || outputsFedBy(plan, source).length === 0) continue;
    next.routes[output] = { source: line, activeLow: false };
    next.levels[line] = next.levels[source];
    next.levels[source] = plan.levels[source] ?? false;
  }
}

/** The wiring that `plan` leads to. */
export function nextWiring(plan: GpioPlan, present: Wiring, claims: Claims): Wiring {
  const { taken, isRepeat, stale = [], automatic = [] } = claims;
  const met = isRepeat ? timesAlreadyMet(plan, present) : undefined;
  const replaced = stale.filter((resource) => resource in plan.pulses);
  const base = met
    ? { ...present, asked: { ...present.asked, ...met } }
    : withoutGenerators(present, replaced);
  const next = resolvePlan(met ? { ...plan, clock: {}, pulses: {} } : plan, base, taken);
  moveAutomaticRoutes(plan, next, automatic);
  return next;
}

/** GPIO plans, levels and pulses on a CM-030GE or CB-030GE. */
export class JaiGpio {
  constructor(private readonly module: GpioModule) {}

  async configure(input: unknown, claims: Claims): Promise<ChangeResult> {
    const plan = parseGpioPlan(input);
    this.module.invalidate();
    const claimed = await this.apply(plan, claims);
    return {
      report: reportOf(await this.module.present()),
      claimed,
      kept: [await this.module.journalEntry()],
    };
  }

  async read(): Promise<unknown> {
    this.module.invalidate();
    return reportOf(await this.module.present());
  }

  async setLevels(input: unknown, claims: Claims): Promise<ChangeResult> {
    const plan = emptyPlan();
    const wanted = Object.entries(parseLevels(input)).map(([name, level]): [Settable, boolean] => [
      oneOf('the line', name, SETTABLE, BAD_PLAN),
      level,
    ]);
    plan.levels = await softLevelsFor(wanted, (name) => this.softLineOf(name, plan));
    let claimed: string[] = [];
    if (Object.keys(plan.routes).length > 0) {
      const routed = Object.values(plan.routes).map(({ source }) => source);
      const levels = Object.entries(plan.levels).filter(([line]) => isOneOf(routed, line));
      claimed = await this.apply({ ...plan, levels: Object.fromEntries(levels) }, claims);
    }
    const triggers: ActiveLevel[] = [];
    for (const trigger of TRIGGERS) {
      const path = softPathTo(await this.module.upstreamOf(trigger), trigger);
      if (path) triggers.push(path);
    }
    for (const [line, level] of Object.entries(plan.levels))
      await this.module.lines.set(line, level, triggers);
    const report = Object.fromEntries(wanted);
    return { report, claimed, driven: Object.keys(report), kept: [await this.module.journalEntry()] };
  }

  async pulse(input: unknown): Promise<PulseResult> {
    const { line: typed, level, widthUs } = parsePulseRequest(input);
    const name = oneOf('the line', typed, [...SETTABLE, ...PULSES], BAD_PLAN);
    const { lines } = this.module;
    const generated = isOneOf(SOFT_TRIGGERS, name) ? undefined : await this.timingGenerator(name, widthUs);
    const plan = emptyPlan();
    const { line, active } = generated?.start ?? (await this.softLineOf(name as Settable, plan));
    const softLine = { line, active: generated ? active : level === active };
    const routed = Object.keys(plan.routes);
    if (routed.length > 0) await this.apply({ ...plan, levels: { [line]: !softLine.active } }, NO_CLAIMS);
    // The journal entry is made first: once the line is up, nothing may fail before its end is queued.
    lines.resting.set(line, !softLine.active);
    const kept = [await this.module.journalEntry()];
    const end = await lines.pulse(softLine, generated ? undefined : widthUs);
    const report = {
      line: name,
      timedBy: generated?.pulse ?? 'host',
      widthUs: generated?.widthUs ?? widthUs,
    };
    return { report, kept, routed, driven: [name], end };
  }

  private async apply(plan: GpioPlan, claims: Claims): Promise<string[]> {
    const present = await this.module.present();
    const next = nextWiring(plan, present, claims);
    const claimed = claimWiring(plan, present, next, claims);
    await this.module.apply(present, next, plan);
    return claimed;
  }

  /** The generator that times a pulse on `output`, if a soft trigger starts one that does. */
  private async timingGenerator(
    output: OptoOutput | Pulse,
    asked?: number,
  ): Promise<{ start: ActiveLevel; pulse: Pulse; widthUs: number } | undefined> {
    const wiring = await this.module.upstreamOf(output);
    const path = softPathTo(wiring, output);
    const pulse = path?.through[0];
    if (!path || !pulse) {
      if (!isOneOf(PULSES, output)) return undefined;
      throw badPlan(`no soft trigger starts ${output}. Route one to it, and set its clear mode to "rising".`);
    }
    const { width } = timesOf(wiring.pulses[pulse], wiring.clock);
    if (asked !== undefined && Math.abs(asked - width) > tickOf(wiring.clock)) {
      throw badPlan(
        `${pulse} makes this pulse ${formatMicroseconds(width)} wide, not ${formatMicroseconds(asked)}. ` +
          `Leave the width out, or configure ${pulse}.`,
      );
    }
    return { start: path, pulse, widthUs: width };
  }

  /** The soft trigger that an opto output follows. One that is not connected gets a free one, through `plan`. */
  private async softLineOf(output: Settable, plan: GpioPlan): Promise<ActiveLevel> {
    if (isOneOf(SOFT_TRIGGERS, output)) return { line: output, active: true };
    const { source, activeLow } = (await this.module.upstreamOf(output)).routes[output] ?? { source: 'off' };
    if (isOneOf(SOFT_TRIGGERS, source)) return { line: source, active: !activeLow };
    if (source !== 'off') {
      throw badPlan(
        `${output} follows ${source}, so a flow cannot drive it. Route it to "off" or to a soft trigger first.`,
      );
    }
    const routes = { ...(await this.module.present()).routes, ...plan.routes };
    const line = freeSoftTrigger(routes);
    if (!line) throw badPlan(`${output} needs a soft trigger to follow, and all four are in use.`);
    plan.routes[output] = { source: line, activeLow: false };
    return { line, active: true };
  }
}
