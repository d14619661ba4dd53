// Pixel work off the caller's thread. All users share one thread, which ends when the last of them leaves.
import path from 'node:path';
import { GigeError } from '../common/errors';
import { noteMovedIn } from '../common/scavenge';
import { asBuffer, Thread } from '../common/thread';
import type { Developed } from './develop';
import { preloadSharp } from './load-sharp';
import type { DevelopOptions, Gains, Levels } from './options';
import { checkPicture } from './picture';
import type { Picture, Rectangle } from './picture';
import type { Preview, PreviewOptions } from './preview';
import { SharedCopies } from './buffer-pool';
import type { ImageApi } from './worker';

/** No method changes or detaches the pixels that it is given. The caller bounds its calls in flight. */
export interface ImageWorker {
  develop(picture: Picture, options?: DevelopOptions): Promise<Developed>;
  greyGains(picture: Picture, patch: Rectangle, levels?: Levels): Promise<Gains>;
  preview(picture: Picture, options?: PreviewOptions): Promise<Preview>;
  /** Waits for the calls in flight. */
  close(): Promise<void>;
}

class SharedThread {
  users = 0;
  private thread?: Thread<ImageApi>;
  private readonly copies = new SharedCopies();

  /** Starts the thread, or a new one after a crash. */
  running(): Thread<ImageApi> {
    if (this.thread?.alive) return this.thread;
    preloadSharp();
    this.thread = new Thread(path.join(__dirname, 'worker.js'), { name: 'gige-image' });
    return this.thread;
  }

  async lend<Value>(
    source: Picture,
    use: (thread: Thread<ImageApi>, picture: Picture) => Promise<Value>,
  ): Promise<Value> {
    const { pixels, width, height, pixelFormat } = checkPicture(source.pixels, source);
    return this.copies.lend(pixels, (copy) =>
      use(this.running(), { pixels: copy, width, height, pixelFormat }),
    );
  }

  async stop(): Promise<void> {
    await this.thread?.stop();
  }
}

let shared: SharedThread | undefined;

export function acquireImageWorker(): ImageWorker {
  const host = (shared ??= new SharedThread());
  host.users++;
  // Now, so that the first frames do not queue behind its start.
  host.running();
  const calls = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  const lend: SharedThread['lend'] = async (picture, use) => {
    if (closing) throw new GigeError('GIGE_CLOSED', 'the image worker has been closed.');
    const call = host.lend(picture, use);
    calls.add(call);
    try {
      return await call;
    } finally {
      calls.delete(call);
    }
  };

  async function release(): Promise<void> {
    // Ending a thread while sharp works for it can take the process down.
    await Promise.allSettled(calls);
    if (--host.users > 0) return;
    shared = undefined;
    await host.stop();
  }

  return {
    async develop(picture, options = {}) {
      const developed = await lend(picture, (thread, lent) => thread.call('develop', lent, options));
      noteMovedIn(developed.data.buffer);
      return { ...developed, data: asBuffer(developed.data) };
    },
    greyGains: (picture, patch, levels) =>
      lend(picture, (thread, lent) => thread.call('greyGains', lent, patch, levels)),
    async preview(picture, options) {
      const made = await lend(picture, (thread, lent) => thread.call('preview', lent, options));
      return { ...made, jpeg: asBuffer(made.jpeg) };
    },
    close: () => (closing ??= release()),
  };
}
