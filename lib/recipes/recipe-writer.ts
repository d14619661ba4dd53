// Writes a recipe as a whole or not at all, and pauses the stream only when it has to.
import { about, GigeError, hasCode, toGigeError, tolerating } from '../common/errors';
import type { FeatureMap, FeatureValue } from '../genicam';
import { Attempt, isOneShot } from './write-steps';
import type { Failure } from './write-steps';
import type { Recipe } from './keys';
import type { PassedOver, RecipeSource } from './files/recipe-source';
import { REGION, TIMING, changesRegion, gatesOf, shapesStream } from './rules';
import { isReadOnlyNow } from './saved-values';
import { withSelection } from './selection';
import { inOrder, isSame, planOf, readPlaces, stepAt } from './steps';
import type { Plan, Step } from './steps';
import { isBlocked, isLockedByStream, mayBeTheStream } from './stream-locks';
import type { StreamControl } from './stream-locks';

export interface Written {
  /** As read back, under the caller's keys. */
  values: Recipe;
  /** What to write after a power cycle to get here again, each key qualified by its selectors. */
  kept: Recipe;
  /** What a saved file holds that was not written, if anything. */
  passedOver?: PassedOver[];
}

export class RecipeWriter {
  /** What the camera made of values that it rounded, so that asking again does not pause the stream again. */
  private readonly rounded = new Map<string, { wanted: FeatureValue; took: FeatureValue }>();
  /** Exposure and frame rate limit each other, so one that was kept earlier must be watched. */
  private readonly timing = new Set<string>();

  constructor(
    private readonly features: FeatureMap,
    private readonly stream: StreamControl,
  ) {}

  /** With the `source` of a settings file, an error names the line at fault. */
  async write(recipe: Recipe, source?: RecipeSource): Promise<Written> {
    try {
      return await this.writePlan(await planOf(this.features, recipe, source), recipe);
    } catch (error) {
      const line = source?.keys.get(toGigeError(error).setting ?? '')?.line;
      throw line ? about(`line ${line} of the settings file`, error) : error;
    }
  }

  private async writePlan(plan: Plan, recipe: Recipe): Promise<Written> {
    const { features } = this;
    const { steps, asked, passedOver } = plan;
    const changes = steps.filter((step) => !isSame(features, step.name, step.former, step.wanted));
    const isRepeat = this.stream.running && changes.every((step) => this.wasRounded(step));
    const bystanders = changes.length === 0 || isRepeat ? [] : await this.bystandersOf(steps, changes);
    let now = new Map(steps.map(({ id, former }) => [id, former]));
    if (changes.length > 0 && !isRepeat) {
      this.rounded.clear();
      await this.apply(plan, changes, bystanders);
      now = await readPlaces(features, [...steps, ...bystanders]);
    }

    const kept: Recipe = {};
    for (const step of steps) {
      const { id, name, wanted } = step;
      const took = now.get(id) ?? wanted;
      if (!isSame(features, name, took, wanted)) this.rounded.set(id, { wanted, took });
      if (TIMING.test(name)) this.timing.add(name);
      kept[id] = isOneShot(step) ? 'Off' : took;
    }
    for (const { id, former } of bystanders) {
      const value = now.get(id);
      if (value !== undefined && value !== former) kept[id] = value;
    }
    const values = new Map<string, FeatureValue>();
    for (const { key, target, id } of asked) {
      if (id in kept) values.set(key, await target.fromCamera(now.get(id) ?? kept[id]!, recipe[key]));
    }
    return { values: Object.fromEntries(values), kept, ...(passedOver.length > 0 && { passedOver }) };
  }

  private wasRounded(step: Step): boolean {
    const last = this.rounded.get(step.id);
    return !isOneShot(step) && last?.wanted === step.wanted && last.took === step.former;
  }

  /** Features outside the recipe that the camera may move to make room for it. */
  private async bystandersOf(steps: Step[], changes: Step[]): Promise<Step[]> {
    const touchesRegion = changes.some(({ name }) => changesRegion(name));
    const touchesTiming = touchesRegion || changes.some(({ name }) => TIMING.test(name));
    const bystanders: Step[] = [];
    for (const name of [...(touchesRegion ? REGION : []), ...(touchesTiming ? this.timing : [])]) {
      if (!this.features.has(name) || steps.some((step) => step.name === name)) continue;
      const { access, lockedBy } = await this.features.info(name);
      const former = access === 'RW' || lockedBy ? await tolerating(this.features.get(name)) : undefined;
      if (former !== undefined)
        bystanders.push({ ...(await stepAt(this.features, { name, choices: [] }, former)), former });
    }
    return bystanders;
  }

  private async apply(plan: Plan, changes: Step[], bystanders: Step[]): Promise<void> {
    const { features, stream } = this;
    const { steps } = plan;
    const attempt = new Attempt(features, steps);
    const finish = async (failures: Failure[], live: boolean): Promise<void> => {
      if (failures.length > 0) throw await this.undo(failures, attempt, [...steps, ...bystanders], live);
    };
    const whileIdle = async (): Promise<void> => {
      features.invalidate();
      let failures: Failure[];
      do failures = await attempt.run(false);
      while (await this.passOverReadOnly(plan, failures));
      await finish(failures, false);
    };
    if (!stream.running) return whileIdle();
    if (await this.needsPause(changes)) {
      await finish(await this.hopeless(changes), true);
      return stream.whilePaused(whileIdle);
    }

    const payload = (): Promise<FeatureValue | undefined> =>
      tolerating(features.get('PayloadSize', { fresh: true }));
    const before = await payload();
    let failures: Failure[];
    do {
      failures = await attempt.run(true);
      for (const { step, error } of failures) {
        if (await mayBeTheStream(features, step.name, error)) return stream.whilePaused(whileIdle);
      }
    } while (await this.passOverReadOnly(plan, failures));
    await finish(failures, true);
    // Nothing foretold it, but the receiver has to learn the new size.
    if ((await payload()) !== before) await stream.whilePaused(() => Promise.resolve());
  }

  /** Takes the saved values that proved read-only out of the plan's steps. Gives whether there were any. */
  private async passOverReadOnly({ steps, passedOver }: Plan, failures: Failure[]): Promise<boolean> {
    const readOnly: Step[] = [];
    for (const { step, error } of failures) {
      if (step.isSaved && (await isReadOnlyNow(this.features, step, error, steps))) readOnly.push(step);
    }
    for (const step of readOnly) {
      steps.splice(steps.indexOf(step), 1);
      passedOver.push({ name: step.id, kind: 'read-only values' });
    }
    return readOnly.length > 0;
  }

  private async needsPause(changes: Step[]): Promise<boolean> {
    for (const name of new Set(changes.map((step) => step.name))) {
      if (shapesStream(this.features, name) || (await isLockedByStream(this.features, name))) return true;
    }
    return false;
  }

  /** If every change is out of range, none can make room for another, and the stream need not suffer for it. */
  private hopeless(changes: Step[]): Promise<Failure[]> {
    return withSelection(this.features, async (selection) => {
      const failures: Failure[] = [];
      for (const step of changes) {
        const error = await selection
          .select(step.choices)
          .then(() => this.features.check(step.name, step.wanted))
          .catch((refusal: unknown) => refusal);
        if (!hasCode(error, 'GIGE_OUT_OF_RANGE')) return [];
        failures.push({ step, error });
      }
      return failures;
    });
  }

  /** Puts the former values back, and returns the error to throw. */
  private async undo(
    failures: Failure[],
    attempt: Attempt,
    touched: Step[],
    live: boolean,
  ): Promise<GigeError> {
    const { features } = this;
    // A wrong value explains more than a lock that may follow from it.
    const failure = failures.find(({ error }) => !isBlocked(error)) ?? failures[0]!;
    const failed = failure.step;
    const error = toGigeError(failure.error);
    let message =
      /^\w*/.exec(error.message)![0] === failed.name
        ? failed.id + error.message.slice(failed.name.length)
        : `${failed.id}: ${error.message}`;
    const auto = gatesOf(features, failed.name).find(({ name }) => message.includes(`${name} (now`));
    if (auto) message += ` Add ${JSON.stringify(auto.name)}: ${JSON.stringify(auto.open)} to the recipe.`;

    if (attempt.written.size > 0) {
      const back = touched.flatMap((step) =>
        step.former === undefined ? [] : [{ ...step, wanted: step.former, former: step.wanted }],
      );
      const stuck = await new Attempt(features, inOrder(features, back)).run(live);
      const unknown = [...attempt.written.keys()].filter(({ former }) => former === undefined);
      const left = [...stuck.map(({ step }) => step), ...unknown].map(({ id }) => id);
      if (left.length > 0) message += ` ${left.join(', ')} could not be put back.`;
    }
    return new GigeError(error.code, message, { status: error.status, setting: failed.key });
  }
}
