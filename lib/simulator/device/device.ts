import { Privilege, Register, IDENTITY_BYTES, URL_BYTES } from '../../gvcp/bootstrap';
import { Status } from '../../gvcp/status';
import { defineBootstrapRegisters, identityBytes } from './bootstrap-registers';
import { CameraClock } from '../sensor/camera-clock';
import type { DeviceParts } from './device-parts';
import type { Faults } from '../faults';
import { defineFeatureRegisters, FIRST_FEATURE_ADDRESS } from './feature-registers';
import { Gpio } from '../gpio/gpio';
import { MessageChannel } from '../network/message-channel';
import { USER_NAME_BYTES } from '../models';
import { ControlPrivilege } from '../network/privilege';
import { StatusError, Registers } from '../registers';
import { Sensor } from '../sensor/sensor';
import type { Exposure } from '../sensor/sensor';
import { Auto, LINE_NS, NOMINAL_LINES } from '../sensor/frame-settings';
import { StreamChannel } from '../network/stream-channel';
import type { Environment } from '../environment';
import type { SignalBus } from '../signal-bus';
import { NS_PER_US } from '../timeline';
import { DESCRIPTION_ADDRESS, descriptionFile } from '../description/description-file';
import type { DescriptionFile } from '../description/description-file';

/** Above both edges of the fastest frame rate. */
const TRIGGER_EDGES_PER_SECOND = 5000;
const HELD_LEVELS = { off: Privilege.None, control: Privilege.Control, exclusive: Privilege.Exclusive };

/** One camera, from power-on to power-off: its parts, how they are wired, and its memory map. */
export class Device implements DeviceParts {
  readonly registers: Registers;
  readonly sensor: Sensor;
  readonly gpio: Gpio;
  readonly stream: StreamChannel;
  readonly messages: MessageChannel;
  readonly privilege: ControlPrivilege;
  readonly clock: CameraClock;
  private description?: DescriptionFile;
  private readonly disconnect: (() => void)[];

  constructor(
    readonly environment: Environment,
    private readonly bus: SignalBus,
  ) {
    const { timeline, flash, inputs } = environment;
    const clock = (this.clock = new CameraClock(environment));
    const registers = (this.registers = new Registers(flash.registers));
    defineBootstrapRegisters(this);
    defineFeatureRegisters(this);
    registers.loadUserSet(flash.userSets.get(registers.get('userSet')));

    this.privilege = new ControlPrivilege(
      environment,
      () => registers.get('HeartbeatTimeout'),
      () => this.closeChannels(),
    );
    this.messages = new MessageChannel(environment, registers, clock);
    this.stream = new StreamChannel(environment, registers, clock, this.messages, this.privilege);
    this.sensor = new Sensor(environment, registers, {
      ticks: () => clock.ticks(),
      changed: () => bus.settle(),
      // Exposures that wait for a replay's pictures have not taken their ids yet.
      event: (name) =>
        this.messages.sendEvent(name, this.stream.blocks.ids.after(environment.pictures?.backlog ?? 0)),
      deliver: (exposure) => {
        this.adjustExposure(exposure);
        return this.stream.deliver(exposure);
      },
    });
    this.gpio = new Gpio(timeline, bus, registers, { ...this.sensor.signals, ...inputs });
    this.disconnect = this.connect();
    this.update();
    this.onFaults({ heldByOther: environment.faults.heldByOther });
  }

  /** `address` and `length` are multiples of 4. */
  read(address: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    for (let done = 0; done < length;) {
      const memory = this.memoryFrom(address + done);
      if (memory) done += memory.copy(bytes, done);
      else done = bytes.writeUInt32BE(this.registers.read(address + done), done);
    }
    return bytes;
  }

  write(address: number, word: number): void {
    const { faults, flash, counters } = this.environment;
    if (address >= Register.UserName && address < Register.UserName + USER_NAME_BYTES) {
      flash.userName.writeUInt32BE(word, address - Register.UserName);
      return;
    }
    const register = this.registers.find(address);
    if (!register && this.memoryFrom(address)) throw new StatusError(Status.WriteProtected);
    if (faults.busy && register?.savedIn === 'userSet') throw new StatusError(Status.Busy);
    const locked = register?.changesSize || (faults.lockedWrites && register?.savedIn === 'userSet');
    if (locked && this.sensor.acquiring) throw new StatusError(Status.AccessDenied);
    this.registers.write(address, word);
    if (address < FIRST_FEATURE_ADDRESS) return;
    counters.featureWrites++;
    this.update();
  }

  /** Applies the faults that act at the moment when they are set. */
  onFaults(changes: Partial<Faults>): void {
    this.description = undefined;
    const { heldByOther, deadController, firstBlockId } = changes;
    if (heldByOther) this.privilege.giveToOtherProgram(HELD_LEVELS[heldByOther]);
    if (deadController) this.privilege.giveToOtherProgram(Privilege.Control, deadController);
    else if (deadController === 0 && this.environment.faults.heldByOther === 'off')
      this.privilege.giveToOtherProgram(Privilege.None);
    if (deadController) this.environment.faults.deadController = deadController;
    if (firstBlockId) this.stream.blocks.ids.restart();
  }

  powerOff(): void {
    for (const disconnect of this.disconnect) disconnect();
    this.privilege.end();
    this.closeChannels();
  }

  private connect(): (() => void)[] {
    const { bus, sensor } = this;
    const { outputs } = this.gpio;
    const wanted = (): boolean => sensor.takesTriggers;
    const startsFrames = (trigger: string): boolean =>
      this.environment.setup.generation === 'standard'
        ? this.registers.get(`on.${trigger}`) === 1
        : trigger === 'trigger0';
    return [
      ...this.gpio.connect(),
      bus.listen({ signal: outputs.timestampReset, onEdge: (level) => level && this.clock.reset() }),
      bus.listen({
        signal: outputs.trigger0,
        wanted,
        onEdge: (level) => startsFrames('trigger0') && sensor.onTrigger(level),
        edgesPerSecond: TRIGGER_EDGES_PER_SECOND,
      }),
      bus.listen({
        signal: outputs.trigger1,
        wanted,
        onEdge: (level) => (startsFrames('trigger1') ? sensor.onTrigger(level) : sensor.onRelease(level)),
        edgesPerSecond: TRIGGER_EDGES_PER_SECOND,
      }),
    ];
  }

  private update(): void {
    this.gpio.update();
    this.sensor.update();
    this.bus.settle();
  }

  private closeChannels(): void {
    this.sensor.stop();
    this.registers.write(Register.StreamPort, 0);
    this.registers.write(Register.MessagePort, 0);
    // The next program may know nothing of replays.
    for (const key of ['replayPaused', 'replayChunk']) this.registers.set(key, 0);
    this.bus.settle();
  }

  /** Automatic exposure: each frame halves the distance to the exposure at which white is at 100%. */
  private adjustExposure({ settings }: Exposure): void {
    const auto = this.registers.get('exposureAuto');
    if (auto === Auto.Off) return;
    const target = Math.round((NOMINAL_LINES * LINE_NS) / NS_PER_US / settings.gains[1]!);
    const next = target + Math.trunc((this.registers.get('exposureUs') - target) / 2);
    this.registers.set('exposureUs', next);
    if (auto === Auto.Once && next === target) this.registers.set('exposureAuto', Auto.Off);
  }

  /** The bytes from `address` to the end of its memory area. Undefined for a register. */
  private memoryFrom(address: number): Buffer | undefined {
    if (address < IDENTITY_BYTES) return identityBytes(this).subarray(address);
    const isUrl = address >= Register.FirstUrl && address < Register.SecondUrl + URL_BYTES;
    if (!isUrl && address < DESCRIPTION_ADDRESS) return undefined;
    const { urls, file } = (this.description ??= descriptionFile(this.registers, this.environment));
    if (isUrl) return urls.subarray(address - Register.FirstUrl);
    const offset = address - DESCRIPTION_ADDRESS;
    return offset < file.length ? file.subarray(offset) : undefined;
  }
}
