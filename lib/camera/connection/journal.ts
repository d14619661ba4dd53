import { about, GigeError, hasCode, isLinkError, toGigeError, ignoreRefusal } from '../../common/errors';
import { Status } from '../../gvcp/status';
import { conflictError, findConflict, isFreeRunPlan, TRIGGER_MODE } from '../../signals/conflicts';
import type { OwnedPlan } from '../../signals/conflicts';
import { TRIGGERS } from '../../signals/cross-point';
import { isOneOf } from '../../signals/plan-input';
import { deployments } from './deployments';
import type { Operate } from '../threads/worker-client';
import { Plans } from './plans';
import { NO_CLAIMS, withoutRoutes } from '../../profiles';
import type { Change, ChangeResult } from '../../profiles';
import type { Recipe } from '../../recipes';
import { parseKey } from '../../recipes/keys';
import { mergeRecipes, passedOverWarning, sourceOf, writtenPart } from '../../recipes/files/recipe-source';
import type { WritableCamera } from './route-records';

/** One entry of the journal. */
export type Step = { recipe: Recipe } | { command: string } | { change: Change; plan: unknown };

/** A step that is stored with its owner and applied at every connect: a camera node's settings, a node's plan. */
export interface StoredStep {
  owner: string;
  step: Exclude<Step, { command: string }>;
  onResult(error: GigeError | undefined, report?: unknown): void;
}

const PLAN_PREFIX = 'plan ';
const OFFSETS: Readonly<Record<string, string>> = { width: 'OffsetX', height: 'OffsetY' };

/** Everything that has been set on a camera, in order, so that it can be set again after a power cycle. */
export class Journal {
  /** A later step replaces the earlier one with its key and goes to the end, which bounds the size. */
  private readonly steps = new Map<string | StoredStep, Step>();
  private readonly failed = new Map<StoredStep, GigeError>();
  /** The stored steps that the present camera has taken. */
  private accepted = new WeakSet<StoredStep>();
  /** The stored steps that are wanted now. */
  private storedSteps: StoredStep[] = [];
  /** The revision of each stored step's node at the last update. */
  private readonly revisions = new WeakMap<StoredStep, string | undefined>();
  private readonly plans: Plans;
  /** The camera was too busy to have stale routes removed. */
  private isRemovalDue = false;
  /** What a refused plan was in conflict with may have gone. */
  private mayHaveLostRival = false;

  constructor(
    private readonly operate: Operate,
    private readonly warn: (error: GigeError) => void,
    camera: WritableCamera,
  ) {
    this.plans = new Plans(operate, camera);
  }

  async write(recipe: Recipe): Promise<Recipe> {
    const { values, kept, passedOver } = await this.operate('write', recipe, sourceOf(recipe));
    for (const [key, value] of Object.entries(kept))
      this.replaceStep(`feature ${key}`, { recipe: { [key]: value } });
    const warning = passedOverWarning(passedOver);
    if (warning) this.warn(warning);
    return values;
  }

  async execute(name: string): Promise<void> {
    const command = await this.operate('execute', name);
    if (command) this.replaceStep('user set', { command });
  }

  async change(change: Change, plan: unknown, owner: string, askedAt?: number): Promise<unknown> {
    const request = { owner, revision: deployments.revisionOf(owner), change, plan };
    const { report, kept } = await this.plans.apply(request, {}, askedAt);
    this.addEntries(kept);
    return report;
  }

  async pulse(request: unknown, owner: string, askedAt: number): Promise<unknown> {
    const { report, kept } = await this.plans.pulse(request, owner, askedAt);
    this.addEntries(kept);
    return report;
  }

  private addEntries(kept: ChangeResult['kept']): void {
    for (const { key, change, plan } of kept) this.replaceStep(PLAN_PREFIX + key, { change, plan });
  }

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
    for (const stored of storedSteps) this.revisions.set(stored, deployments.revisionOf(stored.owner));
    const gone = [...this.steps.keys()].filter(
      (key): key is StoredStep => typeof key !== 'string' && !storedSteps.includes(key),
    );
    for (const stored of gone) this.forget(stored);
    if (gone.length > 0) {
      this.retry((error) => error.code !== 'GIGE_CONFLICT');
      this.mayHaveLostRival = true;
    }
    // In the middle of a deploy the rival may be about to come back.
    const isMidDeploy =
      deployments.isComplete === false && storedSteps.some((stored) => this.revisions.get(stored));
    if (this.mayHaveLostRival && !isMidDeploy) {
      this.retry((error) => error.code === 'GIGE_CONFLICT');
      this.mayHaveLostRival = false;
    }
    await this.applyNewSteps();
    if (await this.removeStaleRoutes()) await this.applyNewSteps();
  }

  /** Repeats every step on a camera that may have forgotten them. Returns the errors of those that it refused. */
  async restore(storedSteps: StoredStep[], isSameCamera: boolean): Promise<GigeError[]> {
    this.storedSteps = storedSteps;
    if (!isSameCamera) this.accepted = new WeakSet();
    this.forgetStaleRoutes();
    const errors: GigeError[] = [];
    const refused: Step[] = [];
    const attempt = async (step: Step): Promise<GigeError | undefined> => {
      const error = await this.refusalOf(step);
      if (error) refused.push(step);
      return error;
    };
    // Values in a row go as one recipe, which puts them in an order that works.
    let run: Recipe = {};
    const flush = async (): Promise<void> => {
      if (Object.keys(run).length > 0) await attempt({ recipe: run });
      run = {};
    };
    const entries = [...this.steps];
    for (const [index, [key, step]] of entries.entries()) {
      if (typeof key === 'string' && 'recipe' in step) {
        Object.assign(run, step.recipe);
        continue;
      }
      await flush();
      if (typeof key === 'string') await attempt(step);
      else if (storedSteps.includes(key) && this.failed.get(key)?.code !== 'GIGE_CONFLICT') {
        const later = entries.slice(index + 1).map(([, next]) => next);
        errors.push(...(await this.reapplyStored(key, step, later)));
      }
    }
    await flush();

    // A value may fit now that the later ones are in, and one that never will must not cost the others.
    for (const step of refused.splice(0)) {
      const error = await attempt(step);
      const singles = error && 'recipe' in step ? Object.entries(step.recipe) : [];
      if (error && singles.length === 0) errors.push(error);
      for (const [key, value] of singles) {
        const own = await attempt({ recipe: { [key]: value } });
        if (own) errors.push(own);
      }
    }
    return errors;
  }

  /** A node that was deleted while the camera was away must not have its outputs switched on again. */
  private forgetStaleRoutes(): void {
    const { routes } = this.plans;
    const stale = routes.hasRecordsToDrop ? routes.stale.map(({ resource }) => resource) : [];
    for (const [key, step] of this.steps) {
      if (typeof key !== 'string' || !('change' in step)) continue;
      const rest = withoutRoutes({ ...step, key: key.slice(PLAN_PREFIX.length) }, stale);
      if (rest) this.steps.set(key, { change: rest.change, plan: rest.plan });
      else this.steps.delete(key);
    }
  }

  /** If it is still wanted, the next `update` applies it again. */
  private forget(stored: StoredStep): void {
    this.steps.delete(stored);
    this.failed.delete(stored);
  }

  private retry(isWanted: (error: GigeError) => boolean): boolean {
    const again = [...this.failed].filter(([, error]) => isWanted(error));
    for (const [stored] of again) this.forget(stored);
    return again.length > 0;
  }

  /** Brings the entries that are there already up to date, so that a replay does not undo a deploy. */
  private updateEntries(kept: ChangeResult['kept']): void {
    this.addEntries(kept.filter(({ key }) => this.steps.has(PLAN_PREFIX + key)));
  }

  private replaceStep(key: string, step: Step): void {
    this.steps.delete(key);
    this.steps.set(key, step);
  }

  /**
   * A camera that kept its power still holds the later steps, which may rule out a value that it took before
   * them, as an offset does the full width. That is no fault of the settings, and must not cost the frames.
   */
  private async reapplyStored(stored: StoredStep, step: Step, later: Step[]): Promise<GigeError[]> {
    if (!('recipe' in step) || later.length === 0 || !this.accepted.has(stored)) {
      await this.applyStored(stored);
      return [];
    }
    const errors: GigeError[] = [];
    for (const [key, value] of (await this.refusalOf(step)) ? Object.entries(step.recipe) : []) {
      const error = await this.refusalOf({ recipe: { [key]: value } });
      if (error && !later.some((next) => 'recipe' in next && key in next.recipe)) errors.push(error);
    }
    this.failed.delete(stored);
    stored.onResult(undefined);
    return errors;
  }

  /** GPIO plans come before trigger plans, which pick their generators from those that are left. */
  private async applyNewSteps(): Promise<void> {
    if (this.storedSteps.every((stored) => this.steps.has(stored))) return;
    let hasNewWiring = false;
    for (const stored of this.storedSteps) {
      const plan = planOf(stored);
      const isDisplaced =
        hasNewWiring && plan?.change === 'trigger' && this.plans.ownership.isShared(stored.owner);
      const isInNewConflict =
        plan &&
        !this.failed.has(stored) &&
        (findConflict(plan, this.otherNodesPlans(stored)) ?? this.overriderOf(stored));
      if (this.steps.has(stored) && !isDisplaced && !isInNewConflict) continue;
      hasNewWiring ||= plan?.change === 'gpio';
      this.steps.delete(stored);
      this.steps.set(stored, stored.step);
      await this.applyStored(stored, (kept) => this.updateEntries(kept));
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
      const request = { owner, revision: this.revisions.get(stored), change, plan };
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
    for (const [key, step] of this.steps) {
      if ('recipe' in step && (typeof key === 'string' || !this.failed.has(key)))
        Object.assign(settings, step.recipe);
    }
    try {
      const { kept, overridden } = await this.plans.remove(change, plan, settings);
      this.updateEntries(kept);
      if (Object.keys(overridden).length > 0) await this.write(overridden);
    } catch (error) {
      if (isTemporary(unlessLinkError(error))) throw error;
      this.warn(
        about(`${JSON.stringify(plan)}, which removes the routes of a former plan, was refused`, error),
      );
    }
  }

  /**
   * Returns the warning for the settings of a file that were skipped. An offset that a message or an earlier run has
   * left in the camera must not keep the settings out for good.
   */
  private async writeSettings(stored: StoredStep, recipe: Recipe): Promise<GigeError | undefined> {
    let refusal: GigeError;
    try {
      const { values, passedOver } = await this.operate('write', recipe, sourceOf(recipe));
      this.steps.set(stored, { recipe: writtenPart(recipe, values) });
      return passedOverWarning(passedOver);
    } catch (error) {
      refusal = unlessLinkError(error);
    }
    const offset = refusal.setting && OFFSETS[parseKey(refusal.setting).name.toLowerCase()];
    if (!offset || offset in recipe || !hasCode(refusal, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED')) throw refusal;
    const former = (await ignoreRefusal(this.operate('read', [offset])))?.[offset];
    if (!former) throw refusal;
    const warning = await this.writeSettings(stored, mergeRecipes({ [offset]: 0 }, recipe));
    this.warn(
      new GigeError(refusal.code, `${offset} was moved from ${former} to 0 to make room: ${refusal.message}`),
    );
    return warning;
  }

  private refusalOf(step: Step): Promise<GigeError | undefined> {
    return this.run(step).then(() => undefined, unlessLinkError);
  }

  private run(step: Step): Promise<unknown> {
    if ('recipe' in step) return this.operate('write', step.recipe, sourceOf(step.recipe));
    if ('command' in step) return this.operate('execute', step.command);
    return this.operate('change', step.change, step.plan, NO_CLAIMS);
  }
}

function planOf({ owner, step }: StoredStep): OwnedPlan | undefined {
  if (!('change' in step) || (step.change !== 'trigger' && step.change !== 'gpio')) return undefined;
  return { owner, change: step.change, plan: step.plan };
}

function isTemporary(error: GigeError): boolean {
  return error.status === Status.Busy || hasCode(error, 'GIGE_TIMEOUT', 'GIGE_PROTOCOL');
}

function unlessLinkError(error: unknown): GigeError {
  if (isLinkError(error)) throw error;
  return toGigeError(error);
}
