import { Thread } from '../common/thread';
import { BufferPool } from './buffer-pool';
import { preloadSharp } from './load-sharp';
import { checkPicture } from './picture';
import type { Picture } from './picture';

/**
 * A worker thread for pixel work, which is replaced if it crashes. Pixels reach it through shared memory with one
 * copy, where postMessage would make two of their whole backing store.
 */
export class PixelThread<Api extends Record<keyof Api, (...args: never[]) => unknown>> {
  private readonly pool = new BufferPool((bytes) => new SharedArrayBuffer(bytes));
  private thread: Thread<Api>;

  /** Starts the thread at once, so that the first frame does not wait for it. */
  constructor(
    private readonly file: string,
    private readonly name: string,
  ) {
    preloadSharp();
    this.thread = new Thread(file, { name });
  }

  /** The thread to call: a new one if the last has crashed. */
  get running(): Thread<Api> {
    if (!this.thread.alive) this.thread = new Thread(this.file, { name: this.name });
    return this.thread;
  }

  /** Runs `use` on a shared copy of `bytes`, which is valid until `use` has finished. */
  async shareBytes<Value>(bytes: Uint8Array, use: (copy: Uint8Array) => Promise<Value>): Promise<Value> {
    const copy = this.pool.take(bytes.length);
    copy.set(bytes);
    try {
      return await use(copy);
    } finally {
      this.pool.release(copy);
    }
  }

  /** The same for a picture, which is checked first. Any other fields that it has are left behind. */
  async sharePicture<Value>(picture: Picture, use: (copy: Picture) => Promise<Value>): Promise<Value> {
    const { pixels, width, height, pixelFormat } = checkPicture(picture?.pixels, picture);
    return this.shareBytes(pixels, (copy) => use({ pixels: copy, width, height, pixelFormat }));
  }

  /** Wait for all calls first: ending a thread while sharp works for it can crash the process. */
  stop(): Promise<void> {
    return this.thread.stop();
  }
}
