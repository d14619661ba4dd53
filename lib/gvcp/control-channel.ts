import type { Socket } from 'node:dgram';
import { GigeError } from '../common/errors';
import { hex } from './addresses';
import {
  Command,
  decodeAck,
  decodeWords,
  encodeCommand,
  encodeWords,
  Flag,
  nextRequestId,
  PENDING_ACK,
  randomRequestId,
} from './packets';
import type { AckPacket } from './packets';
import { describeStatus, isErrorStatus, Status } from './status';
import { closeSocket, localAddressFor, openSocket } from './udp';
import type { Endpoint } from './udp';

/** However many pending acks a camera sends, a command ends after this long. */
const MAX_COMMAND_MS = 30_000;
const BUSY_PAUSE_MS = 50;
const BUSY_TRIES = 40;

interface ChannelOptions {
  timeoutMs?: number;
  tries?: number;
  /** Control belongs to a source port, so a host that comes back on its old one need not wait for it. */
  preferredPort?: number;
}

interface Request {
  code: number;
  body: Buffer;
  /** For messages: `reading 0x0A00`. */
  doing: string;
  tries: number;
  /** Sent a single time, and not at all while the camera is silent. */
  once: boolean;
  resolve(body: Buffer): void;
  reject(error: GigeError): void;
}

/** The request in flight. */
interface Exchange extends Request {
  id: number;
  sent: number;
  busy: number;
  deadline: number;
  timer?: NodeJS.Timeout;
}

/** A camera's command channel: one socket, one command in flight, and retries under the same id. */
export class ControlChannel {
  /** Called when a command has used up its tries. */
  onSilence?: (error: GigeError) => void;
  private readonly timeoutMs: number;
  private readonly tries: number;
  private queue: Request[] = [];
  private exchange?: Exchange;
  private lastId = randomRequestId();
  /** The last command got no answer in time. */
  private isSilent = false;
  private sendsOnce = false;
  private closed?: GigeError;

  private constructor(
    private readonly socket: Socket,
    readonly camera: Endpoint,
    readonly local: Endpoint,
    options: ChannelOptions,
  ) {
    this.timeoutMs = options.timeoutMs ?? 500;
    this.tries = options.tries ?? 5;
    socket.on('message', (packet, sender) => {
      const ack = sender.address === camera.ip ? decodeAck(packet) : undefined;
      if (ack) this.receive(ack);
    });
  }

  static async open(camera: Endpoint, options: ChannelOptions = {}): Promise<ControlChannel> {
    const address = await localAddressFor(camera);
    const socket = await openSocket({ address, port: options.preferredPort }).catch(() =>
      openSocket({ address }),
    );
    return new ControlChannel(socket, camera, { ip: address, port: socket.address().port }, options);
  }

  async readRegister(address: number): Promise<number> {
    const [value] = await this.readRegisters([address]);
    return value!;
  }

  get answering(): boolean {
    return !this.isSilent && !this.closed;
  }

  /** More than one address needs a camera with `Capability.Concatenation`. */
  async readRegisters(addresses: number[]): Promise<number[]> {
    const doing = `reading ${addresses.map((address) => hex(address)).join(', ')}`;
    const values = decodeWords(await this.request(Command.ReadRegister, encodeWords(addresses), doing));
    if (values.length < addresses.length) throw shortAnswer(doing);
    return values;
  }

  async writeRegister(address: number, value: number, tries = this.tries): Promise<void> {
    const doing = `writing ${hex(value >>> 0, 1)} to ${hex(address)}`;
    await this.request(Command.WriteRegister, encodeWords([address, value]), doing, tries);
  }

  /** One READMEM: `address` and `length` are multiples of 4. `Memory` takes any span. */
  async readMemory(address: number, length: number): Promise<Buffer> {
    const doing = `reading ${length} bytes at ${hex(address)}`;
    const body = await this.request(Command.ReadMemory, encodeWords([address, length]), doing);
    if (body.length < 4 + length) throw shortAnswer(doing);
    return body.subarray(4, 4 + length);
  }

  async writeMemory(address: number, bytes: Buffer): Promise<void> {
    const doing = `writing ${bytes.length} bytes at ${hex(address)}`;
    await this.request(Command.WriteMemory, Buffer.concat([encodeWords([address]), bytes]), doing);
  }

  /**
   * Runs `work`, whose writes are actions such as a trigger. A retry could make one happen twice or
   * late, so each is sent once, and not at all while the camera is failing to answer.
   */
  async promptly<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.isSilent) throw notSent();
    this.sendsOnce = true;
    try {
      return await work();
    } finally {
      this.sendsOnce = false;
    }
  }

  /** Sends any command and returns the body of its ack. */
  request(code: number, body: Buffer, doing: string, tries = this.tries): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw this.closed;
      const once = this.sendsOnce && code !== Command.ReadRegister && code !== Command.ReadMemory;
      if (once && this.isSilent) throw notSent();
      this.queue.push({ code, body, doing, tries, once, resolve, reject });
      this.startNext();
    });
  }

  /** Fails every command, now and later, with `reason`. */
  async close(reason = new GigeError('GIGE_CLOSED', 'the connection was closed.')): Promise<void> {
    if (this.closed) return;
    this.closed = reason;
    for (const request of this.queue.splice(0)) request.reject(reason);
    this.finish(reason);
    await closeSocket(this.socket);
  }

  private startNext(): void {
    const request = this.exchange ? undefined : this.queue.shift();
    if (!request) return;
    this.lastId = nextRequestId(this.lastId);
    const deadline = performance.now() + MAX_COMMAND_MS;
    this.exchange = { ...request, id: this.lastId, sent: 0, busy: 0, deadline };
    this.transmit(this.exchange);
  }

  private transmit(exchange: Exchange): void {
    const { code, body } = exchange;
    exchange.sent++;
    const packet = encodeCommand({ flags: Flag.Ack, code, id: exchange.id, body });
    this.socket.send(packet, this.camera.port, this.camera.ip);
    this.setTimer(exchange, this.timeoutMs, () => this.timedOut(exchange));
  }

  private setTimer(exchange: Exchange, ms: number, then: () => void): void {
    clearTimeout(exchange.timer);
    // Timers run before sockets are read: after a stall the ack may be waiting, so let it in first.
    const expire = (): unknown => this.exchange === exchange && exchange.timer === timer && then();
    const timer = setTimeout(() => setImmediate(expire), ms);
    exchange.timer = timer;
  }

  private timedOut(exchange: Exchange): void {
    this.isSilent = true;
    for (const request of this.queue) if (request.once) request.reject(notSent());
    this.queue = this.queue.filter((request) => !request.once);

    const { doing, tries, once } = exchange;
    if (once) {
      const message = `no answer to ${doing}. It was not repeated, so it may or may not have happened.`;
      this.finish(new GigeError('GIGE_TIMEOUT', message));
    } else if (exchange.sent < tries) {
      this.transmit(exchange);
    } else {
      const message = `no answer to ${doing} after ${exchange.sent} tries. Check the camera's power and cable.`;
      const error = new GigeError('GIGE_UNREACHABLE', message);
      this.onSilence?.(error);
      this.finish(error);
    }
  }

  private receive(ack: AckPacket): void {
    const { exchange } = this;
    if (exchange?.id !== ack.id) return;
    // Some cameras put no proper code in an error ack, so the id alone must match there.
    if (ack.code !== exchange.code + 1 && ack.code !== PENDING_ACK && !isErrorStatus(ack.status)) return;
    this.isSilent = false;

    if (ack.code === PENDING_ACK) {
      this.extend(exchange, ack.body.length >= 4 ? ack.body.readUInt16BE(2) : 0);
    } else if (ack.status === Status.Busy && !exchange.once && ++exchange.busy < BUSY_TRIES) {
      // Under the old id a camera would only repeat its answer.
      exchange.id = this.lastId = nextRequestId(this.lastId);
      exchange.sent = 0;
      this.setTimer(exchange, BUSY_PAUSE_MS, () => this.transmit(exchange));
    } else if (isErrorStatus(ack.status)) {
      const message = `the camera refused ${exchange.doing}: ${describeStatus(ack.status)}.`;
      this.finish(new GigeError('GIGE_REFUSED', message, { status: ack.status }));
    } else {
      this.finish(ack.body);
    }
  }

  private extend(exchange: Exchange, askedMs: number): void {
    const left = exchange.deadline - performance.now();
    const message = `${exchange.doing} was still pending after ${MAX_COMMAND_MS / 1000} s.`;
    const giveUp = (): void => this.finish(new GigeError('GIGE_TIMEOUT', message));
    if (left <= 0) giveUp();
    else if (askedMs + this.timeoutMs >= left) this.setTimer(exchange, left, giveUp);
    else this.setTimer(exchange, askedMs + this.timeoutMs, () => this.timedOut(exchange));
  }

  private finish(outcome: Buffer | GigeError): void {
    const { exchange } = this;
    this.exchange = undefined;
    clearTimeout(exchange?.timer);
    if (outcome instanceof GigeError) exchange?.reject(outcome);
    else exchange?.resolve(outcome);
    this.startNext();
  }
}

const shortAnswer = (doing: string): GigeError =>
  new GigeError('GIGE_PROTOCOL', `the answer to ${doing} was too short.`);

const notSent = (): GigeError =>
  new GigeError('GIGE_NOT_CONNECTED', 'not sent, because the camera has stopped answering.');
