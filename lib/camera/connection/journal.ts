import { about, GigeError, hasCode, isLinkError, toGigeError, tolerating } from '../../common/errors';
import { Status } from '../../gvcp/status';
import { findConflict, TRIGGER_MODE } from '../../signals/conflicts';
import type { OwnedPlan } from '../../signals/conflicts';
import { TRIGGERS } from '../../signals/cross-point';
import { isOneOf } from '../../signals/plan-input';
import { deployments } from './deployments';
import type { Operate } from '../threads/worker-client';
import { NO_CLAIMS, Plans } from './plans';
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

const OFFSETS: Readonly<Record<string, string>> = { width: 'OffsetX', height: 'OffsetY' };

/** Everything that has been set on a camera, in order, so that it can be set again after a power cycle. */
export class Journal {
  /** A later step replaces the earlier one with its key and goes to the end, which bounds the size. */
  private readonly steps = new Map<string | StoredStep, Step>();
  private readonly failed = new Map<StoredStep, GigeError>();
  /** The storedSteps that the present camera has taken. */
  private accepted = new WeakSet<StoredStep>();
  /** The storedSteps that are wanted now. */
  private storedSteps: StoredStep[] = [];
  /** The revision of each setup's node, as it was when the setup came. */
  private readonly revisions = new WeakMap<StoredStep, string | undefined>();
  private readonly plans: Plans;
  /** The camera was too busy to have stale routes removed. */
  private isRemovalDue = false;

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
      this.note(`feature ${key}`, { recipe: { [key]: value } });
    const warning = passedOverWarning(passedOver);
    if (warning) this.warn(warning);
    return values;
  }

  async execute(name: string): Promise<void> {
    const command = await this.operate('execute', name);
    if (command) this.note('user set', { command });
  }

  async change(change: Change, plan: unknown, owner: string, askedAt?: number): Promise<unknown> {
    const request = { owner, revision: deployments.revisionOf(owner), change, plan };
    const { report, kept } = await this.plans.apply(request, {}, askedAt);
    this.keep(kept);
    return report;
  }

  async pulse(request: unknown, owner: string, askedAt: number): Promise<unknown> {
    const { report, kept } = await this.plans.pulse(request, owner, askedAt);
    this.keep(kept);
    return report;
  }

  private keep(kept: ChangeResult['kept']): void {
    for (const { key, change, plan } of kept) this.note(`plan ${key}`, { change, plan });
  }

  /** Frees what `owner` holds. The next `update` tries again the plans that were refused for a conflict. */
  release(owner: string): void {
    if (this.plans.ownership.release(owner)) this.retry((error) => error.code === 'GIGE_CONFLICT');
  }

  /** Has the next `update` do again what the camera was only too busy for. Returns whether there is any. */
  retryTemporaryFailures(): boolean {
    return this.retry(isTemporary) || this.isRemovalDue;
  }

  /** Forgets the storedSteps that have gone, applies those that are new, and removes what no node wants any more. */
  async update(storedSteps: StoredStep[]): Promise<void> {
    this.storedSteps = storedSteps;
    for (const setup of storedSteps) this.revisions.set(setup, deployments.revisionOf(setup.owner));
    const gone = [...this.steps.keys()].filter(
      (key): key is StoredStep => typeof key !== 'string' && !storedSteps.includes(key),
    );
    for (const setup of gone) this.forget(setup);
    // What failed may have been in conflict with one that has gone.
    if (gone.length > 0) this.retry(() => true);
    await this.applyNewSetups();
    if (await this.removeStaleRoutes()) await this.applyNewSetups();
  }

  /** Repeats every step on a camera that may have forgotten them. Returns the errors of those that it refused. */
  async restore(storedSteps: StoredStep[], isSameCamera: boolean): Promise<GigeError[]> {
    this.storedSteps = storedSteps;
    if (!isSameCamera) this.accepted = new WeakSet();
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
        errors.push(...(await this.setUpAgain(key, step, later)));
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

  /** If it is still wanted, the next `update` applies it again. */
  private forget(setup: StoredStep): void {
    this.steps.delete(setup);
    this.failed.delete(setup);
  }

  private retry(isWanted: (error: GigeError) => boolean): boolean {
    const again = [...this.failed].filter(([, error]) => isWanted(error));
    for (const [setup] of again) this.forget(setup);
    return again.length > 0;
  }

  /** Brings the entries that are there already up to date, so that a replay does not undo a deploy. */
  private refresh(kept: ChangeResult['kept']): void {
    this.keep(kept.filter(({ key }) => this.steps.has(`plan ${key}`)));
  }

  private note(key: string, step: Step): void {
    this.steps.delete(key);
    this.steps.set(key, step);
  }

  /**
   * A camera that kept its power still holds the later steps, which may rule out a value that it took before
   * them, as an offset does the full width. That is no fault of the settings, and must not cost the frames.
   */
  private async setUpAgain(setup: StoredStep, step: Step, later: Step[]): Promise<GigeError[]> {
    if (!('recipe' in step) || later.length === 0 || !this.accepted.has(setup)) {
      await this.setUp(setup);
      return [];
    }
    const errors: GigeError[] = [];
    for (const [key, value] of (await this.refusalOf(step)) ? Object.entries(step.recipe) : []) {
      const error = await this.refusalOf({ recipe: { [key]: value } });
      if (error && !later.some((next) => 'recipe' in next && key in next.recipe)) errors.push(error);
    }
    this.failed.delete(setup);
    setup.onResult(undefined);
    return errors;
  }

  /** GPIO plans come before trigger plans, which pick their generators from those that are left. */
  private async applyNewSetups(): Promise<void> {
    if (this.storedSteps.every((setup) => this.steps.has(setup))) return;
    let hasNewWiring = false;
    for (const setup of this.storedSteps) {
      const stored = planOf(setup);
      const isDisplaced =
        hasNewWiring && stored?.change === 'trigger' && this.plans.ownership.isShared(setup.owner);
      const isInNewConflict =
        stored && !this.failed.has(setup) && findConflict(stored, this.plansBeside(setup));
      if (this.steps.has(setup) && !isDisplaced && !isInNewConflict) continue;
      hasNewWiring ||= stored?.change === 'gpio';
      this.steps.delete(setup);
      this.steps.set(setup, setup.step);
      await this.setUp(setup, (kept) => this.refresh(kept));
    }
  }

  private plansBeside(setup: StoredStep): OwnedPlan[] {
    return this.storedSteps.flatMap((other) => (other.owner === setup.owner ? [] : (planOf(other) ?? [])));
  }

  private async setUp(setup: StoredStep, onKept?: (kept: ChangeResult['kept']) => void): Promise<void> {
    const { step, owner } = setup;
    this.failed.delete(setup);
    const applyPlan = async (change: Change, plan: unknown): Promise<unknown> => {
      const request = { owner, revision: this.revisions.get(setup), change, plan };
      const changed = await this.plans.applyStored(
        request,
        this.plansBeside(setup),
        this.accepted.has(setup),
      );
      onKept?.(changed.kept);
      return changed.report;
    };
    const work =
      'change' in step ? applyPlan(step.change, step.plan) : this.writeSettings(setup, step.recipe);
    await work.then(
      (report) => {
        this.accepted.add(setup);
        setup.onResult(undefined, report);
      },
      (error: unknown) => this.refuse(setup, unlessLinkError(error)),
    );
  }

  private refuse(setup: StoredStep, error: GigeError): void {
    const stored = error.code === 'GIGE_CONFLICT' ? planOf(setup) : undefined;
    const owners = stored ? this.plans.withdraw(stored, error) : [];
    for (const refused of new Set([
      setup,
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
    const triggers = this.storedSteps.filter((setup) => planOf(setup)?.change === 'trigger');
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
    for (const setup of hasLostSource ? triggers : []) if (!this.failed.has(setup)) this.forget(setup);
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
      this.refresh(kept);
      if (Object.keys(overridden).length > 0) await this.write(overridden);
    } catch (error) {
      if (isTemporary(unlessLinkError(error))) throw error;
      this.warn(
        about(`${JSON.stringify(plan)}, which removes the routes of a former plan, was refused`, error),
      );
    }
  }

  /**
   * Gives the warning for what a settings file had passed over. An offset that a message or an earlier run has
   * left in the camera must not keep the settings out for good.
   */
  private async writeSettings(setup: StoredStep, recipe: Recipe): Promise<GigeError | undefined> {
    let refusal: GigeError;
    try {
      const { values, passedOver } = await this.operate('write', recipe, sourceOf(recipe));
      this.steps.set(setup, { recipe: writtenPart(recipe, values) });
      return passedOverWarning(passedOver);
    } catch (error) {
      refusal = unlessLinkError(error);
    }
    const offset = refusal.setting && OFFSETS[parseKey(refusal.setting).name.toLowerCase()];
    if (!offset || offset in recipe || !hasCode(refusal, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED')) throw refusal;
    const former = (await tolerating(this.operate('read', [offset])))?.[offset];
    if (!former) throw refusal;
    const warning = await this.writeSettings(setup, mergeRecipes({ [offset]: 0 }, recipe));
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
