import { join } from 'node:path';
import { fromErrorData } from '../../common/errors';
import type { GigeError } from '../../common/errors';
import { Thread } from '../../common/thread';
import type { Operations } from './control/operations';
import type { CameraEvent, ControlApi, ControlData, ControlEvent, SessionInfo } from './control/worker';
import type { Located } from '../address';
import type { LinkOptions } from '../options';
import type { FrameInlet } from './stream/frame-inlet';

const RELEASE_AT_EXIT_MS = 1500;

type Outcome<Name extends keyof Operations> = Awaited<ReturnType<Operations[Name]>>;
/** Runs one of the `Operations` on the control thread. */
export type Operate = <Name extends keyof Operations>(
  name: Name,
  ...args: Parameters<Operations[Name]>
) => Promise<Outcome<Name>>;

interface WorkerListener {
  /** `dropped`: events before this one that were not kept. */
  onCameraEvent(event: CameraEvent, dropped: number): void;
  /** The event that stands for an exposure, also if it is hidden from `onCameraEvent`. */
  onExposure(event: CameraEvent): void;
  onStreamError(error: GigeError | undefined): void;
  /** The session has ended by itself, or a thread has crashed. */
  onLost(error: GigeError): void;
}

const running = new Set<WorkerClient>();

/** `process.exit` waits for no promise, yet a camera that is not released stays locked for seconds. */
function releaseAll(): void {
  const signals = [...running].map((link) => link.releaseUnawaited());
  const deadline = performance.now() + RELEASE_AT_EXIT_MS;
  for (const signal of signals) Atomics.wait(signal, 0, 0, Math.max(0, deadline - performance.now()));
}

/** The flow's end of a camera's control thread and stream thread. */
export class WorkerClient {
  private thread?: Thread<ControlApi, ControlEvent>;
  /** Control belongs to a source port: coming back on the same one spares the wait for a heartbeat to run out. */
  private controlPort?: number;

  constructor(
    private readonly inlet: FrameInlet,
    private readonly listener: WorkerListener,
  ) {}

  open(located: Located, options: LinkOptions): Promise<SessionInfo> {
    if (!this.thread?.alive) this.thread = this.startThread();
    return this.thread.call('open', located, options, this.controlPort);
  }

  readonly operate: Operate = (name, ...args) => this.thread!.call('operate', name, args) as Promise<never>;

  /** Returns the camera back. The threads stay, for the next `open`. */
  async release(): Promise<void> {
    await this.thread?.call('close').catch(() => undefined);
  }

  /** Returns a word that is set once the camera has been released. */
  releaseUnawaited(): Int32Array {
    const signal = new Int32Array(new SharedArrayBuffer(4));
    if (this.thread?.alive) this.thread.call('close', signal).catch(() => undefined);
    else signal[0] = 1;
    return signal;
  }

  async end(): Promise<void> {
    await this.release();
    await this.thread?.stop();
    if (running.delete(this) && running.size === 0) process.off('exit', releaseAll);
  }

  private startThread(): Thread<ControlApi, ControlEvent> {
    if (running.size === 0) process.on('exit', releaseAll);
    running.add(this);
    const line = this.inlet.open();
    const events = new Int32Array(new SharedArrayBuffer(8));
    const workerData: ControlData = { line, events };
    return new Thread<ControlApi, ControlEvent>(join(__dirname, 'control', 'worker.js'), {
      workerData,
      transferList: [line.messages, line.notices],
      onEvent: (event) => this.take(event, events),
      onCrash: (error) => this.listener.onLost(error),
    });
  }

  private take(event: ControlEvent, events: Int32Array): void {
    switch (event.kind) {
      case 'bound':
        this.controlPort = event.port;
        return;
      case 'lost':
        return this.listener.onLost(fromErrorData(event.error));
      case 'streamError':
        return this.listener.onStreamError(event.error && fromErrorData(event.error));
      case 'camera':
        Atomics.sub(events, 0, 1);
        if (event.isExposure) this.listener.onExposure(event.event);
        if (event.isPrivate) return;
        return this.listener.onCameraEvent(event.event, Atomics.exchange(events, 1, 0));
    }
  }
}
