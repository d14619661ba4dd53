import { monotonicMs } from '../common/clock';
import { ignoreRefusal } from '../common/errors';
import type { FeatureMap } from '../genicam';
import { READY_FLAGS } from '../vendors';

const SELECTOR = 'AcquisitionStatusSelector';
const WAIT_STATES = [
  'FrameTriggerWait',
  'FrameBurstTriggerWait',
  'ExposureTriggerWait',
  'AcquisitionTriggerWait',
];

/** Reads one sign of readiness. */
type Status = () => Promise<unknown>;

/** Tells whether a camera would take a trigger now. Many ignore one that comes too soon. */
export class TriggerReadiness {
  private statuses?: Status[];
  private hasBeenReady = false;
  private isIgnored = false;

  constructor(private readonly features: FeatureMap) {}

  /**
   * Some cameras list the status and never set it. One that has not been ready once is therefore taken as
   * ready from `giveUpAt` on.
   */
  async isReady(giveUpAt: number): Promise<boolean> {
    let isReadable = false;
    for (const read of (this.statuses ??= await this.findStatuses())) {
      const status = await ignoreRefusal(read());
      if (status) return (this.hasBeenReady = true);
      isReadable ||= status !== undefined;
    }
    this.isIgnored ||= monotonicMs() > giveUpAt;
    return !isReadable || (this.isIgnored && !this.hasBeenReady);
  }

  private async findStatuses(): Promise<Status[]> {
    const { features } = this;
    const read = (name: string): Promise<unknown> => features.get(name, { fresh: true });
    const flags = READY_FLAGS.filter((name) => features.has(name)).map((name) => () => read(name));
    if (!features.has(SELECTOR) || !features.has('AcquisitionStatus')) return flags;
    const choices = (await ignoreRefusal(features.info(SELECTOR)))?.choices ?? [];
    const states = WAIT_STATES.filter((state) => choices.includes(state));
    return [
      ...flags,
      ...states.map((state) => () => features.set(SELECTOR, state).then(() => read('AcquisitionStatus'))),
    ];
  }
}
