import { messageOf } from '../../common/errors';
import { noteMovedIn } from '../../common/scavenge';
import { freeNow } from '../../common/thread';
import type { Chunk } from '../../gvsp/payload';
import { decodeReplayChunk } from '../../gvsp/replay-chunk';
import type { Replayed } from '../../gvsp/replay-chunk';
import { imageBytes } from '../../image/pixel-formats';
import type { ChunkValues } from '../threads/control/operations';
import type { ReceivedFrame } from './frame';
import { countOf, joinLosses, lossOf } from '../threads/stream/messages';
import type { FrameMessage, LossMessage, StreamMessage, WaitingMessage } from '../threads/stream/messages';

interface FrameQueueListener {
  readChunks(chunks: Chunk[]): Promise<ChunkValues>;
  onFrame(frame: ReceivedFrame): void;
  onLoss(loss: LossMessage): void;
}

/**
 * Frames that have reached the flow's thread. One is handed on in each turn of the event loop, which is the
 * pace at which Node-RED delivers messages, so a slow flow backs up here, where there is a bound.
 * A frame enters the heap only in its turn: one that waited there would grow old, and outlast its use until
 * V8's next full collection.
 */
export class FrameQueue {
  limitKilobytes = 0;
  /** Frames handed on or lost. */
  private sequence = 0;
  private readonly waiting: WaitingMessage[] = [];
  private kilobytes = 0;
  /** What was pushed out, which comes before all that waits. */
  private evicted?: LossMessage;
  private busy = false;

  constructor(private readonly listener: FrameQueueListener) {}

  get empty(): boolean {
    return !this.busy;
  }

  add(message: WaitingMessage): void {
    this.waiting.push(message);
    this.kilobytes += message.kilobytes;
    // A flow that stays slow gets recent frames, so room is made for them ahead of time.
    const limit = message.crowded ? this.limitKilobytes / 2 : this.limitKilobytes;
    while (this.kilobytes > limit && this.waiting.length > 2) {
      const oldest = this.take()!;
      this.evicted = joinLosses(this.evicted, oldest.kind === 'loss' ? oldest : lossOf(oldest));
      if (oldest.kind === 'frame') freeNow(oldest.pixels);
    }
    if (!this.busy) this.next();
  }

  private take(): StreamMessage | undefined {
    const message = this.waiting.shift();
    if (message) this.kilobytes -= message.kilobytes;
    return message?.take();
  }

  private readonly next = (): void => {
    const { evicted } = this;
    this.evicted = undefined;
    if (evicted) this.lose(evicted);
    const message = this.take();
    this.busy = message !== undefined;
    if (!message) return;
    if (message.kind === 'frame') noteMovedIn(this, message.pixels.buffer);
    const chunks = message.kind === 'frame' ? message.chunks : undefined;
    const replayed = chunks && decodeReplayChunk(chunks);
    if (message.kind === 'frame' && chunks && !replayed) return void this.withChunks(message, chunks);
    setImmediate(this.next);
    if (message.kind === 'loss') this.lose(message);
    else this.deliver(message, undefined, replayed);
  };

  private async withChunks(message: FrameMessage, chunks: Chunk[]): Promise<void> {
    const read = await this.listener.readChunks(chunks).catch(messageOf);
    // Out of the promise, so that a consumer's exception is its own and no rejection.
    process.nextTick(() => {
      setImmediate(this.next);
      if (typeof read === 'string') this.refuse(message, `its chunks could not be read: ${read}`);
      else this.deliver({ ...message, geometry: message.geometry ?? read.geometry }, read.values);
    });
  }

  private deliver(message: FrameMessage, values?: ReceivedFrame['values'], replayed?: Replayed): void {
    const { geometry, pixels } = message;
    if (!geometry) return this.refuse(message, 'neither its chunks nor the camera tell its size');
    const needed = imageBytes(geometry.pixelFormat, geometry.width, geometry.height);
    if (pixels.length < needed) return this.refuse(message, `it holds ${pixels.length} of ${needed} bytes`);
    this.listener.onFrame({
      sequence: ++this.sequence + message.unwanted,
      ...message,
      geometry,
      values,
      replayed,
    });
  }

  private refuse(message: FrameMessage, reason: string): void {
    this.lose({ ...lossOf(message), counts: { network: 1 }, reason });
  }

  private lose(loss: LossMessage): void {
    this.sequence += countOf(loss);
    this.listener.onLoss(loss);
  }
}
