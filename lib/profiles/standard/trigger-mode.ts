import { ignoreRefusal } from '../../common/errors';
import { sourceOffer } from '../../signals/offer';
import type { SourceOffer } from '../../signals/offer';
import type { TriggerMode } from '../../signals/trigger-plan';
import type { Traits } from '../../vendors';
import type { Recipe } from '../../recipes';
import { actionRecipe } from '../action-keys';
import { aliasesOf, entryAmong, entryFor, missingEntry } from './match-entries';
import type { CameraFeatures } from '../camera-features';
import { TRIGGER_DELAYS } from './timing';
import { FREE_RUN } from './trigger-types';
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
/** Entries that are no signal. In a plan, `internal` means a rate. */
const NO_SOURCES = [...FREE_SOURCES, 'Off', 'None', 'NotConnected', 'Internal'];
/** Sources that are a moment and no level, and so have neither an edge nor a width. */
const EVENT_SOURCES = /(Start|End)$|^(Software|Periodic)Signal|^(All|Any|Anyway)$/i;

/** The triggers of a camera that has TriggerMode, with or without TriggerSelector. */
export class TriggerModeControl implements TriggerControl {
  constructor(
    private readonly camera: CameraFeatures,
    private readonly traits: Traits,
  ) {}

  async state(): Promise<TriggerState> {
    const { camera } = this;
    const frameTrigger = await this.frameTrigger();
    for (const trigger of [frameTrigger, ...(await this.otherTriggers(frameTrigger))]) {
      const read = async (name: string): Promise<string | undefined> =>
        (await camera.read(camera.keyOf(name, trigger)))?.toString();
      if (!(await camera.isOn(camera.keyOf('TriggerMode', trigger)))) continue;
      const source = await read('TriggerSource');
      if (source && entryAmong(FREE_SOURCES, source)) continue;
      const falling = /^(Falling|LevelLow)/i.test((await read('TriggerActivation')) ?? '');
      const startsFrame = trigger === frameTrigger || entryAmong(FRAME_TRIGGERS, trigger!);
      if (!startsFrame) return { kind: 'hardware', source, falling };
      // TriggerSoftware fires the trigger on which the selector stands.
      await ignoreRefusal(camera.select('TriggerSelector', trigger));
      if (source && /^UserOutput\d+$/i.test(source))
        return { kind: 'software', source, falling, softLine: source };
      const isSoftware = source
        ? entryAmong([...SOFTWARE_SOURCES, ...ANY_SOURCES], source)
        : await camera.find('TriggerSoftware');
      return { kind: isSoftware ? 'software' : 'hardware', source, falling };
    }
    return FREE_RUN;
  }

  async setupFor(request: TriggerRequest): Promise<TriggerSetup> {
    const { camera, traits } = this;
    const trigger = await this.frameTrigger();
    await camera.select('TriggerSelector', trigger);
    const key = (name: string): string => camera.keyOf(name, trigger);
    const recipe: Recipe = {};
    for (const other of await this.otherTriggers(trigger)) {
      const mode = camera.keyOf('TriggerMode', other);
      if (GATING_TRIGGERS.test(other) && (await camera.read(mode)) !== undefined) recipe[mode] = 'Off';
    }
    const familySettings = await camera.offered(
      traits.withTriggerMode?.[request.isFree ? 'off' : 'on'] ?? {},
    );
    if (request.isFree) {
      const exposure = await this.exposureModeRecipe(false);
      return { recipe: { ...recipe, ...familySettings, ...exposure, [key('TriggerMode')]: 'Off' }, trigger };
    }

    const { source, isHardware } = await this.sourceFor(request);
    const byWidth = request.byWidth && isHardware;
    const keys = request.action && source ? await actionRecipe(camera, source, request.action) : {};
    if (source) recipe[key('TriggerSource')] = source;
    const activation = isHardware && !request.action && (await this.activationFor(request, byWidth));
    if (activation) recipe[key('TriggerActivation')] = activation;
    const burstCount = /^FrameBurst/i.test(trigger ?? '') && (await camera.find(...BURST_COUNTS));
    if (burstCount) recipe[key(burstCount)] = 1;
    Object.assign(recipe, keys, familySettings, await this.delayRecipe(request.delay, key));
    Object.assign(recipe, await this.exposureModeRecipe(byWidth), { [key('TriggerMode')]: 'On' });
    return { recipe, lasting: keys, trigger, source, byWidth, ignoresSoftware: isHardware && !source };
  }

  async offer(): ReturnType<TriggerControl['offer']> {
    const { camera } = this;
    const read = async (): ReturnType<TriggerControl['offer']> => ({
      sources: await this.sourceOffers(),
      hasDelay: (await camera.find(...TRIGGER_DELAYS)) !== undefined,
    });
    const trigger = await this.frameTrigger();
    return trigger ? camera.withSelector('TriggerSelector', trigger, read) : read();
  }

  /** Those of the selected trigger. The edges are the same for all of its inputs. */
  private async sourceOffers(): Promise<SourceOffer[]> {
    const { camera } = this;
    const works = async (step: Promise<unknown>): Promise<boolean> =>
      (await ignoreRefusal(step.then(() => true))) ?? false;
    const request = (name: string, falling = false): TriggerRequest => ({
      isFree: false,
      byWidth: false,
      source: { name, falling },
    });
    const modes: TriggerMode[] = (await works(this.exposureModeRecipe(true)))
      ? ['edge', 'pulse-width']
      : ['edge'];
    const fallingModes: TriggerMode[] = [];
    for (const mode of modes)
      if (await works(this.activationFor(request('', true), mode === 'pulse-width'))) fallingModes.push(mode);

    const choices = await camera.choices('TriggerSource');
    const hasActions = await camera.find('ActionGroupKey');
    const offers = (await works(this.sourceFor(request('software'))))
      ? [sourceOffer('software', ['edge'])]
      : [];
    for (const name of choices.filter((each) => !entryAmong([...SOFTWARE_SOURCES, ...NO_SOURCES], each))) {
      if (EVENT_SOURCES.test(name)) offers.push(sourceOffer(name, ['edge']));
      else if (!/^Action\d*$/i.test(name))
        offers.push({ name, aliases: aliasesOf(name, choices), modes, fallingModes });
      else if (hasActions) offers.push({ ...sourceOffer(name, ['edge']), aliases: ['action'] });
    }
    if (choices.length === 0)
      offers.push({ name: 'Line0', aliases: ['optIn1', 'Line1'], modes, fallingModes });
    return offers;
  }

  /** Undefined where the selector is not to be moved. */
  private async frameTrigger(): Promise<string | undefined> {
    if (this.traits.hasOneTrigger) return undefined;
    const choices = await this.camera.choices('TriggerSelector');
    return entryAmong(choices, ...FRAME_TRIGGERS) ?? choices[0];
  }

  /** The triggers besides `frameTrigger` that can hold frames back, those that start a frame first. */
  private async otherTriggers(frameTrigger?: string): Promise<string[]> {
    if (this.camera.keyOf('TriggerMode', frameTrigger) === 'TriggerMode') return [];
    const rank = (trigger: string): number => (entryAmong(FRAME_TRIGGERS, trigger) ? 0 : 1);
    return (await this.camera.choices('TriggerSelector'))
      .filter((each) => each !== frameTrigger && (GATING_TRIGGERS.test(each) || PACING_TRIGGERS.test(each)))
      .sort((a, b) => rank(a) - rank(b));
  }

  /** `source` is undefined on a camera that has a trigger but no choice of its source. */
  private async sourceFor(request: TriggerRequest): Promise<{ source?: string; isHardware: boolean }> {
    const { camera } = this;
    const choices = await camera.choices('TriggerSource');
    const present =
      !request.source && (await camera.isOn('TriggerMode')) && (await camera.read('TriggerSource'));
    const isKept = typeof present === 'string' && !entryAmong(FREE_SOURCES, present);
    const name = request.source?.name ?? (isKept ? present : 'software');
    const own =
      name === 'action' ? choices.find((each) => /^Action\d*$/i.test(each)) : entryFor(name, choices);
    if (name === 'software' || (!own && /^soft\d$/i.test(name))) {
      await camera.require('software trigger', 'TriggerSoftware');
      const source = entryAmong(choices, ...SOFTWARE_SOURCES, ...ANY_SOURCES);
      if (source || choices.length === 0) return { source, isHardware: false };
    } else if (own) return { source: own, isHardware: !entryAmong(SOFTWARE_SOURCES, own) };
    else if (choices.length === 0 && /^(optIn1|Line\d)$/i.test(name)) return { isHardware: true };
    throw missingEntry('trigger source', name, choices);
  }

  private async activationFor({ source }: TriggerRequest, byWidth: boolean): Promise<string | undefined> {
    const { camera } = this;
    const choices = await camera.choices('TriggerActivation');
    if (!source) return entryAmong(choices, String(await camera.read('TriggerActivation')));
    const [edge, level] = source.falling ? ['Falling', 'LevelLow'] : ['Rising', 'LevelHigh'];
    const onEdge = choices.find((choice) => choice.toLowerCase().startsWith(edge.toLowerCase()));
    const onLevel = entryAmong(choices, level);
    // Some cameras take a width between two edges, and others only during a level.
    if (byWidth && onLevel && (!onEdge || this.traits.widthNeedsLevel)) return onLevel;
    if (onEdge || !source.falling) return onEdge;
    throw missingEntry('trigger activation', 'FallingEdge', choices);
  }

  private async delayRecipe(delayUs: number | undefined, key: (name: string) => string): Promise<Recipe> {
    const { camera } = this;
    const delay = await (delayUs
      ? camera.require('trigger delay', ...TRIGGER_DELAYS)
      : camera.find(...TRIGGER_DELAYS));
    // A plan without a delay takes back that of the former plan, but not one that a recipe has set.
    if (!delay || (delayUs === undefined && !camera.hasWritten(key(delay)))) return {};
    const enable = await camera.find('TriggerDelayEnabled', 'TriggerDelayEnable');
    if (enable && !delayUs) return { [key(enable)]: false };
    return {
      ...(enable && { [key(enable)]: true }),
      [key(delay)]: await camera.toCameraUnit('us', delay, delayUs ?? 0),
    };
  }

  /** The entries of ExposureMode that wait for TriggerMode to be on, as Baumer's TriggerWidth does. */
  private async triggeredModes(): Promise<string[]> {
    const { graph } = this.camera.context.features;
    const mode = await this.camera.find('ExposureMode');
    if (!mode || (await this.camera.isOn('TriggerMode'))) return [];
    const registers = [...graph.sources(['TriggerMode'])].filter((name) => graph.nodes.get(name)?.address);
    return (graph.node(mode).entries ?? [])
      .filter(({ tags }) => !tags.pIsImplemented && tags.pIsAvailable)
      .filter(({ tags }) => registers.some((name) => graph.sources([tags.pIsAvailable!]).has(name)))
      .map(({ name }) => name);
  }

  /** Where there is one trigger, its selector may choose between a timed exposure and the pulse's width. */
  private async exposureModeRecipe(byWidth: boolean): Promise<Recipe> {
    const { camera } = this;
    const modes = [
      ...(await camera.choices('ExposureMode')),
      ...(byWidth ? await this.triggeredModes() : []),
    ];
    const isChosenBySelector = this.traits.hasOneTrigger && (await camera.isWritable('TriggerSelector'));
    const triggers = isChosenBySelector ? await camera.choices('TriggerSelector') : [];
    const mode = entryAmong(modes, byWidth ? 'TriggerWidth' : 'Timed');
    const trigger = entryAmong(triggers, ...(byWidth ? ['ExposureActive'] : FRAME_TRIGGERS));
    if (byWidth && !mode && !trigger) throw missingEntry('exposure mode', 'TriggerWidth', modes);
    return { ...(trigger && { TriggerSelector: trigger }), ...(mode && { ExposureMode: mode }) };
  }
}
