// Conflicts between two nodes' plans, found from the plans alone. The dialogs and the runtime both use this.
import { GigeError } from '../common/errors';
import { isRecord } from '../common/values';
import { INPUTS, OUTPUTS, PULSES, SOFT_TRIGGERS } from './cross-point';
import { gpioSections, parseGpioPlan } from './gpio-plan';
import { fieldsOf, isOneOf, spelt, splitInversion } from './plan-input';
import { needsGenerator, parseTriggerPlan } from './trigger-plan';
import type { TriggerSource } from './trigger-plan';
import { sameGenerator, UNUSED_GENERATOR } from './wiring';

/** The resource that every trigger plan sets, beside outputs and pulse generators. */
export const TRIGGER_MODE = 'trigger mode';

/** One side of a conflict. */
export interface PlanOwner {
  /** The label of the node. */
  owner: string;
  change: 'trigger' | 'gpio';
}

/** A plan as the user wrote it, with its node. */
export interface OwnedPlan extends PlanOwner {
  plan: unknown;
}

/** What a plan needs of one resource. Two plans agree on it if their values are equal. */
export interface Demand {
  resource: string;
  /** Of a generator: one field of its timing. */
  part?: string;
  value: string;
  /** What starts the generator that a trigger plan sets up. */
  input?: string;
}

/** How conflicts name a node. */
export function ownerLabel({ type, id, name }: { type: string; id: string; name?: string }): string {
  return name ? `${type} "${name}" (${id})` : `${type} ${id}`;
}

/** The error for two owners of `resource`. It reads the same whichever of them is given first. */
export function conflictError(resource: string, ...owners: [PlanOwner, PlanOwner]): GigeError {
  const [first, second] = owners.sort((a, b) => (a.change + a.owner < b.change + b.owner ? -1 : 1));
  let advice = `Remove ${resource} from one of the two plans.`;
  if (isOneOf(PULSES, resource)) {
    advice = 'Use another pulse generator in one of the two plans.';
  } else if (first.change !== second.change) {
    advice = `Remove the route to ${resource} from the GPIO plan, and choose the source in the trigger plan.`;
  }
  if (first.change === 'trigger') {
    advice =
      'Keep the trigger plan in one of the two nodes; the other can still fire. ' +
      'To switch between plans, send them all to that one node.';
  }
  const subject = resource === TRIGGER_MODE ? `the ${resource}` : resource;
  return new GigeError(
    'GIGE_CONFLICT',
    `${first.owner} and ${second.owner} both set ${subject}, in different ways. ${advice}`,
    { owners: [first.owner, second.owner] },
  );
}

function sourceText({ name, falling }: TriggerSource): string {
  return `${falling ? '!' : ''}${name.toLowerCase()}`;
}

/** Whether an entry of a plan's `routes` or `pulses` only switches something off. */
function isSwitchedOff(entry: unknown): boolean {
  if (typeof entry === 'string') return /^\s*!?\s*off\s*$/i.test(entry);
  return isRecord(entry) && sameGenerator(entry as never, UNUSED_GENERATOR);
}

function gpioDemands(plan: unknown): Demand[] {
  const sections = gpioSections(plan);
  const routes = new Map<string, string>();
  for (const [output, source] of Object.entries(fieldsOf('routes', sections.routes ?? {}, '{}'))) {
    const { name, inverted } = splitInversion(output, source);
    if (!isSwitchedOff(source))
      routes.set(spelt(OUTPUTS, output) ?? output, sourceText({ name, falling: inverted }));
  }
  const timings = Object.entries(parseGpioPlan({ pulses: sections.pulses }).pulses)
    .filter(([, pulse]) => !isSwitchedOff(pulse))
    .flatMap(([resource, { times, ...counts }]) =>
      Object.entries({ ...counts, ...times }).map(([part, value]) => ({
        resource,
        part,
        value: String(value),
      })),
    );
  // A plan that sets up a generator also decides what starts it.
  for (const { resource } of timings) if (!routes.has(resource)) routes.set(resource, 'off');
  return [...timings, ...[...routes].map(([resource, value]) => ({ resource, value }))];
}

function triggerDemands(input: unknown): Demand[] {
  const plan = parseTriggerPlan(input);
  const { mode, source, delay, rate, exposure, generator, readout } = plan;
  const demands: Demand[] = [{ resource: TRIGGER_MODE, value: mode }];
  if (needsGenerator(plan)) {
    const value = JSON.stringify([source, delay, rate, mode === 'pulse-width' && exposure]);
    const input = source && sourceText(source);
    demands.push({ resource: 'trigger0', value: generator ?? value, input });
    if (generator) demands.push({ resource: generator, value, input });
  } else if (source) {
    demands.push({ resource: 'trigger0', value: sourceText(source) });
  }
  if (readout) demands.push({ resource: 'trigger1', value: sourceText(readout) });
  return demands;
}

/** What a plan needs. A faulty plan needs nothing: it is refused with its own error. */
export function demandsOf({ change, plan }: OwnedPlan): Demand[] {
  try {
    return change === 'gpio' ? gpioDemands(plan) : triggerDemands(plan);
  } catch {
    return [];
  }
}

function disagree(a: Demand, b: Demand): boolean {
  if (a.resource.toLowerCase() !== b.resource.toLowerCase() || a.part !== b.part) return false;
  // A software trigger can take the soft trigger that the other plan names.
  const values = [a.value, b.value];
  if (values.includes('software') && values.some((value) => isOneOf(SOFT_TRIGGERS, value))) return false;
  // Only the camera can tell whether its own name for a source means the same as one of ours.
  if (!a.part && a.resource !== TRIGGER_MODE && isCameraName(a.value) !== isCameraName(b.value)) return false;
  return a.value !== b.value;
}

function isCameraName(source: string): boolean {
  return /^!?\w+$/.test(source) && !spelt([...INPUTS, 'software', 'action'], source.replace('!', ''));
}

/** Whether a trigger plan only asks for a free-running camera. It gives way to another node's trigger plan. */
export function isFreeRunPlan(plan: OwnedPlan): boolean {
  const demands = demandsOf(plan);
  return demands.length === 1 && demands[0]!.resource === TRIGGER_MODE && demands[0]!.value === 'continuous';
}

/** The conflict of `plan` with one of `others` on the same camera, if there is one. */
export function findConflict(plan: OwnedPlan, others: OwnedPlan[]): GigeError | undefined {
  const demands = isFreeRunPlan(plan) ? [] : demandsOf(plan);
  for (const other of others
    .filter((each) => !isFreeRunPlan(each))
    .sort((a, b) => (a.owner < b.owner ? -1 : 1))) {
    const [resource] = demandsOf(other)
      .flatMap((theirs) => demands.flatMap((ours) => (disagree(ours, theirs) ? [ours, theirs] : [])))
      .map((demand) => demand.resource)
      .sort();
    if (resource) return conflictError(resource, plan, other);
  }
  return undefined;
}

/** A GPIO plan without the entries that would only switch off one of the resources `inUse` by other nodes. */
export function withoutSwitchingOff(plan: unknown, inUse: string[]): unknown {
  const sections = gpioSections(plan);
  for (const name of ['routes', 'pulses']) {
    const section = sections[name];
    if (!isRecord(section)) continue;
    const entries = Object.entries(section);
    sections[name] = Object.fromEntries(
      entries.filter(([resource, entry]) => !(isSwitchedOff(entry) && spelt(inUse, resource))),
    );
  }
  return sections;
}
