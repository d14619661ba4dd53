import { GigeError, hasCode, isLinkError, toGigeError, ignoreRefusal } from '../../../common/errors';
import { SerialQueue } from '../../../common/serial-queue';
import type { Thread } from '../../../common/thread';
import { FeatureMap } from '../../../genicam';
import { Capability, Privilege, Register } from '../../../gvcp/bootstrap';
import type { Identity } from '../../../gvcp/bootstrap';
import type { ControlChannel } from '../../../gvcp/control-channel';
import { Memory } from '../../../gvcp/memory';
import type { EventEntry } from '../../../gvcp/packets';
import type { LinkOptions } from '../../options';
import { createProfile } from '../../../profiles';
import type { Profile, Triggering } from '../../../profiles';
import { TriggerReadiness } from '../../../profiles/trigger-readiness';
import { Settings } from '../../../recipes';
import type { StreamApi } from '../stream/worker';
import { Acquisition } from './acquisition';
import type { DescriptionCache } from './description-cache';
import { formatNamesOf, withoutWrites } from './device';
import type { Device } from './device';
import type { ExposureEvents } from './exposure-events';
import { MessageChannel } from './message-channel';
import { inUse, isDenied, startHeartbeat, takeControl } from './privilege';
import { ReplayControl } from './replay';
import { StreamSupervisor } from './stream-supervisor';
import { readTickRate } from './timestamp';

/** Linux forgets a UDP exchange after 30 s. */
const OPEN_FIREWALL_EVERY_MS = 20_000;
/** A camera that has gone must not hold up a stop. */
const CLOSE_STEP_MS = 700;

interface SessionHost {
  descriptions: DescriptionCache;
  exposureEvents: ExposureEvents;
  counters: Float64Array;
  streamThread: () => Thread<StreamApi>;
  onLost: (error: GigeError) => void;
  onStreamError: (error: GigeError | undefined) => void;
  onEvent: (event: EventEntry) => void;
}

/** One period of control over a camera, from taking it until it is released or lost. */
export class Session {
  readonly settings: Settings;
  readonly profile: Profile;
  readonly acquisition: Acquisition;
  readonly supervisor: StreamSupervisor;
  readonly readiness: TriggerReadiness;
  /** Only if the camera is a simulator that replays pictures. */
  replay?: ReplayControl;
  private readonly messages: MessageChannel;
  private readonly queue = new SerialQueue();
  private readonly timers = new Set<NodeJS.Timeout>();
  /** What must still happen if the session is closed first, such as the end of a pulse. */
  private readonly scheduled = new Set<() => Promise<void>>();
  private stopHeartbeat?: () => void;
  private cached: { triggering?: Triggering; exposureMs?: number } = {};
  private ended?: GigeError;

  private constructor(
    readonly device: Device,
    identity: Identity,
    readonly warnings: string[],
    readonly host: SessionHost,
  ) {
    const { channel, features } = device;
    this.acquisition = new Acquisition(device, host.streamThread, (starting) =>
      this.profile.frameLabels(starting),
    );
    this.settings = new Settings(features, this.acquisition);
    this.profile = createProfile({
      identity,
      features,
      settings: this.settings,
      stream: this.acquisition,
      readRegister: (address) => channel.readRegister(address),
      writeRegister: (address, value) =>
        channel.writeRegister(address, value).finally(() => features.invalidate()),
      promptly: (work) => channel.promptly(work),
    });
    this.readiness = new TriggerReadiness(features);
    this.messages = new MessageChannel(device, host.onEvent);
    this.supervisor = new StreamSupervisor(this.acquisition, host.counters, {
      triggering: () => this.triggering(),
      runInBackground: (work) => this.runInBackground(work),
      onStreamError: host.onStreamError,
    });
  }

  static async open(
    channel: ControlChannel,
    identity: Identity,
    options: LinkOptions,
    host: SessionHost,
  ): Promise<Session> {
    const capabilities = await channel.readRegister(Register.Capability).catch((error: unknown) => {
      if (isDenied(error)) throw inUse();
      if (hasCode(error, 'GIGE_REFUSED')) return 0;
      throw error;
    });
    const memory = new Memory(channel, (capabilities & Capability.WriteMemory) !== 0);
    // Before control is taken, so that parsing a large file cannot make a heartbeat late.
    const description = await (options.xmlFile
      ? host.descriptions.fromFile(options.xmlFile)
      : host.descriptions.fromCamera(memory, identity));
    const port = options.readOnly ? withoutWrites(memory) : memory;
    const features = new FeatureMap(description, port, { registerAccess: options.registerAccess });
    const [ticksPerSecond, formatNames] = [await readTickRate(channel), formatNamesOf(description)];
    const device = { channel, features, capabilities, options, ticksPerSecond, formatNames };
    const session = new Session(device, identity, description.warnings, host);
    await session.begin().catch(async (error: unknown) => {
      await session.end(toGigeError(error));
      throw error;
    });
    return session;
  }

  /** Operations run one at a time, so that a selector and its value are never split. */
  run<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.queue.run(async () => {
      if (this.ended) throw this.ended;
      if (this.device.options.readOnly) {
        // The program that controls the camera may have changed anything.
        this.device.features.invalidate();
        this.profile.invalidate();
        this.cached = {};
      }
      try {
        return await work();
      } catch (error) {
        if (hasCode(error, 'GIGE_NOT_CONNECTED') && this.device.channel.answering) this.lose(error);
        throw error;
      }
    });
  }

  /** Wraps the part of an operation that may change the camera's settings. */
  async change<Value>(work: () => Promise<Value>): Promise<Value> {
    try {
      const value = await work();
      await this.acquisition.updateLabels();
      return value;
    } finally {
      this.cached = {};
      this.supervisor.settingsChanged();
    }
  }

  disableExposureEvents(): Promise<void> {
    return this.host.exposureEvents.disable(this.settings);
  }

  /** Like `run`, for work that nobody waits for. A dead link is reported by the channel itself. */
  runInBackground(work: () => Promise<void>): Promise<void> {
    return this.run(work).catch(() => undefined);
  }

  /** Runs `work` after a while, or when the session is closed if that comes first. */
  schedule(afterMs: number, work: () => Promise<void>): void {
    this.scheduled.add(work);
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      void this.runInBackground(async () => (this.scheduled.delete(work) ? work() : undefined));
    }, afterMs);
    this.timers.add(timer);
  }

  async triggering(): Promise<Triggering> {
    if (this.cached.triggering) return this.cached.triggering;
    const own = (await ignoreRefusal(this.profile.triggering())) ?? { source: 'free' };
    return (this.cached.triggering = this.replay ? await this.replay.triggering(own) : own);
  }

  /** The time for which each frame is exposed, or 0 where it varies or the camera does not tell. */
  async exposureMs(): Promise<number> {
    if (this.cached.exposureMs !== undefined) return this.cached.exposureMs;
    const read = async (name: string): Promise<unknown> =>
      (await ignoreRefusal(this.settings.read([name])))?.[name];
    const varies = /Width|Continuous|Once/.test(
      [await read('ExposureMode'), await read('ExposureAuto')].join(),
    );
    return (this.cached.exposureMs = varies ? 0 : Number(await read('ExposureTime')) / 1000 || 0);
  }

  /** Leaves the camera idle and free for the next program. */
  async close(): Promise<void> {
    if (this.ended) return;
    this.stopTimers();
    const { channel, options } = this.device;
    const within = (work: Promise<unknown>): Promise<unknown> => {
      const late = new Promise((resolve) => this.timers.add(setTimeout(resolve, CLOSE_STEP_MS)));
      return Promise.race([work.catch(() => undefined), late]);
    };
    if (!options.readOnly && channel.answering) {
      await within(
        this.run(async () => {
          for (const work of this.scheduled) await ignoreRefusal(work());
          await this.acquisition.stop();
          await this.acquisition.channel.restoreMultiPart();
          await this.disableExposureEvents();
          await this.messages.tellCameraToStop();
        }),
      );
      await within(channel.writeRegister(Register.ControlPrivilege, Privilege.None));
    }
    await this.end(new GigeError('GIGE_CLOSED', 'the connection was closed.'));
  }

  private async begin(): Promise<void> {
    const { device } = this;
    const timeoutMs = device.options.readOnly ? Infinity : await takeControl(device);
    this.stopHeartbeat = startHeartbeat(device, timeoutMs, (error) => this.lose(error));
    device.channel.onSilence = (error) => this.lose(error);
    if (device.options.readOnly) return;
    await this.acquisition.stopCamera();
    await this.acquisition.channel.enableMultiPart();
    this.replay = await ReplayControl.open(device.features);
    device.features.invalidate();
    await this.disableExposureEvents();
    await this.messages.open();
    const openFirewall = async (): Promise<void> => {
      await this.messages.openFirewall();
      if (this.acquisition.running) await this.acquisition.channel.openFirewall();
    };
    this.timers.add(setInterval(() => void this.runInBackground(openFirewall), OPEN_FIREWALL_EVERY_MS));
  }

  private lose(error: GigeError): void {
    if (this.ended) return;
    void this.end(isLinkError(error) ? error : new GigeError('GIGE_NOT_CONNECTED', error.message));
    this.host.onLost(error);
  }

  private stopTimers(): void {
    this.stopHeartbeat?.();
    this.supervisor.end();
    this.timers.forEach((timer) => clearTimeout(timer));
  }

  private async end(reason: GigeError): Promise<void> {
    this.ended ??= reason;
    this.stopTimers();
    await Promise.all([this.device.channel.close(reason), this.messages.close()]);
  }
}
