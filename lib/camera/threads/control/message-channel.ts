import type { Socket } from 'node:dgram';
import { ignoreRefusal } from '../../../common/errors';
import { ipToNumber } from '../../../gvcp/addresses';
import { Capability, Register } from '../../../gvcp/bootstrap';
import { Command, decodeCommand, decodeEvents, encodeAck, Flag } from '../../../gvcp/packets';
import type { EventEntry } from '../../../gvcp/packets';
import { Status } from '../../../gvcp/status';
import { closeSocket, openSocket } from '../../../gvcp/udp';
import type { Device } from './device';

/** A repeat follows its original closely, though not always directly. */
const REMEMBERED_PACKETS = 16;

/** Receives and acknowledges the events that a camera sends. */
export class MessageChannel {
  private socket?: Socket;
  private closed = false;
  private readonly recent: string[] = [];

  constructor(
    private readonly device: Device,
    private readonly onEvent: (event: EventEntry) => void,
  ) {}

  async open(): Promise<void> {
    const { channel, capabilities, options } = this.device;
    if (!(capabilities & (Capability.Event | Capability.EventData))) return;
    const socket = await openSocket({ address: channel.local.ip });
    if (this.closed) return closeSocket(socket);
    this.socket = socket;
    socket.on('message', (packet, { address, port }) => {
      const command = address === channel.camera.ip ? decodeCommand(packet) : undefined;
      if (command?.code !== Command.Event && command?.code !== Command.EventData) return;
      if (command.flags & Flag.Ack && port > 0) {
        const ack = { status: Status.Success, code: command.code + 1, id: command.id, body: Buffer.alloc(0) };
        socket.send(encodeAck(ack), port, address);
      }
      if (!this.isRepeat(packet)) decodeEvents(command).forEach(this.onEvent);
    });
    const destination = ipToNumber(options.hostAddress ?? channel.local.ip);
    const { port } = socket.address();
    await ignoreRefusal(channel.writeRegister(Register.MessageDestination, destination));
    await ignoreRefusal(channel.writeRegister(Register.MessagePort, port));
    await this.openFirewall();
  }

  /** A stateful firewall lets in what answers a packet that went out. */
  async openFirewall(): Promise<void> {
    if (!this.socket) return;
    const { channel } = this.device;
    const port = ((await ignoreRefusal(channel.readRegister(Register.MessageSourcePort))) ?? 0) & 0xffff;
    if (port) this.socket?.send(Buffer.alloc(8), port, channel.camera.ip);
  }

  async tellCameraToStop(): Promise<void> {
    if (this.socket) await ignoreRefusal(this.device.channel.writeRegister(Register.MessagePort, 0));
  }

  async close(): Promise<void> {
    const { socket } = this;
    [this.socket, this.closed] = [undefined, true];
    if (socket) await closeSocket(socket);
  }

  private isRepeat(packet: Buffer): boolean {
    const key = packet.toString('latin1', 0, 32);
    if (this.recent.includes(key)) return true;
    if (this.recent.push(key) > REMEMBERED_PACKETS) this.recent.shift();
    return false;
  }
}
