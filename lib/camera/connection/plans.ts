import { ignoreRefusal } from '../../common/errors';
import type { GigeError } from '../../common/errors';
import { demandsOf, findConflict, TRIGGER_MODE, withoutSwitchingOff } from '../../signals/conflicts';
import type { OwnedPlan } from '../../signals/conflicts';
import { SOFT_TRIGGERS } from '../../signals/cross-point';
import { isOneOf } from '../../signals/plan-input';
import type { Operate } from '../threads/worker-client';
import { Ownership } from './ownership';
import type { Requester } from './ownership';
import { NO_CLAIMS } from '../../profiles';
import type { Change, ChangeResult, Claims, PulseResult } from '../../profiles';
import type { Recipe } from '../../recipes';
import { RouteRecorder } from './route-records';
import type { WritableCamera } from './route-records';

/** The settings that a trigger plan overrides. */
const TRIGGER_SETTINGS = /^(JAI)?(Trigger|Exposure)/i;

/** A change, and the node or program that asks for it. */
export interface PlanRequest {
  requester: Requester;
  change: Change;
  plan: unknown;
}

/** Applies trigger and GPIO plans to one camera for their owners, and removes what a former plan has left. */
export class Plans {
  readonly ownership = new Ownership();
  readonly routes: RouteRecorder;

  constructor(
    private readonly operate: Operate,
    camera: WritableCamera,
  ) {
    this.routes = new RouteRecorder(operate, camera);
  }

  /** Applies the plan that a node stores, unless it is in conflict with one of the `others`. */
  async applyStored(request: PlanRequest, others: OwnedPlan[], wasApplied: boolean): Promise<ChangeResult> {
    const { change, plan } = request;
    const { owner, revision } = request.requester;
    const conflict = findConflict({ owner, change: change === 'trigger' ? change : 'gpio', plan }, others);
    if (conflict) throw conflict;
    const { live, stale } = this.routes;
    const inUse = [...others.flatMap(demandsOf), ...live.filter((record) => record.revision !== revision)];
    const displaced = change === 'gpio' ? this.ownership.ofStoredTriggers : [];
    return this.apply(
      { ...request, plan: change === 'gpio' ? withoutSwitchingOff(plan, namesOf(inUse)) : plan },
      {
        isStored: true,
        isRepeat: wasApplied || live.some((record) => record.revision === revision),
        stale: namesOf([...stale, ...displaced]),
      },
    );
  }

  async pulse(request: unknown, { revision }: Requester, askedAt: number): Promise<Omit<PulseResult, 'end'>> {
    const pulsed = await this.operate('pulse', request, askedAt);
    await this.routes.record(
      revision,
      [...(pulsed.routed ?? []), ...this.automaticAmong(pulsed.driven)],
      'automatic',
    );
    return pulsed;
  }

  /**
   * Deactivates both stored plans of a conflict, so that it does not matter which came first.
   * Returns their owners.
   */
  withdraw(plan: OwnedPlan, error: GigeError): string[] {
    const rival = this.ownership.storedRivalIn(error, { ...plan, isStored: true });
    const owners = rival === undefined ? [plan.owner] : [plan.owner, rival];
    for (const owner of owners) {
      this.ownership.release(owner);
      this.routes.withdraw(owner);
    }
    return owners;
  }

  /** Applies a plan that removes stale routes. Also gives those of `settings` that have to be written again. */
  async remove(
    change: Change,
    plan: object,
    settings: Recipe,
  ): Promise<ChangeResult & { overridden: Recipe }> {
    const read = async (): Promise<Recipe> => {
      const values: Recipe = {};
      for (const key of Object.keys(settings))
        Object.assign(values, await ignoreRefusal(this.operate('read', [key])));
      return values;
    };
    const before = await read();
    const changed = await this.operate('change', change, plan, NO_CLAIMS);
    const after = await read();
    const overridden = Object.entries(settings).filter(
      ([key]) => before[key] !== after[key] || (change === 'trigger' && TRIGGER_SETTINGS.test(key)),
    );
    return { ...changed, overridden: Object.fromEntries(overridden) };
  }

  /** Applies a plan or levels. `stored` is empty for those that came in a message. */
  async apply(request: PlanRequest, stored: Partial<Claims>, askedAt?: number): Promise<ChangeResult> {
    const { requester, change, plan } = request;
    const { owner, revision } = requester;
    const { isStored = false } = stored;
    const claimant = { owner, change: change === 'trigger' ? change : 'gpio', isStored } as const;
    const claims = { ...this.ownership.claimsFor(claimant), ...stored, automatic: this.automatic };
    const changed = await this.operate('change', change, plan, claims, askedAt);
    const { claimed, routed = [] } = changed;
    // The route that a level makes for itself is claimed by nobody: a plan may take the output over.
    if (change === 'levels') {
      await this.routes.record(revision, [...claimed, ...this.automaticAmong(changed.driven)], 'automatic');
      return changed;
    }
    // Stored plans share what they agree on. A message leaves it with its owner.
    const owned = claimed.filter((resource) => isStored || !Object.hasOwn(claims.taken, resource));
    if (!requester.isReleased) this.ownership.add(claimant, owned);
    const resources = [...claimed, ...routed, ...(change === 'trigger' ? [TRIGGER_MODE] : [])];
    const recorded = resources.filter((resource) => !isOneOf(SOFT_TRIGGERS, resource));
    await this.routes.record(revision, recorded, isStored ? 'stored' : 'message');
    return changed;
  }

  /** The outputs that a `set` or `pulse` has connected by itself. */
  private get automatic(): string[] {
    return namesOf(this.routes.live.filter(({ isAutomatic }) => isAutomatic));
  }

  /** Such a route stays for as long as any node is deployed that has used it. */
  private automaticAmong(outputs: string[] = []): string[] {
    return outputs.filter((output) => this.automatic.includes(output));
  }
}

function namesOf(entries: { resource: string }[]): string[] {
  return entries.map(({ resource }) => resource);
}
