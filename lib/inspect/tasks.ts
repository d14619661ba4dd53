import { Moved } from '../common/thread';
import { checkPicture } from '../image/picture';
import { annotate } from './annotate';
import { decodeFile } from './input';
import type { Subject } from './input';
import { judge, teach } from './judge';
import type { Verdict } from './judge';
import type { Taught } from './measures';
import type { Annotate } from './options';
import type { Region } from './regions';

/** What inspector.ts runs on the thread pool. */
export const tasks = {
  async inspect(subject: Subject, regions: Region[], when: Annotate): Promise<Moved<Verdict>> {
    const picture = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
    const inspection = await judge(checkPicture(picture.pixels, picture), regions);
    const isWanted = when === 'always' || (when === 'failed' && !inspection.pass);
    const verdict: Verdict = { inspection };
    if (isWanted) verdict.annotated = await annotate(picture, regions, inspection);
    if (picture === subject) return new Moved(verdict, []);
    return new Moved({ ...verdict, decoded: picture }, [picture.pixels.buffer as ArrayBuffer]);
  },

  async teach(subject: Subject, regions: Region[]): Promise<Taught[]> {
    const picture = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
    return teach(checkPicture(picture.pixels, picture), regions);
  },
};
