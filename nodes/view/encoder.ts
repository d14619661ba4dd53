// Makes each picture's JPEG once, and only when a viewer asks for it. It has one task on the pool at most.
import path from 'node:path';
import { pause } from '../../lib/common/abort';
import { monotonicMs } from '../../lib/common/clock';
import { SerialQueue } from '../../lib/common/serial-queue';
import { asBuffer } from '../../lib/common/thread';
import { PoolClient } from '../../lib/image/thread-pool';
import type { Subject } from '../../lib/inspect';
import type { LazyPicture } from './messages';
import type { tasks } from './tasks';

/** Larger pictures are scaled down. Few panels show more. */
const LONGEST_SIDE = 1920;
const BLANK = { width: 320, height: 240, pixelFormat: 'Mono8' };

type Pool = PoolClient<typeof tasks>;
type Jpeg = Promise<Buffer | undefined>;

/** Whether `bytes` are a JPEG that can be sent as it is, by the size in its frame header (SOF0 to SOF2). */
function isSmallJpeg(bytes: Buffer): boolean {
  if (bytes[0] !== 0xff || bytes[1] !== 0xd8) return false;
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    if (![0xc0, 0xc1, 0xc2].includes(bytes[at + 1]!)) continue;
    return Math.max(bytes.readUInt16BE(at + 5), bytes.readUInt16BE(at + 7)) <= LONGEST_SIDE;
  }
  return false;
}

export class Encoder {
  /** Made for the first picture that needs it, so that a node without viewers starts no thread. */
  private pool?: Pool;
  private readonly queue = new SerialQueue();
  private nextTurn?: Promise<void>;
  private dueMs = 0;
  private blank?: Jpeg;
  private isClosed = false;

  /** `onError` hears of each picture that cannot be encoded. Its JPEG is then undefined. */
  constructor(
    private readonly maxRate: number,
    private readonly onError: (error: unknown) => void,
  ) {}

  /**
   * Resolves when the encoder is free and the rate allows another picture. All that wait are released together, so they
   * choose the same picture, and it is the newest.
   */
  turn(): Promise<void> {
    return (this.nextTurn ??= this.queue
      .run(() => undefined)
      .then(async () => {
        const intervalMs = 1000 / this.maxRate;
        const waitMs = this.dueMs - monotonicMs();
        if (waitMs > 0) await pause(waitMs);
        // A late turn is made up for, so that the mean rate holds.
        this.dueMs = Math.max(this.dueMs, monotonicMs() - intervalMs / 2) + intervalMs;
        this.nextTurn = undefined;
      }));
  }

  jpegOf(picture: LazyPicture): Jpeg {
    const { source } = picture;
    if (picture.jpeg) return picture.jpeg;
    if (source instanceof Uint8Array && isSmallJpeg(asBuffer(source))) {
      return (picture.jpeg = Promise.resolve(asBuffer(source)));
    }
    const jpeg = this.run(source, (pool, copy) => pool.call('toJpeg', copy, LONGEST_SIDE));
    void jpeg.then((bytes) => {
      if (bytes) picture.source = bytes;
      // A reject's picture outlives this node, and the next one may try again.
      else if (this.isClosed) delete picture.jpeg;
    });
    return (picture.jpeg = jpeg);
  }

  /** For viewers that show nothing but the picture: a grey copy that says that it is old. */
  oldJpegOf(picture: LazyPicture): Jpeg {
    return (picture.oldJpeg ??= this.jpegOf(picture).then(
      (jpeg) => jpeg && this.run(jpeg, (pool, copy) => pool.call('markOld', copy, 'Not live')),
    ));
  }

  /** What such viewers see in place of a picture that is missing. */
  blankJpeg(): Jpeg {
    return (this.blank ??= this.run(
      { pixels: Buffer.alloc(BLANK.width * BLANK.height, 64), ...BLANK },
      (pool, copy) => pool.call('markOld', copy, 'No picture'),
    ));
  }

  /** Waits for the task that is running, and leaves the pool. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue.run(() => this.pool?.close());
  }

  private run(subject: Subject, task: (pool: Pool, copy: Subject) => Promise<Uint8Array>): Jpeg {
    return this.queue
      .run(async () => {
        if (this.isClosed) return undefined;
        const pool = (this.pool ??= new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js')));
        return asBuffer(await pool.share(subject, (copy) => task(pool, copy)));
      })
      .catch((error: unknown) => void this.onError(error));
  }
}
