import path from 'node:path';
import { Moved } from '../../../lib/common/thread';
import type { Picture } from '../../../lib/image';
import { decodeFile } from '../../../lib/inspect/input';
import { tasks as inspectorTasks } from '../../../lib/inspect/tasks';
import { listRecording } from '../../../lib/recording/list';
import type { Verdicts } from '../replies';

/** What resources.ts runs on the thread pool. */
export const tasks = {
  async decode(file: Uint8Array): Promise<Moved<Picture>> {
    const picture = await decodeFile(file);
    return new Moved(picture, [picture.pixels.buffer as ArrayBuffer]);
  },
  toPng: (picture: Picture) => inspectorTasks.toPng(picture),

  async newestFrames(folder: string, verdicts: Verdicts, count: number): Promise<string[]> {
    const isWanted = (file: string): boolean =>
      verdicts === 'all' || path.basename(path.dirname(file)) === verdicts;
    return (await listRecording(folder)).filter(isWanted).slice(-count);
  },
};
