// What can be asked of a connected camera. Arguments and results are plain data.
import { monotonicMs } from '../../common/clock';
import type { FeatureValue } from '../../genicam';
import type { Geometry } from '../../gvsp/packets';
import type { Chunk } from '../../gvsp/payload';
import type { Change, Claims, Profile } from '../profiles/types';
import type { Recipe, RecipeSource, Settings } from '../recipes';
import { geometryFromChunks } from './chunks';
import { assertInTime } from './lateness';
import type { Session, Triggering } from './session';
import { PACKET_SIZE_FEATURE } from './stream-channel';
import type { StreamChannelInfo } from './stream-channel';
import { sampleClock } from './timestamp';
import type { ClockSample } from './timestamp';

export interface LinkReport extends StreamChannelInfo {
  payloadBytes: number;
}

export interface SnapStart extends Triggering {
  /** Just before a software trigger went out, on the monotonic clock. */
  at?: number;
  clock?: ClockSample;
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
    return this.session.run(() => this.session.settings.export());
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
    const write = async (): Returns<Settings['write']> => {
      const written = await settings.write(recipe, source);
      channel.sizeIsWritten ||= size !== undefined;
      return written;
    };
    const resizes = (): boolean => size !== undefined && Number(size[1]) !== channel.info?.packetSize;
    return this.changeFeatures(() => (resizes() ? acquisition.whilePaused(write) : write()));
  }

  /** Gives the command to repeat after a power cycle, if it leaves settings behind. */
  execute(name: string): Promise<string | undefined> {
    const { settings, streaming } = this.session;
    return this.changeFeatures(async () => {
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

  fire(request: unknown, askedAt: number): Returns<Profile['fire']> {
    return this.act(askedAt, () => this.session.profile.fire(request));
  }

  /** A trigger command by its feature name. */
  trigger(name: string, askedAt: number): Promise<void> {
    const { device, settings } = this.session;
    return this.act(askedAt, () => device.channel.promptly(() => settings.execute(name)));
  }

  resetTimestamp(askedAt: number): Promise<void> {
    return this.act(askedAt, () => this.session.profile.resetTimestamp());
  }

  /**
   * Starts the stream, fires a software trigger if there is one, and reads the clock while the camera exposes,
   * where that costs no time. It is one operation, since each costs two hops between threads.
   */
  prepareSnap(): Promise<SnapStart> {
    const { session } = this;
    return session.run(async () => {
      await session.streaming.want(true);
      const triggering = await session.triggering();
      const at = triggering.source === 'software' ? monotonicMs() : undefined;
      if (at !== undefined) await session.profile.fire();
      return { ...triggering, at, clock: await sampleClock(session.device) };
    });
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
