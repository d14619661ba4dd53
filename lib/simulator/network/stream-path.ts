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
const MAX_PINHOLES = 64;

/** The network between the camera's stream port and the host. It applies the faults that lose or disturb packets. */
export class StreamPath {
  private to?: Endpoint;
  /** The source and destination that the batch is set up for. */
  private route = '';
  private batched = 0;
  private readonly scratch = Buffer.alloc(SLOT_BYTES);
  private readonly chance: Chance;
  private late?: { packet: Buffer; overtaken: number };
  private queuedBytes = 0;
  private readonly pinholes = new Set<string>();

  constructor(private readonly environment: Environment) {
    this.chance = seededChance(() => environment.faults.seed);
  }

  /** A datagram from the host opens the firewall for the port that it came from. */
  openFirewallFor({ ip, port }: Endpoint): void {
    if (this.pinholes.size >= MAX_PINHOLES) this.pinholes.clear();
    this.pinholes.add(`${ip}:${port}`);
  }

  /** Works out where packets route to `destination` end up, if anywhere. Call it before `put`. */
  setDestination(destination: Endpoint, controllerIp: string | undefined): void {
    const { faults, network } = this.environment;
    let to: Endpoint | undefined = destination;
    if (faults.nat) {
      const forwarded = [destination.ip, `${destination.ip}:${destination.port}`].includes(faults.nat);
      to = forwarded && controllerIp ? { ip: controllerIp, port: destination.port } : undefined;
    }
    const name = `${to?.ip}:${to?.port}`;
    const blocked = faults.blockStream || (faults.firewall && !this.pinholes.has(name));
    this.to = to && !blocked && network.reaches(to) ? to : undefined;
    const route = `${network.endpoint.ip} ${name}`;
    if (this.to && route !== this.route) {
      network.batch?.setDestination(this.to.ip, this.to.port);
      this.route = route;
    }
  }

  /** Adds a packet to the batch: `body` from `start` to `end`. It follows the previous packet by `gapNs`. */
  put(header: Header, body: Buffer, start: number, end: number, gapNs: number, resent = false): void {
    const { faults, counters, network } = this.environment;
    const target = network.batch?.bytes ?? this.scratch;
    const at = this.batched * SLOT_BYTES;
    const bodyAt = writeHeader(target, at, header);
    const length = bodyAt - at + end - start;
    if (this.isLost(header, length + IP_UDP_BYTES, gapNs, resent)) {
      counters.droppedPackets++;
      return;
    }
    body.copy(target, bodyAt, start, end);
    const [held, doubled] = [!this.late && this.chance(faults.reorder), this.chance(faults.duplicates)];
    const copy = held || doubled ? Buffer.from(target.subarray(at, at + length)) : undefined;
    if (held) this.late = { packet: copy!, overtaken: -1 };
    else this.commit(length);
    if (doubled) this.putRaw(copy!);
    if (this.chance(faults.junkPackets)) this.putRaw(JUNK);
    if (this.late && ++this.late.overtaken >= OVERTAKEN_BY) this.releaseLate();
  }

  /** Sends the batch. With `idle` no packet follows soon, so one that `reorder` holds back is sent too. */
  flush(idle = false): void {
    if (idle) this.releaseLate();
    if (this.batched === 0) return;
    const sent = this.environment.network.batch!.send(this.batched);
    this.environment.counters.packets += sent;
    this.environment.counters.droppedPackets += this.batched - sent;
    this.batched = 0;
  }

  /** Call it when the link has been quiet. */
  emptySwitchQueue(): void {
    this.queuedBytes = 0;
  }

  private isLost({ format }: Header, bytes: number, gapNs: number, resent: boolean): boolean {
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
    if (this.late && this.to) this.putRaw(this.late.packet);
    this.late = undefined;
  }

  private putRaw(packet: Buffer): void {
    this.commit(
      packet.copy(this.environment.network.batch?.bytes ?? this.scratch, this.batched * SLOT_BYTES),
    );
  }

  private commit(length: number): void {
    const { network, counters } = this.environment;
    if (!network.batch) {
      counters.packets++;
      return network.send('stream', Buffer.from(this.scratch.subarray(0, length)), this.to!);
    }
    network.batch.setLength(this.batched++, length);
    if (this.batched === BATCH_SLOTS) this.flush();
  }
}
