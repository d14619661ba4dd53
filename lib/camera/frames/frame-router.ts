import { monotonicMs } from '../../common/clock';
import type { GigeError } from '../../common/errors';
import { toFrame } from './frame';
import type { ReceivedFrame, Frame, FrameCamera } from './frame';
import { FrameQueue } from './frame-queue';
import type { Operate } from '../threads/worker-client';
import { Snaps } from './snaps';
import type { RunningTotals } from './statistics';

/** How long a free-running stream stays on after a snap, in case another follows. */
const SNAP_LINGER_MS = 2000;

/** A listener for the frames of the stream. */
export interface Subscriber {
  onFrame(frame: Frame): void;
  /** False for one that only sees the frames that others ask for. */
  startsStream: boolean;
  /** Frames that arrived before this were taken before its client's settings. Unset until those are written. */
  since?: number;
  lastSequence?: number;
}

/** What decides which frames a client gets. */
export interface FrameConsumer {
  readonly options: { link: { readOnly?: boolean } };
  readonly subscribers: Set<Subscriber>;
  /** How many callers will snap, for whom a triggered camera is kept acquiring. */
  armed: number;
  /** `failed` gets no frames: they would not be the ones that it asked for. */
  settings: 'pending' | 'written' | 'failed';
}

interface FrameRouterHost {
  readonly clients: Set<FrameConsumer>;
  readonly info?: FrameCamera;
  readonly totals: RunningTotals;
  readonly streamError?: GigeError;
  operate: Operate;
  /** Runs in turn with the other operations. */
  run<Value>(work: () => Promise<Value>): Promise<Value>;
  /** Asks for a call of `update`. */
  requestUpdate(): void;
}

/** Hands each frame to the subscribers and snaps that want it, and runs the stream while any does. */
export class FrameRouter {
  readonly queue: FrameQueue;
  readonly snaps: Snaps;
  private streaming = false;
  private holdUntil = 0;
  private holdTimer?: NodeJS.Timeout;

  constructor(private readonly host: FrameRouterHost) {
    this.queue = new FrameQueue({
      readChunks: (chunks) => host.operate('readChunks', chunks),
      onFrame: (frame) => this.deliver(frame),
      onLoss: (loss) => {
        host.totals.lose(loss);
        this.snaps.offer(loss);
      },
    });
    this.snaps = new Snaps({
      counters: host.totals.counters,
      prepare: (askedAt, patienceMs) =>
        host.run(() => {
          this.streaming = true;
          return host.operate('prepareSnap', askedAt, patienceMs);
        }),
      backlog: () => !this.queue.empty,
      streamError: () => host.streamError,
      onIdle: () => this.hold(SNAP_LINGER_MS),
    });
  }

  /** Keeps a running stream on for a while, though nobody may want it. */
  hold(ms: number): void {
    if (!this.streaming || monotonicMs() + ms <= this.holdUntil) return;
    this.holdUntil = monotonicMs() + ms;
    clearTimeout(this.holdTimer);
    this.holdTimer = setTimeout(() => {
      this.holdUntil = 0;
      this.host.requestUpdate();
    }, ms);
  }

  /** Starts or stops the stream as the clients now need it. Call it once their settings are written. */
  async update(): Promise<void> {
    const clients = [...this.host.clients].filter(
      ({ settings, options }) => settings === 'written' && !options.link.readOnly,
    );
    const subscribers = clients.flatMap((client) => [...client.subscribers]);
    for (const subscriber of subscribers) subscriber.since ??= monotonicMs();
    const wanted =
      subscribers.some(({ startsStream }) => startsStream) ||
      (this.streaming && (this.snaps.busy || this.holdUntil > 0)) ||
      (clients.some(({ armed }) => armed > 0) && (await this.host.operate('armSnaps')).source !== 'free');
    if (wanted !== this.streaming) await this.host.operate('stream', (this.streaming = wanted));
  }

  /** The session is over, and the stream with it. */
  end(error: GigeError): void {
    this.streaming = false;
    this.holdUntil = 0;
    clearTimeout(this.holdTimer);
    this.snaps.cancel(error);
  }

  private deliver(frame: ReceivedFrame): void {
    this.host.totals.frames++;
    this.snaps.offer(frame);
    for (const client of this.host.clients) {
      for (const subscriber of client.settings === 'written' ? client.subscribers : []) {
        const {
          startsStream,
          since = startsStream ? Infinity : 0,
          lastSequence = frame.sequence - 1,
        } = subscriber;
        if (frame.arrival < since) continue;
        subscriber.lastSequence = frame.sequence;
        subscriber.onFrame(toFrame(frame, this.host.info!, frame.sequence - lastSequence - 1));
      }
    }
  }
}
