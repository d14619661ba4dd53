import { Moved } from '../common/thread';
import { toGrey8, toRgb8 } from '../image/convert';
import { loadSharp } from '../image/load-sharp';
import { checkPicture } from '../image/picture';
import type { CheckedPicture } from '../image/picture';
import type { Taught } from './fields';
import { decodeFile, readPicture } from './input';
import type { Subject } from './input';
import { learn } from './job/learn';
import type { Model } from './job/model';
import type { Png, Size } from './job/write';
import { judge, teach } from './judge';
import type { Verdict } from './judge';
import type { Annotate } from './options';
import { annotate } from './overlay/annotate';
import type { Region } from './regions';

async function pictureOf(subject: Subject): Promise<CheckedPicture> {
  const picture = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
  return checkPicture(picture.pixels, picture);
}

/** What inspector.ts runs on the thread pool. */
export const tasks = {
  learn,

  async inspect(
    subject: Subject,
    model: Model,
    when: Annotate,
    withHeatMaps: boolean,
  ): Promise<Moved<Verdict>> {
    const picture = await pictureOf(subject);
    const judgement = await judge(picture, model);
    const { inspection, heatMaps } = judgement;
    const verdict: Verdict = { inspection };
    if (when === 'always' || (when === 'failed' && !inspection.pass)) {
      verdict.annotated = await annotate(picture, model, judgement);
    }
    if (withHeatMaps) verdict.heatMaps = Object.fromEntries(heatMaps);
    if (!(subject instanceof Uint8Array)) return new Moved(verdict, []);
    const { pixels, width, height, pixelFormat } = picture;
    verdict.decoded = { pixels, width, height, pixelFormat };
    return new Moved(verdict, [pixels.buffer as ArrayBuffer]);
  },

  /** Judges the reference. The first picture loads and compiles code, and would take a part past its deadline. */
  async warmUp(model: Model): Promise<void> {
    if (model.reference) await tasks.inspect(await readPicture(model.reference.file), model, 'always', false);
  },

  async teach(subject: Subject, regions: Region[]): Promise<Taught[]> {
    return teach(await pictureOf(subject), regions);
  },

  async toPng(subject: Subject): Promise<Png> {
    const picture = await pictureOf(subject);
    const { width, height } = picture;
    const isGrey = picture.format.layout === 'mono';
    const samples = isGrey ? toGrey8(picture) : toRgb8(picture);
    const image = loadSharp()(samples, { raw: { width, height, channels: isGrey ? 1 : 3 } });
    const png = image.toColourspace(isGrey ? 'b-w' : 'srgb').png({ adaptiveFiltering: true });
    return { bytes: await png.toBuffer(), width, height };
  },

  async sizeOf(file: string): Promise<Size> {
    const { width, height } = await readPicture(file);
    return { width, height };
  },
};
