import { ignoreRefusal } from '../../../common/errors';
import type { FeatureMap } from '../../../genicam';
import type { Settings } from '../../../recipes';

/** Entries of EventSelector that come once for each frame, best first. */
const EXPOSURE_EVENTS = ['ExposureStart', 'ExposureEnd', 'FrameStart'];
const ON_ENTRIES = ['On', 'GigEVisionEvent', 'GenICamEvent'];

/**
 * Has the camera report each exposure, which dates frames that are then lost. It outlives a session, since a
 * camera that was only unplugged still has the event switched on.
 */
export class ExposureEvents {
  /** The event that stands for an exposure. */
  name?: string;
  /** It was switched on here and not by the user, who is therefore not shown it. */
  isPrivate = false;
  private isChecked = false;

  async enable(features: FeatureMap, settings: Settings): Promise<void> {
    if (this.isChecked || !features.has('EventSelector') || !features.has('EventNotification')) return;
    this.isChecked = true;
    const choicesOf = async (name: string): Promise<string[]> =>
      (await ignoreRefusal(features.info(name)))?.choices ?? [];
    const events = await choicesOf('EventSelector');
    this.name = EXPOSURE_EVENTS.find((name) => events.includes(name));
    if (!this.name || (await ignoreRefusal(settings.read([this.key])))?.[this.key] !== 'Off') return;
    const entries = await choicesOf('EventNotification');
    const on = ON_ENTRIES.find((entry) => entries.includes(entry));
    if (on) this.isPrivate = (await ignoreRefusal(settings.write({ [this.key]: on }))) !== undefined;
  }

  /** Puts the camera back as the user had it, until the next `enable`. */
  async disable(settings: Settings): Promise<void> {
    if (this.isPrivate) await ignoreRefusal(settings.write({ [this.key]: 'Off' }));
    this.isPrivate = this.isChecked = false;
  }

  private get key(): string {
    return `EventNotification[${this.name}]`;
  }
}
