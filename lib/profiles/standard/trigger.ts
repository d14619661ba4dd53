// Trigger plans on any camera but the JAI CM-030GE and CB-030GE.
import { tolerating } from '../../common/errors';
import { parseTriggerPlan } from '../../signals/trigger-plan';
import type { TriggerPlan } from '../../signals/trigger-plan';
import type { Traits } from '../../vendors';
import type { Recipe } from '../../recipes';
import { claim } from '../claims';
import { keptFeatures, unsupported } from '../feature-access';
import type { NamedFeatures } from '../feature-access';
import { entryAmong } from './match-entries';
import { RATE_SWITCHES, readTiming } from './timing';
import { TriggerModeControl } from './trigger-mode';
import { TriggerTableControl } from './trigger-table';
import type { TriggerControl, TriggerSetup, TriggerState } from './trigger-types';
import type { Changed, Claims, Kept, ProfileContext } from '../types';

const NO_CLAIMS: Claims = { owner: '', taken: {} };

/** Applies trigger plans, and tells what triggers the camera. */
export class StandardTrigger {
  private ignoresSoftware = false;

  constructor(
    private readonly context: ProfileContext,
    private readonly named: NamedFeatures,
    private readonly traits: Traits,
  ) {}

  /** Leaves TriggerSelector on the trigger that software would fire. */
  async state(): Promise<TriggerState> {
    const state = (await (await this.control())?.state()) ?? { kind: 'free', falling: false };
    const waitsForInput = this.ignoresSoftware && state.kind === 'software';
    return waitsForInput ? { ...state, kind: 'hardware' } : state;
  }

  async configure(input: unknown, claims: Claims): Promise<Changed> {
    const plan = parseTriggerPlan(input);
    if (plan.mode === 'sequence' || plan.mode === 'delayed-readout' || plan.generator) {
      const what = plan.generator ? 'a pulse generator' : `the mode ${plan.mode}`;
      throw unsupported(
        `${what} needs a JAI CM-030GE or CB-030GE. This camera takes continuous, edge and pulse-width.`,
      );
    }
    return this.named.whileMovable('TriggerSelector', () => this.configurePlan(plan, claims));
  }

  private async configurePlan(plan: TriggerPlan, claims: Claims): Promise<Changed> {
    const isFree = plan.mode === 'continuous' || plan.rate !== undefined;
    const control = await this.control();
    if (!control && !isFree)
      throw this.named.missing('trigger', ['TriggerMode'], /^(?!PLC|Timer|Counter|Grb).*(Trig|Sync)/i);
    // A given exposure is what the shutter's timer is for.
    const byWidth = plan.mode === 'pulse-width' && plan.exposure === undefined;
    const setup = (await control?.setupFor({ ...plan, isFree, byWidth })) ?? { recipe: {} };
    const values = { ...(await this.exposureRecipe(plan)), ...(await this.rateRecipe(plan)) };
    const claimed = await this.apply(setup, values, claims);

    const { falling } = await this.state();
    const { exposureUs, delayUs, rateHz } = await readTiming(this.named);
    const report = {
      mode: plan.mode,
      ...(isFree ? { rateHz } : { source: setup.source, edge: falling ? 'falling' : 'rising', delayUs }),
      ...(!setup.byWidth && { exposureUs }),
      warnings: [],
    };
    const entry: Kept = { key: 'trigger', change: 'restore', plan: { trigger: setup } };
    const kept = [...keptFeatures({ ...setup.lasting, ...values }), entry];
    return { report, claimed: plan.mode === 'continuous' ? [] : claimed, kept };
  }

  /** Replays the trigger's journal entry. */
  async restore(setup: TriggerSetup): Promise<void> {
    await this.named.select('TriggerSelector', setup.trigger);
    await this.apply(setup, {}, NO_CLAIMS);
  }

  private async control(): Promise<TriggerControl | undefined> {
    const { named, traits } = this;
    if (await named.find('TriggerMode')) return new TriggerModeControl(named, traits);
    return traits.trigger && new TriggerTableControl(named, traits.trigger);
  }

  /** Writes what differs, with the stream paused if the trigger changes. Gives the claimed resources. */
  private async apply(setup: TriggerSetup, values: Recipe, claims: Claims): Promise<string[]> {
    const { named, context } = this;
    const { recipe, command } = setup;
    const changes = await named.differing({ ...recipe, ...values });
    const runsCommand = command && !command.entries.includes(String(await named.read(command.feature)));
    const retriggers = runsCommand || Object.keys(recipe).some((key) => key in changes);
    const claimed = claim(['trigger mode'], () => retriggers, claims);
    if (!retriggers) await named.write(changes);
    else {
      await context.stream.whilePaused(async () => {
        await this.writeWithTriggersOff(recipe, changes);
        if (runsCommand) await context.features.execute(command.name);
      });
    }
    this.ignoresSoftware = setup.ignoresSoftware ?? false;
    return claimed;
  }

  /**
   * A camera may refuse a new source while its trigger is on, or take the change for an edge. And where
   * several selectors share one TriggerMode, the plan's own must be the last to be written.
   */
  private async writeWithTriggersOff(recipe: Recipe, changes: Recipe): Promise<void> {
    const { named } = this;
    const modes = Object.entries(recipe).filter(([key]) => /^TriggerMode\b/i.test(key));
    const isRewired = Object.keys(changes).some((key) => /^Trigger(Source|Selector|Activation)\b/i.test(key));
    const switchedOff: Recipe = {};
    const rest = { ...changes };
    for (const [key, wanted] of modes) {
      const goesOff = wanted === 'Off' ? key in changes : isRewired;
      const wasOn = goesOff && (await named.isOn(key));
      // A mode that another feature locks is left to the recipe, which finds an order.
      if (wasOn && (await tolerating(named.write({ [key]: 'Off' }).then(() => true)))) {
        switchedOff[key] = 'On';
        delete rest[key];
      }
      if (wanted === 'On') rest[key] = wanted;
      else if (goesOff && wasOn === false) delete rest[key];
    }
    try {
      await named.write(rest, recipe);
    } catch (error) {
      await tolerating(named.write(switchedOff));
      throw error;
    }
  }

  private async exposureRecipe({ exposure }: TriggerPlan): Promise<Recipe> {
    const { named } = this;
    if (exposure === undefined) return {};
    const hasAuto = (await named.read('ExposureAuto')) !== undefined;
    const modes = await named.choices('ExposureMode');
    const manual = !entryAmong(modes, 'Timed') && entryAmong(modes, 'Manual');
    return {
      ...(hasAuto && (await named.offered({ ExposureAuto: 'Off' }))),
      ...(manual && { ExposureMode: manual }),
      ExposureTime: await named.valueIn('us', 'ExposureTime', exposure),
    };
  }

  private async rateRecipe({ rate }: TriggerPlan): Promise<Recipe> {
    const { named } = this;
    const enable = await named.find(...RATE_SWITCHES);
    // A limit that a former plan set would also hold triggered frames back.
    if (rate === undefined) return enable && named.hasWritten(enable) ? { [enable]: false } : {};
    const value = await named.valueIn('Hz', 'AcquisitionFrameRate', rate);
    return { ...(enable && { [enable]: true }), AcquisitionFrameRate: value };
  }
}
