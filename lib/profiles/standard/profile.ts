import { ignoreRefusal } from '../../common/errors';
import { parseFireRequest } from '../../signals/line-requests';
import type { Levels } from '../../signals/line-requests';
import type { GpioOffer, TriggerOffer } from '../../signals/offer';
import { unsupported } from '../camera-features';
import type { CameraFeatures, SavedFeatures } from '../camera-features';
import { readExposureControls } from '../exposure';
import type {
  Change,
  ChangeResult,
  Claims,
  ExposureControls,
  Profile,
  PulseResult,
  Triggering,
} from '../types';
import { StandardGpio } from './gpio';
import { longestFrameMs } from './timing';
import { StandardTrigger } from './trigger';
import type { TriggerSetup } from './trigger-types';

/** The plan of a journal entry. */
type Saved = SavedFeatures & { levels?: Levels; trigger?: TriggerSetup };

/** Any camera but the JAI CM-030GE and CB-030GE: by the standard's feature names, or by its family's traits. */
export class StandardProfile implements Profile {
  private readonly gpio: StandardGpio;
  private readonly trigger: StandardTrigger;

  constructor(private readonly camera: CameraFeatures) {
    this.gpio = new StandardGpio(camera);
    this.trigger = new StandardTrigger(camera);
  }

  async change(change: Change, plan: unknown, claims: Claims): Promise<ChangeResult> {
    if (change === 'gpio')
      return this.camera.withSelectorUnlocked('LineSelector', () => this.gpio.configure(plan, claims));
    if (change === 'levels') {
      const { softLine, falling } = (await ignoreRefusal(this.trigger.state())) ?? {};
      return this.gpio.setLevels(plan, claims, softLine ? [{ line: softLine, active: !falling }] : []);
    }
    this.trigger.invalidate();
    if (change === 'trigger') return this.trigger.configure(plan, claims);
    const { levels = {}, trigger, ...features } = plan as Saved;
    if (trigger) await this.trigger.restore(trigger);
    for (const [line, level] of Object.entries(levels)) await this.gpio.soft.set(line, level);
    await this.camera.restore(features);
    return { report: undefined, claimed: [], kept: [] };
  }

  readGpio(): Promise<unknown> {
    return this.gpio.read();
  }

  pulse(request: unknown): Promise<PulseResult> {
    return this.gpio.pulse(request);
  }

  async fire(request?: unknown): Promise<void> {
    if (parseFireRequest(request) === 'readout')
      throw unsupported('a delayed readout needs a JAI CM-030GE or CB-030GE.');
    await this.gpio.soft.fire(() => this.trigger.softwareTrigger());
  }

  async triggering(): Promise<Triggering> {
    const { kind: source } = await this.trigger.state();
    const frameMs = await longestFrameMs(this.camera);
    return frameMs === undefined ? { source } : { source, longestFrameMs: frameMs };
  }

  triggerOffer(): Promise<TriggerOffer> {
    return this.trigger.offer();
  }

  gpioOffer(): Promise<GpioOffer> {
    return this.gpio.offer();
  }

  exposureControls(): Promise<ExposureControls> {
    return readExposureControls(this.camera, async () => (await this.trigger.state()).kind !== 'free');
  }

  frameLabels(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  invalidate(): void {
    this.trigger.invalidate();
    this.gpio.soft.invalidate();
  }
}
