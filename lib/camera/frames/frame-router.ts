// Who gets which frame, and whether the stream has to run for them.
import { monotonicMs } from '../../common/clock';
import type { GigeError } from '../../common/errors';
import { toFrame } from './frame';
import type { Arrived, FrameCamera } from './frame';
import { FrameQueue } from './frame-queue';
import type { Operate } from '../threads/worker-client';
import { Snaps } from './snaps';
import type { Prepared } from './snaps';
import type { Totals } from './statistics';
import { Counter } from '../threads/stream/messages';
import type { ClientState } from '../connection/client-state';

/** How long a free-running stream stays on after a snap, in case another follows. */
const SNAP_LINGER_MS = 2000;

export interface FrameRouterHost {
  readonly users: Set<ClientState>;
  readonly totals: Totals;
  readonly trouble?: GigeError;
  operate: Operate;
  /** Runs in turn with the other operations. */
  run<Value>(work: () => Promise<Value>): Promise<Value>;
  /** Asks for a call of `update`. */
  touch(): void;
}

export class FrameRouter {
  readonly queue: FrameQueue;
  readonly snaps: Snaps;
  camera: FrameCamera = { vendor: '', model: '', serial: '', address: '' };
  private streaming = false;
  private holdUntil = 0;
  private holdTimer?: NodeJS.Timeout;

  constructor(private readonly host: FrameRouterHost) {
    this.queue = new FrameQueue({
      readChunks: (chunks) => host.operate('readChunks', chunks),
      onFrame: (frame) => this.deliver(frame),
      onLoss: (loss) => {
        host.totals.lose(loss);
        this.snaps.see(loss);
      },
    });
    this.snaps = new Snaps({
      prepare: (askedAt, patienceMs) => host.run(() => this.prepareSnap(askedAt, patienceMs)),
      lastDataAt: () => host.totals.counters[Counter.LastDataAt]!,
      isInMidFrame: () => {
        const since = host.totals.counters[Counter.UnfinishedSince]!;
        return since > 0 && host.totals.counters[Counter.LastDataAt]! >= since;
      },
      backlog: () => !this.queue.empty,
      trouble: () => host.trouble,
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
      this.host.touch();
    }, ms);
  }

  /** Starts or stops the stream as the users now need it. Call it once their settings are written. */
  async update(): Promise<void> {
    const users = [...this.host.users].filter(
      ({ settings, options }) => settings === 'written' && !options.link.readOnly,
    );
    const subscribers = users.flatMap((user) => [...user.subscribers]);
    for (const subscriber of subscribers) subscriber.since ??= monotonicMs();
    const wanted =
      subscribers.some(({ starts }) => starts) ||
      (this.streaming && (this.snaps.busy || this.holdUntil > 0)) ||
      (users.some(({ armed }) => armed > 0) && (await this.host.operate('armSnaps')).source !== 'free');
    if (wanted !== this.streaming) await this.host.operate('stream', (this.streaming = wanted));
  }

  /** The session is over, and the stream with it. */
  end(error: GigeError): void {
    this.streaming = false;
    this.holdUntil = 0;
    clearTimeout(this.holdTimer);
    this.snaps.cancel(error);
  }

  private async prepareSnap(askedAt: number, patienceMs: number): Promise<Prepared> {
    this.streaming = true;
    const preparedAt = monotonicMs();
    return { ...(await this.host.operate('prepareSnap', askedAt, patienceMs)), preparedAt };
  }

  private deliver(frame: Arrived): void {
    this.host.totals.frames++;
    this.snaps.see(frame);
    for (const user of this.host.users) {
      for (const subscriber of user.settings === 'written' ? user.subscribers : []) {
        const { starts, since = starts ? Infinity : 0, lastSequence = frame.sequence - 1 } = subscriber;
        if (frame.arrival < since) continue;
        subscriber.lastSequence = frame.sequence;
        subscriber.onFrame(toFrame(frame, this.camera, frame.sequence - lastSequence - 1));
      }
    }
  }
}
