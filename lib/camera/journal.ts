// Everything that has been set on a camera, in order, so that it can be set again after a power cycle.
import { GigeError, hasCode, isLinkError, toGigeError, tolerating } from '../common/errors';
import { Status } from '../gvcp/status';
import type { Operate } from './link';
import type { Change, Changed } from './profiles';
import type { Recipe } from './recipes';

export type Step = { recipe: Recipe } | { command: string } | { change: Change; plan: unknown };

/** A step that its owner wants for as long as it lives: a config node's settings, a node's own plan. */
export interface Setup {
  owner: string;
  step: Exclude<Step, { command: string }>;
  onResult(error: GigeError | undefined, report?: unknown): void;
}

interface Claim {
  owner: string;
  change: Change;
}

const OFFSETS: Readonly<Record<string, string>> = { Width: 'OffsetX', Height: 'OffsetY' };

export class Journal {
  /** A later step replaces the earlier one with its key and goes to the end, which bounds the size. */
  private readonly steps = new Map<string | Setup, Step>();
  private readonly failed = new Map<Setup, GigeError>();
  /** The setups that the present camera has taken. */
  private accepted = new WeakSet<Setup>();
  /** Who holds each generator, trigger and output. */
  private readonly claims = new Map<string, Claim>();

  constructor(
    private readonly operate: Operate,
    private readonly warn: (error: GigeError) => void,
  ) {}

  async write(recipe: Recipe): Promise<Recipe> {
    const { values, kept } = await this.operate('write', recipe);
    for (const [key, value] of Object.entries(kept))
      this.note(`feature ${key}`, { recipe: { [key]: value } });
    return values;
  }

  async execute(name: string): Promise<void> {
    const command = await this.operate('execute', name);
    if (command) this.note('user set', { command });
  }

  async change(change: Change, plan: unknown, owner: string, askedAt?: number): Promise<unknown> {
    const { report, kept } = await this.claim(change, plan, owner, askedAt);
    this.keep(kept);
    return report;
  }

  keep(kept: Changed['kept']): void {
    for (const { key, change, plan } of kept) this.note(`plan ${key}`, { change, plan });
  }

  release(owner: string): void {
    for (const [resource, claim] of this.claims) if (claim.owner === owner) this.claims.delete(resource);
  }

  /** Has the next `update` apply again what the camera was only too busy for. Gives whether there is any. */
  retryPassingFailures(): boolean {
    const passing = [...this.failed].filter(([, error]) => isPassing(error));
    for (const [setup] of passing) this.forget(setup);
    return passing.length > 0;
  }

  /** Forgets the setups that have gone, and applies those that are new. */
  async update(setups: Setup[]): Promise<void> {
    const gone = [...this.steps.keys()].filter(
      (key): key is Setup => typeof key !== 'string' && !setups.includes(key),
    );
    // What failed may have been in conflict with one that has gone.
    for (const setup of gone.length > 0 ? [...gone, ...this.failed.keys()] : []) this.forget(setup);
    for (const setup of setups.filter((setup) => !this.steps.has(setup))) {
      this.steps.set(setup, setup.step);
      await this.setUp(setup);
    }
  }

  /** Repeats every step on a camera that may have forgotten them. Gives the errors of those that it refused. */
  async restore(setups: Setup[], isSameCamera: boolean): Promise<GigeError[]> {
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
      else if (setups.includes(key)) {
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
  private forget(setup: Setup): void {
    this.steps.delete(setup);
    this.failed.delete(setup);
  }

  private note(key: string, step: Step): void {
    this.steps.delete(key);
    this.steps.set(key, step);
  }

  /**
   * A camera that kept its power still holds the later steps, which may rule out a value that it took before
   * them, as an offset does the full width. That is no fault of the settings, and must not cost the frames.
   */
  private async setUpAgain(setup: Setup, step: Step, later: Step[]): Promise<GigeError[]> {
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

  private async setUp(setup: Setup): Promise<void> {
    const { step, owner } = setup;
    this.failed.delete(setup);
    const work =
      'change' in step
        ? this.claim(step.change, step.plan, owner).then(({ report }) => report)
        : this.writeSettings(setup, step.recipe);
    await work.then(
      (report) => {
        this.accepted.add(setup);
        setup.onResult(undefined, report);
      },
      (error: unknown) => {
        const refusal = unlessLinkError(error);
        this.failed.set(setup, refusal);
        setup.onResult(refusal);
      },
    );
  }

  /** An offset that a message or an earlier run has left in the camera must not keep the settings out for good. */
  private async writeSettings(setup: Setup, recipe: Recipe): Promise<void> {
    const refusal = await this.refusalOf({ recipe });
    if (!refusal) return void this.steps.set(setup, { recipe });
    const offset = OFFSETS[/^\w*/.exec(refusal.message)![0]];
    if (!offset || offset in recipe || !hasCode(refusal, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED')) throw refusal;
    const former = (await tolerating(this.operate('read', [offset])))?.[offset];
    if (!former) throw refusal;
    await this.writeSettings(setup, { [offset]: 0, ...recipe });
    this.warn(
      new GigeError(refusal.code, `${offset} was moved from ${former} to 0 to make room: ${refusal.message}`),
    );
  }

  private refusalOf(step: Step): Promise<GigeError | undefined> {
    return this.run(step).then(() => undefined, unlessLinkError);
  }

  private run(step: Step): Promise<unknown> {
    if ('recipe' in step) return this.operate('write', step.recipe);
    if ('command' in step) return this.operate('execute', step.command);
    return this.operate('change', step.change, step.plan, { owner: 'the restore', taken: {} });
  }

  private async claim(change: Change, plan: unknown, owner: string, askedAt?: number): Promise<Changed> {
    const others = [...this.claims].filter(([, claim]) => claim.owner !== owner);
    const taken = Object.fromEntries(others.map(([resource, claim]) => [resource, claim.owner]));
    const changed = await this.operate('change', change, plan, { owner, taken }, askedAt);
    for (const [resource, claim] of change === 'trigger' ? this.claims : []) {
      if (claim.owner === owner && claim.change === 'trigger') this.claims.delete(resource);
    }
    for (const resource of changed.claimed) this.claims.set(resource, { owner, change });
    return changed;
  }
}

function isPassing(error: GigeError): boolean {
  return error.status === Status.Busy || hasCode(error, 'GIGE_TIMEOUT', 'GIGE_PROTOCOL');
}

function unlessLinkError(error: unknown): GigeError {
  if (isLinkError(error)) throw error;
  return toGigeError(error);
}
