import type { GigeError } from '../../common/errors';
import type { PlanOwner } from '../../signals/conflicts';
import type { Claims } from '../../profiles';

/** The node or program that asks for a change. It may be edited or gone by the time that the change is made. */
export interface Requester {
  readonly owner: string;
  /** The node's revision when it asked. A program has none. */
  readonly revision?: string;
  /** It has given up what it held, so a change that was still under way claims nothing. */
  isReleased?: boolean;
}

/** The owner of a plan, and whether the plan is stored in its node or came in a message. */
export interface Claimant extends PlanOwner {
  isStored: boolean;
}

interface Claim extends Claimant {
  resource: string;
}

/** Who holds each output, pulse generator and the trigger mode. Stored plans that agree on one share it. */
export class Ownership {
  private claims: Claim[] = [];
  /** What each owner's stored plan holds. A message may change that, even where other stored plans share it. */
  private readonly stored = new Map<string, string[]>();

  /** All that is held. */
  get resources(): string[] {
    return this.claims.map(({ resource }) => resource);
  }

  /** What the stored trigger plans hold. */
  get ofStoredTriggers(): Claim[] {
    return this.claims.filter(({ isStored, change }) => isStored && change === 'trigger');
  }

  /** What a profile has to respect when it applies the claimant's plan. */
  claimsFor(claimant: Claimant): Claims {
    const rivals = this.rivalsOf(claimant);
    const own = this.claims.filter(({ owner }) => owner === claimant.owner);
    return {
      ...claimant,
      taken: Object.fromEntries(rivals.map(({ resource, owner }) => [resource, owner])),
      takenBy: Object.fromEntries(rivals.map(({ resource, change }) => [resource, change])),
      ownGpio: own.filter(({ change }) => change === 'gpio').map(({ resource }) => resource),
    };
  }

  /** A trigger plan's resources replace those of its owner's former trigger plan. A GPIO plan's are added. */
  add(claimant: Claimant, resources: string[]): void {
    if (claimant.isStored) this.stored.set(claimant.owner, resources);
    const isReplaced = ({ owner, change, resource }: Claim): boolean =>
      owner === claimant.owner &&
      change === claimant.change &&
      (change === 'trigger' || resources.includes(resource));
    this.claims = this.claims.filter((claim) => !isReplaced(claim));
    this.claims.push(...resources.map((resource) => ({ ...claimant, resource })));
  }

  /** Returns whether `owner` held anything. */
  release(owner: string): boolean {
    const count = this.claims.length;
    this.stored.delete(owner);
    this.claims = this.claims.filter((claim) => claim.owner !== owner);
    return this.claims.length < count;
  }

  /** Whether the stored plan of `owner` holds a resource that another owner holds too. */
  isShared(owner: string): boolean {
    const others = this.claims.filter((claim) => claim.owner !== owner).map(({ resource }) => resource);
    return this.claims.some(
      (claim) => claim.owner === owner && claim.isStored && others.includes(claim.resource),
    );
  }

  /** The owner of the stored plan that `error` names beside the claimant, if it is such a conflict. */
  storedRivalIn(error: GigeError, claimant: Claimant): string | undefined {
    return this.rivalsOf(claimant).find((rival) => rival.isStored && error.owners?.includes(rival.owner))
      ?.owner;
  }

  /** A stored trigger plan gives way to a stored GPIO plan and is applied again, as at a full deploy. */
  private rivalsOf(claimant: Claimant): Claim[] {
    const yielding = claimant.isStored && claimant.change === 'gpio' ? this.ofStoredTriggers : [];
    const own = claimant.isStored ? [] : (this.stored.get(claimant.owner) ?? []);
    const rivals = this.claims.filter(
      ({ owner, resource }) => owner !== claimant.owner && !own.includes(resource),
    );
    return rivals.filter((claim) => !yielding.includes(claim));
  }
}
