import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../../common/clock';
import { ignoreRefusal } from '../../../common/errors';
import type { FeatureValue } from '../../../genicam';
import { Register, TimestampControl } from '../../../gvcp/bootstrap';
import type { Geometry } from '../../../gvsp/packets';
import type { Chunk } from '../../../gvsp/payload';
import type {
  Change,
  ChangeResult,
  Claims,
  ExposureControls,
  PulseResult,
  Triggering,
} from '../../../profiles';
import type { DescribeOptions, FeatureTree, Recipe, RecipeSource, Settings } from '../../../recipes';
import type { GpioOffer, TriggerOffer } from '../../../signals/offer';
import { geometryFromChunks } from './chunks';
import { assertInTime, LATEST_ACTION_MS } from '../../../common/action-deadline';
import type { Session } from './session';
import type { StreamChannelInfo } from './stream-channel';
import { sampleClock } from './timestamp';
import type { ClockSample } from './timestamp';

/** Returns a camera that sends its leader ahead of the trigger the time to do so. */
const AFTER_START_MS = 30;
/** Leaves time within the deadline of an action to trigger a camera that never says that it is ready. */
const FIRE_PATIENCE_MS = 0.7 * LATEST_ACTION_MS;

/** How the stream reaches this machine, and the size of a frame on the wire. */
export interface LinkReport extends StreamChannelInfo {
  payloadBytes: number;
}

/** The camera's state at the start of a snap. Times are on the monotonic clock. */
export interface SnapStart extends Triggering {
  /** Requests made before this can rely on `clock`. */
  preparedAt: number;
  /** Just before a software trigger was sent. */
  triggeredAt?: number;
  /** When the stream was started. */
  startedAt: number;
  clock?: ClockSample;
  scansLines: boolean;
  exposureMs?: number;
  /** No trigger was sent, since the camera says that it would ignore one. */
  notReady?: boolean;
}

/** A frame's chunks as feature values, and the geometry that they give. */
export interface ChunkValues {
  values: Record<string, FeatureValue>;
  geometry?: Geometry;
}

/** What can be asked of a connected camera. The session runs one at a time. Arguments and results are plain data. */
export class Operations {
  constructor(private readonly session: Session) {}

  read(names: string[]): Promise<Recipe> {
    return this.session.settings.read(names);
  }

  describe(options?: DescribeOptions): Promise<FeatureTree> {
    return this.session.settings.describe(options);
  }

  async export(): Promise<Recipe> {
    await this.session.disableExposureEvents();
    return this.session.settings.export();
  }

  readRegister(address: number): Promise<number> {
    return this.session.device.channel.readRegister(address);
  }

  write(recipe: Recipe, source?: RecipeSource): ReturnType<Settings['write']> {
    const { settings, acquisition, replay } = this.session;
    const { channel } = acquisition;
    const valueFor = (name: RegExp): unknown => Object.entries(recipe).find(([key]) => name.test(key))?.[1];
    const packetSize = valueFor(/^GevSCPSPacketSize/i);
    const write = async (): ReturnType<Settings['write']> => {
      if (valueFor(/event/i) !== undefined) await this.session.disableExposureEvents();
      const written = await (replay?.write(settings, recipe, source) ?? settings.write(recipe, source));
      channel.hasUserPacketSize ||= packetSize !== undefined;
      return written;
    };
    const resizes = packetSize !== undefined && Number(packetSize) !== channel.info?.packetSize;
    const needsRestart = resizes || valueFor(/^GevSCPSBigEndian/i) !== undefined;
    return this.changeFeatures(() => (needsRestart ? acquisition.whilePaused(write) : write()));
  }

  /** Returns the command to repeat after a power cycle, if it leaves settings behind. */
  execute(name: string): Promise<string | undefined> {
    const { settings, supervisor } = this.session;
    return this.changeFeatures(async () => {
      if (/^\s*UserSet/i.test(name)) await this.session.disableExposureEvents();
      await settings.execute(name);
      if (/^\s*Acquisition(Start|Stop|Abort)\s*$/i.test(name))
        supervisor.isStoppedByUser = !/start/i.test(name);
      if (!/^\s*UserSetLoad\b/i.test(name)) return undefined;
      const selected = name.includes('[')
        ? undefined
        : await ignoreRefusal(settings.read(['UserSetSelector']));
      return selected ? `UserSetLoad[${selected.UserSetSelector}]` : name;
    });
  }

  /** With `askedAt` the change is an action, which is refused once it is late. */
  change(change: Change, plan: unknown, claims: Claims, askedAt?: number): Promise<ChangeResult> {
    if (askedAt !== undefined) assertInTime(askedAt);
    return this.session.change(() => this.session.profile.change(change, plan, claims));
  }

  readGpio(): Promise<unknown> {
    return this.session.profile.readGpio();
  }

  triggerOffer(): Promise<TriggerOffer> {
    return this.session.profile.triggerOffer();
  }

  gpioOffer(): Promise<GpioOffer> {
    return this.session.profile.gpioOffer();
  }

  exposureControls(): Promise<ExposureControls> {
    return this.session.profile.exposureControls();
  }

  async pulse(request: unknown, askedAt: number): Promise<Omit<PulseResult, 'end'>> {
    assertInTime(askedAt);
    const { end, ...pulsed } = await this.session.profile.pulse(request);
    if (end) this.session.schedule(end.afterMs, () => end.run());
    return pulsed;
  }

  /**
   * Sends the plan's trigger, or the feature `command` if one is named. Returns false, and sends nothing,
   * while the camera is not ready for a trigger.
   */
  async fire(askedAt: number, request: unknown, command?: string): Promise<boolean> {
    const { session } = this;
    assertInTime(askedAt);
    const isArmed = session.acquisition.running && (await session.triggering()).source === 'software';
    if (isArmed && !(await session.readiness.isReady(askedAt + FIRE_PATIENCE_MS))) return false;
    assertInTime(askedAt);
    if (command) await session.device.channel.promptly(() => session.settings.execute(command));
    else await session.profile.fire(request);
    return true;
  }

  resetTimestamp(askedAt: number): Promise<void> {
    assertInTime(askedAt);
    const { channel, features } = this.session.device;
    features.invalidate();
    return channel.promptly(() => channel.writeRegister(Register.TimestampControl, TimestampControl.Reset));
  }

  /**
   * Starts the stream, fires a software trigger if there is one, and reads the clock while the camera exposes,
   * where that costs no time. It is one operation, since each costs two hops between threads.
   */
  async prepareSnap(askedAt: number, patienceMs: number): Promise<SnapStart> {
    const { session } = this;
    const preparedAt = monotonicMs();
    const triggering = await this.armSnaps();
    await session.supervisor.setWanted(true);
    const { startedAt, scansLines } = session.acquisition;
    const start: SnapStart = { ...triggering, preparedAt, startedAt, scansLines };
    if (triggering.source === 'software') {
      const settlingMs = startedAt + AFTER_START_MS - monotonicMs();
      if (settlingMs > 0) await sleep(settlingMs);
      const isReady = await session.readiness.isReady(Math.max(askedAt, startedAt) + patienceMs);
      if (!isReady) return { ...start, notReady: true };
      start.triggeredAt = monotonicMs();
      await (session.replay?.isStepping ? session.replay.step() : session.profile.fire());
    }
    start.clock = await sampleClock(session.device);
    if (triggering.source !== 'free') start.exposureMs = await session.exposureMs();
    return start;
  }

  /** Like `triggering`, and has a hardware-triggered camera report its exposures. */
  async armSnaps(): Promise<Triggering> {
    const { host, device, settings } = this.session;
    const triggering = await this.session.triggering();
    if (triggering.source === 'hardware') await host.exposureEvents.enable(device.features, settings);
    return triggering;
  }

  /** Has a triggered camera report its exposures, and returns what is needed to pair them with its frames. */
  async armExposures(): Promise<
    Triggering & { ticksPerSecond: number; exposureMs: number; isEndEvent: boolean }
  > {
    const { host, device, settings } = this.session;
    const triggering = await this.session.triggering();
    if (triggering.source !== 'free') await host.exposureEvents.enable(device.features, settings);
    const isEndEvent = host.exposureEvents.name === 'ExposureEnd';
    const exposureMs = await this.session.exposureMs();
    return { ...triggering, ticksPerSecond: device.ticksPerSecond, exposureMs, isEndEvent };
  }

  async readTimestamp(): Promise<string | undefined> {
    return (await sampleClock(this.session.device))?.ticks.toString();
  }

  triggering(): Promise<Triggering> {
    return this.session.triggering();
  }

  /** Has a replay run only while somebody takes its frames. Returns whether the camera is one. */
  async setStreamed(isStreamed: boolean): Promise<boolean> {
    const { replay } = this.session;
    if (replay) await this.session.change(() => replay.setPaused(!isStreamed));
    return replay !== undefined;
  }

  stream(wanted: boolean): Promise<void> {
    return this.session.supervisor.setWanted(wanted);
  }

  async link(): Promise<LinkReport> {
    const { acquisition } = this.session;
    const { channel, running } = acquisition;
    const info = running ? channel.info! : await channel.open().finally(() => channel.close());
    return { ...info, payloadBytes: await acquisition.payloadBytes() };
  }

  async readChunks(chunks: Chunk[]): Promise<ChunkValues> {
    const values = await this.session.device.features.readChunks(chunks);
    return { values, geometry: geometryFromChunks(values, this.session.acquisition.geometry) };
  }

  private changeFeatures<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.session.change(() => work().finally(() => this.session.profile.invalidate()));
  }
}
