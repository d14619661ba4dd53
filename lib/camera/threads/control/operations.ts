// What can be asked of a connected camera. Arguments and results are plain data.
import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../../common/clock';
import type { FeatureValue } from '../../../genicam';
import type { Geometry } from '../../../gvsp/packets';
import type { Chunk } from '../../../gvsp/payload';
import type { Change, Claims, Profile } from '../../../profiles/types';
import type { Recipe, RecipeSource, Settings } from '../../../recipes';
import { geometryFromChunks } from './chunks';
import { assertInTime, LATEST_ACTION_MS } from '../../../common/action-deadline';
import type { Session, Triggering } from './session';
import { PACKET_SIZE_FEATURE } from './stream-channel';
import type { StreamChannelInfo } from './stream-channel';
import { sampleClock } from './timestamp';
import type { ClockSample } from './timestamp';

/** Gives a camera that sends its leader ahead of the trigger the time to do so. */
const AFTER_START_MS = 30;

export interface LinkReport extends StreamChannelInfo {
  payloadBytes: number;
}

export interface SnapStart extends Triggering {
  /** Just before a software trigger went out, on the monotonic clock. */
  at?: number;
  clock?: ClockSample;
  /** When the stream was started. */
  startedAt: number;
  scansLines: boolean;
  exposureMs?: number;
  /** No trigger was sent, since the camera says that it would ignore one. */
  notReady?: boolean;
}

export interface ReadChunks {
  values: Record<string, FeatureValue>;
  geometry?: Geometry;
}

type Returns<Method extends (...args: never[]) => unknown> = Promise<Awaited<ReturnType<Method>>>;
type Pulsed = Omit<Awaited<Returns<Profile['pulse']>>, 'end'>;

export class Operations {
  constructor(private readonly session: Session) {}

  read(names: string[]): Promise<Recipe> {
    return this.session.run(() => this.session.settings.read(names));
  }

  describe(options?: Parameters<Settings['describe']>[0]): Returns<Settings['describe']> {
    return this.session.run(() => this.session.settings.describe(options));
  }

  export(): Promise<Recipe> {
    const { settings, host } = this.session;
    return this.session.run(async () => {
      await host.exposureEvents.disable(settings);
      return settings.export();
    });
  }

  readRegister(address: number): Promise<number> {
    return this.session.run(() => this.session.device.channel.readRegister(address));
  }

  write(recipe: Recipe, source?: RecipeSource): Returns<Settings['write']> {
    const { settings, acquisition } = this.session;
    const { channel } = acquisition;
    const size = Object.entries(recipe).find(([key]) =>
      key.toLowerCase().startsWith(PACKET_SIZE_FEATURE.toLowerCase()),
    );
    const names = (pattern: RegExp): boolean => Object.keys(recipe).some((key) => pattern.test(key));
    const write = async (): Returns<Settings['write']> => {
      if (names(/event/i)) await this.session.host.exposureEvents.disable(settings);
      const written = await settings.write(recipe, source);
      channel.sizeIsWritten ||= size !== undefined;
      return written;
    };
    const reopens = (): boolean =>
      (size !== undefined && Number(size[1]) !== channel.info?.packetSize) || names(/^GevSCPSBigEndian/i);
    return this.changeFeatures(() => (reopens() ? acquisition.whilePaused(write) : write()));
  }

  /** Gives the command to repeat after a power cycle, if it leaves settings behind. */
  execute(name: string): Promise<string | undefined> {
    const { settings, streaming } = this.session;
    return this.changeFeatures(async () => {
      if (/^\s*UserSet/i.test(name)) await this.session.host.exposureEvents.disable(settings);
      await settings.execute(name);
      if (/^\s*Acquisition(Start|Stop|Abort)\s*$/i.test(name)) streaming.held = !/start/i.test(name);
      if (!/^\s*UserSetLoad\b/i.test(name)) return undefined;
      const selected = name.includes('[')
        ? undefined
        : await settings.read(['UserSetSelector']).catch(() => undefined);
      return selected ? `UserSetLoad[${selected.UserSetSelector}]` : name;
    });
  }

  /** `askedAt` makes it an action, which is refused once it is late. */
  change(change: Change, plan: unknown, claims: Claims, askedAt?: number): Returns<Profile['change']> {
    const { profile, acquisition } = this.session;
    return this.session.change(async () => {
      if (askedAt !== undefined) assertInTime(askedAt);
      const changed = await profile.change(change, plan, claims);
      await acquisition.relabel();
      return changed;
    });
  }

  readGpio(): Returns<Profile['readGpio']> {
    return this.session.run(() => this.session.profile.readGpio());
  }

  pulse(request: unknown, askedAt: number): Promise<Pulsed> {
    return this.act(askedAt, async () => {
      const { end, ...pulsed } = await this.session.profile.pulse(request);
      if (end) this.session.owe(end.afterMs, () => end.run());
      return pulsed;
    });
  }

  /** Gives false, and sends nothing, while the camera is not ready for a trigger. */
  fire(request: unknown, askedAt: number): Promise<boolean> {
    return this.triggerIfReady(askedAt, () => this.session.profile.fire(request));
  }

  /** Like `fire`, for a trigger command by its feature name. */
  trigger(name: string, askedAt: number): Promise<boolean> {
    const { device, settings } = this.session;
    return this.triggerIfReady(askedAt, () => device.channel.promptly(() => settings.execute(name)));
  }

  resetTimestamp(askedAt: number): Promise<void> {
    return this.act(askedAt, () => this.session.profile.resetTimestamp());
  }

  /**
   * Starts the stream, fires a software trigger if there is one, and reads the clock while the camera exposes,
   * where that costs no time. It is one operation, since each costs two hops between threads.
   */
  prepareSnap(askedAt: number, patienceMs: number): Promise<SnapStart> {
    const { session } = this;
    return session.run(async () => {
      const triggering = await this.watchExposures();
      await session.streaming.want(true);
      const { startedAt } = session.acquisition;
      const start = { ...triggering, startedAt, scansLines: session.acquisition.scansLines };
      const timing = async (): Promise<Partial<SnapStart>> => ({
        clock: await sampleClock(session.device),
        exposureMs: triggering.source === 'free' ? undefined : await session.exposureMs(),
      });
      if (triggering.source !== 'software') return { ...start, ...(await timing()) };
      if (monotonicMs() < startedAt + AFTER_START_MS) await sleep(startedAt + AFTER_START_MS - monotonicMs());
      const outOfPatience = monotonicMs() > Math.max(askedAt, startedAt) + patienceMs;
      if (!(await session.readiness.isReady(outOfPatience))) return { ...start, notReady: true };
      const at = monotonicMs();
      await session.profile.fire();
      return { ...start, at, ...(await timing()) };
    });
  }

  /** Like `triggering`, for a caller that will snap. */
  armSnaps(): Promise<Triggering> {
    return this.session.run(() => this.watchExposures());
  }

  triggering(): Promise<Triggering> {
    return this.session.run(() => this.session.triggering());
  }

  stream(wanted: boolean): Promise<void> {
    return this.session.run(() => this.session.streaming.want(wanted));
  }

  link(): Promise<LinkReport> {
    const { acquisition } = this.session;
    return this.session.run(async () => {
      const { channel, running } = acquisition;
      const info = running ? channel.info! : await channel.open().finally(() => channel.close());
      return { ...info, payloadBytes: await acquisition.payloadBytes() };
    });
  }

  readChunks(chunks: Chunk[]): Promise<ReadChunks> {
    const { device, acquisition } = this.session;
    return this.session.run(async () => {
      const values = await device.features.readChunks(chunks);
      return { values, geometry: geometryFromChunks(values, acquisition.geometry) };
    });
  }

  private async watchExposures(): Promise<Triggering> {
    const { host, device, settings } = this.session;
    const triggering = await this.session.triggering();
    if (triggering.source === 'hardware') await host.exposureEvents.enable(device.features, settings);
    return triggering;
  }

  private triggerIfReady(askedAt: number, send: () => Promise<void>): Promise<boolean> {
    const { session } = this;
    return this.act(askedAt, async () => {
      const outOfPatience = monotonicMs() - askedAt > 0.7 * LATEST_ACTION_MS;
      const awaitsSoftware =
        session.acquisition.running && (await session.triggering()).source === 'software';
      if (awaitsSoftware && !(await session.readiness.isReady(outOfPatience))) return false;
      assertInTime(askedAt);
      await send();
      return true;
    });
  }

  private act<Value>(askedAt: number, work: () => Promise<Value>): Promise<Value> {
    return this.session.run(() => {
      assertInTime(askedAt);
      return work();
    });
  }

  private changeFeatures<Value>(work: () => Promise<Value>): Promise<Value> {
    const { profile, acquisition } = this.session;
    return this.session.change(async () => {
      const value = await work().finally(() => profile.invalidate());
      await acquisition.relabel();
      return value;
    });
  }
}
