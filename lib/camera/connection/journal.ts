import { isLinkError, toGigeError } from '../../common/errors';
import type { GigeError } from '../../common/errors';
import type { Operate } from '../threads/worker-client';
import type { Requester } from './ownership';
import type { Plans } from './plans';
import { NO_CLAIMS, withoutRoutes } from '../../profiles';
import type { Change, ChangeResult } from '../../profiles';
import type { Recipe } from '../../recipes';
import { passedOverWarning, sourceOf } from '../../recipes/files/recipe-source';

/** One entry of the journal. */
export type Step = { recipe: Recipe } | { command: string } | { change: Change; plan: unknown };

/** A step that is stored with its owner and applied at every connect: a camera node's settings, a node's plan. */
export interface StoredStep extends Requester {
  step: Exclude<Step, { command: string }>;
  onResult(error: GigeError | undefined, report?: unknown): void;
}

const PLAN_PREFIX = 'plan ';

/** Everything that has been set on a camera, in order, so that it can be set again after a power cycle. */
export class Journal {
  /** A later step replaces the earlier one with its key and goes to the end, which bounds the size. */
  readonly steps = new Map<string | StoredStep, Step>();

  constructor(
    private readonly operate: Operate,
    private readonly warn: (error: GigeError) => void,
    private readonly plans: Plans,
  ) {}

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

  async change(change: Change, plan: unknown, requester: Requester, askedAt?: number): Promise<unknown> {
    const { report, kept } = await this.plans.apply({ requester, change, plan }, {}, askedAt);
    this.addEntries(kept);
    return report;
  }

  async pulse(request: unknown, requester: Requester, askedAt: number): Promise<unknown> {
    const { report, kept } = await this.plans.pulse(request, requester, askedAt);
    this.addEntries(kept);
    return report;
  }

  /** Brings the entries that are there already up to date, so that a replay does not undo a deploy. */
  updateEntries(kept: ChangeResult['kept']): void {
    this.addEntries(kept.filter(({ key }) => this.steps.has(PLAN_PREFIX + key)));
  }

  replaceStep(key: string | StoredStep, step: Step): void {
    this.steps.delete(key);
    this.steps.set(key, step);
  }

  /**
   * Repeats every step on a camera that may have forgotten them. A stored step is left to `replayStored`, which is
   * told of the steps that follow it. Returns the errors of those that the camera refused.
   */
  async replay(
    replayStored: (stored: StoredStep, step: Step, later: Step[]) => Promise<GigeError[]>,
  ): Promise<GigeError[]> {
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
      else {
        const later = entries.slice(index + 1).map(([, next]) => next);
        errors.push(...(await replayStored(key, step, later)));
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

  /** Runs a step without noting it. Returns the camera's refusal, if any. */
  refusalOf(step: Step): Promise<GigeError | undefined> {
    return this.run(step).then(() => undefined, unlessLinkError);
  }

  private addEntries(kept: ChangeResult['kept']): void {
    for (const { key, change, plan } of kept) this.replaceStep(PLAN_PREFIX + key, { change, plan });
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

  private run(step: Step): Promise<unknown> {
    if ('recipe' in step) return this.operate('write', step.recipe, sourceOf(step.recipe));
    if ('command' in step) return this.operate('execute', step.command);
    return this.operate('change', step.change, step.plan, NO_CLAIMS);
  }
}

/** Rethrows the loss of the connection, and returns any other error: that is the camera's answer. */
export function unlessLinkError(error: unknown): GigeError {
  if (isLinkError(error)) throw error;
  return toGigeError(error);
}
