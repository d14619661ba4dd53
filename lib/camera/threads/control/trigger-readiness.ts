import { monotonicMs } from '../../../common/clock';
import { ignoreRefusal } from '../../../common/errors';
import type { FeatureMap } from '../../../genicam';

const SELECTOR = 'AcquisitionStatusSelector';
const WAIT_STATES = [
  'FrameTriggerWait',
  'FrameBurstTriggerWait',
  'ExposureTriggerWait',
  'AcquisitionTriggerWait',
];

/** Tells from AcquisitionStatus whether a camera would take a trigger now. Many ignore one that comes too soon. */
export class TriggerReadiness {
  private states?: string[];
  private hasBeenReady = false;
  private isIgnored = false;

  constructor(private readonly features: FeatureMap) {}

  /**
   * Some cameras list the status and never set it. One that has not been ready once is therefore taken as
   * ready from `giveUpAt` on.
   */
  async isReady(giveUpAt: number): Promise<boolean> {
    const { features } = this;
    const states = (this.states ??= await this.findStates());
    let isReadable = false;
    for (const state of states) {
      const read = features
        .set(SELECTOR, state)
        .then(() => features.get('AcquisitionStatus', { fresh: true }));
      const status = await ignoreRefusal(read);
      if (status) return (this.hasBeenReady = true);
      isReadable ||= status !== undefined;
    }
    this.isIgnored ||= monotonicMs() > giveUpAt;
    return !isReadable || (this.isIgnored && !this.hasBeenReady);
  }

  private async findStates(): Promise<string[]> {
    if (!this.features.has(SELECTOR) || !this.features.has('AcquisitionStatus')) return [];
    const choices = (await ignoreRefusal(this.features.info(SELECTOR)))?.choices ?? [];
    return WAIT_STATES.filter((state) => choices.includes(state));
  }
}
