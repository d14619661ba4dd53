import { GigeError } from '../../common/errors';
import type { Claims } from './types';

/**
 * Gives those of the `named` resources that become the owner's. Naming another node's resource is no
 * conflict as long as the plan leaves it as it is.
 */
export function claim(
  named: string[],
  changes: (resource: string) => boolean,
  { owner, taken }: Claims,
): string[] {
  const contested = named.find((resource) => Object.hasOwn(taken, resource) && changes(resource));
  if (contested === undefined)
    return [...new Set(named.filter((resource) => !Object.hasOwn(taken, resource)))];
  throw new GigeError(
    'GIGE_CONFLICT',
    `${owner} wants to change ${contested}, which ${taken[contested]} has set up. ` +
      'Use another one, or send both plans to the same node.',
  );
}
