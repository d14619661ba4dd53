import { monotonicMs } from '../../../common/clock';
import { GigeError } from '../../../common/errors';
import { Counter, LONGEST_PAUSE_MS } from '../stream/messages';
import type { StreamChannelInfo } from './stream-channel';

/** How often `Watchdog.flowing` has to be called. */
export const WATCH_EVERY_MS = 500;
const PATIENCE_MS = 2000;
/** Each restart in vain doubles the wait, up to this factor, so that a very slow camera gets its chance. */
const MAX_BACKOFF = 16;

/** Why a free-running camera delivers no frames. */
export interface Stall {
  cause: 'no packets' | 'incomplete frames' | 'another sender';
  error: GigeError;
}

/** Notices a stream that yields no frames although control works, and finds the cause. */
export class Watchdog {
  private whole = -1;
  private packets = 0;
  private foreign = 0;
  private waitedMs = 0;
  private backoff = 1;
  /** How long the last frame took to come, which the features of some cameras do not tell. */
  private lastWaitMs = 0;

  constructor(private readonly counters: Float64Array) {}

  /** Starts the wait anew. */
  reset(): void {
    this.waitedMs = 0;
    this.whole = this.counters[Counter.Whole]!;
    this.packets = this.counters[Counter.Packets]!;
    this.foreign = this.counters[Counter.Foreign]!;
  }

  /** Call every `WATCH_EVERY_MS`. Returns whether frames came since the last call. */
  flowing(): boolean {
    this.waitedMs += WATCH_EVERY_MS;
    if (this.counters[Counter.Whole] === this.whole) return false;
    this.lastWaitMs = this.waitedMs;
    this.reset();
    this.backoff = 1;
    return true;
  }

  get overdue(): boolean {
    return this.waitedMs >= Math.max(PATIENCE_MS * this.backoff, 2 * this.lastWaitMs);
  }

  /** For a free-running camera that takes up to `frameMs` a frame. */
  stall({ port, packetSize }: StreamChannelInfo, frameMs: number, scansLines: boolean): Stall | undefined {
    if (this.counters[Counter.Whole] !== this.whole) return undefined;
    if (this.isInSlowFrame(scansLines)) return void this.reset();
    if (!this.overdue || this.waitedMs < 3 * frameMs) return undefined;
    const seconds = this.waitedMs / 1000;
    let cause: Stall['cause'] = 'no packets';
    if (this.counters[Counter.Packets]! > this.packets) cause = 'incomplete frames';
    else if (this.counters[Counter.Foreign]! > this.foreign) cause = 'another sender';
    const message = {
      'no packets': `no image data arrived in ${seconds} s although control works. Check the firewall for UDP port ${port}.`,
      'incomplete frames': `no whole frame arrived in ${seconds} s, only parts. Packets of ${packetSize} bytes may be too large for the network, or it is overloaded: lower the packet size or the bandwidth.`,
      'another sender': `no image data arrived from the camera in ${seconds} s, but UDP port ${port} got packets from another sender. Something may be rewriting the camera's address.`,
    }[cause];
    this.backoff = Math.min(2 * this.backoff, MAX_BACKOFF);
    this.reset();
    return { cause, error: new GigeError('GIGE_NO_IMAGE', message) };
  }

  /** A frame is coming in slowly, or has paused as a line-scan camera's does when the belt stops. */
  private isInSlowFrame(scansLines: boolean): boolean {
    const now = monotonicMs();
    const since = this.counters[Counter.UnfinishedSince]!;
    const isStuck =
      !scansLines && now - Math.max(since, this.counters[Counter.LastDataAt]!) > LONGEST_PAUSE_MS;
    return since > 0 && now - since > WATCH_EVERY_MS && !isStuck;
  }
}
