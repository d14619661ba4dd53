import { GigeError } from '../common/errors';
import { hex, numberToIp } from '../gvcp/addresses';
import { IpMethod } from '../gvcp/bootstrap';
import type { Endpoint } from '../gvcp/udp';
import { OPTO_OUTPUTS } from '../signals/cross-point';
import type { OptoInput, OptoOutput } from '../signals/cross-point';
import { USER_NAME_BYTES } from './models';
import { ControlServer } from './device/control-server';
import { Device } from './device/device';
import { ZERO_COUNTERS } from './events';
import type { Emit, SimulatorStatistics } from './events';
import { activeFaults, noFaults } from './faults';
import type { Faults } from './faults';
import { configurationOf, NetworkPort } from './network/network-port';
import type { Setup } from './options';
import { StatusError } from './registers';
import type { PictureFeed } from './replay/feed';
import { Conveyor } from './scene/conveyor';
import type { ConveyorChanges, ConveyorSettings } from './scene/conveyor-settings';
import type { Flash, Environment } from './environment';
import { staticSignal, SignalBus } from './signal-bus';
import type { Signal } from './signal-bus';
import { NS_PER_MS, Timeline } from './timeline';
import type { ScheduledEvent } from './timeline';

const REBOOT_MS = 200;

/** The whole simulation, inside its thread: the camera, its network port, its power supply and the conveyor. */
export class Simulation implements Environment {
  readonly faults: Faults;
  readonly counters = { ...ZERO_COUNTERS };
  readonly timeline = new Timeline();
  readonly network: NetworkPort;
  readonly conveyor: Conveyor;
  readonly inputs: Record<OptoInput, Signal>;
  readonly flash: Flash = {
    userName: Buffer.alloc(USER_NAME_BYTES),
    registers: new Map(),
    userSets: new Map(),
  };
  pictures?: PictureFeed;
  private readonly bus = new SignalBus(this.timeline, () => this.counters.signalOverruns++);
  private readonly levels = { optIn1: false, optIn2: false };
  private readonly pulseEnds: Partial<Record<OptoInput, ScheduledEvent>> = {};
  private camera?: { device: Device; server: ControlServer };
  private assignedIp: string;
  private traces: (() => void)[] = [];
  /** Counts the calls of setPower, so that the later of two overlapping ones wins. */
  private powerChanges = 0;

  constructor(
    readonly setup: Setup,
    readonly emit: Emit,
  ) {
    this.faults = { ...noFaults(), ...setup.faults };
    this.assignedIp = setup.address;
    this.flash.userName.write(setup.userName);
    this.network = new NetworkPort(setup.address, setup.port, this.faults, (endpoint) =>
      emit('moved', endpoint),
    );
    const conveyor = (this.conveyor = new Conveyor(this.timeline, setup.conveyor, emit));
    this.inputs = {
      optIn1: {
        level: (now) => (conveyor.settings.barrier ? conveyor.barrier.level(now) : this.levels.optIn1),
        nextChange: (now) => (conveyor.settings.barrier ? conveyor.barrier.nextChange(now) : Infinity),
      },
      optIn2: staticSignal(() => this.levels.optIn2),
    };
    this.timeline.isHeld = () => this.camera?.device.stream.isFull ?? false;
    for (const name of OPTO_OUTPUTS)
      this.bus.listen({ signal: this.signal(name), onEdge: (level) => this.onOutput(name, level) });
    this.network.receiver = (channel, packet, from, arrival) => {
      if (channel === 'control') this.camera?.server.receive(packet, from, arrival);
      else if (channel === 'message') this.camera?.device.messages.receive(packet);
      else this.camera?.device.stream.path.openFirewallFor(from);
    };
  }

  async start(): Promise<Endpoint> {
    await this.network.open();
    await this.setPower(true);
    this.setFaults(this.setup.faults);
    return this.network.endpoint;
  }

  setFaults(changes: Partial<Faults>): Partial<Faults> {
    Object.assign(this.faults, changes);
    this.camera?.device.onFaults(changes);
    return activeFaults(this.faults);
  }

  /** Setting input 1 disconnects the light barrier from it. */
  setInput(name: OptoInput, level: boolean): number {
    this.timeline.cancel(this.pulseEnds[name]);
    delete this.pulseEnds[name];
    if (name === 'optIn1') this.conveyor.settings.barrier = false;
    this.levels[name] = level;
    this.bus.settle();
    return this.timeline.now;
  }

  /** Goes to the other level and back. A pulse that is still on is ended first. */
  pulseInput(name: OptoInput, widthNs: number): number {
    this.pulseEnds[name]?.run();
    const idleLevel = this.levels[name];
    this.setInput(name, idleLevel);
    const start = this.setInput(name, !idleLevel);
    this.pulseEnds[name] = this.timeline.at(start + widthNs, () => this.setInput(name, idleLevel));
    return start;
  }

  setConveyor(changes: ConveyorChanges): ConveyorSettings {
    this.conveyor.change(changes);
    this.bus.settle();
    return this.conveyor.settings;
  }

  /** Returns the current levels. */
  trace(names: string[]): Record<string, boolean> {
    for (const stop of this.traces) stop();
    this.traces = names.map((signal) =>
      this.bus.listen({
        signal: this.signal(signal),
        onEdge: (level) => this.emit('edge', { signal, level, ns: this.timeline.now }),
      }),
    );
    return Object.fromEntries(names.map((name) => [name, this.signal(name).level(this.timeline.now)]));
  }

  readRegister(address: number): number {
    if (!this.camera) throw new GigeError('GIGE_NOT_CONNECTED', 'the simulated camera has no power.');
    try {
      return this.camera.device.read(address, 4).readUInt32BE(0);
    } catch (error) {
      if (!(error instanceof StatusError)) throw error;
      throw new GigeError('GIGE_REFUSED', `the simulated camera has no register ${hex(address)}.`, {
        status: error.status,
      });
    }
  }

  statistics(): SimulatorStatistics {
    const device = this.camera?.device;
    const holder = device?.privilege.holder;
    const { now, slipped } = this.timeline;
    return {
      ...this.counters,
      powered: device !== undefined,
      ...(holder && { controller: `${holder.ip}:${holder.port}` }),
      acquiring: device?.sensor.acquiring ?? false,
      streamOpen: device?.stream.isOpen ?? false,
      outputs: { optOut1: this.signal('optOut1').level(now), optOut2: this.signal('optOut2').level(now) },
      ns: now,
      ticks: String(device?.clock.ticks() ?? 0),
      slippedMs: slipped / NS_PER_MS,
    };
  }

  async setPower(on: boolean): Promise<void> {
    const change = ++this.powerChanges;
    if (on === (this.camera !== undefined)) return;
    if (this.camera) {
      const { device, server } = this.camera;
      this.camera = undefined;
      this.counters.powerCycles++;
      server.close();
      return device.powerOff();
    }
    const savedIp = (key: string): string => numberToIp(this.flash.registers.get(key) ?? 0);
    const persistent = (this.flash.registers.get('IpEnabled') ?? 0) & IpMethod.Persistent;
    await this.network.configure(
      persistent && this.flash.registers.has('PersistentIp')
        ? {
            ip: savedIp('PersistentIp'),
            mask: savedIp('PersistentMask'),
            gateway: savedIp('PersistentGateway'),
          }
        : configurationOf(this.assignedIp),
    );
    if (change !== this.powerChanges) return;
    this.timeline.advance();
    const device = new Device(this, this.bus);
    this.camera = { device, server: new ControlServer(device) };
    this.bus.settle();
  }

  async powerCycle(downMs: number): Promise<void> {
    await this.setPower(false);
    const { powerChanges } = this;
    await new Promise((resolve) => setTimeout(resolve, downMs));
    if (powerChanges === this.powerChanges) await this.setPower(true);
  }

  reboot(): void {
    // The command that asked for it is acknowledged first.
    setImmediate(() => void this.powerCycle(REBOOT_MS));
  }

  /** As when a DHCP server hands out another address. */
  async moveTo(ip: string): Promise<void> {
    const before = this.network.configuration;
    await this.network.configure(configurationOf(ip));
    if (this.network.endpoint.ip !== ip) {
      await this.network.configure(before);
      const why = 'It must be a free address of this machine, and on loopback if the simulator began there.';
      throw new GigeError('GIGE_BAD_ADDRESS', `the simulator cannot move to ${ip}. ${why}`);
    }
    this.assignedIp = ip;
    this.camera?.device.privilege.end();
  }

  /** A signal that stays valid across power cycles. Without power, only the inputs can be high. */
  private signal(name: string): Signal {
    const current = (): Signal | undefined =>
      this.inputs[name as OptoInput] ?? this.camera?.device.gpio.signal(name);
    return {
      level: (time) => current()?.level(time) ?? false,
      nextChange: (time) => current()?.nextChange(time) ?? Infinity,
    };
  }

  private onOutput(name: OptoOutput, level: boolean): void {
    if (level && name === this.conveyor.settings.gate) this.conveyor.reject();
    this.emit('output', { name, level, ns: this.timeline.now });
  }
}
