// One camera, shared by all who name it: finds it, sets it up, and does so again whenever it is lost.
import { pause } from '../../common/abort';
import { monotonicMs } from '../../common/clock';
import { about, GigeError, isLinkError, toGigeError } from '../../common/errors';
import { SerialQueue } from '../../common/serial-queue';
import { formatEndpoint } from '../../gvcp/discovery/discover';
import { labelOf } from '../../gvcp/discovery/look-up';
import { koffiFailure } from '../../gvsp/mmsg';
import type { Address } from '../address';
import { FrameRouter } from '../frames/frame-router';
import { Journal } from './journal';
import type { Setup } from './journal';
import { WorkerClient } from '../threads/worker-client';
import type { Operate } from '../threads/worker-client';
import { locate } from './locate';
import type { Located } from './locate';
import { DEFAULT_QUEUE_MEGABYTES, mergeLinkOptions } from '../options';
import type { LinkOptions } from '../options';
import { Totals } from '../frames/statistics';
import type { CameraInfo, CameraStatus, ClientState } from './client-state';

/** From the start of one attempt to that of the next. */
const RETRY_MS = 500;
const SET_UP_AGAIN_MS = 2000;
const FIRST_TRIES = 4;
const LATER_TRIES = 2;
const MOST_OPERATIONS = 10_000;

export interface ConnectionHost {
  /** Decides who may have a camera just found. False: the users have gone to another connection. */
  admit(connection: Connection, located: Located): Promise<boolean>;
}

/** It concerns the machine, so one warning is enough for all cameras. */
let koffiChecked = false;

export class Connection {
  readonly users = new Set<ClientState>();
  readonly totals = new Totals();
  readonly operate: Operate = (name, ...args) => this.workers.operate(name, ...args);
  readonly journal = new Journal(
    this.operate,
    (error) => this.warn(error),
    () => (this.options.readOnly ? undefined : this.info),
  );
  readonly router = new FrameRouter(this);
  /** Those of its users, kept while it waits for the next. */
  addresses: Address[] = [];
  status: CameraStatus = { state: 'connecting' };
  /** What is wrong with the stream of a connected camera. */
  trouble?: GigeError;
  located?: Located;
  info?: CameraInfo;
  private readonly workers: WorkerClient;
  private readonly queue = new SerialQueue(MOST_OPERATIONS);
  private readonly closing = new AbortController();
  private options: LinkOptions = {};
  private running?: Promise<void>;
  /** Ends the present session: with the cause if it was lost, without to open it again. */
  private endSession?: (error?: GigeError) => void;
  private touched = false;
  private hasOnlyHadGuests = true;

  constructor(private readonly host: ConnectionHost) {
    this.workers = new WorkerClient(this.totals.counters, {
      onStream: (message) => this.router.queue.add(message),
      onExposure: (ticks) => this.router.snaps.exposures.add(ticks, monotonicMs()),
      onLost: (error) => this.endSession?.(error),
      onTrouble: (error) => {
        this.trouble = error && this.about(error);
        this.notify();
      },
      onCameraEvent: (event, dropped) => {
        this.totals.droppedEvents += dropped;
        for (const user of this.users) user.onEvent(event);
      },
    });
  }

  add(user: ClientState): void {
    user.connection = this;
    this.users.add(user);
    if (!user.options.isGuest) this.hasOnlyHadGuests = false;
    this.touch();
    // A turn later, so that all who are deployed together have had their say.
    this.running ??= new Promise(setImmediate).then(() => this.keepConnected());
  }

  /** Something about the users has changed. Changes made in one turn are applied together. */
  touch(): void {
    if (this.users.size > 0) this.addresses = [...this.users].map(({ options }) => options.address);
    if (this.touched) return;
    this.touched = true;
    setImmediate(() => void this.run(() => Promise.resolve()).catch(() => undefined));
  }

  /** Runs an operation in its turn, after whatever the users have asked to be set up. */
  run<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.queue
      .run(async () => {
        if (this.touched && this.status.state === 'connected') await this.update();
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
        this.touch();
      }
    });
  }

  about(error: unknown): GigeError {
    if (!this.located) return about(this.addresses[0]?.text ?? 'camera', error);
    const { identity, endpoint } = this.located;
    return about(labelOf({ model: identity.model, address: formatEndpoint(endpoint) }), error);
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

  private get setups(): Setup[] {
    const all = [...this.users].flatMap((user) => [...user.setups]);
    const rank = ({ step }: Setup): number => ('change' in step ? (step.change === 'trigger' ? 2 : 1) : 0);
    return all.sort((a, b) => rank(a) - rank(b));
  }

  /** Guests have no say once another client has joined, not even while a redeploy leaves them alone. */
  get wantedOptions(): LinkOptions {
    const deciding = [...this.users].filter(({ options }) => !options.isGuest || this.hasOnlyHadGuests);
    return deciding.length > 0 ? mergeLinkOptions(deciding.map(({ options }) => options.link)) : this.options;
  }

  private async keepConnected(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      const began = monotonicMs();
      try {
        const located = await this.find();
        if (!(await this.host.admit(this, located)) || signal.aborted) return;
        await this.serve(located);
      } catch (error) {
        this.setStatus({ state: 'offline', error: this.about(error) });
      }
      this.router.end(this.notConnected());
      await this.workers.release();
      await pause(Math.max(0, began + RETRY_MS - monotonicMs()), signal);
    }
  }

  /** Any of the users' addresses will do. */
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
    this.trouble = undefined;
    this.options = this.wantedOptions;
    this.router.queue.limitKilobytes = (this.options.queueMegabytes ?? DEFAULT_QUEUE_MEGABYTES) * 1024;
    const opened = await this.workers.open(located, this.options);
    const { vendor, model, serial } = located.identity;
    const address = formatEndpoint(located.endpoint);
    if (this.info && this.status.state === 'offline') this.totals.reconnects++;
    const isSameCamera = this.info?.mac === located.identity.mac && this.info.serial === serial;
    this.info = { ...pickIdentity(located), address, ...opened };
    this.router.camera = { vendor, model, serial, address };
    this.warnIfKoffiFailed();

    await this.queue.run(async () => {
      const refusals = this.options.readOnly ? [] : await this.journal.restore(this.setups, isSameCamera);
      for (const error of refusals) this.warn(about('a setting could not be restored', error));
      do await this.update();
      while (this.touched && !over);
      if (!over) this.setStatus({ state: 'connected' });
    });
    // A camera that is still starting up may answer before it can take its settings.
    const retry = setInterval(() => this.journal.retryPassingFailures() && this.touch(), SET_UP_AGAIN_MS);
    const error = await ended;
    clearInterval(retry);
    if (error) throw error;
  }

  /** Brings the camera in line with what the users now ask for. */
  private async update(): Promise<void> {
    this.touched = false;
    if (JSON.stringify(this.wantedOptions) !== JSON.stringify(this.options)) {
      this.setStatus({ state: 'connecting' });
      return this.endSession?.();
    }
    const users = [...this.users];
    await this.journal.update(this.setups);
    for (const user of users) if (user.settings === 'pending') user.settings = 'written';
    // A stream that will not start is reported as trouble, and tried again by the control thread.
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
    for (const user of this.users) user.onStatus();
  }

  private warnIfKoffiFailed(): void {
    const { readOnly, receiver = 'auto' } = this.options;
    if (koffiChecked || readOnly || receiver !== 'auto') return;
    koffiChecked = true;
    const failure = koffiFailure();
    if (failure) this.warn(failure);
  }

  private warn(error: GigeError): void {
    for (const user of this.users) user.onWarning(this.about(error));
  }
}

/** A scan's result carries more than the identity. */
function pickIdentity({ identity }: Located): Located['identity'] {
  const { vendor, model, version, info, serial, userName, mac, ip, mask, gateway, protocol } = identity;
  return { vendor, model, version, info, serial, userName, mac, ip, mask, gateway, protocol };
}
