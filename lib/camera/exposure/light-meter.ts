import { throwIfAborted } from '../../common/abort';
import { monotonicMs } from '../../common/clock';
import { acquireImageWorker } from '../../image';
import type { Rectangle } from '../../image';
import type { Frame } from '../frames/frame';

/** Subscribes to a camera's stream, until the returned function is called. */
export type FrameSource = (onFrame: (frame: Frame) => void, maxRate: number) => () => void;

/** The brightness of the newest frame, and how many frames have come since the reading before. */
export interface Reading {
  brightness: number;
  frames: number;
}

/** Measures a stream's frames on the image threads. It fires no trigger, and takes no frame from anybody. */
export class LightMeter {
  private readonly worker = acquireImageWorker();
  private unsubscribe?: () => void;
  private newest?: Frame;
  private frames = 0;
  private since = 0;
  private wake?: () => void;

  constructor(
    private readonly source: FrameSource,
    private readonly region: Rectangle | undefined,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.wake?.(), { once: true });
  }

  /** Takes at most `maxRate` frames a second from now on, or all for 0. */
  listen(maxRate: number): void {
    const former = this.unsubscribe;
    this.unsubscribe = this.source((frame) => this.take(frame), maxRate);
    former?.();
  }

  /** Forgets the frames that have arrived, including those that still wait in a queue. */
  discard(): void {
    [this.newest, this.frames, this.since] = [undefined, 0, monotonicMs()];
  }

  /** Resolves with false if no frame is there within `timeoutMs`. */
  async hasFrame(timeoutMs?: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    if (!this.newest && !this.signal.aborted) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (timeoutMs !== undefined) timer = setTimeout(resolve, timeoutMs);
      });
    }
    clearTimeout(timer);
    throwIfAborted(this.signal);
    return this.newest !== undefined;
  }

  /** Measures the frame that `hasFrame` has announced. */
  async read(): Promise<Reading> {
    const { newest, frames } = this;
    [this.newest, this.frames] = [undefined, 0];
    const { width, height, pixelFormat } = newest!.info;
    const picture = { pixels: newest!.pixels, width, height, pixelFormat };
    return { brightness: await this.worker.brightness(picture, this.region), frames };
  }

  close(): Promise<void> {
    this.unsubscribe?.();
    return this.worker.close();
  }

  private take(frame: Frame): void {
    const ageMs = Date.now() - frame.info.time;
    if (monotonicMs() - ageMs < this.since) return;
    this.newest = frame;
    this.frames++;
    this.wake?.();
  }
}
