import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../common/clock';
import { GigeError } from '../common/errors';
import { numberIn, show } from '../common/values';
import { LATEST_ACTION_MS, lateActionError } from '../common/action-deadline';
import type { LinkReport } from './threads/control/operations';
import type { Exposure } from './frames/exposures';
import { toFrame } from './frames/frame';
import type { Frame } from './frames/frame';
import { CameraClient } from './camera-client';
import { AutoExposure } from './exposure/auto-exposure';
import type { ExposureHost, ExposureListener } from './exposure/auto-exposure';
import { parseExposureOptions } from './exposure/options';
import type { ExposureOptions } from './exposure/options';
import type { ExposureResult } from './exposure/result';
import { planWarnings, releaseExposure, runExposure, stopExposing } from './exposure/runs';
import { deployments } from './connection/deployments';
import type { StoredStep } from './connection/journal';
import type { Requester } from './connection/ownership';
import type { Operate } from './threads/worker-client';
import { checkOptions } from './options';
import type { CameraOptions } from './options';
import type { Change, Triggering } from '../profiles';
import type { DescribeOptions, FeatureTree, Recipe } from '../recipes';
import { parseRecipe } from '../recipes/files/parse-recipe';
import type { GpioOffer, TriggerOffer } from '../signals/offer';
import { checkMaxRate, RateLimit } from './frames/rate-limit';
import { READY_POLL_MS } from './frames/snaps';
import type { Subscriber } from './frames/frame-router';

const MAX_BURST = 10_000;
/** What a timer can count. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const PROGRAM = 'the program';

/** Options of `Camera.snap`. */
export interface SnapOptions {
  /** Frames in a row. */
  count?: number | string;
  /** For each frame, not counting the time behind other snaps that are being served. */
  timeoutMs?: number | string;
  /** Where several callers snap through one client: whose `skipped` is counted, and whom `cancelSnaps` names. */
  consumer?: object;
}

/** Options of `Camera.stream`. */
export interface StreamOptions {
  /** The most frames a second, or 0 for all. The others count in `skipped`, and cost little if nobody wants them. */
  maxRate?: number | string;
  /** Told of the skipped frames that were lost, rather than held back by `maxRate`. */
  onLost?: (count: number) => void;
  /** For a preview or a measurement: `watchExposures` does not count these frames as streamed. */
  isMonitor?: boolean;
}

/** A plan that `Camera.keep` applies at every connect. */
export interface KeptPlan {
  /** Named in a conflict with another owner's plan. */
  owner: string;
  change: Change;
  plan: unknown;
  /** Called each time that the plan has been applied or refused. */
  onResult?: (error: GigeError | undefined, report?: unknown) => void;
}

/** Ends a subscription. With `lingerMs` the stream stays on that long for a successor. */
export type Unsubscribe = (lingerMs?: number) => void;

function featureNames(names: unknown): string[] {
  const list: unknown[] = Array.isArray(names) ? names : [names];
  const stray = list.findIndex((name) => typeof name !== 'string');
  if (stray >= 0) throw new GigeError('GIGE_BAD_VALUE', `${show(list[stray])} is not the name of a feature.`);
  return list as string[];
}

/** A camera: its features, triggers, I/O lines and frames. Get one from `connect` or `openCamera`. */
export class Camera extends CameraClient {
  private readonly lastSnapped = new WeakMap<object, number>();
  private readonly requesters = new Map<string, Requester>();
  private hasSnapped = false;

  /** Reads features by name. A key may name selectors, as in `Gain[Red]`. */
  async read(names: string | string[]): Promise<Recipe> {
    return this.ask('read', featureNames(names));
  }

  /** Writes a recipe, and returns the values that the camera took. They are written again after a power cycle. */
  async write(recipe: Recipe | string | Uint8Array): Promise<Recipe> {
    const parsed = parseRecipe(recipe);
    return this.change(() => this.connection.journal.write(parsed));
  }

  /** Runs a command feature, such as `UserSetLoad`. */
  async execute(name: string): Promise<void> {
    if (typeof name !== 'string')
      throw new GigeError('GIGE_BAD_VALUE', `${show(name)} is not the name of a command.`);
    // A command is an action, and a trigger the one that must not be late.
    if (/^\s*TriggerSoftware\b/i.test(name)) return this.fireWhenReady(undefined, name);
    return this.change(() => this.connection.journal.execute(name));
  }

  /** The camera's features by category, with their types, limits and choices. */
  async describe(options?: DescribeOptions): Promise<FeatureTree> {
    const checked =
      options?.names === undefined ? options : { ...options, names: featureNames(options.names) };
    return this.ask('describe', checked);
  }

  /** All of the camera's settings, as a recipe. */
  export(): Promise<Recipe> {
    // The exposure events are switched off for it, and on again by the update.
    return this.ask('export').finally(() => this.connection.requestUpdate());
  }

  /** Reads a 32-bit register by its address. */
  async readRegister(address: number): Promise<number> {
    const checked = numberIn('A register address', address, { min: 0, max: 0xfffffffc, whole: true });
    return this.ask('readRegister', checked);
  }

  /** Reports how the stream reaches this machine. Opens the stream channel for a moment if it is closed. */
  async link(): Promise<LinkReport> {
    this.assertWritable();
    return this.ask('link');
  }

  /** What makes the camera send a frame, as it is set now. */
  triggering(): Promise<Triggering> {
    return this.ask('triggering');
  }

  /** The modes and sources that a trigger plan may name on this camera. */
  triggerOffer(): Promise<TriggerOffer> {
    return this.ask('triggerOffer');
  }

  /** The lines and signals that a GPIO plan may name on this camera. */
  gpioOffer(): Promise<GpioOffer> {
    return this.ask('gpioOffer');
  }

  /** Sets the exposure time and gain for a brightness, from the frames that come. It fires no trigger. */
  autoExpose(options?: ExposureOptions, signal?: AbortSignal): Promise<ExposureResult> {
    return this.expose(options, signal, (exposure) => exposure.once());
  }

  /** Like `autoExpose`, and follows the light across reconnects. Resolves once it has been stopped. */
  autoExposeContinuously(
    options?: ExposureOptions,
    listener?: ExposureListener,
    signal?: AbortSignal,
  ): Promise<void> {
    return this.expose(options, signal, (exposure) =>
      exposure.continuously((error, result) => listener?.(error && this.connection.about(error), result)),
    );
  }

  /** Ends the camera's auto exposure, whoever started it, as does starting another. The exposure stays. */
  stopAutoExposure(): void {
    stopExposing(this.state);
  }

  /** Applies a trigger plan, and returns the actual mode and timing. `owner` is named in a conflict. */
  configureTrigger(plan: unknown, owner = PROGRAM): Promise<unknown> {
    return this.askAs(owner, (by) => this.change(() => this.connection.journal.change('trigger', plan, by)));
  }

  /** Applies a GPIO plan, and returns the resulting wiring. `owner` is named in a conflict. */
  configureGpio(plan: unknown, owner = PROGRAM): Promise<unknown> {
    return this.askAs(owner, (by) => this.change(() => this.connection.journal.change('gpio', plan, by)));
  }

  /** Sets outputs high or low. A level may be wired to a trigger, so it is refused once it would be late. */
  setLevels(levels: unknown, owner = PROGRAM): Promise<unknown> {
    return this.askAs(owner, (by) =>
      this.act((at) => this.connection.journal.change('levels', levels, by, at)),
    );
  }

  /** The present routes and the levels of the I/O lines. */
  readGpio(): Promise<unknown> {
    return this.ask('readGpio');
  }

  /** Makes one pulse on an output or a soft trigger. */
  pulse(request: unknown, owner = PROGRAM): Promise<unknown> {
    return this.askAs(owner, (by) => this.act((at) => this.connection.journal.pulse(request, by, at)));
  }

  /** Sends a software trigger, as soon as the camera is ready for one. It is never sent late. */
  fire(request?: unknown): Promise<void> {
    return this.fireWhenReady(request);
  }

  /** The camera's clock, as in `frame.ticks`. Undefined if it cannot be read. */
  readTimestamp(): Promise<string | undefined> {
    return this.ask('readTimestamp');
  }

  /** Sets the camera's clock to 0. */
  resetTimestamp(): Promise<void> {
    return this.act((at) => this.connection.operate('resetTimestamp', at));
  }

  /** Applies a plan at every connect, before the stream starts, until the returned function is called. */
  keep({ owner, change, plan, onResult }: KeptPlan): () => void {
    this.assertWritable();
    const setup: StoredStep = {
      owner,
      revision: deployments.revisionOf(owner),
      step: { change, plan },
      onResult: (error, report) => onResult?.(error && this.connection.about(error), report),
    };
    const remove = this.hold(this.state.storedSteps, setup);
    return () => {
      setup.isReleased = true;
      this.release(owner);
      remove();
    };
  }

  /** Lets others claim the generators and outputs that `owner`'s plans have used. */
  release(owner: string): void {
    const requester = this.requesters.get(owner);
    if (requester) requester.isReleased = true;
    this.requesters.delete(owner);
    this.connection.reconciler.release(owner);
  }

  /** Runs the stream, across reconnects, until the returned function is called. Errors are reported in `status`. */
  stream(onFrame: (frame: Frame) => void, options: StreamOptions = {}): Unsubscribe {
    const { maxRate = 0, onLost, isMonitor } = options;
    this.assertWritable();
    const perSecond = checkMaxRate(maxRate);
    const limit = perSecond > 0 ? new RateLimit(perSecond) : undefined;
    return this.subscribe({ onFrame, onLost, limit, isMonitor, startsStream: true });
  }

  /** Like `stream`, but only sees the frames that others ask for. */
  watch(onFrame: (frame: Frame) => void): Unsubscribe {
    return this.subscribe({ onFrame, startsStream: false });
  }

  /**
   * Reports each exposure of a triggered camera when its event comes, and again when its frame has come or is lost.
   * Of a free-running camera it reports the frames that are streamed or lost. Until the returned function is called, a
   * triggered camera keeps acquiring, and one that is closed with `lingerMs` keeps waiting for a successor.
   */
  watchExposures(onExposure: (exposure: Exposure) => void): () => void {
    return this.hold(this.connection.router.exposureWatchers, onExposure);
  }

  /** Keeps a triggered camera acquiring, so that a trigger right behind a snap is not missed. */
  arm(): Unsubscribe {
    let armed = true;
    this.state.armed++;
    this.connection.requestUpdate();
    return (lingerMs = 0) => {
      if (armed) this.state.armed--;
      armed = false;
      this.connection.router.hold(lingerMs);
      this.connection.requestUpdate();
    };
  }

  /** Frames whose exposure began after this call. A software trigger is fired; a hardware one is waited for. */
  async snap(options: SnapOptions = {}): Promise<Frame[]> {
    const at = monotonicMs();
    this.assertWritable();
    const count = numberIn('The number of frames', options.count ?? 1, {
      min: 1,
      max: MAX_BURST,
      whole: true,
    });
    const limits = { min: 1, max: LONGEST_TIMEOUT_MS };
    const timeoutMs =
      options.timeoutMs === undefined ? undefined : numberIn('The time-out in ms', options.timeoutMs, limits);
    if (!this.hasSnapped && this.state.armed === 0) this.arm();
    this.hasSnapped = true;
    await this.settled();
    if (this.settingsError) throw this.settingsError;

    const { connection } = this;
    const { consumer = this } = options;
    const frames = await connection.router.snaps
      .add({ at, count, timeoutMs, owners: [this, consumer] })
      .catch((error: unknown) => Promise.reject(connection.about(error)));
    return frames.map((frame) => {
      const skipped = Math.max(0, frame.sequence - (this.lastSnapped.get(consumer) ?? frame.sequence) - 1);
      this.lastSnapped.set(consumer, frame.sequence);
      return toFrame(frame, connection.info!, skipped);
    });
  }

  /** Fails the snaps of a consumer that has gone, so that they take no frame from its successor. */
  cancelSnaps(consumer: object): void {
    this.connection.router.snaps.cancel(this.closedError(), consumer);
  }

  override close(options?: { lingerMs?: number }): Promise<void> {
    releaseExposure(this.state);
    return super.close(options);
  }

  private async expose<Value>(
    options: ExposureOptions | undefined,
    signal: AbortSignal | undefined,
    work: (exposure: AutoExposure) => Promise<Value>,
  ): Promise<Value> {
    const goal = parseExposureOptions(options);
    this.assertWritable();
    if (this.status.state === 'closed') throw this.closedError();
    const host: ExposureHost = {
      controls: () => this.ready().then(() => this.ask('exposureControls')),
      write: (recipe) => this.write(recipe),
      triggering: () => this.ready().then(() => this.triggering()),
      stream: (onFrame, maxRate) => this.stream(onFrame, { maxRate, isMonitor: true }),
      warnings: () => planWarnings(this.state),
    };
    return runExposure(this.state, signal, (stopped) => work(new AutoExposure(host, goal, stopped))).catch(
      (error: unknown) => Promise.reject(this.connection.about(error)),
    );
  }

  private subscribe(subscriber: Subscriber): Unsubscribe {
    const remove = this.hold(this.state.subscribers, subscriber);
    return (lingerMs = 0) => {
      this.connection.router.hold(lingerMs);
      remove();
    };
  }

  private hold<Item>(set: Set<Item>, item: Item): () => void {
    set.add(item);
    this.connection.requestUpdate();
    return () => {
      set.delete(item);
      this.connection.requestUpdate();
    };
  }

  /** Runs `work` for `owner` as it is now. If its node goes meanwhile, the routes that `work` makes are removed. */
  private async askAs<Value>(owner: string, work: (requester: Requester) => Promise<Value>): Promise<Value> {
    const requester = this.requesters.get(owner) ?? { owner, revision: deployments.revisionOf(owner) };
    this.requesters.set(owner, requester);
    try {
      return await work(requester);
    } finally {
      if (requester.isReleased) this.connection.requestUpdate();
    }
  }

  private readonly ask: Operate = (name, ...args) => this.run(() => this.connection.operate(name, ...args));

  private async run<Value>(work: () => Promise<Value>): Promise<Value> {
    await this.settled();
    return this.connection.run(work);
  }

  private async change<Value>(work: () => Promise<Value>): Promise<Value> {
    this.assertWritable();
    await this.settled();
    return this.connection.change(work);
  }

  /** Other work goes on between the tries, so that a reject pulse need not wait behind a busy sensor. */
  private async fireWhenReady(request: unknown, command?: string): Promise<void> {
    const at = monotonicMs();
    while (!(await this.act(() => this.connection.operate('fire', at, request, command), at))) {
      if (monotonicMs() - at > 0.9 * LATEST_ACTION_MS) {
        const message = `not sent, because the camera was not ready for a trigger within ${LATEST_ACTION_MS / 1000} s.`;
        throw this.connection.about(new GigeError('GIGE_TIMEOUT', message));
      }
      await sleep(READY_POLL_MS);
    }
  }

  /** An action is refused, and never sent, once it has waited too long. */
  private async act<Value>(work: (askedAt: number) => Promise<Value>, at = monotonicMs()): Promise<Value> {
    this.assertWritable();
    this.connection.router.snaps.mayHaveTriggered();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(this.connection.about(lateActionError())),
        at + LATEST_ACTION_MS - monotonicMs(),
      );
    });
    const done = this.run(() => {
      clearTimeout(timer);
      // Timers may fire a millisecond early.
      return monotonicMs() - at > LATEST_ACTION_MS - 2 ? Promise.reject(lateActionError()) : work(at);
    });
    return Promise.race([done, late]).finally(() => clearTimeout(timer));
  }
}

/** Returns at once and keeps trying to connect. Clients on one camera share a connection. */
export function openCamera(options: CameraOptions | string): Camera {
  return new Camera(checkOptions(options));
}

/** A camera that is connected and has taken its settings. From then on it reconnects by itself. */
export async function connect(options: CameraOptions | string): Promise<Camera> {
  const camera = openCamera(options);
  try {
    await camera.ready();
    return camera;
  } catch (error) {
    await camera.close();
    throw error;
  }
}
