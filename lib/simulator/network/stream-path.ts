// The way from the camera's stream port to the host, with all that can happen to a packet on it.
import type { Endpoint } from '../../gvcp/udp';
import { Format, IP_UDP_BYTES, writeHeader } from '../../gvsp/packets';
import type { Header } from '../../gvsp/packets';
import { BATCH_SLOTS, SLOT_BYTES } from './network-port';
import { seededChance } from '../random';
import type { Chance } from '../random';
import type { Environment } from '../environment';

const OVERTAKEN_BY = 3;
const SWITCH_QUEUE_BYTES = 32 << 10;
const JUNK = Buffer.from([0, 0, 0xff, 0xff, 3]);
const MOST_PINHOLES = 64;

export class StreamPath {
  private to?: Endpoint;
  private addressed = '';
  private filled = 0;
  private readonly scratch = Buffer.alloc(SLOT_BYTES);
  private readonly chance: Chance;
  private late?: { packet: Buffer; overtaken: number };
  private queuedBytes = 0;
  private readonly pinholes = new Set<string>();

  constructor(private readonly environment: Environment) {
    this.chance = seededChance(() => environment.faults.seed);
  }

  /** A datagram from the host opens the firewall for the port that it came from. */
  heardFrom({ ip, port }: Endpoint): void {
    if (this.pinholes.size >= MOST_PINHOLES) this.pinholes.clear();
    this.pinholes.add(`${ip}:${port}`);
  }

  /** Works out where packets addressed to `destination` end up, if anywhere. Call it before `put`. */
  aim(destination: Endpoint, controllerIp: string | undefined): void {
    const { faults, network } = this.environment;
    let to: Endpoint | undefined = destination;
    if (faults.nat) {
      const forwarded = [destination.ip, `${destination.ip}:${destination.port}`].includes(faults.nat);
      to = forwarded && controllerIp ? { ip: controllerIp, port: destination.port } : undefined;
    }
    const name = `${to?.ip}:${to?.port}`;
    const blocked = faults.blockStream || (faults.firewall && !this.pinholes.has(name));
    this.to = to && !blocked && network.reaches(to) ? to : undefined;
    const addressed = `${network.endpoint.ip} ${name}`;
    if (this.to && addressed !== this.addressed) {
      network.batch?.setDestination(this.to.ip, this.to.port);
      this.addressed = addressed;
    }
  }

  /** Sends a packet that has the bytes of `body` from `start` to `end`, `gapNs` after the one before. */
  put(header: Header, body: Buffer, start: number, end: number, gapNs: number, resent = false): void {
    const { faults, counters, network } = this.environment;
    const target = network.batch?.bytes ?? this.scratch;
    const at = this.filled * SLOT_BYTES;
    const bodyAt = writeHeader(target, at, header);
    const length = bodyAt - at + end - start;
    if (this.loses(header, length + IP_UDP_BYTES, gapNs, resent)) {
      counters.droppedPackets++;
      return;
    }
    body.copy(target, bodyAt, start, end);
    const [held, doubled] = [!this.late && this.chance(faults.reorder), this.chance(faults.duplicates)];
    const copy = held || doubled ? Buffer.from(target.subarray(at, at + length)) : undefined;
    if (held) this.late = { packet: copy!, overtaken: -1 };
    else this.commit(length);
    if (doubled) this.putWhole(copy!);
    if (this.chance(faults.junkPackets)) this.putWhole(JUNK);
    if (this.late && ++this.late.overtaken >= OVERTAKEN_BY) this.releaseLate();
  }

  /** With `idle` no packet will follow soon, so none may be held back for one to overtake it. */
  flush(idle = false): void {
    if (idle) this.releaseLate();
    if (this.filled === 0) return;
    const sent = this.environment.network.batch!.send(this.filled);
    this.environment.counters.packets += sent;
    this.environment.counters.droppedPackets += this.filled - sent;
    this.filled = 0;
  }

  /** The link has been quiet, so that the switch's queue is empty. */
  rest(): void {
    this.queuedBytes = 0;
  }

  private loses({ format }: Header, bytes: number, gapNs: number, resent: boolean): boolean {
    const { faults } = this.environment;
    if (!this.to || (faults.mtu > 0 && bytes > faults.mtu) || this.chance(faults.packetLoss)) return true;
    if (!resent && format === Format.Leader && this.chance(faults.loseLeaders)) return true;
    if (!resent && format === Format.Trailer && this.chance(faults.loseTrailers)) return true;
    if (!faults.bottleneck) return false;
    const bytesPerNs = faults.bottleneck / 8000;
    this.queuedBytes = Math.max(0, this.queuedBytes - gapNs * bytesPerNs);
    if (this.queuedBytes + bytes > SWITCH_QUEUE_BYTES) return true;
    this.queuedBytes += bytes;
    return false;
  }

  private releaseLate(): void {
    if (this.late && this.to) this.putWhole(this.late.packet);
    this.late = undefined;
  }

  private putWhole(packet: Buffer): void {
    this.commit(packet.copy(this.environment.network.batch?.bytes ?? this.scratch, this.filled * SLOT_BYTES));
  }

  private commit(length: number): void {
    const { network, counters } = this.environment;
    if (!network.batch) {
      counters.packets++;
      return network.send('stream', Buffer.from(this.scratch.subarray(0, length)), this.to!);
    }
    network.batch.setLength(this.filled++, length);
    if (this.filled === BATCH_SLOTS) this.flush();
  }
}
