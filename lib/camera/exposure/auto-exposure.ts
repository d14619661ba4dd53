import { pause, throwIfAborted } from '../../common/abort';
import { GigeError, isLinkError, toGigeError } from '../../common/errors';
import type { ExposureControls, Triggering } from '../../profiles';
import type { Recipe } from '../../recipes';
import { DriftWatch } from './drift';
import { LightMeter } from './light-meter';
import type { FrameSource } from './light-meter';
import type { ExposureGoal } from './options';
import { ExposureRange } from './range';
import { recipeOf, resultOf } from './result';
import type { ExposureResult } from './result';
import { ExposureSearch, toleranceOf } from './search';

/** Measurements a second while continuous auto exposure has nothing to do. */
const IDLE_RATE = 4;
/** After this many of them it looks whether something else has set the camera. */
const IDLE_READINGS = 20;
const RETRY_MS = 1000;
/** How often a search begins again because something else has set the exposure, before it gives up. */
const MAX_RESTARTS = 10;

/** What auto exposure uses of a camera. */
export interface ExposureHost {
  controls(): Promise<ExposureControls>;
  write(recipe: Recipe): Promise<unknown>;
  /** Rejects while the camera can send no frames. */
  triggering(): Promise<Triggering>;
  stream: FrameSource;
  warnings(): string[];
}

/** Told of each result of continuous auto exposure, and of each new reason why it cannot work for now. */
export type ExposureListener = (error: GigeError | undefined, result?: ExposureResult) => void;

const NO_FRAME_ADVICE: Record<Triggering['source'], string> = {
  free: 'Check the frame rate, and the firewall.',
  software: 'The camera waits for a software trigger, and auto exposure fires none: send triggers meanwhile.',
  hardware:
    'The camera waits for a hardware trigger, and auto exposure fires none: let parts pass meanwhile.',
};

/** One run of auto exposure on a camera. It ends when `signal` is aborted. */
export class AutoExposure {
  private readonly meter: LightMeter;
  /** The camera's controls as they were after the last write, as JSON. */
  private written = '';

  constructor(
    private readonly host: ExposureHost,
    private readonly goal: ExposureGoal,
    private readonly signal: AbortSignal,
  ) {
    this.meter = new LightMeter(host.stream, goal.region, signal);
  }

  once(): Promise<ExposureResult> {
    return this.settle(this.goal.timeoutMs).finally(() => this.meter.close());
  }

  /** Outlasts every error, since the camera may come back or change its mode. */
  continuously(listener: ExposureListener): Promise<void> {
    return this.follow(listener).finally(() => this.meter.close());
  }

  private async follow(listener: ExposureListener): Promise<void> {
    const { target } = this.goal;
    const drift = new DriftWatch(target);
    let formerMiss = 0;
    let reported: string | undefined;
    while (!this.signal.aborted) {
      try {
        const result = await this.settle();
        reported = undefined;
        listener(undefined, result);
        // A miss may be due to light that changed during the search, so it stands only when the next search agrees.
        const miss = result.reached ? 0 : Math.abs(result.brightness - target);
        const isStuck = miss > 0 && Math.abs(miss - formerMiss) <= toleranceOf(target);
        formerMiss = miss;
        await this.untilDrift(drift, isStuck ? result.brightness : target);
      } catch (thrown) {
        const error = toGigeError(thrown);
        // The camera's status tells of a lost link.
        if (!isLinkError(error) && error.message !== reported) listener(error);
        reported = error.message;
        this.meter.listen(IDLE_RATE);
        await pause(RETRY_MS, this.signal);
      }
    }
  }

  private async untilDrift(drift: DriftWatch, expected: number): Promise<void> {
    this.meter.listen(IDLE_RATE);
    for (let readings = 1; await this.meter.hasFrame(); readings++) {
      if (drift.hasDrifted((await this.meter.read()).brightness, expected)) return;
      if (readings % IDLE_READINGS === 0 && (await this.isChanged())) return;
    }
  }

  private async settle(timeoutMs?: number): Promise<ExposureResult> {
    for (let restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
      const result = await this.search(timeoutMs);
      if (result) return result;
    }
    throw new GigeError(
      'GIGE_CONFLICT',
      'auto exposure gave up: something else keeps setting the exposure or gain.',
    );
  }

  /** Undefined if it has to begin again, because the controls are not what it took them for. */
  private async search(timeoutMs?: number): Promise<ExposureResult | undefined> {
    const { host, goal, meter } = this;
    const controls = await host.controls();
    const { time, gain, manual } = controls;
    const range = time && new ExposureRange(time, gain, goal);
    // Nothing is written to a camera that sends no frames, or none that can be measured.
    meter.discard();
    meter.listen(0);
    await this.nextReading(timeoutMs);
    // The camera's own auto exposure may hide the time.
    if (!range) return void (await this.write(manual));

    const search = new ExposureSearch(range, goal.target, { time: time.value, gain: gain?.value ?? 0 });
    const limits = limitsIn(controls);
    let now = await this.write(recipeOf(controls, search.setting));
    while (limitsIn(now) === limits) {
      const { brightness, frames } = await this.nextReading(timeoutMs, time.unit && search.setting.time);
      const decision = search.observe(brightness, frames);
      if (!decision) continue;
      if (await this.isChanged()) break;
      if ('isDone' in decision) {
        const outcome = { brightness, target: goal.target, miss: decision.miss };
        return { ...resultOf(controls, search.setting, outcome), warnings: host.warnings() };
      }
      now = await this.write(recipeOf(controls, decision.write));
    }
    return undefined;
  }

  private async nextReading(timeoutMs?: number, exposureUs = 0): ReturnType<LightMeter['read']> {
    if (await this.meter.hasFrame(timeoutMs && timeoutMs + (2 * exposureUs) / 1000)) return this.meter.read();
    const advice = NO_FRAME_ADVICE[(await this.host.triggering()).source];
    throw new GigeError('GIGE_TIMEOUT', `auto exposure got no frame within ${timeoutMs} ms. ${advice}`);
  }

  private async write(recipe: Recipe): Promise<ExposureControls> {
    throwIfAborted(this.signal);
    await this.host.write(recipe);
    this.meter.discard();
    const controls = await this.host.controls();
    this.written = JSON.stringify(controls);
    return controls;
  }

  private async isChanged(): Promise<boolean> {
    return JSON.stringify(await this.host.controls()) !== this.written;
  }
}

/** Switching the camera's own auto exposure off may change them, and so may another frame rate. */
function limitsIn({ time, gain }: ExposureControls): string {
  return [time?.min, time?.max, gain?.min, gain?.max].join();
}
