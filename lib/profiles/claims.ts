import { conflictError } from '../signals/conflicts';
import type { Claims } from './types';

/** For a change that has no owner, and respects none. */
export const NO_CLAIMS: Claims = { owner: '', taken: {} };

/** Returns the `named` resources. Naming another node's is no conflict as long as the plan leaves it as it is. */
export function claim(named: string[], changes: (resource: string) => boolean, claims: Claims): string[] {
  const { owner, change = 'gpio', taken, takenBy } = claims;
  const contested = named.find((resource) => Object.hasOwn(taken, resource) && changes(resource));
  if (contested === undefined) return [...new Set(named)];
  const holder = { owner: taken[contested]!, change: takenBy?.[contested] ?? 'gpio' };
  throw conflictError(contested, { owner, change }, holder);
}
