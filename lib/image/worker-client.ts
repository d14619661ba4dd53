// The caller's side of the image thread. All users share one thread, which ends when the last of them closes.
import path from 'node:path';
import { GigeError } from '../common/errors';
import { noteMovedIn } from '../common/scavenge';
import { asBuffer } from '../common/thread';
import type { Developed } from './develop';
import type { DevelopOptions, Gains, Levels } from './options';
import type { Picture, Rectangle } from './picture';
import { PixelThread } from './pixel-thread';
import type { Preview, PreviewOptions } from './preview';
import type { ImageApi } from './worker';

/** Pixel work on another thread. It never changes the pixels that it is given. The caller limits its open calls. */
export interface ImageWorker {
  /** Converts a raw frame to grey or colour samples, or to a picture file. */
  develop(picture: Picture, options?: DevelopOptions): Promise<Developed>;
  /** Finds the white balance gains that make `patch` grey. */
  greyGains(picture: Picture, patch: Rectangle, levels?: Levels): Promise<Gains>;
  /** Makes a small JPEG, a histogram and a focus figure. */
  preview(picture: Picture, options?: PreviewOptions): Promise<Preview>;
  /** Waits for the open calls, and then releases the thread. */
  close(): Promise<void>;
}

let sharedThread: PixelThread<ImageApi> | undefined;
let users = 0;

/** Returns an ImageWorker, and starts the shared thread if needed. Close it when done. */
export function acquireImageWorker(): ImageWorker {
  const thread = (sharedThread ??= new PixelThread(path.join(__dirname, 'worker.js'), 'gige-image'));
  users++;
  const calls = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  async function share<Value>(picture: Picture, use: (copy: Picture) => Promise<Value>): Promise<Value> {
    if (closing) throw new GigeError('GIGE_CLOSED', 'the image worker has been closed.');
    const call = thread.sharePicture(picture, use);
    calls.add(call);
    return call.finally(() => calls.delete(call));
  }

  async function release(): Promise<void> {
    await Promise.allSettled(calls);
    if (--users > 0) return;
    sharedThread = undefined;
    await thread.stop();
  }

  return {
    async develop(picture, options = {}) {
      const developed = await share(picture, (copy) => thread.running.call('develop', copy, options));
      noteMovedIn(developed.data.buffer);
      return { ...developed, data: asBuffer(developed.data) };
    },
    greyGains: (picture, patch, levels) =>
      share(picture, (copy) => thread.running.call('greyGains', copy, patch, levels)),
    async preview(picture, options) {
      const preview = await share(picture, (copy) => thread.running.call('preview', copy, options));
      return { ...preview, jpeg: asBuffer(preview.jpeg) };
    },
    close: () => (closing ??= release()),
  };
}
