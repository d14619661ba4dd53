// Computes what a plan would set on a camera in its default state, with the same code as the runtime.
import { isRecord } from '../../lib/common/values';
import { gpioSections, parseGpioPlan } from '../../lib/signals/gpio-plan';
import { resolvePlan } from '../../lib/signals/resolve-plan';
import { blankWiring } from '../../lib/signals/wiring';
import type { Wiring } from '../../lib/signals/wiring';

/** The standard's names start with a capital, as Line2 and ExposureActive do; those of the switch do not. */
function usesStandardNames(plan: unknown): boolean {
  const { clock, pulses, routes, levels } = gpioSections(plan);
  const names = [routes, levels].flatMap((section) =>
    isRecord(section) ? Object.entries(section).flat() : [],
  );
  return !clock && !pulses && names.some((name) => typeof name === 'string' && /^!?[A-Z]/.test(name));
}

/** Throws for an invalid plan. Undefined for a plan with standard names, which only its camera can check. */
export function previewOf(plan: unknown): Wiring | undefined {
  return usesStandardNames(plan) ? undefined : resolvePlan(parseGpioPlan(plan), blankWiring());
}
