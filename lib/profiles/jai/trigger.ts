import { formatMicroseconds } from '../../common/duration';
import { PULSES, SOFT_TRIGGERS } from '../../signals/cross-point';
import type { Pulse } from '../../signals/cross-point';
import { TRIGGER_MODE } from '../../signals/conflicts';
import { formatRoute } from '../../signals/gpio-plan';
import { badPlan, entriesOf, isOneOf } from '../../signals/plan-input';
import { needsGenerator, parseTriggerPlan, TRIGGER_MODES } from '../../signals/trigger-plan';
import type { TriggerMode, TriggerPlan } from '../../signals/trigger-plan';
import { wireTrigger } from './trigger-wiring';
import { reportOf, sameRoute, softPathTo } from '../../signals/wiring';
import { orderWrites } from '../../signals/write-order';
import type { Recipe } from '../../recipes';
import { actionRecipe } from '../action-keys';
import { claim } from '../claims';
import { claimWiring, nextWiring } from './gpio';
import { movesTrigger } from './gpio-module';
import type { GpioModule } from './gpio-module';
import { JaiSequence } from './sequence';
import { jaiName, LINE_US, linesOfScan, linesToMicroseconds, readExposure, shutterRecipe } from './shutter';
import { featureEntries, journalEntry, unsupported } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import type { ChangeResult, Claims } from '../types';

const MODE_ENTRIES: Readonly<Record<TriggerMode, string>> = {
  continuous: 'Continuous',
  edge: 'EdgePreSelect',
  'pulse-width': 'PulseWidthControl',
  sequence: 'SequentialEPSTrigger',
  'delayed-readout': 'DelayedReadoutEPSTrigger',
};
/** Only the newer descriptions have this feature. It offers sources that do not pass through the cross-point switch. */
export const NATIVE_SOURCE = 'TriggerSource[FrameStart]';
const ACTIVATION = 'TriggerActivation[FrameStart]';
/** A triggered frame takes this much longer: 514 lines are the manual's 90 frames a second. */
const TRIGGERED_EXTRA_LINES = 3;

/** What the journal must remember beyond the camera's own state. */
export interface TriggerMemory {
  generator?: Pulse;
  stepNames: (string | undefined)[];
}

/** Trigger plans on a CM-030GE or CB-030GE, with either generation of JAI's description. */
export class JaiTrigger {
  readonly sequence: JaiSequence;
  private generator?: Pulse;

  constructor(
    private readonly camera: CameraFeatures,
    private readonly module: GpioModule,
  ) {
    this.sequence = new JaiSequence(camera);
  }

  /** Undefined in a mode that no plan sets, such as reset-continuous. */
  async mode(): Promise<TriggerMode | undefined> {
    const entry = await this.camera.read(jaiName(this.camera, 'ExposureMode'));
    return TRIGGER_MODES.find((mode) => MODE_ENTRIES[mode] === entry);
  }

  remember({ generator, stepNames }: TriggerMemory): void {
    this.generator = generator;
    this.sequence.names = stepNames;
  }

  async configure(input: unknown, claims: Claims): Promise<ChangeResult> {
    const { camera, module } = this;
    const plan = await this.complete(parseTriggerPlan(input));
    const native = await this.nativeSource(plan);
    module.invalidate();
    const present = await module.present();
    const situation = {
      present,
      taken: claims.taken,
      former: this.generator,
      stale: claims.stale,
      gpioLines: SOFT_TRIGGERS.filter((line) => claims.takenBy?.[line] === 'gpio'),
      isNative: native !== undefined,
      holdsReadout: (await this.mode()) === 'delayed-readout' && !claims.ownGpio?.includes('trigger1'),
    };
    const { gpio, generator, unclaimed } = wireTrigger(plan, situation);
    const next = nextWiring(gpio, present, claims);

    const steps = plan.steps ? await this.sequence.recipeFor(plan) : {};
    const isTimed = plan.mode !== 'pulse-width' && plan.mode !== 'sequence';
    const shutter = isTimed && plan.exposure !== undefined ? await shutterRecipe(camera, plan.exposure) : {};
    const keys = plan.action && native ? await actionRecipe(camera, native, plan.action) : {};
    const modeKey = jaiName(camera, 'ExposureMode');
    const mode: Recipe = { [modeKey]: MODE_ENTRIES[plan.mode] };
    // Plans choose the edge in the switch. A falling edge that a recipe chose by name would undo that.
    const isFlipped = plan.source && (await camera.read(ACTIVATION)) === 'FallingEdge';
    if (isFlipped && !present.routes.trigger0?.activeLow) mode[ACTIVATION] = 'RisingEdge';
    const source: Recipe = native ? { [NATIVE_SOURCE]: native } : {};
    const changes = await camera.changesIn({ ...steps, ...keys, ...mode, ...shutter });
    const newSource = await camera.changesIn(source);

    const own = claim(
      native ? [TRIGGER_MODE, 'trigger0'] : [TRIGGER_MODE],
      (resource) => (resource === 'trigger0' ? NATIVE_SOURCE in newSource : modeKey in changes),
      claims,
    );
    const claimed = [...own, ...claimWiring(gpio, present, next, claims)].filter(
      (resource) => plan.mode !== 'continuous' && (own.includes(resource) || !unclaimed.includes(resource)),
    );
    const save = await camera.find('SequenceSaveCommand');
    const writes = orderWrites(present, next);
    // The trigger is off while its source changes, and so the mode comes last.
    const movesSource = movesTrigger(writes) || NATIVE_SOURCE in newSource;
    const write = async (): Promise<void> => {
      // The features come first: if the camera refuses one, they are rolled back and the wiring is untouched.
      const withTriggerOff = { ...changes, [modeKey]: MODE_ENTRIES.continuous };
      await camera.write(movesSource ? await camera.changesIn(withTriggerOff) : changes);
      try {
        if (save && Object.keys(steps).some((key) => key in changes))
          await camera.context.features.execute(save);
        await module.apply(present, next, gpio);
        if (native) await camera.write(await camera.changesIn(source));
      } finally {
        if (movesSource) await camera.write(await camera.changesIn(mode));
        module.invalidate();
      }
    };
    const isShutterOnly = Object.keys({ ...changes, ...newSource }).every((key) => key in shutter);
    await (isShutterOnly && writes.length === 0 ? write() : camera.context.stream.whilePaused(write));

    const memory: TriggerMemory = { generator, stepNames: plan.steps?.map(({ name }) => name) ?? [] };
    this.remember(memory);
    const kept = [
      journalEntry('trigger', { memory }),
      ...(plan.steps ? [journalEntry('sequence', { recipe: steps, command: save })] : []),
      ...featureEntries({ ...keys, ...mode, ...shutter, ...source }),
      await module.journalEntry(),
    ];
    const routed = entriesOf(gpio.routes)
      .filter(([output, route]) => route.source !== 'off' && !sameRoute(route, present.routes[output]))
      .map(([output]) => output);
    return { report: await this.report(plan, native), claimed, routed, kept };
  }

  /** Adapts a plan, which is written for any camera, to what this one can do. */
  private async complete(plan: TriggerPlan): Promise<TriggerPlan> {
    // Its frame rate is only a divider, so a rate takes the internal trigger.
    if (plan.mode === 'continuous' && plan.rate)
      return { ...plan, mode: 'edge', source: { name: 'internal', falling: false } };
    const isUntimed = plan.source?.name === 'software' || plan.source?.name === 'internal';
    if (plan.mode !== 'pulse-width' || plan.exposure !== undefined || !isUntimed) return plan;
    return { ...plan, exposure: await readExposure(this.camera) };
  }

  /** TriggerSoftware is one write where a soft trigger is two, but it cannot start a generator. */
  private async nativeSource(plan: TriggerPlan): Promise<string | undefined> {
    const wanted = plan.action ? plan.source?.name.replace(/^action$/, 'action1') : plan.source?.name;
    if (!plan.action && (wanted !== 'software' || needsGenerator(plan))) return undefined;
    const isNewer = await this.camera.find('TriggerSoftware');
    if (isNewer) await this.camera.select('TriggerSelector', 'FrameStart');
    const choices = isNewer ? await this.camera.choices('TriggerSource') : [];
    const source = choices.find((choice) => choice.toLowerCase() === wanted?.toLowerCase());
    if (!plan.action) return source;
    if (!source)
      throw unsupported(
        'this camera takes no action commands. Wire one signal to an opto input of each camera instead.',
      );
    if (!needsGenerator(plan) && plan.mode !== 'pulse-width') return source;
    throw badPlan(
      'an action command cannot start a pulse generator, so it gives neither a delay nor a pulse width.',
    );
  }

  /** The times and sources that the camera actually has now. */
  private async report(plan: TriggerPlan, native?: string): Promise<object> {
    const { mode, source } = plan;
    const scanLines = await linesOfScan(this.camera);
    const wiring = await this.module.present();
    const { timing, warnings } = reportOf(wiring);
    const { trigger0, trigger1 } = wiring.routes;
    const { generator } = this;
    const report: Record<string, unknown> = { mode };
    if (mode !== 'continuous') {
      const input = generator ? wiring.routes[generator] : trigger0;
      const falling = generator ? wiring.pulses[generator].clear === 'falling' : input?.activeLow;
      report.source = source?.name ?? input?.source;
      report.edge = falling && !native ? 'falling' : 'rising';
      if (source?.name === 'software' && !native) report.line = softPathTo(wiring, 'trigger0')?.line;
      if (!native && trigger0?.source === 'off') warnings.push('nothing is routed to trigger0 yet.');
    }
    const pulse = mode !== 'continuous' && isOneOf(PULSES, trigger0?.source) ? trigger0.source : undefined;
    const times = pulse && timing[pulse];
    if (pulse && times) {
      Object.assign(report, { generator: pulse, delayUs: times.delayUs, tickUs: timing.tickUs });
      if (wiring.pulses[pulse].clear === 'free') report.rateHz = times.rateHz;
      if (mode === 'pulse-width') report.exposureUs = times.widthUs;
      const frameUs = linesToMicroseconds(scanLines + TRIGGERED_EXTRA_LINES);
      if (report.rateHz && times.periodUs < frameUs) {
        warnings.push(
          `a triggered frame takes ${formatMicroseconds(frameUs)} in this scan, so the camera will miss triggers. ` +
            'Lower the rate, or use a smaller partial scan.',
        );
      }
    }
    if (mode === 'pulse-width' && isOneOf(SOFT_TRIGGERS, trigger0?.source)) {
      warnings.push(
        `the exposure lasts as long as the host holds ${trigger0.source}, which varies. ` +
          'Give an exposure to have a generator time it.',
      );
    }
    const longestUs = linesToMicroseconds(scanLines);
    if (mode === 'sequence') report.steps = await this.sequence.readSteps();
    else if (mode !== 'pulse-width') report.exposureUs = Math.min(await readExposure(this.camera), longestUs);
    const asked = (plan.steps ?? [plan]).map(({ exposure = plan.exposure }) => exposure ?? 0);
    if (mode !== 'pulse-width' && Math.round(Math.max(...asked) / LINE_US) > scanLines) {
      warnings.push(
        `this scan exposes for ${formatMicroseconds(longestUs)} at most. The mode pulse-width has no such limit.`,
      );
    }
    if (mode === 'delayed-readout' && trigger1) report.readout = formatRoute(trigger1);
    return { ...report, warnings };
  }
}
