// Whether a camera would take a software trigger now. Many ignore one that comes too soon after a start or a frame.
import { tolerating } from '../../../common/errors';
import type { FeatureMap } from '../../../genicam';

const SELECTOR = 'AcquisitionStatusSelector';
const WAIT_STATES = [
  'FrameTriggerWait',
  'FrameBurstTriggerWait',
  'ExposureTriggerWait',
  'AcquisitionTriggerWait',
];

/** Reads AcquisitionStatus, where the camera has it. */
export class TriggerReadiness {
  private states?: string[];
  private hasBeenReady = false;
  private isIgnored = false;

  constructor(private readonly features: FeatureMap) {}

  /**
   * Some cameras list the status and never set it. One that has not been ready once is therefore taken as
   * ready from the first call with `outOfPatience` on.
   */
  async isReady(outOfPatience: boolean): Promise<boolean> {
    const { features } = this;
    const states = (this.states ??= await this.findStates());
    let isReadable = false;
    for (const state of states) {
      const read = features
        .set(SELECTOR, state)
        .then(() => features.get('AcquisitionStatus', { fresh: true }));
      const status = await tolerating(read);
      if (status) return (this.hasBeenReady = true);
      isReadable ||= status !== undefined;
    }
    this.isIgnored ||= outOfPatience;
    return !isReadable || (this.isIgnored && !this.hasBeenReady);
  }

  private async findStates(): Promise<string[]> {
    if (!this.features.has(SELECTOR) || !this.features.has('AcquisitionStatus')) return [];
    const choices = (await tolerating(this.features.info(SELECTOR)))?.choices ?? [];
    return WAIT_STATES.filter((state) => choices.includes(state));
  }
}
