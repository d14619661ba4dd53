import { GigeError } from '../../common/errors';
import { PULSES } from '../../signals/cross-point';
import type { Output } from '../../signals/cross-point';
import { parseFireRequest } from '../../signals/line-requests';
import { switchTriggerOffer } from '../../signals/offer';
import type { GpioOffer, TriggerOffer } from '../../signals/offer';
import { isOneOf } from '../../signals/plan-input';
import { timesOf } from '../../signals/pulse-timing';
import { softPathTo } from '../../signals/wiring';
import { readExposureControls } from '../exposure';
import type { FrameLabels } from '../frame-labels';
import { JaiGpio } from './gpio';
import { GpioModule } from './gpio-module';
import type { SavedWiring } from './gpio-module';
import { FULL_FRAME_US, inWholeLines, jaiName } from './shutter';
import { JaiTrigger, NATIVE_SOURCE } from './trigger';
import type { TriggerMemory } from './trigger';
import type { CameraFeatures, SavedFeatures } from '../camera-features';
import type { SoftwareTrigger } from '../soft-lines';
import type {
  Change,
  ChangeResult,
  Claims,
  ExposureControls,
  Profile,
  PulseResult,
  Triggering,
} from '../types';

type Saved = SavedFeatures & { wiring?: SavedWiring; memory?: TriggerMemory };
/** How a trigger is fired, or why it cannot be. */
type Firing = SoftwareTrigger | { refusal: string };

/** The JAI CM-030GE and CB-030GE, with the registers of their manual. */
export class JaiProfile implements Profile {
  private readonly module: GpioModule;
  private readonly gpio: JaiGpio;
  private readonly trigger: JaiTrigger;
  private readonly firings = new Map<Output, Firing>();
  private labelled?: { labels?: FrameLabels };

  constructor(private readonly camera: CameraFeatures) {
    this.module = new GpioModule(camera);
    this.gpio = new JaiGpio(this.module);
    this.trigger = new JaiTrigger(camera, this.module);
  }

  async change(change: Change, plan: unknown, claims: Claims): Promise<ChangeResult> {
    if (change === 'levels') return this.gpio.setLevels(plan, claims);
    this.labelled = undefined;
    try {
      if (change === 'gpio') return await this.gpio.configure(plan, claims);
      if (change === 'trigger') return await this.trigger.configure(plan, claims);
      await this.restore(plan as Saved);
      return { report: undefined, claimed: [], kept: [] };
    } catch (error) {
      this.module.invalidate();
      throw error;
    } finally {
      this.firings.clear();
      this.labelled = undefined;
    }
  }

  readGpio(): Promise<unknown> {
    return this.gpio.read();
  }

  pulse(request: unknown): Promise<PulseResult> {
    return this.gpio.pulse(request);
  }

  async fire(request?: unknown): Promise<void> {
    const trigger = parseFireRequest(request) === 'readout' ? 'trigger1' : 'trigger0';
    await this.module.lines.fire(async () => {
      const firing = await this.firing(trigger);
      if ('refusal' in firing) throw new GigeError('GIGE_UNAVAILABLE', firing.refusal);
      return firing;
    });
  }

  async triggering(): Promise<Triggering> {
    const mode = await this.trigger.mode();
    if (mode === 'continuous') {
      const rate = await this.camera.read(jaiName(this.camera, 'AcquisitionFrameRate'));
      const divider = /1_(\d)$/.exec(String(rate));
      return { source: 'free', longestFrameMs: ((Number(divider?.[1] ?? 1) + 1) * FULL_FRAME_US) / 1000 };
    }
    const firing = await this.firing('trigger0');
    const { routes, pulses, clock } = await this.module.upstreamOf('trigger0');
    let source: Triggering['source'] = 'refusal' in firing ? 'hardware' : 'software';
    let longestUs = 2 * FULL_FRAME_US;
    const seen = new Set<string>();
    for (let at = routes.trigger0?.source; isOneOf(PULSES, at) && !seen.has(at); at = routes[at]?.source) {
      seen.add(at);
      const { delay, width, period } = timesOf(pulses[at], clock);
      longestUs += pulses[at].clear === 'free' ? period : delay + width;
      if (pulses[at].clear !== 'free') continue;
      source = 'free';
      break;
    }
    // Whoever releases a delayed frame decides how long it takes.
    return mode === 'delayed-readout'
      ? { source, awaitsReadout: true }
      : { source, longestFrameMs: longestUs / 1000 };
  }

  async triggerOffer(): Promise<TriggerOffer> {
    const isNewer = await this.camera.find('TriggerSoftware');
    const sources = isNewer ? await this.camera.choices('TriggerSource') : [];
    return switchTriggerOffer(sources.some((source) => /^Action1$/i.test(source)));
  }

  gpioOffer(): Promise<GpioOffer> {
    return Promise.resolve({ kind: 'switch' });
  }

  async exposureControls(): Promise<ExposureControls> {
    const { time, ...rest } = await readExposureControls(this.camera, () => Promise.resolve(true));
    return { ...rest, time: time && (await inWholeLines(this.camera, time)) };
  }

  async frameLabels(starting: boolean): Promise<FrameLabels | undefined> {
    const { sequence } = this.trigger;
    if (this.labelled && !(starting && this.labelled.labels)) return this.labelled.labels;
    const labels =
      (await this.trigger.mode()) === 'sequence' ? await sequence.labels(starting) : sequence.leave();
    this.labelled = { labels };
    return labels;
  }

  invalidate(): void {
    this.labelled = undefined;
    this.firings.clear();
    this.module.invalidate();
  }

  private async restore({ wiring, memory, ...features }: Saved): Promise<void> {
    if (wiring) await this.module.restore(wiring);
    if (memory) this.trigger.remember(memory);
    const restore = (): Promise<void> => this.camera.restore(features);
    const movesSource = NATIVE_SOURCE in (await this.camera.changesIn(features.recipe ?? {}));
    await (movesSource ? this.module.withTriggerOff(restore) : restore());
    this.module.invalidate();
  }

  private async firing(trigger: Output): Promise<Firing> {
    const firing = this.firings.get(trigger) ?? (await this.findFiring(trigger));
    this.firings.set(trigger, firing);
    return firing;
  }

  private async findFiring(trigger: Output): Promise<Firing> {
    const isReadout = trigger === 'trigger1';
    const mode = await this.trigger.mode();
    const advice = `Configure ${isReadout ? '{"mode": "delayed-readout", "readout": "software"}' : '{"mode": "edge", "source": "software"}'} first.`;
    if (mode === 'continuous' || (isReadout && mode !== undefined && mode !== 'delayed-readout')) {
      const what = isReadout ? 'readout' : 'trigger';
      return { refusal: `there is no ${what} to fire in the mode ${mode}. ${advice}` };
    }
    const wiring = await this.module.upstreamOf(trigger);
    const path = softPathTo(wiring, trigger);
    const native = isReadout ? undefined : await this.camera.read(NATIVE_SOURCE);
    if (native === 'Software') {
      await this.camera.select('TriggerSelector', 'FrameStart');
      return { command: 'TriggerSoftware' };
    }
    if (!path) {
      const source = wiring.routes[trigger]?.source ?? native ?? 'an unknown source';
      return { refusal: `${trigger} is routed to ${source}, which software cannot fire. ${advice}` };
    }
    await this.module.lines.level(path.line);
    return path;
  }
}
