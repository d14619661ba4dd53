import type { Socket } from 'node:dgram';
import { monotonicMs } from '../common/clock';
import { GigeError } from '../common/errors';
import { ipToNumber } from '../gvcp/addresses';
import { closeSocket, openSocket } from '../gvcp/udp';
import type { Endpoint } from '../gvcp/udp';
import { DataFilter } from './data-filter';
import { Batch, koffiFailure, openDescriptor } from './mmsg';
import { MAX_PACKET_SIZE } from './packets';

/** How a stream socket is read: in batches, or one packet at a time. */
export type ReceiverKind = 'recvmmsg' | 'dgram';

/** The receive buffer to ask for. Linux silently grants what net.core.rmem_max allows; other systems refuse. */
export const WANTED_BUFFER_BYTES = 32 * 2 ** 20;
const BATCH_SLOTS = 128;
/** At a gigabit this gathers some 40 packets, a quarter of what the smallest socket buffer holds. */
const MIN_SLEEP_MS = 0.5;
/** With a larger buffer a sleep may be longer, and still fill only a third of it at ten gigabits. */
const BUFFER_BYTES_PER_MS = 2 * 2 ** 20;
const MAX_SLEEP_MS = 3;
/** A longer sleep ends short of the frame's expected end, so that it adds no delay. */
const SHARE_OF_REMAINING_TIME = 0.8;
const MAX_EMPTY_SLEEPS = 3;
/** How long a burst may keep the thread from its event loop. */
const TURN_MS = 50;
const TICK_MS = 3;

interface PacketSink {
  /** The bytes are only valid during the call. */
  push(source: Buffer, start: number, end: number, now: number): void;
  tick(now: number): void;
  /** More packets are expected shortly. */
  readonly busy: boolean;
  /** Packets that the newest frame has yet to send. */
  readonly outstanding: number;
  /** Until this time on the monotonic clock, no data packet is of use. */
  readonly needsDataFrom?: number;
  /** Set by the receiver while data packets may have been dropped for that reason. */
  isFiltered?: boolean;
}

/** Where a receiver listens, and to whom. */
export interface ReceiverOptions {
  local: Endpoint;
  /** Packets from any other address are counted and ignored. */
  senderIp: string;
  kind?: ReceiverKind | 'auto';
  bufferBytes?: number;
}

/** A stream socket, read in batches where recvmmsg is available and through node:dgram elsewhere. */
export class Receiver {
  sink?: PacketSink;
  /** Called when the kernel has stopped dropping unwanted packets, which it counts like an overflow. */
  onFilterEnd?: () => void;
  /** The port that the camera streams from, where it tells. It keeps apart senders that share an address. */
  senderPort?: number;
  foreignPackets = 0;
  readonly kind: ReceiverKind;
  readonly port: number;
  readonly bufferBytes: number;
  private readonly senderNumber: number;
  private readonly sleeper = new Int32Array(new SharedArrayBuffer(4));
  private readonly filter?: DataFilter;
  private timer?: NodeJS.Timeout;
  private turnEnds?: number;

  private constructor(
    private readonly socket: Socket,
    private readonly batch: Batch | undefined,
    { senderIp, bufferBytes = WANTED_BUFFER_BYTES }: ReceiverOptions,
  ) {
    this.kind = batch ? 'recvmmsg' : 'dgram';
    this.port = socket.address().port;
    this.bufferBytes = enlargeBuffer(socket, bufferBytes);
    this.senderNumber = ipToNumber(senderIp);
    this.filter = batch && new DataFilter(batch.fd, this.senderNumber, () => this.poll());
    // Either way the event loop wakes the thread, so an idle camera costs nothing.
    socket.on('message', (packet, { address, port }) => {
      if (address === senderIp && this.isSenderPort(port))
        this.sink?.push(packet, 0, packet.length, monotonicMs());
      else this.foreignPackets++;
      this.poll();
    });
  }

  static async open(options: ReceiverOptions): Promise<Receiver> {
    const { local, kind = 'auto' } = options;
    const fd = kind === 'dgram' ? undefined : openDescriptor(local.ip, local.port);
    const socket = await openSocket(fd === undefined ? { address: local.ip, port: local.port } : { fd });
    if (fd === undefined && kind === 'recvmmsg') {
      await closeSocket(socket);
      throw koffiFailure() ?? new GigeError('GIGE_UNSUPPORTED', 'the recvmmsg receiver needs Linux.');
    }
    const batch = fd === undefined ? undefined : new Batch(fd, BATCH_SLOTS, MAX_PACKET_SIZE);
    return new Receiver(socket, batch, options);
  }

  send(packet: Buffer, to: Endpoint): void {
    this.socket.send(packet, to.port, to.ip);
  }

  /** Reads what is waiting. Call it when the sink needs data sooner than it said. */
  poll(): void {
    if (this.batch) this.receiveBurst(this.batch);
    this.keepTicking();
  }

  /** Leaves the socket as a new sink expects it. */
  removeSink(): void {
    this.sink = this.senderPort = undefined;
    if (!this.filter?.hasFiltered) return;
    this.filter.remove();
    this.filter.hasFiltered = false;
    this.onFilterEnd?.();
  }

  async close(): Promise<void> {
    this.removeSink();
    clearTimeout(this.timer);
    await closeSocket(this.socket);
  }

  private isSenderPort(port: number): boolean {
    return this.senderPort === undefined || port === this.senderPort;
  }

  /** Sleeping between batches, instead of waking for each packet, is what makes this receiver cheap. */
  private receiveBurst(batch: Batch): void {
    if (this.turnEnds === undefined) {
      this.turnEnds = monotonicMs() + TURN_MS;
      setImmediate(() => (this.turnEnds = undefined));
    }
    let sleepMs = 0;
    for (let empty = 0, gathered = 0; this.sink;) {
      const count = batch.receive();
      gathered += count;
      const now = monotonicMs();
      this.deliver(batch, count, this.sink, now);
      if (count < batch.slots && this.updateFilter(this.sink, now)) continue;
      if (now > this.turnEnds) return;
      if (count === batch.slots) continue;
      this.sink.tick(now);
      empty = gathered === 0 ? empty + 1 : 0;
      if (!this.sink.busy || empty > MAX_EMPTY_SLEEPS) return;
      sleepMs = gathered === 0 ? MIN_SLEEP_MS : this.sleepTime((this.sink.outstanding * sleepMs) / gathered);
      gathered = 0;
      Atomics.wait(this.sleeper, 0, 0, sleepMs);
    }
  }

  private updateFilter(sink: PacketSink, now: number): boolean {
    const readAgain = this.filter!.update(now, sink.needsDataFrom ?? 0);
    if (readAgain) this.onFilterEnd?.();
    sink.isFiltered = this.filter!.hasFiltered;
    return readAgain;
  }

  private sleepTime(remainingMs: number): number {
    const longest = Math.min(MAX_SLEEP_MS, this.bufferBytes / BUFFER_BYTES_PER_MS);
    return Math.max(MIN_SLEEP_MS, Math.min(longest, SHARE_OF_REMAINING_TIME * remainingMs));
  }

  private deliver(batch: Batch, count: number, sink: PacketSink, now: number): void {
    for (let slot = 0; slot < count; slot++) {
      const start = slot * batch.slotBytes;
      if (batch.senderIp(slot) === this.senderNumber && this.isSenderPort(batch.senderPort(slot))) {
        sink.push(batch.bytes, start, start + batch.receivedBytes(slot), now);
      } else {
        this.foreignPackets++;
      }
    }
  }

  private keepTicking(): void {
    if (this.timer || !this.sink?.busy) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.sink?.tick(monotonicMs());
      this.keepTicking();
    }, TICK_MS);
  }
}

/** Asks for a receive buffer of up to `wanted` bytes, and returns the size that was granted. */
export function enlargeBuffer(socket: Socket, wanted: number): number {
  for (let size = wanted; size >= 1024; size >>= 1) {
    try {
      socket.setRecvBufferSize(size);
      break;
    } catch {
      // Too much for this system: try half.
    }
  }
  // Linux reports twice the size, as it counts its own bookkeeping.
  return socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1);
}
