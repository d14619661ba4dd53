import { pause } from '../../common/abort';
import { monotonicMs } from '../../common/clock';
import { about, GigeError, isLinkError, toGigeError } from '../../common/errors';
import { SerialQueue } from '../../common/serial-queue';
import { formatEndpoint } from '../../gvcp/udp';
import { cameraLabel } from '../../gvcp/discovery/look-up';
import { koffiFailure } from '../../gvsp/mmsg';
import type { Address, Located } from '../address';
import { FrameRouter } from '../frames/frame-router';
import { Journal } from './journal';
import type { StoredStep } from './journal';
import { WorkerClient } from '../threads/worker-client';
import type { Operate } from '../threads/worker-client';
import { locate } from './locate';
import { Plans } from './plans';
import { Reconciler } from './reconciler';
import { DEFAULT_QUEUE_MEGABYTES, mergeLinkOptions } from '../options';
import type { LinkOptions } from '../options';
import { RunningTotals } from '../frames/statistics';
import type { CameraInfo, CameraStatus, ClientState } from './client-state';

/** From the start of one attempt to that of the next. */
const RETRY_MS = 500;
const SET_UP_AGAIN_MS = 2000;
const FIRST_TRIES = 4;
const LATER_TRIES = 2;
const MAX_OPERATIONS = 10_000;

/** Decides whether a connection may use the camera that it has found. If not, its clients have moved to another. */
type Admit = (connection: Connection, located: Located) => Promise<boolean>;

/** It concerns the machine, so one warning is enough for all cameras. */
let koffiChecked = false;

/** The one connection to a camera, shared by its clients. It connects, applies their settings, and reconnects. */
export class Connection {
  readonly clients = new Set<ClientState>();
  readonly totals = new RunningTotals();
  readonly operate: Operate = (name, ...args) => this.workers.operate(name, ...args);
  private readonly plans = new Plans(this.operate, () =>
    this.options.readOnly || this.hasOnlyHadGuests ? undefined : this.info,
  );
  readonly journal = new Journal(this.operate, (error) => this.warn(error), this.plans);
  readonly reconciler = new Reconciler(this.operate, (error) => this.warn(error), this.plans, this.journal);
  readonly router = new FrameRouter(this);
  /** Its clients' addresses. They are kept while it has no client. */
  addresses: Address[] = [];
  status: CameraStatus = { state: 'connecting' };
  /** What is wrong with the stream of a connected camera. */
  streamError?: GigeError;
  located?: Located;
  info?: CameraInfo;
  private readonly workers: WorkerClient;
  private readonly queue = new SerialQueue(MAX_OPERATIONS);
  private readonly closing = new AbortController();
  private options: LinkOptions = {};
  private running?: Promise<void>;
  /** Ends the present session: with an error if it was lost, and without one to open it again. */
  private endSession?: (error?: GigeError) => void;
  private isUpdateDue = false;
  private hasOnlyHadGuests = true;

  constructor(private readonly admit: Admit) {
    this.workers = new WorkerClient(this.router.inlet, {
      onExposure: (event) => this.router.addExposure(event),
      onLost: (error) => this.endSession?.(error),
      onStreamError: (error) => {
        this.streamError = error && this.about(error);
        this.notify();
      },
      onCameraEvent: (event, dropped) => {
        this.totals.droppedEvents += dropped;
        for (const client of this.clients) client.onEvent(event);
      },
    });
  }

  add(client: ClientState): void {
    this.clients.add(client);
    if (!client.options.isGuest) this.hasOnlyHadGuests = false;
    this.requestUpdate();
    // A turn later, so that the options of all nodes of one deploy are known.
    this.running ??= new Promise(setImmediate).then(() => this.keepConnected());
  }

  /** Something about the clients has changed. Changes made in one turn are applied together. */
  requestUpdate(): void {
    this.router.announceDemand();
    if (this.clients.size > 0) this.addresses = [...this.clients].map(({ options }) => options.address);
    if (this.isUpdateDue) return;
    this.isUpdateDue = true;
    setImmediate(() => void this.run(() => Promise.resolve()).catch(() => undefined));
  }

  /** Runs an operation in its turn, after whatever the clients have asked to be set up. */
  run<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.queue
      .run(async () => {
        if (this.isUpdateDue && this.status.state === 'connected') await this.update();
        if (this.status.state !== 'connected') throw this.notConnected();
        return work();
      })
      .catch((error: unknown) => Promise.reject(this.about(error)));
  }

  /** Like `run`, for work that may change the camera's mode or pause its stream. */
  change<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.run(async () => {
      await this.router.snaps.untilExposed();
      try {
        return await work();
      } finally {
        this.router.snaps.changed();
        this.requestUpdate();
      }
    });
  }

  about(error: unknown): GigeError {
    if (!this.located) return about(this.addresses[0]?.text ?? 'camera', error);
    const { identity, endpoint } = this.located;
    return about(cameraLabel({ model: identity.model, address: formatEndpoint(endpoint) }), error);
  }

  notConnected(): GigeError {
    const { state, error } = this.status;
    if (state === 'closed') return this.about(new GigeError('GIGE_CLOSED', 'the connection was closed.'));
    return error ?? this.about(new GigeError('GIGE_NOT_CONNECTED', 'the camera is not connected yet.'));
  }

  /** Resolves once the camera is released and the threads have ended. */
  async close(): Promise<void> {
    this.status = { state: 'closed' };
    this.closing.abort();
    this.endSession?.();
    await this.workers.release();
    await this.running;
    await this.workers.end();
  }

  private get storedSteps(): StoredStep[] {
    const all = [...this.clients].flatMap((client) => [...client.storedSteps]);
    const rank = ({ step }: StoredStep): number =>
      'change' in step ? (step.change === 'trigger' ? 2 : 1) : 0;
    return all.sort((a, b) => rank(a) - rank(b));
  }

  /** A guest's options are ignored once another client has joined, even while a redeploy leaves it alone. */
  get wantedOptions(): LinkOptions {
    const deciding = [...this.clients].filter(({ options }) => !options.isGuest || this.hasOnlyHadGuests);
    return deciding.length > 0 ? mergeLinkOptions(deciding.map(({ options }) => options.link)) : this.options;
  }

  private async keepConnected(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      const began = monotonicMs();
      try {
        const located = await this.find();
        if (!(await this.admit(this, located)) || signal.aborted) return;
        await this.serve(located);
      } catch (error) {
        this.setStatus({ state: 'offline', error: this.about(error) });
      }
      this.router.end(this.notConnected());
      await this.workers.release();
      await pause(Math.max(0, began + RETRY_MS - monotonicMs()), signal);
    }
  }

  /** Any of the clients' addresses will do. */
  private async find(): Promise<Located> {
    const tries = this.status.state === 'connecting' ? FIRST_TRIES : LATER_TRIES;
    const search = { known: this.located, tries, signal: this.closing.signal };
    const distinct = new Map(this.addresses.map((address) => [address.text, address]));
    let firstError: unknown;
    for (const address of distinct.values()) {
      try {
        return await locate(address, search);
      } catch (error) {
        firstError ??= error;
      }
    }
    throw firstError;
  }

  /** Returns when the connection is closed or must be opened with other options; throws when it is lost. */
  private async serve(located: Located): Promise<void> {
    let over = false;
    const ended = new Promise<GigeError | undefined>((resolve) => {
      this.endSession = (error) => {
        over = true;
        // At once, so that no operation slips in behind the loss.
        if (error) this.setStatus({ state: 'offline', error: this.about(error) });
        resolve(error);
      };
    });
    this.streamError = undefined;
    this.options = this.wantedOptions;
    this.router.queue.limitKilobytes = (this.options.queueMegabytes ?? DEFAULT_QUEUE_MEGABYTES) * 1024;
    const opened = await this.workers.open(located, this.options);
    // A scan's result carries more than the identity.
    const { vendor, model, version, info, serial, userName, mac, ip, mask, gateway, protocol } =
      located.identity;
    const identity = { vendor, model, version, info, serial, userName, mac, ip, mask, gateway, protocol };
    if (this.info && this.status.state === 'offline') this.totals.reconnects++;
    const isSameCamera = this.info?.mac === mac && this.info.serial === serial;
    this.info = { ...identity, address: formatEndpoint(located.endpoint), ...opened };
    this.warnIfKoffiFailed();

    await this.queue.run(async () => {
      const refusals = this.options.readOnly
        ? []
        : await this.reconciler.restore(this.storedSteps, isSameCamera);
      for (const error of refusals) this.warn(about('a setting could not be restored', error));
      do await this.update();
      while (this.isUpdateDue && !over);
      if (!over) this.setStatus({ state: 'connected' });
    });
    // A camera that is still starting up may answer before it can take its settings.
    const retry = setInterval(
      () => this.reconciler.retryTemporaryFailures() && this.requestUpdate(),
      SET_UP_AGAIN_MS,
    );
    const error = await ended;
    clearInterval(retry);
    if (error) throw error;
  }

  /** Brings the camera in line with what the clients now ask for. */
  private async update(): Promise<void> {
    this.isUpdateDue = false;
    if (JSON.stringify(this.wantedOptions) !== JSON.stringify(this.options)) {
      this.setStatus({ state: 'connecting' });
      return this.endSession?.();
    }
    const clients = [...this.clients];
    await this.reconciler.update(this.storedSteps);
    for (const client of clients) if (client.settings === 'pending') client.settings = 'written';
    // A stream that will not start is reported as a stream error, and tried again by the control thread.
    await this.router.update().catch((error: unknown) => {
      if (isLinkError(error) && toGigeError(error).code !== 'GIGE_NETWORK') throw error;
    });
    this.notify();
  }

  private setStatus(status: CameraStatus): void {
    if (this.status.state === 'closed') return;
    this.status = status;
    this.notify();
  }

  private notify(): void {
    for (const client of this.clients) client.onStatus();
  }

  private warnIfKoffiFailed(): void {
    const { readOnly, receiver = 'auto' } = this.options;
    if (koffiChecked || readOnly || receiver !== 'auto') return;
    koffiChecked = true;
    const failure = koffiFailure();
    if (failure) this.warn(failure);
  }

  private warn(error: GigeError): void {
    for (const client of this.clients) client.onWarning(this.about(error));
  }
}
