import { Privilege, Register } from '../../gvcp/bootstrap';
import {
  Command,
  decodeCommand,
  decodeForceIp,
  decodeResend,
  decodeWords,
  encodeAck,
  encodeWords,
  Flag,
  PENDING_ACK,
} from '../../gvcp/packets';
import type { CommandPacket } from '../../gvcp/packets';
import { Status } from '../../gvcp/status';
import type { Endpoint } from '../../gvcp/udp';
import { identityBytes } from './bootstrap-registers';
import { ACTION_SIGNALS } from '../models';
import type { Device } from './device';
import { countDown } from '../faults';
import { FIRST_FEATURE_ADDRESS } from './feature-registers';
import type { CommandSource } from '../gpio/gpio';
import type { Arrival } from '../network/network-port';
import { seededChance } from '../random';
import type { Chance } from '../random';
import { StatusError } from '../registers';
import { DESCRIPTION_ADDRESS } from '../description/description-file';

const LONGEST_MEMORY_ACCESS = 536;
const PENDING_MS = 200;
const MAX_DELAYED_ACKS = 4096;
const BROADCAST_COMMANDS: number[] = [Command.Discovery, Command.ForceIp, Command.Action];

interface Answer {
  status: number;
  body: Buffer;
}

function success(body: Buffer = Buffer.alloc(0)): Answer {
  return { status: Status.Success, body };
}

function isWrite({ code }: CommandPacket): boolean {
  return code === Command.WriteRegister || code === Command.WriteMemory;
}

function checkAligned(address: number): void {
  if (address % 4 !== 0) throw new StatusError(Status.BadAlignment);
}

/** Runs `work`, and turns a StatusError into the answer's status. `body` reports what was done until then. */
function attempt(work: () => void, body: () => Buffer): Answer {
  try {
    work();
    return success(body());
  } catch (error) {
    if (error instanceof StatusError) return { status: error.status, body: body() };
    throw error;
  }
}

/** Answers the GVCP commands that a camera receives. */
export class ControlServer {
  private readonly chance: Chance;
  /** The controller's last write. A retry gets its answer again and does not run twice. */
  private lastWrite?: { packet: Buffer; from: string; ack: Buffer; busy: boolean };
  private lastAck?: { ack: Buffer; to: Endpoint };
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(private readonly device: Device) {
    this.chance = seededChance(() => ~device.environment.faults.seed);
  }

  receive(packet: Buffer, from: Endpoint, arrival: Arrival): void {
    const { faults, counters, timeline } = this.device.environment;
    const command = decodeCommand(packet);
    if (!command || (arrival !== 'unicast' && !BROADCAST_COMMANDS.includes(command.code))) return;
    if (this.chance(faults.controlLoss) || (isWrite(command) && countDown(faults, 'loseCommands'))) return;
    if (command.code === Command.PacketResend) {
      const request = decodeResend(command);
      if (request) this.device.stream.resend(request);
      return;
    }
    timeline.advance();
    counters.commands++;
    if (isWrite(command)) this.receiveWrite(packet, command, from);
    else if (command.code === Command.ForceIp) this.forceIp(command, from);
    else {
      const answer = this.answer(command, from);
      if (answer) this.send(command, this.ackOf(command, answer), from);
    }
    this.device.privilege.onCommand(from);
  }

  close(): void {
    for (const timer of this.timers) clearTimeout(timer);
  }

  private receiveWrite(packet: Buffer, command: CommandPacket, from: Endpoint): void {
    const { faults, counters } = this.device.environment;
    const sender = `${from.ip}:${from.port}`;
    const last = this.lastWrite;
    if (last?.from === sender && last.packet.equals(packet)) {
      counters.retries++;
      if (last.busy) return;
      if (!faults.rerunRetries) return this.send(command, last.ack, from);
    }
    const write = { packet, from: sender, ack: this.ackOf(command, this.write(command, from)), busy: false };
    this.lastWrite = write;
    const isFeature = command.body.length >= 4 && command.body.readUInt32BE(0) >= FIRST_FEATURE_ADDRESS;
    const finish = (pendingAcks: number): void => {
      write.busy = pendingAcks > 0;
      if (!write.busy) return this.send(command, write.ack, from);
      // It announces more time than it takes, so that the promise holds on a busy host too.
      const body = encodeWords([5 * PENDING_MS]);
      this.send(command, encodeAck({ ...success(body), code: PENDING_ACK, id: command.id }), from);
      this.device.privilege.onCommand(from);
      this.later(PENDING_MS, () => finish(pendingAcks - 1));
    };
    finish(isFeature ? faults.pendingAcks : 0);
  }

  private answer(command: CommandPacket, from: Endpoint): Answer | undefined {
    const { code, body } = command;
    if (code === Command.Discovery) return success(identityBytes(this.device));
    if (code === Command.Action) return this.runAction(body) ? success() : undefined;
    const parts: Buffer[] = [];
    const read = (): void => {
      if (code !== Command.ReadRegister && code !== Command.ReadMemory)
        throw new StatusError(Status.NotImplemented);
      if (!this.device.privilege.mayRead(from)) throw new StatusError(Status.AccessDenied);
      if (code === Command.ReadMemory) return void parts.push(this.readMemory(body));
      for (const address of this.wordsOf(body, 1)) {
        checkAligned(address);
        parts.push(this.device.read(address, 4));
      }
    };
    return attempt(read, () => Buffer.concat(parts));
  }

  /** Checks the length of a register command, and returns its words. */
  private wordsOf(body: Buffer, perRegister: number): number[] {
    const maxBytes = this.device.environment.faults.noConcatenation
      ? 4 * perRegister
      : LONGEST_MEMORY_ACCESS + 4;
    if (body.length === 0 || body.length % (4 * perRegister) !== 0 || body.length > maxBytes) {
      throw new StatusError(Status.InvalidParameter);
    }
    return decodeWords(body);
  }

  private checkMemoryAccess(address: number, length: number): void {
    checkAligned(address);
    if (length <= 0 || length % 4 !== 0 || length > LONGEST_MEMORY_ACCESS)
      throw new StatusError(Status.InvalidParameter);
  }

  private inMemoryOrder(address: number, bytes: Buffer): Buffer {
    const isFeature = address >= FIRST_FEATURE_ADDRESS && address < DESCRIPTION_ADDRESS;
    return isFeature && this.device.environment.faults.swappedMemory ? Buffer.from(bytes).swap32() : bytes;
  }

  private readMemory(body: Buffer): Buffer {
    if (body.length < 8) throw new StatusError(Status.InvalidParameter);
    const [address, length] = [body.readUInt32BE(0), body.readUInt16BE(6)];
    this.checkMemoryAccess(address, length);
    const bytes = this.inMemoryOrder(address, this.device.read(address, length));
    return Buffer.concat([body.subarray(0, 4), bytes]);
  }

  private write({ code, body }: CommandPacket, from: Endpoint): Answer {
    let done = 0;
    const writeWord = (address: number, word: number): void => {
      const { privilege } = this.device;
      checkAligned(address);
      if (address === Register.ControlPrivilege) privilege.request(from, word);
      else if (privilege.isHeldBy(from)) this.device.write(address, word);
      else throw new StatusError(Status.AccessDenied);
      done += code === Command.WriteMemory ? 4 : 1;
    };
    const writeAll = (): void => {
      if (code === Command.WriteRegister) {
        const words = this.wordsOf(body, 2);
        for (let i = 0; i < words.length; i += 2) writeWord(words[i]!, words[i + 1]!);
        return;
      }
      if (this.device.environment.faults.noWriteMemory) throw new StatusError(Status.NotImplemented);
      const address = body.length >= 4 ? body.readUInt32BE(0) : 0;
      this.checkMemoryAccess(address, body.length - 4);
      const words = decodeWords(this.inMemoryOrder(address, body.subarray(4)));
      words.forEach((word, i) => writeWord(address + 4 * i, word));
    };
    return attempt(writeAll, () => encodeWords([done]));
  }

  /** An action needs a controller, both keys and a bit of the mask. */
  private runAction(body: Buffer): boolean {
    const { registers, privilege, gpio, environment } = this.device;
    const [deviceKey, groupKey, groupMask = 0] = decodeWords(body);
    if (environment.setup.generation === 'older' || (privilege.holder?.level ?? 0) === Privilege.None)
      return false;
    if (deviceKey !== registers.get('ActionDeviceKey')) return false;
    const signals = [...Array(ACTION_SIGNALS).keys()].filter(
      (i) =>
        registers.get(`action${i}.key`) === groupKey && (registers.get(`action${i}.mask`) & groupMask) !== 0,
    );
    for (const i of signals) gpio.fire(`action${i + 1}` as CommandSource);
    environment.counters.actions += signals.length;
    return signals.length > 0;
  }

  /** A camera under control keeps its address. The ack comes from the new one. */
  private forceIp(command: CommandPacket, from: Endpoint): void {
    const { setup, network, faults } = this.device.environment;
    const request = decodeForceIp(command.body);
    if (request?.mac !== setup.mac || this.device.privilege.holder) return;
    const { ip, mask, gateway } = request;
    if (ip === '0.0.0.0') return this.device.environment.reboot();
    faults.announceIp = '';
    void network
      .configure({ ip, mask, gateway })
      .then(() => this.send(command, this.ackOf(command, success()), from));
  }

  private ackOf({ code, id }: CommandPacket, answer: Answer): Buffer {
    return encodeAck({ ...answer, code: (code + 1) & 0xffff, id });
  }

  private send(command: CommandPacket, ack: Buffer, to: Endpoint): void {
    const { faults, network } = this.device.environment;
    if ((command.flags & Flag.Ack) === 0) return;
    if (this.chance(faults.controlLoss) || (isWrite(command) && countDown(faults, 'loseAcks'))) return;
    const mayBroadcast = command.code <= Command.ForceIp && (command.flags & Flag.BroadcastAck) !== 0;
    const send = (): void => {
      if (faults.duplicateAcks && this.lastAck) network.send('control', this.lastAck.ack, this.lastAck.to);
      this.lastAck = { ack, to };
      network.send('control', ack, to, mayBroadcast);
    };
    if (faults.ackDelay) this.later(faults.ackDelay, send);
    else send();
  }

  private later(ms: number, run: () => void): void {
    if (this.timers.size >= MAX_DELAYED_ACKS) return;
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      run();
    }, ms);
    this.timers.add(timer);
  }
}
