import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { parseMicroseconds } from '../common/duration';
import { GigeError, toGigeError } from '../common/errors';
import { Thread } from '../common/thread';
import { booleanFrom, numberIn, oneOf, onlyKeys } from '../common/values';
import type { Endpoint } from '../gvcp/udp';
import { OPTO_INPUTS } from '../signals/cross-point';
import type { OptoInput } from '../signals/cross-point';
import { PART_EVENTS } from './events';
import type { SimulatorEvents, SimulatorStatistics } from './events';
import { noFaults, parseFaults } from './faults';
import type { FaultChanges, Faults } from './faults';
import { TRACEABLE } from './gpio/gpio';
import { addressFrom, parseOptions } from './options';
import type { Model, Setup, SimulatorOptions } from './options';
import type { ReplayPicture } from './replay/feed';
import { cameraFor } from './replay/model';
import { Playlist } from './replay/playlist';
import { parseConveyor } from './scene/conveyor-settings';
import type { ConveyorChanges, ConveyorSettings } from './scene/conveyor-settings';
import { NS_PER_US } from './timeline';
import type { WorkerApi, WorkerEvent } from './worker';

export { crc32 as checksum } from '../common/crc32';
export { FAULTS } from './faults';
export { GENERATIONS, MODELS } from './options';
export { BELT, PART_FAULTS } from './scene/conveyor-settings';
export type { SimulatorEvents } from './events';
export type { ConveyorChanges, FaultChanges, Faults, SimulatorOptions };

type EventMap = { [Name in keyof SimulatorEvents]: [SimulatorEvents[Name]] } & {
  /** The thread has ended by itself, or a replay's folder has no picture left. */
  crash: [GigeError];
  /** A file of a replay cannot be read, and is left out. */
  unreadable: [GigeError];
  newListener: [string];
  removeListener: [string];
};

const LONGEST_OUTAGE_MS = 3_600_000;

/** A GigE Vision camera on real UDP sockets, in a thread of its own. See docs/reference/simulator.md. */
export class Simulator extends EventEmitter<EventMap> {
  /** The simulated model, with the MAC and serial number that it reports. */
  readonly model: Model;
  readonly mac: string;
  readonly serial: string;
  /** Where it listens. It follows the camera to a new address. */
  endpoint: Endpoint;
  private readonly thread: Thread<WorkerApi, WorkerEvent>;

  private constructor(
    setup: Setup,
    private readonly playlist?: Playlist,
  ) {
    super();
    ({ model: this.model, mac: this.mac, serial: this.serial } = setup);
    this.endpoint = { ip: setup.address, port: setup.port };
    this.thread = new Thread(join(__dirname, 'worker.js'), {
      workerData: setup,
      onEvent: ({ name, data }) =>
        name === 'pictureWanted' ? void this.playNext() : (this as EventEmitter).emit(name, data),
      onCrash: (error) => this.crash(error),
    });
    this.setMaxListeners(0).on('moved', (endpoint) => (this.endpoint = endpoint));
    // Parts are followed only for a listener, so that an idle simulator never wakes.
    const watchParts = (changed: string, added: boolean): void => {
      if (!PART_EVENTS.some((name) => name === changed)) return;
      const watched = added || PART_EVENTS.some((name) => this.listenerCount(name) > 0);
      this.thread.call('watchParts', watched).catch(() => undefined);
    };
    this.on('removeListener', (name) => watchParts(name, false));
    this.on('newListener', (name) => watchParts(name, true));
  }

  /** The same as `startSimulator`. */
  static async start(options: SimulatorOptions): Promise<Simulator> {
    const setup = parseOptions(options);
    const playlist = setup.replay ? new Playlist(setup.replay) : undefined;
    let simulator: Simulator | undefined;
    try {
      const first = await playlist?.next();
      simulator = new Simulator(first ? parseOptions(cameraFor(first, options)) : setup, playlist);
      if (first) await simulator.addPicture(first);
      simulator.endpoint = await simulator.thread.call('start');
      // By then the caller is listening.
      if (playlist) setImmediate(() => simulator?.reportUnreadable());
      return simulator;
    } catch (error) {
      await (simulator ?? playlist)?.close();
      throw error;
    }
  }

  /** `ip:port`, as a camera's address. */
  get address(): string {
    return `${this.endpoint.ip}:${this.endpoint.port}`;
  }

  /** Changes the given faults, and returns all that are now active. */
  async setFaults(faults: FaultChanges): Promise<Partial<Faults>> {
    return this.thread.call('setFaults', parseFaults(faults));
  }

  /** Switches every fault off. */
  async clearFaults(): Promise<void> {
    await this.setFaults(noFaults());
  }

  /** Sets an opto input, and returns the simulated time of the change in nanoseconds. */
  async setInput(name: OptoInput, level: boolean): Promise<number> {
    return this.thread.call('setInput', oneOf('input', name, OPTO_INPUTS), booleanFrom('level', level));
  }

  /** Pulses an opto input for a time such as `"10us"`. Resolves at its start, with that time in nanoseconds. */
  async pulseInput(name: OptoInput, width: string | number = '1ms'): Promise<number> {
    const widthNs = Math.round(parseMicroseconds('width', width, 'GIGE_BAD_OPTION') * NS_PER_US);
    if (widthNs === 0) throw new GigeError('GIGE_BAD_OPTION', 'width must be at least 1 ns.');
    return this.thread.call('pulseInput', oneOf('input', name, OPTO_INPUTS), widthNs);
  }

  /** Changes the given conveyor settings, and returns all of them. */
  async setConveyor(changes: ConveyorChanges): Promise<ConveyorSettings> {
    return this.thread.call('setConveyor', parseConveyor(changes));
  }

  /** From now on emits `edge` for these signals and no others. Returns their current levels. */
  async trace(signals: readonly string[]): Promise<Record<string, boolean>> {
    const names = [signals].flat().map((name) => oneOf('signal', name, TRACEABLE));
    return this.thread.call('trace', names);
  }

  /** Reads a register directly, regardless of faults and of who has control. */
  async readRegister(address: number): Promise<number> {
    const checked = numberIn('address', address, { min: 0, max: 0xffffffff, whole: true });
    return this.thread.call('readRegister', checked);
  }

  /** Returns the counters. All earlier events have been emitted by the time it resolves. */
  statistics(): Promise<SimulatorStatistics> {
    return this.thread.call('statistics');
  }

  /** Switches the camera's power. */
  async setPower(on: boolean): Promise<void> {
    return this.thread.call('setPower', booleanFrom('power', on));
  }

  /** Cuts the power for `downMs`. Resolves when the camera is back, with its power-on settings. */
  async powerCycle(options: { downMs?: number } = {}): Promise<void> {
    onlyKeys('a power cycle', options, ['downMs']);
    const downMs = numberIn('downMs', options.downMs ?? 0, { min: 0, max: LONGEST_OUTAGE_MS });
    return this.thread.call('powerCycle', downMs);
  }

  /** Gives the camera another address of this machine, as a DHCP server might. The port stays. */
  async moveTo(ip: string): Promise<void> {
    return this.thread.call('moveTo', addressFrom(ip));
  }

  /** Ends the simulator, and closes its sockets. */
  async close(): Promise<void> {
    await Promise.all([this.thread.stop(), this.playlist?.close()]);
  }

  private addPicture(picture: ReplayPicture): Promise<void> {
    return this.thread.callMoving([picture.payload.buffer as ArrayBuffer], 'addPicture', picture);
  }

  private async playNext(): Promise<void> {
    try {
      await this.addPicture(await this.playlist!.next());
    } catch (error) {
      if (this.thread.alive) this.crash(toGigeError(error));
    }
    this.reportUnreadable();
  }

  private reportUnreadable(): void {
    for (const error of this.playlist?.unreadable.splice(0) ?? []) this.emit('unreadable', error);
  }

  private crash(error: GigeError): void {
    this.close().catch(() => undefined);
    this.emit('crash', error);
  }
}

/** Starts a simulated camera, and resolves once it answers. Close it when done. */
export function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return Simulator.start(options);
}
