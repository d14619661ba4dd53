import { numberToIp } from '../../gvcp/addresses';
import {
  Command,
  decodeAck,
  encodeCommand,
  encodeEvent,
  encodeWords,
  Flag,
  nextRequestId,
} from '../../gvcp/packets';
import type { CameraClock } from '../sensor/camera-clock';
import type { Setup } from '../options';
import type { Registers } from '../registers';
import { CAMERA_EVENTS } from '../sensor/sensor';
import type { CameraEvent } from '../sensor/sensor';
import type { Environment } from '../environment';

const MAX_WAITING = 64;

/** The JAI models use the ids of GigE Vision 1.0, and the standard camera ids from the vendor's range. */
export function eventId({ generation }: Setup, name: CameraEvent): number {
  return (generation === 'standard' ? 0x9001 : 2) + CAMERA_EVENTS.indexOf(name);
}

/** Sends the camera's events to the host, and repeats each until it is acknowledged. */
export class MessageChannel {
  private waiting: { id: number; packet: Buffer }[] = [];
  private timer?: NodeJS.Timeout;
  private lastId = 0;

  constructor(
    private readonly environment: Environment,
    private readonly registers: Registers,
    private readonly clock: CameraClock,
  ) {}

  sendEvent(name: CameraEvent, block: number): void {
    const { registers, environment } = this;
    if (registers.get('MessagePort') === 0 || !registers.get(`event.${name}`)) return;
    if (this.waiting.length >= MAX_WAITING) {
      environment.counters.droppedEvents++;
      return;
    }
    environment.counters.events++;
    const event = { id: eventId(environment.setup, name), block: BigInt(block), ticks: this.clock.ticks() };
    const data = environment.setup.generation === 'standard' ? encodeWords([block]) : undefined;
    const id = (this.lastId = nextRequestId(this.lastId));
    const flags = registers.get('MessageTimeout') ? Flag.Ack : 0;
    const code = data ? Command.EventData : Command.Event;
    this.waiting.push({ id, packet: encodeCommand({ flags, code, id, body: encodeEvent(event, data) }) });
    if (this.waiting.length === 1) this.send(0);
  }

  receive(packet: Buffer): void {
    if (this.waiting[0] && decodeAck(packet)?.id === this.waiting[0].id) this.sendNext();
  }

  clear(): void {
    clearTimeout(this.timer);
    this.waiting = [];
  }

  private sendNext(): void {
    clearTimeout(this.timer);
    this.waiting.shift();
    if (this.waiting.length > 0) this.send(0);
  }

  private send(retries: number): void {
    const { registers, environment } = this;
    const ip = numberToIp(registers.get('MessageDestination'));
    const to = { ip, port: registers.get('MessagePort') & 0xffff };
    const { packet } = this.waiting[0]!;
    environment.network.send('message', packet, to);
    if (environment.faults.duplicateEvents) environment.network.send('message', packet, to);
    const timeoutMs = registers.get('MessageTimeout');
    if (timeoutMs === 0) return this.sendNext();
    this.timer = setTimeout(() => {
      if (retries < registers.get('MessageRetries')) return this.send(retries + 1);
      environment.counters.droppedEvents++;
      this.sendNext();
    }, timeoutMs);
  }
}
