import { Moved } from '../../lib/common/thread';
import { readRecorded } from '../../lib/recording/format';
import type { FrameMessage } from '../shared/frame-message';

/** What gige-demosaic runs on the thread pool, beside the work of its ImageWorker. */
export const tasks = {
  /** The message that a recorded file stands for. Undefined for any other picture file. */
  async unpack(file: Uint8Array): Promise<Moved<FrameMessage> | undefined> {
    const recorded = await readRecorded(file);
    if (!recorded) return undefined;
    const payload = new Uint8Array(recorded.pixels);
    return new Moved({ payload, frame: recorded.frame }, [payload.buffer]);
  },
};
