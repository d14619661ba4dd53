import { about, hasCode } from '../../common/errors';
import type { GigeError } from '../../common/errors';
import { Status } from '../../gvcp/status';
import { conflictError, findConflict, isFreeRunPlan, TRIGGER_MODE } from '../../signals/conflicts';
import type { OwnedPlan } from '../../signals/conflicts';
import { TRIGGERS } from '../../signals/cross-point';
import { isOneOf } from '../../signals/plan-input';
import { deployments } from './deployments';
import type { Operate } from '../threads/worker-client';
import { unlessLinkError } from './journal';
import type { Journal, Step, StoredStep } from './journal';
import type { Plans } from './plans';
import { writeSettings } from './write-settings';
import type { Change, ChangeResult } from '../../profiles';
import type { Recipe } from '../../recipes';

/** Keeps a camera in line with the settings and plans that its clients store, as they come and go. */
export class Reconciler {
  private readonly failed = new Map<StoredStep, GigeError>();
  /** The stored steps that the present camera has taken. */
  private accepted = new WeakSet<StoredStep>();
  /** The stored steps that are wanted now. */
  private storedSteps: StoredStep[] = [];
  /** The camera was too busy to have stale routes removed. */
  private isRemovalDue = false;
  /** What a refused plan was in conflict with may have gone. */
  private mayHaveLostRival = false;

  constructor(
    private readonly operate: Operate,
    private readonly warn: (error: GigeError) => void,
    private readonly plans: Plans,
    private readonly journal: Journal,
  ) {}

  /** Frees what `owner` holds. The next `update` tries again the plans that were refused for a conflict. */
  release(owner: string): void {
    if (this.plans.ownership.release(owner)) this.mayHaveLostRival = true;
  }

  /** Has the next `update` retry the steps that failed with busy or a time-out. Returns whether there is any. */
  retryTemporaryFailures(): boolean {
    return this.retry(isTemporary) || this.isRemovalDue;
  }

  /** Forgets the stored steps that have gone, applies those that are new, and removes what no node wants any more. */
  async update(storedSteps: StoredStep[]): Promise<void> {
    this.storedSteps = storedSteps;
    const gone = [...this.journal.steps.keys()].filter(
      (key): key is StoredStep => typeof key !== 'string' && !storedSteps.includes(key),
    );
    for (const stored of gone) this.forget(stored);
    if (gone.length > 0) {
      this.retry((error) => error.code !== 'GIGE_CONFLICT');
      this.mayHaveLostRival = true;
    }
    // In the middle of a deploy the rival may be about to come back.
    const isMidDeploy = deployments.isComplete === false && storedSteps.some(({ revision }) => revision);
    if (this.mayHaveLostRival && !isMidDeploy) {
      this.retry((error) => error.code === 'GIGE_CONFLICT');
      this.mayHaveLostRival = false;
    }
    await this.applyNewSteps();
    if (await this.removeStaleRoutes()) await this.applyNewSteps();
  }

  /** Replays the journal on a camera that may have forgotten it. Returns the errors of the steps that it refused. */
  restore(storedSteps: StoredStep[], isSameCamera: boolean): Promise<GigeError[]> {
    this.storedSteps = storedSteps;
    if (!isSameCamera) this.accepted = new WeakSet();
    return this.journal.replay((stored, step, later) => this.reapplyStored(stored, step, later));
  }

  /** If it is still wanted, the next `update` applies it again. */
  private forget(stored: StoredStep): void {
    this.journal.steps.delete(stored);
    this.failed.delete(stored);
  }

  private retry(isWanted: (error: GigeError) => boolean): boolean {
    const again = [...this.failed].filter(([, error]) => isWanted(error));
    for (const [stored] of again) this.forget(stored);
    return again.length > 0;
  }

  /**
   * A camera that kept its power still holds the later steps, which may rule out a value that it took before
   * them, as an offset does the full width. That is no fault of the settings, and must not cost the frames.
   */
  private async reapplyStored(stored: StoredStep, step: Step, later: Step[]): Promise<GigeError[]> {
    if (!this.storedSteps.includes(stored) || this.failed.get(stored)?.code === 'GIGE_CONFLICT') return [];
    if (!('recipe' in step) || later.length === 0 || !this.accepted.has(stored)) {
      await this.applyStored(stored);
      return [];
    }
    const errors: GigeError[] = [];
    for (const [key, value] of (await this.journal.refusalOf(step)) ? Object.entries(step.recipe) : []) {
      const error = await this.journal.refusalOf({ recipe: { [key]: value } });
      if (error && !later.some((next) => 'recipe' in next && key in next.recipe)) errors.push(error);
    }
    this.failed.delete(stored);
    stored.onResult(undefined);
    return errors;
  }

  /** GPIO plans come before trigger plans, which pick their generators from those that are left. */
  private async applyNewSteps(): Promise<void> {
    if (this.storedSteps.every((stored) => this.journal.steps.has(stored))) return;
    let hasNewWiring = false;
    for (const stored of this.storedSteps) {
      const plan = planOf(stored);
      const isDisplaced =
        hasNewWiring && plan?.change === 'trigger' && this.plans.ownership.isShared(stored.owner);
      const isInNewConflict =
        plan &&
        !this.failed.has(stored) &&
        (findConflict(plan, this.otherNodesPlans(stored)) ?? this.overriderOf(stored));
      if (this.journal.steps.has(stored) && !isDisplaced && !isInNewConflict) continue;
      hasNewWiring ||= plan?.change === 'gpio';
      this.journal.replaceStep(stored, stored.step);
      await this.applyStored(stored, (kept) => this.journal.updateEntries(kept));
    }
  }

  private otherNodesPlans(stored: StoredStep): OwnedPlan[] {
    return this.storedSteps.flatMap((other) => (other.owner === stored.owner ? [] : (planOf(other) ?? [])));
  }

  /** The other node's trigger plan to which a plan for a free-running camera gives way. */
  private overriderOf(stored: StoredStep): OwnedPlan | undefined {
    const plan = planOf(stored);
    if (!plan || !isFreeRunPlan(plan)) return undefined;
    return this.otherNodesPlans(stored).find((other) => other.change === 'trigger' && !isFreeRunPlan(other));
  }

  private async applyStored(
    stored: StoredStep,
    onKept?: (kept: ChangeResult['kept']) => void,
  ): Promise<void> {
    const { step, owner } = stored;
    const overrider = this.overriderOf(stored);
    if (overrider) {
      this.failed.set(stored, conflictError(TRIGGER_MODE, { owner, change: 'trigger' }, overrider));
      const warning = `The mode continuous is not applied, because ${overrider.owner} has a trigger plan.`;
      return stored.onResult(undefined, { warnings: [warning] });
    }
    this.failed.delete(stored);
    const applyPlan = async (change: Change, plan: unknown): Promise<unknown> => {
      const request = { requester: stored, change, plan };
      const changed = await this.plans.applyStored(
        request,
        this.otherNodesPlans(stored),
        this.accepted.has(stored),
      );
      onKept?.(changed.kept);
      return changed.report;
    };
    const work =
      'change' in step ? applyPlan(step.change, step.plan) : this.writeSettings(stored, step.recipe);
    await work.then(
      (report) => {
        this.accepted.add(stored);
        stored.onResult(undefined, report);
      },
      (error: unknown) => this.refuse(stored, unlessLinkError(error)),
    );
  }

  private refuse(stored: StoredStep, error: GigeError): void {
    const plan = error.code === 'GIGE_CONFLICT' ? planOf(stored) : undefined;
    const owners = plan ? this.plans.withdraw(plan, error) : [];
    for (const refused of new Set([
      stored,
      ...this.storedSteps.filter(({ owner }) => owners.includes(owner)),
    ])) {
      this.failed.set(refused, error);
      refused.onResult(error);
    }
  }

  /** Takes out of the camera what edited and deleted nodes have left. Returns whether there was any. */
  private async removeStaleRoutes(): Promise<boolean> {
    this.isRemovalDue = false;
    const { routes, ownership } = this.plans;
    if (!routes.hasRecordsToDrop || [...this.failed.values()].some(isTemporary)) return false;
    const triggers = this.storedSteps.filter((stored) => planOf(stored)?.change === 'trigger');
    // A camera whose trigger plan was refused must not start to run freely.
    const spared = [...ownership.resources, ...(triggers.length > 0 ? [TRIGGER_MODE] : [])];
    let removed: string[];
    try {
      removed = await routes.removeStale(spared, (change, plan) => this.remove(change, plan));
    } catch (error) {
      this.isRemovalDue = isTemporary(unlessLinkError(error));
      if (this.isRemovalDue) return false;
      throw error;
    }
    if (removed.length === 0) return false;
    // A stale generator may have kept a plan from its clock, and a trigger plan may have adopted a stale source.
    this.retry((error) => error.code !== 'GIGE_CONFLICT');
    const hasLostSource = removed.some((resource) => isOneOf(TRIGGERS, resource));
    for (const stored of hasLostSource ? triggers : []) if (!this.failed.has(stored)) this.forget(stored);
    return true;
  }

  /** Applies a plan that removes stale routes. A setting that it changes is written again, as at a fresh start. */
  private async remove(change: Change, plan: object): Promise<void> {
    const settings: Recipe = {};
    for (const [key, step] of this.journal.steps) {
      if ('recipe' in step && (typeof key === 'string' || !this.failed.has(key)))
        Object.assign(settings, step.recipe);
    }
    try {
      const { kept, overridden } = await this.plans.remove(change, plan, settings);
      this.journal.updateEntries(kept);
      if (Object.keys(overridden).length > 0) await this.journal.write(overridden);
    } catch (error) {
      if (isTemporary(unlessLinkError(error))) throw error;
      this.warn(
        about(`${JSON.stringify(plan)}, which removes the routes of a former plan, was refused`, error),
      );
    }
  }

  private async writeSettings(stored: StoredStep, recipe: Recipe): Promise<GigeError | undefined> {
    const { written, warning } = await writeSettings(this.operate, recipe, this.warn);
    this.journal.steps.set(stored, { recipe: written });
    return warning;
  }
}

function planOf({ owner, step }: StoredStep): OwnedPlan | undefined {
  if (!('change' in step) || (step.change !== 'trigger' && step.change !== 'gpio')) return undefined;
  return { owner, change: step.change, plan: step.plan };
}

function isTemporary(error: GigeError): boolean {
  return error.status === Status.Busy || hasCode(error, 'GIGE_TIMEOUT', 'GIGE_PROTOCOL');
}
