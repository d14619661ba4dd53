// The inspector's thread.
import { serve } from '../../common/thread';
import { annotate } from './annotate';
import type { Annotate } from './choices';
import type { Verdict } from './inspector';
import { judge, learn } from './judge';
import type { Region, Taught } from './regions';
import { pictureFrom } from './subject';
import type { Subject } from './subject';

const api = {
  async inspect(subject: Subject, regions: Region[], when: Annotate): Promise<Verdict> {
    const picture = await pictureFrom(subject);
    const inspection = await judge(picture, regions);
    const isWanted = when === 'always' || (when === 'failed' && !inspection.pass);
    return {
      inspection,
      ...(isWanted && { annotated: await annotate(picture, regions, inspection) }),
      ...(picture !== subject && { decoded: picture }),
    };
  },

  async teach(subject: Subject, regions: Region[]): Promise<Taught[]> {
    const picture = await pictureFrom(subject);
    return Promise.all(regions.map((region) => learn(picture, region)));
  },
};

export type InspectApi = typeof api;

serve(api);
