import path from 'node:path';
import { noteMovedIn } from '../common/scavenge';
import { asBuffer } from '../common/thread';
import type { Developed } from './develop';
import type { DevelopOptions, Gains, Levels } from './options';
import type { Picture, Rectangle } from './picture';
import type { Preview, PreviewOptions } from './preview';
import type { tasks } from './tasks';
import { PoolClient } from './thread-pool';

/** Pixel work on other threads. It never changes the pixels that it is given. The caller limits its open calls. */
export interface ImageWorker {
  /** Converts a raw frame to grey or colour samples, or to a picture file. */
  develop(picture: Picture, options?: DevelopOptions): Promise<Developed>;
  /** The mean grey value of a region or of the whole picture, in percent of white. */
  brightness(picture: Picture, region?: Rectangle): Promise<number>;
  /** Finds the white balance gains that make `patch` grey. */
  greyGains(picture: Picture, patch: Rectangle, levels?: Levels): Promise<Gains>;
  /** Makes a small JPEG, a histogram and a focus figure. */
  preview(picture: Picture, options?: PreviewOptions): Promise<Preview>;
  /** Waits for the open calls, and then releases the threads. */
  close(): Promise<void>;
}

/** Returns an ImageWorker, and starts the shared thread pool if needed. `background` is for dialogs. Close it when done. */
export function acquireImageWorker(options?: { background?: boolean }): ImageWorker {
  const pool = new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js'), options);
  return {
    async develop(picture, options = {}) {
      const developed = await pool.sharePicture(picture, (copy) => pool.call('develop', copy, options));
      noteMovedIn(pool, developed.data.buffer);
      return { ...developed, data: asBuffer(developed.data) };
    },
    brightness: (picture, region) =>
      pool.sharePicture(picture, (copy) => pool.call('brightness', copy, region)),
    greyGains: (picture, patch, levels) =>
      pool.sharePicture(picture, (copy) => pool.call('greyGains', copy, patch, levels)),
    async preview(picture, options) {
      const preview = await pool.sharePicture(picture, (copy) => pool.call('preview', copy, options));
      return { ...preview, jpeg: asBuffer(preview.jpeg) };
    },
    close: () => pool.close(),
  };
}
