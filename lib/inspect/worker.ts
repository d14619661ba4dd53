// The inspector's thread.
import { Moved, serve } from '../common/thread';
import { annotate } from './annotate';
import type { Annotate } from './options';
import { judge, teach } from './judge';
import type { Verdict } from './judge';
import type { Region, Taught } from './regions';
import { pictureFrom } from './input';
import type { Subject } from './input';

const api = {
  async inspect(subject: Subject, regions: Region[], when: Annotate): Promise<Moved<Verdict>> {
    const picture = await pictureFrom(subject);
    const inspection = await judge(picture, regions);
    const isWanted = when === 'always' || (when === 'failed' && !inspection.pass);
    const verdict: Verdict = { inspection };
    if (isWanted) verdict.annotated = await annotate(picture, regions, inspection);
    if (picture === subject) return new Moved(verdict, []);
    return new Moved({ ...verdict, decoded: picture }, [picture.pixels.buffer as ArrayBuffer]);
  },

  async teach(subject: Subject, regions: Region[]): Promise<Taught[]> {
    return teach(await pictureFrom(subject), regions);
  },
};

export type InspectApi = typeof api;

serve(api);
