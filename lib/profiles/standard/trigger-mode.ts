// The triggers of a camera that has TriggerMode, with or without TriggerSelector.
import { tolerating } from '../../common/errors';
import type { Traits } from '../../vendors';
import type { Recipe } from '../../recipes';
import { actionRecipe } from '../action-keys';
import { entryAmong, lacks, standardName } from './match-entries';
import type { NamedFeatures } from '../feature-access';
import { TRIGGER_DELAYS } from './timing';
import type { TriggerControl, TriggerRequest, TriggerSetup, TriggerState } from './trigger-types';

/** The entries of TriggerSelector that can start a frame, best first. */
const FRAME_TRIGGERS = ['FrameStart', 'ExposureStart', 'FrameBurstStart', 'AcquisitionStart'];
/** One of these that is left on holds frames back, so a plan switches it off. */
const GATING_TRIGGERS = /^(Frame|FrameBurst|Exposure|Acquisition)(Start|Active)$|^(Frame|Exposure)End$/i;
/** These hold frames back too, but a plan leaves them: a line trigger is the encoder of a line-scan camera. */
const PACING_TRIGGERS = /^Line(Start|Active)$|TransferStart$/i;
const BURST_COUNTS = ['AcquisitionBurstFrameCount', 'TriggerBurstCount', 'TriggerFrameCount'];
const SOFTWARE_SOURCES = ['Software', 'SoftwareTrigger', 'SoftTrigger'];
/** With these, software and the inputs both trigger. */
const ANY_SOURCES = ['All', 'Any', 'Anyway'];
/** Sources with which a camera runs by itself although TriggerMode is on. */
const FREE_SOURCES = ['Freerun', 'FixedRate'];
const FREE: TriggerState = { kind: 'free', falling: false };

/** Drives TriggerMode and the features around it. */
export class TriggerModeControl implements TriggerControl {
  constructor(
    private readonly named: NamedFeatures,
    private readonly traits: Traits,
  ) {}

  async state(): Promise<TriggerState> {
    const { named } = this;
    const frameTrigger = await this.frameTrigger();
    for (const trigger of [frameTrigger, ...(await this.otherTriggers(frameTrigger))]) {
      const read = async (name: string): Promise<string | undefined> =>
        (await named.read(named.keyOf(name, trigger)))?.toString();
      if (!(await named.isOn(named.keyOf('TriggerMode', trigger)))) continue;
      const source = await read('TriggerSource');
      if (source && entryAmong(FREE_SOURCES, source)) continue;
      const falling = /^(Falling|LevelLow)/i.test((await read('TriggerActivation')) ?? '');
      const startsFrame = trigger === frameTrigger || entryAmong(FRAME_TRIGGERS, trigger!);
      if (!startsFrame) return { kind: 'hardware', source, falling };
      // TriggerSoftware fires the trigger on which the selector stands.
      await tolerating(named.select('TriggerSelector', trigger));
      if (source && /^UserOutput\d+$/i.test(source))
        return { kind: 'software', source, falling, softLine: source };
      const isSoftware = source
        ? entryAmong([...SOFTWARE_SOURCES, ...ANY_SOURCES], source)
        : await named.find('TriggerSoftware');
      return { kind: isSoftware ? 'software' : 'hardware', source, falling };
    }
    return FREE;
  }

  async setupFor(request: TriggerRequest): Promise<TriggerSetup> {
    const { named, traits } = this;
    const trigger = await this.frameTrigger();
    await named.select('TriggerSelector', trigger);
    const key = (name: string): string => named.keyOf(name, trigger);
    const recipe: Recipe = {};
    for (const other of await this.otherTriggers(trigger)) {
      const mode = named.keyOf('TriggerMode', other);
      if (GATING_TRIGGERS.test(other) && (await named.read(mode)) !== undefined) recipe[mode] = 'Off';
    }
    const beside = await named.offered(traits.withTriggerMode?.[request.isFree ? 'off' : 'on'] ?? {});
    if (request.isFree) {
      const exposure = await this.exposureModeRecipe(false);
      return { recipe: { ...recipe, ...beside, ...exposure, [key('TriggerMode')]: 'Off' }, trigger };
    }

    const { source, isHardware } = await this.sourceFor(request);
    const byWidth = request.byWidth && isHardware;
    const keys = request.action && source ? await actionRecipe(named, source, request.action) : {};
    if (source) recipe[key('TriggerSource')] = source;
    const activation = isHardware && !request.action && (await this.activationFor(request, byWidth));
    if (activation) recipe[key('TriggerActivation')] = activation;
    const burstCount = /^FrameBurst/i.test(trigger ?? '') && (await named.find(...BURST_COUNTS));
    if (burstCount) recipe[key(burstCount)] = 1;
    Object.assign(recipe, keys, beside, await this.delayRecipe(request.delay, key));
    Object.assign(recipe, await this.exposureModeRecipe(byWidth), { [key('TriggerMode')]: 'On' });
    return { recipe, lasting: keys, trigger, source, byWidth, ignoresSoftware: isHardware && !source };
  }

  /** Undefined where the selector is not to be moved. */
  private async frameTrigger(): Promise<string | undefined> {
    if (this.traits.hasOneTrigger) return undefined;
    const choices = await this.named.choices('TriggerSelector');
    return entryAmong(choices, ...FRAME_TRIGGERS) ?? choices[0];
  }

  /** The triggers besides `frameTrigger` that can hold frames back, those that start a frame first. */
  private async otherTriggers(frameTrigger?: string): Promise<string[]> {
    if (this.named.keyOf('TriggerMode', frameTrigger) === 'TriggerMode') return [];
    const rank = (trigger: string): number => (entryAmong(FRAME_TRIGGERS, trigger) ? 0 : 1);
    return (await this.named.choices('TriggerSelector'))
      .filter((each) => each !== frameTrigger && (GATING_TRIGGERS.test(each) || PACING_TRIGGERS.test(each)))
      .sort((a, b) => rank(a) - rank(b));
  }

  /** `source` is undefined on a camera that has a trigger but no choice of its source. */
  private async sourceFor(request: TriggerRequest): Promise<{ source?: string; isHardware: boolean }> {
    const { named } = this;
    const choices = await named.choices('TriggerSource');
    const present =
      !request.source && (await named.isOn('TriggerMode')) && (await named.read('TriggerSource'));
    const isKept = typeof present === 'string' && !entryAmong(FREE_SOURCES, present);
    const name = request.source?.name ?? (isKept ? present : 'software');
    const own =
      name === 'action' ? choices.find((each) => /^Action\d*$/i.test(each)) : standardName(name, choices);
    if (name === 'software' || (!own && /^soft\d$/i.test(name))) {
      await named.need('software trigger', 'TriggerSoftware');
      const source = entryAmong(choices, ...SOFTWARE_SOURCES, ...ANY_SOURCES);
      if (source || choices.length === 0) return { source, isHardware: false };
    } else if (own) return { source: own, isHardware: !entryAmong(SOFTWARE_SOURCES, own) };
    else if (choices.length === 0 && /^(optIn1|Line\d)$/i.test(name)) return { isHardware: true };
    throw lacks('trigger source', name, choices);
  }

  private async activationFor({ source }: TriggerRequest, byWidth: boolean): Promise<string | undefined> {
    const { named } = this;
    const choices = await named.choices('TriggerActivation');
    if (!source) return entryAmong(choices, String(await named.read('TriggerActivation')));
    const [edge, level] = source.falling ? ['Falling', 'LevelLow'] : ['Rising', 'LevelHigh'];
    const onEdge = choices.find((choice) => choice.toLowerCase().startsWith(edge.toLowerCase()));
    const onLevel = entryAmong(choices, level);
    // Some cameras take a width between two edges, and others only during a level.
    if (byWidth && onLevel && (!onEdge || this.traits.widthNeedsLevel)) return onLevel;
    if (onEdge || !source.falling) return onEdge;
    throw lacks('trigger activation', 'FallingEdge', choices);
  }

  private async delayRecipe(delayUs: number | undefined, key: (name: string) => string): Promise<Recipe> {
    const { named } = this;
    const delay = await (delayUs
      ? named.need('trigger delay', ...TRIGGER_DELAYS)
      : named.find(...TRIGGER_DELAYS));
    // A plan without a delay takes back that of the former plan, but not one that a recipe has set.
    if (!delay || (delayUs === undefined && !named.hasWritten(key(delay)))) return {};
    const enable = await named.find('TriggerDelayEnabled', 'TriggerDelayEnable');
    if (enable && !delayUs) return { [key(enable)]: false };
    return {
      ...(enable && { [key(enable)]: true }),
      [key(delay)]: await named.valueIn('us', delay, delayUs ?? 0),
    };
  }

  /** Where there is one trigger, its selector may choose between a timed exposure and the pulse's width. */
  private async exposureModeRecipe(byWidth: boolean): Promise<Recipe> {
    const { named } = this;
    const modes = await named.choices('ExposureMode');
    const isChosenBySelector = this.traits.hasOneTrigger && (await named.isWritable('TriggerSelector'));
    const triggers = isChosenBySelector ? await named.choices('TriggerSelector') : [];
    const mode = entryAmong(modes, byWidth ? 'TriggerWidth' : 'Timed');
    const trigger = entryAmong(triggers, ...(byWidth ? ['ExposureActive'] : FRAME_TRIGGERS));
    if (byWidth && !mode && !trigger) throw lacks('exposure mode', 'TriggerWidth', modes);
    return { ...(trigger && { TriggerSelector: trigger }), ...(mode && { ExposureMode: mode }) };
  }
}
