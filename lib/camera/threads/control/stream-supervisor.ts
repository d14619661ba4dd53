import { isLinkError, toGigeError } from '../../../common/errors';
import type { GigeError } from '../../../common/errors';
import type { Triggering } from '../../../profiles';
import type { Acquisition } from './acquisition';
import { WATCH_EVERY_MS, Watchdog } from './watchdog';

interface SupervisorHost {
  triggering(): Promise<Triggering>;
  /** Runs background work in turn with the operations. */
  runInBackground(work: () => Promise<void>): Promise<void>;
  /** Undefined when frames flow again. */
  onStreamError(error: GigeError | undefined): void;
}

/** Keeps a stream running while it is wanted: starts it again when it failed to start or has stalled. */
export class StreamSupervisor {
  /** The user has executed AcquisitionStop, so silence is as it should be. */
  isStoppedByUser = false;
  private readonly watchdog: Watchdog;
  private timer?: NodeJS.Timeout;
  private checking = false;
  /** The stream thread has been told whether the camera runs free, since the last change. */
  private isPaceKnown = false;
  private reported?: { error: GigeError; cause?: string };

  constructor(
    private readonly acquisition: Acquisition,
    counters: Float64Array,
    private readonly host: SupervisorHost,
  ) {
    this.watchdog = new Watchdog(counters);
  }

  async setWanted(wanted: boolean): Promise<void> {
    if (wanted) {
      this.timer ??= setInterval(() => this.watch(), WATCH_EVERY_MS);
      if (!this.acquisition.running) await this.start();
    } else {
      this.end();
      this.report(undefined);
      await this.acquisition.stop();
    }
  }

  /** After a change of settings the wait for a frame begins anew. */
  settingsChanged(): void {
    this.watchdog.reset();
    if (this.isPaceKnown) this.acquisition.setFreeRunning(false).catch(() => undefined);
    this.isPaceKnown = false;
  }

  end(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async start(): Promise<void> {
    this.isStoppedByUser = false;
    try {
      await this.acquisition.start(await this.isFreeRunning());
      this.isPaceKnown = true;
      if (this.reported?.error.code !== 'GIGE_NO_IMAGE') this.report(undefined);
    } catch (error) {
      if (!isLinkError(error) || toGigeError(error).code === 'GIGE_NETWORK') this.report(toGigeError(error));
      throw error;
    } finally {
      this.watchdog.reset();
    }
  }

  private async isFreeRunning(): Promise<boolean> {
    return (await this.host.triggering()).source === 'free';
  }

  private async tellPace(): Promise<void> {
    await this.acquisition.setFreeRunning(await this.isFreeRunning());
    this.isPaceKnown = true;
  }

  private watch(): void {
    if (!this.isPaceKnown && this.acquisition.running) {
      this.isPaceKnown = true;
      void this.host.runInBackground(() => this.tellPace());
    }
    if (this.checking) return;
    if (this.watchdog.flowing()) return this.report(undefined);
    if (this.acquisition.running && !this.watchdog.overdue) return;
    this.checking = true;
    void this.host.runInBackground(() => this.check()).finally(() => (this.checking = false));
  }

  private async check(): Promise<void> {
    if (!this.timer) return;
    const { acquisition, watchdog } = this;
    if (acquisition.running) {
      const { source, longestFrameMs = 0 } = await this.host.triggering();
      if (this.isStoppedByUser || source !== 'free') {
        watchdog.reset();
        return this.report(undefined);
      }
      // A dead link or a stalled stream thread is silent too, and is no fault of the stream.
      await acquisition.catchUp();
      const stall = watchdog.stall(acquisition.channel.info!, longestFrameMs, acquisition.scansLines);
      if (!stall) return;
      const { packetSize } = acquisition.channel.info!;
      const isIncomplete = stall.cause === 'incomplete frames';
      this.report(stall.error, isIncomplete ? `${stall.cause} at ${packetSize}` : stall.cause);
      acquisition.channel.retestPacketSize(isIncomplete);
      await acquisition.stop();
    }
    await this.start();
  }

  /** Errors with the same `cause` are reported once. */
  private report(error: GigeError | undefined, cause = error?.message): void {
    if (cause === this.reported?.cause) return;
    this.reported = error && { error, cause };
    this.host.onStreamError(error);
  }
}
