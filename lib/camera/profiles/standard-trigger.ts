// Trigger plans on any camera, through the standard names Trigger* and Exposure*.
import type { FeatureValue } from '../../genicam';
import { parseTriggerPlan } from '../../signals/trigger-plan';
import type { TriggerPlan, TriggerSource } from '../../signals/trigger-plan';
import type { Recipe } from '../recipes';
import { actionRecipe } from './action-keys';
import { claim } from './claims';
import { keptFeatures, unsupported } from './named-features';
import type { NamedFeatures } from './named-features';
import { lacks, standardName } from './standard-lines';
import type { Changed, Claims, ProfileContext } from './types';

/** The entries of TriggerSelector that start one frame, best first. Early cameras only have the last. */
const FRAME_TRIGGERS = ['FrameStart', 'ExposureStart', 'AcquisitionStart'];
/** One of these that is left on holds every frame back. */
const GATING_TRIGGERS = [...FRAME_TRIGGERS, 'FrameBurstStart'];
export const SOFTWARE_SOURCES = ['Software', 'SoftwareTrigger', 'SoftTrigger'];
/** Sources with which a camera runs by itself although TriggerMode is on. */
export const FREE_SOURCES = ['Freerun', 'FixedRate'];
const RATE_SWITCHES = ['AcquisitionFrameRateEnable', 'AcquisitionFrameRateEnabled'];
const DELAYS = ['TriggerDelay', 'TriggerDelayAbs'];

export interface TriggerState {
  isOn: boolean;
  source?: string;
  falling: boolean;
  exposureUs?: number;
  delayUs?: number;
  rateHz?: number;
}

export class StandardTrigger {
  constructor(
    private readonly context: ProfileContext,
    private readonly named: NamedFeatures,
  ) {}

  /** Moves TriggerSelector to the trigger that starts a frame, and gives that entry. */
  async select(): Promise<string | undefined> {
    const choices = await this.named.choices('TriggerSelector');
    const trigger = FRAME_TRIGGERS.find((name) => choices.includes(name));
    await this.named.select('TriggerSelector', trigger);
    return trigger;
  }

  async state(): Promise<TriggerState> {
    const { named } = this;
    await this.select();
    const source = await named.read('TriggerSource');
    return {
      isOn: (await named.read('TriggerMode')) === 'On',
      source: source === undefined ? undefined : String(source),
      falling: /^(Falling|LevelLow)/.test(String(await named.read('TriggerActivation'))),
      exposureUs: await named.number('ExposureTime'),
      delayUs: await named.number((await named.find(...DELAYS)) ?? ''),
      rateHz: await named.number('AcquisitionFrameRate'),
    };
  }

  async configure(input: unknown, claims: Claims): Promise<Changed> {
    const plan = parseTriggerPlan(input);
    if (plan.mode === 'sequence' || plan.mode === 'delayed-readout' || plan.generator) {
      const what = plan.generator ? 'a pulse generator' : `the mode ${plan.mode}`;
      throw unsupported(
        `${what} needs a JAI CM-030GE or CB-030GE. This camera takes continuous, edge and pulse-width.`,
      );
    }
    const { named } = this;
    const isFree = plan.mode === 'continuous' || plan.rate !== undefined;
    const trigger = await this.select();
    const source = isFree ? undefined : await this.sourceFor(plan.source);
    // Software has no pulse whose width could count, and a given exposure is what the shutter's timer is for.
    const byWidth =
      plan.mode === 'pulse-width' &&
      !isFree &&
      plan.exposure === undefined &&
      !SOFTWARE_SOURCES.includes(source ?? 'Software');
    const triggering = isFree
      ? await this.freeRunRecipe(trigger)
      : await this.triggerRecipe(plan, trigger, source, byWidth);
    const recipe = {
      ...(await this.otherTriggersOff(trigger)),
      ...triggering,
      ...(await this.exposureRecipe(plan, byWidth)),
      ...(await this.rateRecipe(plan)),
    };

    const changes = await named.differing(recipe);
    const retriggers = Object.keys(triggering).some((key) => key in changes);
    const claimed = claim(['trigger mode'], () => retriggers, claims);
    const write = (): Promise<void> => named.write(changes);
    await (retriggers ? this.context.stream.whilePaused(write) : write());

    const { falling, exposureUs, delayUs, rateHz } = await this.state();
    const report = {
      mode: plan.mode,
      ...(isFree ? { rateHz } : { source, edge: falling ? 'falling' : 'rising', delayUs }),
      ...(!byWidth && { exposureUs }),
      warnings: [],
    };
    return { report, claimed: plan.mode === 'continuous' ? [] : claimed, kept: keptFeatures(recipe) };
  }

  /** Undefined on a camera that has triggers but no choice of their source. */
  private async sourceFor(wanted?: TriggerSource): Promise<string | undefined> {
    const { named } = this;
    await named.need('trigger', 'TriggerMode');
    const choices = await named.choices('TriggerSource');
    const present = await this.state();
    if (!wanted && present.isOn && present.source && !FREE_SOURCES.includes(present.source))
      return present.source;
    const name = wanted?.name ?? 'software';
    let source =
      name === 'action' ? choices.find((choice) => /^Action\d*$/.test(choice)) : standardName(name, choices);
    if (name === 'software' || (!source && /^soft\d$/i.test(name))) {
      await named.need('software trigger', 'TriggerSoftware');
      source = SOFTWARE_SOURCES.find((choice) => choices.includes(choice));
      if (!(await named.find('TriggerSource'))) return undefined;
    }
    if (source) return source;
    throw lacks('trigger source', name, choices);
  }

  private async freeRunRecipe(trigger?: string): Promise<Recipe> {
    return (await this.named.find('TriggerMode'))
      ? { [this.named.keyOf('TriggerMode', trigger)]: 'Off' }
      : {};
  }

  private async otherTriggersOff(trigger?: string): Promise<Recipe> {
    const recipe: Recipe = {};
    for (const other of await this.named.choices('TriggerSelector')) {
      const key = this.named.keyOf('TriggerMode', other);
      const gates = other !== trigger && GATING_TRIGGERS.includes(other) && key !== 'TriggerMode';
      if (gates && (await this.named.read(key)) === 'On') recipe[key] = 'Off';
    }
    return recipe;
  }

  private async triggerRecipe(
    plan: TriggerPlan,
    trigger: string | undefined,
    source: string | undefined,
    byWidth: boolean,
  ): Promise<Recipe> {
    const { named } = this;
    const key = (name: string): string => named.keyOf(name, trigger);
    const recipe: Recipe = plan.action && source ? await actionRecipe(named, source, plan.action) : {};
    if (source) recipe[key('TriggerSource')] = source;
    if (plan.source && source && !plan.action && !SOFTWARE_SOURCES.includes(source)) {
      const activation = await this.activation(plan.source.falling, byWidth);
      if (activation) recipe[key('TriggerActivation')] = activation;
    }
    const delay = plan.delay ? await named.need('trigger delay', ...DELAYS) : await named.find(...DELAYS);
    // A plan without a delay takes back that of the former plan, but not one that a recipe has set.
    if (delay && (plan.delay !== undefined || named.hasWritten(key(delay))))
      recipe[key(delay)] = plan.delay ?? 0;
    return { ...recipe, [key('TriggerMode')]: 'On' };
  }

  private async activation(falling: boolean, byWidth: boolean): Promise<string | undefined> {
    const choices = await this.named.choices('TriggerActivation');
    const [edge, level] = falling ? ['FallingEdge', 'LevelLow'] : ['RisingEdge', 'LevelHigh'];
    // Some cameras take a width between two edges, and others only during a level.
    const activation = choices.find((choice) => choice.startsWith(edge));
    if (byWidth && choices.includes(level) && (!activation || /^JAI\b/i.test(this.context.identity.vendor)))
      return level;
    if (activation || !falling) return activation;
    throw lacks('trigger activation', edge, choices);
  }

  private async exposureRecipe({ exposure }: TriggerPlan, byWidth: boolean): Promise<Recipe> {
    const { named } = this;
    const modes = await named.choices('ExposureMode');
    if (byWidth) {
      if (!modes.includes('TriggerWidth')) throw lacks('exposure mode', 'TriggerWidth', modes);
      return { ExposureMode: 'TriggerWidth' };
    }
    const recipe: Recipe = modes.includes('Timed') ? { ExposureMode: 'Timed' } : {};
    if (exposure === undefined) return recipe;
    if ((await named.choices('ExposureAuto')).includes('Off')) recipe.ExposureAuto = 'Off';
    return { ...recipe, ExposureTime: await this.valueFor('ExposureTime', exposure, 'us') };
  }

  private async rateRecipe({ rate }: TriggerPlan): Promise<Recipe> {
    const { named } = this;
    const enable = await named.find(...RATE_SWITCHES);
    // A limit that a former plan set would also hold triggered frames back.
    if (rate === undefined) return enable && named.hasWritten(enable) ? { [enable]: false } : {};
    const value = await this.valueFor('AcquisitionFrameRate', rate, 'Hz');
    return { ...(enable && { [enable]: true }), AcquisitionFrameRate: value };
  }

  /** A recipe finds the camera's own feature for these two standard names, and converts the unit. */
  private async valueFor(name: string, value: number, unit: string): Promise<FeatureValue> {
    const { features } = this.context;
    if (!(await this.named.find(name))) return value;
    if (![undefined, unit].includes(features.unitOf(name))) return `${value} ${unit}`;
    return features.outline(name).type === 'integer' ? Math.round(value) : value;
  }
}
