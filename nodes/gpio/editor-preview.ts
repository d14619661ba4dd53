// What a plan would become on a camera that has nothing set up, by the driver's own arithmetic.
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

/** Throws what the camera would. Undefined for a plan in standard names, which only its camera can judge. */
export function previewOf(plan: unknown): Wiring | undefined {
  return usesStandardNames(plan) ? undefined : resolvePlan(parseGpioPlan(plan), blankWiring());
}
