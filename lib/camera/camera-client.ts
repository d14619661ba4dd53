import { EventEmitter } from 'node:events';
import { GigeError } from '../common/errors';
import type { Connection } from './connection/connection';
import type { CameraEvent } from './threads/control/worker';
import type { CheckedOptions } from './options';
import { connectionFor, join, leave } from './connection/pool';
import type { PoolClient } from './connection/pool';
import type { Statistics } from './frames/statistics';
import type { CameraInfo, CameraStatus } from './connection/client-state';

interface Events {
  status: [CameraStatus];
  /** From the camera's message channel. */
  event: [CameraEvent];
  /** A setting could not be restored or had to give way, or parts of a settings file were passed over. */
  warning: [GigeError];
}

/** One client of a shared connection: its status, its events and its lifetime. `Camera` adds the operations. */
export class CameraClient extends EventEmitter<Events> {
  status: CameraStatus = { state: 'connecting' };
  protected readonly state: PoolClient;
  protected settingsError?: GigeError;
  private waiting: (() => void)[] = [];
  private closed = false;
  /** The settings are written at every connect, but what they pass over is reported once. */
  private settingsWarning?: string;
  private markReleased?: (done: Promise<void>) => void;
  /** Resolves after `close`, once the camera has been given back or has passed to another client. */
  readonly released = new Promise<void>((resolve) => (this.markReleased = resolve));

  constructor(options: CheckedOptions) {
    super();
    // Every node of a camera listens.
    this.setMaxListeners(0);
    this.state = {
      options,
      connection: connectionFor(options.address),
      storedSteps: new Set(),
      subscribers: new Set(),
      armed: 0,
      settings: 'pending',
      onStatus: () => this.refresh(),
      onEvent: (event) => this.emit('event', event),
      onWarning: (error) => this.emit('warning', error),
    };
    // Read-only means that nothing is written, so the settings wait for the day when it is switched off.
    if (options.settings && !options.link.readOnly) {
      const onResult = (error?: GigeError, warning?: unknown): void => {
        const hasRecovered = this.settingsError !== undefined && !error;
        this.settingsError = error && this.connection.about(error);
        this.state.settings = error ? 'failed' : 'written';
        // At once, so that no frame comes while the status still shows the error.
        if (hasRecovered) this.refresh();
        if (warning instanceof GigeError) this.warnOfSettings(warning);
      };
      this.state.storedSteps.add({ owner: 'the settings', step: { recipe: options.settings }, onResult });
    }
    join(this.state);
    process.nextTick(() => this.refresh());
  }

  /** Who the camera is, from the first time that it has connected. */
  get info(): CameraInfo | undefined {
    return this.connection.info;
  }

  /** Counts of frames, losses and packets. */
  statistics(): Statistics {
    return this.connection.totals.read();
  }

  /** Resolves if the camera is connected and has taken its settings, waiting for the first attempt if need be. */
  async ready(): Promise<void> {
    await this.settled();
    if (this.settingsError) throw this.settingsError;
  }

  /** Releases the camera. With `lingerMs` it stays connected that long for a successor, as over a redeploy. */
  close({ lingerMs = 0 }: { lingerMs?: number } = {}): Promise<void> {
    if (this.closed) return this.released;
    this.closed = true;
    this.connection.router.snaps.cancel(this.closedError(), this);
    this.markReleased?.(leave(this.state, lingerMs));
    this.refresh();
    return this.released;
  }

  protected get connection(): Connection {
    return this.state.connection;
  }

  /** Waits for the first attempt to connect, but never for a camera that is known to be away. */
  protected async settled(): Promise<void> {
    while (this.status.state === 'connecting')
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    if (this.status.state === 'closed') throw this.closedError();
    if (this.status.state === 'offline') throw this.connection.notConnected();
  }

  protected assertWritable(): void {
    if (!this.state.options.link.readOnly) return;
    const message = 'the connection is read-only, so it can neither change the camera nor take frames.';
    throw this.connection.about(new GigeError('GIGE_READ_ONLY', message));
  }

  protected closedError(): GigeError {
    return this.connection.about(new GigeError('GIGE_CLOSED', 'closed before the work was done.'));
  }

  private warnOfSettings(warning: GigeError): void {
    if (warning.message === this.settingsWarning) return;
    this.settingsWarning = warning.message;
    const emit = (): boolean => this.emit('warning', this.connection.about(warning));
    if (emit()) return;
    // `connect` returns after the settings are written, so its caller could not listen yet.
    const onNewListener = (event: string): void => {
      if (event !== 'warning') return;
      (this as EventEmitter).off('newListener', onNewListener);
      process.nextTick(emit);
    };
    (this as EventEmitter).on('newListener', onNewListener);
  }

  private current(): CameraStatus {
    const { status, streamError } = this.connection;
    if (this.closed) return { state: 'closed' };
    if (status.state !== 'connected') return status;
    if (this.state.settings === 'pending') return { state: 'connecting' };
    const error = this.settingsError;
    if (!error) return streamError ? { state: 'connected', error: streamError } : status;
    return { state: 'connected', error, setting: error.setting ?? '' };
  }

  private refresh(): void {
    const status = this.current();
    if (status.state === this.status.state && status.error?.message === this.status.error?.message) return;
    this.status = status;
    for (const wake of this.waiting.splice(0)) wake();
    this.emit('status', status);
  }
}
