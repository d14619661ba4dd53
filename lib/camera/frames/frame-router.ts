import { monotonicMs } from '../../common/clock';
import type { GigeError } from '../../common/errors';
import { Exposures } from './exposures';
import type { Exposure } from './exposures';
import { timeOf, toFrame } from './frame';
import type { ReceivedFrame, Frame, FrameCamera } from './frame';
import { FrameQueue } from './frame-queue';
import type { RateLimit } from './rate-limit';
import { FrameInlet } from '../threads/stream/frame-inlet';
import type { Operate } from '../threads/worker-client';
import type { CameraEvent } from '../threads/control/worker';
import { countOf } from '../threads/stream/messages';
import type { LossMessage } from '../threads/stream/messages';
import { Snaps } from './snaps';
import type { RunningTotals } from './statistics';

/** How long a free-running stream stays on after a snap, in case another follows. */
const SNAP_LINGER_MS = 2000;

/** A listener for the frames of the stream. */
export interface Subscriber {
  onFrame(frame: Frame): void;
  /** False for one that only sees the frames that others ask for. */
  startsStream: boolean;
  /** It starts the stream only to look at the scene. */
  isMonitor?: boolean;
  /** Frames that arrived before this were taken before its client's settings. Unset until those are written. */
  since?: number;
  limit?: RateLimit;
  onLost?: (count: number) => void;
  /** Of the last frame that it got. */
  lastSequence?: number;
  /** `FrameRouter.lost` at the last frame that it got or that its limit held back. */
  lastLost?: number;
}

/** Whether the subscriber's frames go on to be judged. */
const takesParts = ({ startsStream, isMonitor }: Subscriber): boolean => startsStream && !isMonitor;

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
  readonly inlet: FrameInlet;
  readonly queue: FrameQueue;
  readonly snaps: Snaps;
  readonly exposureWatchers = new Set<(exposure: Exposure) => void>();
  private readonly exposures = new Exposures((exposure) => {
    for (const watcher of this.exposureWatchers) watcher(exposure);
  });
  /** True while the exposures of a triggered camera are watched. */
  private isTriggered = false;
  private streaming = false;
  /** Whether a subscriber wants the stream, as the control thread was last told. */
  private isStreamed = false;
  private lost = 0;
  private holdUntil = 0;
  private holdTimer?: NodeJS.Timeout;

  constructor(private readonly host: FrameRouterHost) {
    this.inlet = new FrameInlet(host.totals.counters, (message) => this.queue.add(message));
    this.queue = new FrameQueue({
      readChunks: (chunks) => host.operate('readChunks', chunks),
      onFrame: (frame) => this.deliver(frame),
      onLoss: (loss) => {
        host.totals.lose(loss);
        this.lost += countOf(loss);
        this.snaps.offer(loss);
        this.reportLoss(loss);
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
      onBusy: () => this.announceDemand(),
      onIdle: () => this.hold(SNAP_LINGER_MS),
    });
  }

  /** The camera has reported an exposure. */
  addExposure({ frameId, ticks, time }: CameraEvent): void {
    this.snaps.hardware.addExposure(BigInt(ticks));
    if (!this.isTriggered) return;
    this.exposures.addEvent(monotonicMs() - Math.max(0, Date.now() - time), frameId, BigInt(ticks));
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

  /** Tells the stream thread from when on anybody wants a frame. Each limit still judges the frames that come. */
  announceDemand(): void {
    let from = this.snaps.busy ? 0 : Infinity;
    let isArmed = this.isTriggered;
    for (const { subscribers, armed } of this.host.clients) {
      isArmed ||= armed > 0;
      for (const { limit } of subscribers) from = Math.min(from, limit?.due ?? 0);
    }
    // A stream that lingers for a successor has its frames ready.
    this.inlet.want(Number.isFinite(from) ? from : 0, isArmed);
  }

  /** Starts or stops the stream as the clients now need it. Call it once their settings are written. */
  async update(): Promise<void> {
    const clients = [...this.host.clients].filter(
      ({ settings, options }) => settings === 'written' && !options.link.readOnly,
    );
    const subscribers = clients.flatMap((client) => [...client.subscribers]);
    for (const subscriber of subscribers) subscriber.since ??= monotonicMs();
    const isStreamed = subscribers.some(({ startsStream }) => startsStream);
    if (
      isStreamed !== this.isStreamed &&
      (await this.host.operate('setStreamed', (this.isStreamed = isStreamed)))
    )
      this.snaps.changed();
    const timing =
      this.exposureWatchers.size > 0 && clients.length > 0 && (await this.host.operate('armExposures'));
    if (timing) [this.exposures.timing, this.isTriggered] = [timing, timing.source !== 'free'];
    else if (this.exposureWatchers.size === 0) this.isTriggered = false;
    this.announceDemand();
    const wanted =
      isStreamed ||
      // Also while no subscriber takes the frames, since its parts would pass unseen.
      this.isTriggered ||
      (this.streaming && (this.snaps.busy || this.holdUntil > 0)) ||
      (clients.some(({ armed }) => armed > 0) && (await this.host.operate('armSnaps')).source !== 'free');
    if (wanted !== this.streaming) await this.host.operate('stream', (this.streaming = wanted));
  }

  /** The session is over, and the stream with it. */
  end(error: GigeError): void {
    this.streaming = this.isStreamed = this.isTriggered = false;
    this.holdUntil = 0;
    clearTimeout(this.holdTimer);
    this.snaps.cancel(error);
    this.exposures.end('the connection ended');
  }

  private deliver(frame: ReceivedFrame): void {
    this.host.totals.frames++;
    const mayBeSnapped = this.snaps.busy;
    this.snaps.offer(frame);
    let isStreamed = false;
    for (const client of this.host.clients) {
      if (client.settings !== 'written') continue;
      for (const subscriber of client.subscribers)
        if (this.offer(frame, subscriber)) isStreamed ||= takesParts(subscriber);
    }
    if (this.isReported(isStreamed)) {
      const identity = { id: String(frame.id), ticks: String(frame.ticks), time: timeOf(frame) };
      this.exposures.addFrame(
        frame,
        identity,
        isStreamed || mayBeSnapped ? undefined : 'no grab node took it',
      );
    }
    this.announceDemand();
  }

  /** Each frame of a triggered camera stands for a part, but one that runs free takes many that nobody wants. */
  private isReported(isStreamed: boolean): boolean {
    return this.exposureWatchers.size > 0 && (this.isTriggered || isStreamed);
  }

  private reportLoss(loss: LossMessage): void {
    const subscribers = [...this.host.clients].flatMap((client) => [...client.subscribers]);
    if (!this.isReported(subscribers.some(takesParts))) return;
    const { arrival, reason } = loss;
    const last = arrival === undefined ? undefined : { ...loss, arrival };
    this.exposures.addLoss(arrival ?? monotonicMs(), countOf(loss), reason, last);
  }

  /** Returns whether the subscriber got the frame. */
  private offer(frame: ReceivedFrame, subscriber: Subscriber): boolean {
    const { startsStream, since = startsStream ? Infinity : 0, limit } = subscriber;
    const { lastSequence = frame.sequence - 1, lastLost = this.lost } = subscriber;
    if (frame.arrival < since) return false;
    subscriber.lastLost = this.lost;
    if (this.lost > lastLost) subscriber.onLost?.(this.lost - lastLost);
    if (limit && !limit.admits(frame.arrival)) return false;
    subscriber.lastSequence = frame.sequence;
    subscriber.onFrame(toFrame(frame, this.host.info!, frame.sequence - lastSequence - 1));
    return true;
  }
}
