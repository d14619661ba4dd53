import { GigeError, hasCode, ignoreRefusal } from '../../common/errors';
import { TRIGGER_MODE } from '../../signals/conflicts';
import { sourceOffer } from '../../signals/offer';
import type { TriggerOffer } from '../../signals/offer';
import { parseTriggerPlan, TRIGGER_MODES } from '../../signals/trigger-plan';
import type { TriggerPlan } from '../../signals/trigger-plan';
import { RATE_SWITCHES, traitsOf } from '../../vendors';
import type { Traits } from '../../vendors';
import type { Recipe } from '../../recipes';
import { claim, NO_CLAIMS } from '../claims';
import { featureEntries, journalEntry, unsupported } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import type { SoftwareTrigger } from '../soft-lines';
import { entryAmong } from './match-entries';
import { readTiming } from './timing';
import { TriggerModeControl } from './trigger-mode';
import { TriggerTableControl } from './trigger-table';
import { FREE_RUN } from './trigger-types';
import type { TriggerControl, TriggerSetup, TriggerState } from './trigger-types';
import type { ChangeResult, Claims } from '../types';

/** A source that is an event, such as a timer's end, has no edge to choose. Throws any other error again. */
function withoutEdge(recipe: Recipe, error: unknown): Recipe {
  const key = (hasCode(error, 'GIGE_UNAVAILABLE') && error.setting) || '';
  if (!/^TriggerActivation\b/i.test(key) || !/^Rising/i.test(String(recipe[key]))) throw error;
  return Object.fromEntries(Object.entries(recipe).filter(([other]) => other !== key));
}

/** Trigger plans on any camera but the JAI CM-030GE and CB-030GE. */
export class StandardTrigger {
  private readonly traits: Traits;
  private ignoresSoftware = false;
  /** Kept so that firing a trigger reads nothing. */
  private cache: { state?: TriggerState; softwareTrigger?: SoftwareTrigger } = {};

  constructor(private readonly camera: CameraFeatures) {
    this.traits = traitsOf(camera.context.features.description);
  }

  invalidate(): void {
    this.cache = {};
  }

  /** Leaves TriggerSelector on the trigger that software would fire. */
  async state(): Promise<TriggerState> {
    const state = (this.cache.state ??= (await (await this.control())?.state()) ?? FREE_RUN);
    return this.ignoresSoftware && state.kind === 'software' ? { ...state, kind: 'hardware' } : state;
  }

  /** Throws if software cannot trigger the camera now. */
  async softwareTrigger(): Promise<SoftwareTrigger> {
    return (this.cache.softwareTrigger ??= await this.findSoftwareTrigger());
  }

  async configure(input: unknown, claims: Claims): Promise<ChangeResult> {
    const plan = parseTriggerPlan(input);
    if (plan.mode === 'sequence' || plan.mode === 'delayed-readout' || plan.generator) {
      const what = plan.generator ? 'a pulse generator' : `the mode ${plan.mode}`;
      throw unsupported(
        `${what} needs a JAI CM-030GE or CB-030GE. This camera takes continuous, edge and pulse-width.`,
      );
    }
    const configure = (): Promise<ChangeResult> => this.configurePlan(plan, claims);
    return this.camera.withSelectorUnlocked('TriggerSelector', configure).finally(() => this.invalidate());
  }

  private async configurePlan(plan: TriggerPlan, claims: Claims): Promise<ChangeResult> {
    const isFree = plan.mode === 'continuous' || plan.rate !== undefined;
    const control = await this.control();
    if (!control && !isFree)
      throw this.camera.missing('trigger', ['TriggerMode'], /^(?!PLC|Timer|Counter|Grb).*(Trig|Sync)/i);
    // With a given exposure the shutter is timed, also in pulse-width mode.
    const byWidth = plan.mode === 'pulse-width' && plan.exposure === undefined;
    const setup = (await control?.setupFor({ ...plan, isFree, byWidth })) ?? { recipe: {} };
    const values = { ...(await this.exposureRecipe(plan)), ...(await this.rateRecipe(plan)) };
    const claimed = await this.apply(setup, values, claims);

    const { falling } = await this.state();
    const { exposureUs, delayUs, rateHz } = await readTiming(this.camera);
    const report = {
      mode: plan.mode,
      ...(isFree ? { rateHz } : { source: setup.source, edge: falling ? 'falling' : 'rising', delayUs }),
      ...(!setup.byWidth && { exposureUs }),
      warnings: [],
    };
    const kept = [
      ...featureEntries({ ...setup.lasting, ...values }),
      journalEntry('trigger', { trigger: setup }),
    ];
    return { report, claimed: plan.mode === 'continuous' ? [] : claimed, kept };
  }

  async offer(): Promise<TriggerOffer> {
    const { sources = [], hasDelay = false } = (await (await this.control())?.offer()) ?? {};
    const isSettable = async (name: string): Promise<boolean> => {
      const tree = await ignoreRefusal(this.camera.context.settings.describe({ names: [name] }));
      const { access, lockedBy, dependsOn } = tree?.features[name] ?? {};
      // The plan itself may remove what is in the way, such as the camera's auto exposure.
      return access === 'RW' || access === 'WO' || Boolean(lockedBy?.length || dependsOn?.length);
    };
    const has = {
      delay: hasDelay,
      rate: await isSettable('AcquisitionFrameRate'),
      exposure: await isSettable('ExposureTime'),
    };
    if (has.rate && sources.length > 0)
      sources.splice(sources[0]?.name === 'software' ? 1 : 0, 0, sourceOffer('internal', ['edge']));
    return {
      modes: TRIGGER_MODES.filter(
        (mode) => mode === 'continuous' || sources.some(({ modes }) => modes.includes(mode)),
      ),
      sources,
      lacks: Object.entries(has).flatMap(([field, isThere]) => (isThere ? [] : field)),
    };
  }

  /** Replays the trigger's journal entry. */
  async restore(setup: TriggerSetup): Promise<void> {
    await this.camera.select('TriggerSelector', setup.trigger);
    await this.apply(setup, {}, NO_CLAIMS);
  }

  private async findSoftwareTrigger(): Promise<SoftwareTrigger> {
    const { kind, source = 'an input', softLine, falling } = await this.state();
    if (kind === 'software' && softLine) return { line: softLine, active: !falling };
    const command = await this.camera.find('TriggerSoftware', 'SoftwareTrigger');
    // Where the trigger mode is unknown, the camera is left to take or refuse the command.
    if (command && (kind === 'software' || !(await this.control()))) return { command };
    if (!command && !this.traits.trigger?.softLine)
      throw this.camera.missing('software trigger', ['TriggerSoftware']);
    const why =
      kind === 'free'
        ? 'there is no trigger to fire in the mode continuous'
        : `the trigger source is ${source}, which software cannot fire`;
    throw new GigeError(
      'GIGE_UNAVAILABLE',
      `${why}. Configure {"mode": "edge", "source": "software"} first.`,
    );
  }

  private async control(): Promise<TriggerControl | undefined> {
    const { camera, traits } = this;
    if (await camera.find('TriggerMode')) return new TriggerModeControl(camera, traits);
    return traits.trigger && new TriggerTableControl(camera, traits.trigger);
  }

  /** Writes what differs, with the stream paused if the trigger changes. Gives the claimed resources. */
  private async apply(setup: TriggerSetup, values: Recipe, claims: Claims): Promise<string[]> {
    const { camera } = this;
    const { recipe, command } = setup;
    const changes = await camera.changesIn({ ...recipe, ...values });
    const runsCommand = command && !command.entries.includes(String(await camera.read(command.feature)));
    const changesTrigger = runsCommand || Object.keys(recipe).some((key) => key in changes);
    const claimed = claim([TRIGGER_MODE], () => changesTrigger, claims);
    if (!changesTrigger) await camera.write(changes);
    else {
      await camera.context.stream.whilePaused(async () => {
        await this.writeWithTriggersOff(recipe, changes);
        if (runsCommand) await camera.context.features.execute(command.name);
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
    const { camera } = this;
    const modes = Object.entries(recipe).filter(([key]) => /^TriggerMode\b/i.test(key));
    const isRewired = Object.keys(changes).some((key) => /^Trigger(Source|Selector|Activation)\b/i.test(key));
    const switchedOff: Recipe = {};
    const rest = { ...changes };
    for (const [key, wanted] of modes) {
      const goesOff = wanted === 'Off' ? key in changes : isRewired;
      const wasOn = goesOff && (await camera.isOn(key));
      // A mode that another feature locks is left to the recipe, which finds an order.
      if (wasOn && (await ignoreRefusal(camera.write({ [key]: 'Off' }).then(() => true)))) {
        switchedOff[key] = 'On';
        delete rest[key];
      }
      if (wanted === 'On') rest[key] = wanted;
      else if (goesOff && wasOn === false) delete rest[key];
    }
    try {
      await camera
        .write(rest, recipe)
        .catch((error: unknown) => camera.write(withoutEdge(rest, error), recipe));
    } catch (error) {
      await ignoreRefusal(camera.write(switchedOff));
      throw error;
    }
  }

  private async exposureRecipe({ exposure }: TriggerPlan): Promise<Recipe> {
    const { camera } = this;
    if (exposure === undefined) return {};
    const hasAuto = (await camera.read('ExposureAuto')) !== undefined;
    const modes = await camera.choices('ExposureMode');
    const manual = !entryAmong(modes, 'Timed') && entryAmong(modes, 'Manual');
    return {
      ...(hasAuto && (await camera.offered({ ExposureAuto: 'Off' }))),
      ...(manual && { ExposureMode: manual }),
      ExposureTime: await camera.toCameraUnit('us', 'ExposureTime', exposure),
    };
  }

  private async rateRecipe({ rate }: TriggerPlan): Promise<Recipe> {
    const { camera } = this;
    const enable = await camera.find(...RATE_SWITCHES);
    // A limit that a former plan set would also hold triggered frames back.
    if (rate === undefined) return enable && camera.hasWritten(enable) ? { [enable]: false } : {};
    const value = await camera.toCameraUnit('Hz', 'AcquisitionFrameRate', rate);
    return { ...(enable && { [enable]: true }), AcquisitionFrameRate: value };
  }
}
