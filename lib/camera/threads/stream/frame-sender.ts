import { freeNow } from '../../../common/thread';
import { Backlog, joinLosses, kilobytesOf, lossOf } from './messages';
import type { LossMessage, FramePipe, StreamMessage } from './messages';

const RETRY_MS = 50;
/** Room for what comes in one turn of a flow whose queue is full. Resident memory keeps the most ever held. */
const HEADROOM = 1.125;

/** Sends frames to the flow's thread while it keeps up, and a count of them while it does not. */
export class FrameSender {
  limitKilobytes = 0;
  private unsent?: LossMessage;
  private timer?: NodeJS.Timeout;

  constructor(private readonly line: FramePipe) {}

  send(message: StreamMessage): void {
    this.sendUnsent();
    if (!this.unsent && this.hasRoom) return this.post(message);
    this.unsent = joinLosses(this.unsent, message.kind === 'loss' ? message : lossOf(message));
    if (message.kind === 'frame') freeNow(message.pixels);
    this.timer ??= setInterval(() => this.sendUnsent(), RETRY_MS);
  }

  /** Judged before a frame is added, so that one larger than the limit still gets through. */
  private get hasRoom(): boolean {
    const { backlog } = this.line;
    const unseen = Atomics.load(backlog, Backlog.Unseen);
    if (unseen >= this.limitKilobytes) return false;
    if (unseen === 0 || Atomics.load(backlog, Backlog.Held) < HEADROOM * this.limitKilobytes) return true;
    Atomics.store(backlog, Backlog.Crowded, 1);
    return false;
  }

  private sendUnsent(): void {
    if (!this.unsent || !this.hasRoom) return;
    this.post(this.unsent);
    clearInterval(this.timer);
    this.unsent = this.timer = undefined;
  }

  private post(message: StreamMessage): void {
    const { backlog, messages, notices } = this.line;
    const kilobytes = kilobytesOf(message);
    Atomics.add(backlog, Backlog.Held, kilobytes);
    Atomics.add(backlog, Backlog.Unseen, kilobytes);
    messages.postMessage(message, message.kind === 'frame' ? [message.pixels.buffer as ArrayBuffer] : []);
    notices.postMessage(kilobytes);
  }
}
