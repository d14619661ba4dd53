import type { Description } from '../../genicam';
import type { Traits } from './family';
import { FAMILIES } from './table';

export type * from './family';

/** What the camera with this description does differently from the standard. */
export function traitsOf({ vendor, nodes }: Description): Traits {
  const matching = FAMILIES.filter(
    (family) => (family.vendor?.test(vendor) ?? true) && (!family.feature || nodes.has(family.feature)),
  );
  return Object.assign({}, ...matching) as Traits;
}
