import { GigeError } from '../../lib/common/errors';
import { poolSize } from '../../lib/image/thread-pool';

const MEGABYTE = 2 ** 20;
/** What a message costs beside its pixels, so that tiny frames cannot queue without end. */
const MESSAGE_BYTES = 2048;

/** The work to do for one frame. */
export interface Job<Result> {
  bytes: number;
  /** Frames lost just before this one, upstream. */
  skipped: number;
  /** A message asked for this frame, so it fails instead of being dropped. */
  snap: boolean;
  work(): Promise<Result>;
  /** Called in the order of arrival, with all the frames not emitted since the last call. */
  emit(result: Result, skipped: number): void;
}

interface Waiting {
  bytes: number;
  snap: boolean;
  /** With false, the frame is dropped. */
  release(isItsTurn: boolean): void;
}

/** Keeps frames in order, and limits their memory, when they arrive faster than they can be converted. */
export class FrameQueue {
  dropped = 0;
  private readonly maxWorking: number;
  private readonly waiting: Waiting[] = [];
  private waitingBytes = 0;
  private working = 0;
  // Frames are numbered as they come, lost ones included, so that a gap in the numbers counts every kind of loss.
  private lastArrived = 0;
  private lastEmitted = 0;
  private emitted: Promise<unknown> = Promise.resolve();
  private isClosed = false;
  private onIdle?: () => void;

  constructor(
    private readonly whenBusy: 'queue' | 'latest',
    private readonly megabytes: number,
  ) {
    // For the latest frame, several at a time would only add delay.
    this.maxWorking = whenBusy === 'latest' ? 1 : poolSize();
  }

  /** Resolves once the frame has been emitted or dropped. */
  async run<Result>(job: Job<Result>): Promise<void> {
    const number = (this.lastArrived += job.skipped + 1);
    if (!(await this.waitForTurn(job))) {
      if (this.isClosed && job.snap) {
        throw new GigeError('GIGE_CLOSED', 'the node was stopped while this frame waited.');
      }
      return;
    }
    const work = job.work();
    const emitted = Promise.allSettled([work, this.emitted]).then(async () => {
      job.emit(await work, number - this.lastEmitted - 1);
      this.lastEmitted = number;
    });
    this.emitted = emitted;
    try {
      await emitted;
    } finally {
      this.working--;
      this.advance();
      if (this.working === 0) this.onIdle?.();
    }
  }

  /** Drops the waiting frames, and resolves when those in progress are done. */
  async close(): Promise<void> {
    this.isClosed = true;
    while (this.waiting.length > 0) this.remove(0).release(false);
    if (this.working > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
  }

  private waitForTurn({ bytes, snap }: Job<unknown>): Promise<boolean> {
    if (this.isClosed) return Promise.resolve(false);
    return new Promise((release) => {
      const entry = { bytes: bytes + MESSAGE_BYTES, snap, release };
      this.waiting.push(entry);
      this.waitingBytes += entry.bytes;
      this.advance();
      this.makeRoom();
    });
  }

  private advance(): void {
    for (; this.working < this.maxWorking && this.waiting.length > 0; this.working++)
      this.remove(0).release(true);
  }

  /** Drops the oldest frames that may be dropped. One frame may always wait, however large. */
  private makeRoom(): void {
    const { waiting } = this;
    const oldest = (): number => waiting.findIndex(({ snap }) => !snap);
    if (this.whenBusy === 'latest' && waiting.at(-1)?.snap === false && oldest() < waiting.length - 1) {
      this.drop(oldest());
    }
    while (this.waitingBytes > this.megabytes * MEGABYTE && waiting.length > 1) {
      if (oldest() >= 0) {
        this.drop(oldest());
        continue;
      }
      this.remove(waiting.length - 1);
      throw new GigeError(
        'GIGE_QUEUE_FULL',
        `snapped frames fill the queue of ${this.megabytes} MB. Snap more slowly, or raise the queue size.`,
      );
    }
  }

  private drop(index: number): void {
    this.dropped++;
    this.remove(index).release(false);
  }

  private remove(index: number): Waiting {
    const entry = this.waiting.splice(index, 1)[0]!;
    this.waitingBytes -= entry.bytes;
    return entry;
  }
}
