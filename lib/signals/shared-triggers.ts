import { demandsOf } from './conflicts';
import type { OwnedPlan } from './conflicts';
import { PULSES } from './cross-point';
import { isOneOf } from './plan-input';

/** A soft trigger, and the outputs that follow it directly or through pulse generators. */
interface SharedSoftTrigger {
  line: string;
  outputs: string[];
}

function routesOf(plans: OwnedPlan[]): Map<string, string> {
  const routes = plans.flatMap(demandsOf).filter(({ part }) => !part);
  return new Map(routes.map(({ resource, value, input = value }) => [resource, input.replace(/^!/, '')]));
}

/** The soft triggers of `own` that several outputs follow, so that one message would switch them all. */
export function sharedSoftTriggers(own: OwnedPlan, others: OwnedPlan[]): SharedSoftTrigger[] {
  const [ownRoutes, routes] = [routesOf([own]), routesOf([...others, own])];
  const followers = new Map<string, string[]>();
  const ownLines = new Set<string>();
  for (const output of [...routes.keys()].filter((name) => !isOneOf(PULSES, name)).sort()) {
    // Iterating a Set takes in what is added on the way, and a loop of generators ends.
    const chain = new Set([output]);
    for (const at of chain) chain.add(routes.get(at) ?? at);
    const line = [...chain].at(-1)!.replace('useroutput', 'UserOutput');
    if (!/^(soft|UserOutput)\d+$/.test(line)) continue;
    followers.set(line, [...(followers.get(line) ?? []), output]);
    if ([...chain].some((at) => ownRoutes.has(at))) ownLines.add(line);
  }
  return [...followers]
    .filter(([line, outputs]) => outputs.length > 1 && ownLines.has(line))
    .map(([line, outputs]) => ({ line, outputs }));
}
