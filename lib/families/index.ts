import type { Description } from '../genicam';
import type { Traits } from './family';
import { FAMILIES } from './table';

export type * from './family';

/** What the camera with this description does differently from the standard. */
export function traitsOf({ vendor, nodes }: Description): Traits {
  const matching = FAMILIES.filter(
    ({ vendor: maker, feature, without = '' }) =>
      (maker?.test(vendor) ?? true) && (!feature || nodes.has(feature)) && !nodes.has(without),
  );
  return matching.reduce<Traits>(
    (traits, family) => ({
      ...traits,
      ...family,
      scales: { ...traits.scales, ...family.scales },
      lines: { ...traits.lines, ...family.lines },
    }),
    {},
  );
}
