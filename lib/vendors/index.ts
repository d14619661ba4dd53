import type { Description } from '../genicam';
import { FAMILIES, STANDARD_LINE_NAMES } from './families';
import type { LineNames, Traits } from './traits';

export * from './common-spellings';
export type * from './traits';

/** The merged traits of every family that the description matches. */
export function traitsOf({ vendor, nodes }: Description): Traits & { lines: LineNames } {
  let traits: Traits & { lines: LineNames } = { lines: STANDARD_LINE_NAMES };
  for (const family of FAMILIES) {
    const { feature, without = '', scales, lines } = family;
    if (family.vendor?.test(vendor) === false || (feature && !nodes.has(feature)) || nodes.has(without))
      continue;
    traits = {
      ...traits,
      ...family,
      scales: { ...traits.scales, ...scales },
      lines: { ...traits.lines, ...lines },
    };
  }
  return traits;
}
