// Stream packets in, whole frames out, in order. It owns no socket and no timer.
import type { ResendRequest } from '../gvcp/packets';
import { describeStatus, isErrorStatus, Status } from '../gvcp/status';
import { Block } from './block';
import {
  decodeLeader,
  decodeTrailer,
  EXTENDED_BIT,
  EXTENDED_HEADER_BYTES,
  Format,
  HEADER_BYTES,
  IP_UDP_BYTES,
  leaderBytes,
  trailerBytes,
} from './packets';
import { readPayload } from './payload';
import type { Payload } from './payload';
import { Repair } from './repair';

/** 16-bit block ids run from 1 to this. */
const SHORT_IDS = 0xffffn;
/** A gap of up to this many blocks is waited for, since its packets may only be late. */
const MOST_AWAITED_GAP = 4n;
/** A longer jump is a new count, not a loss. */
const MOST_LOST_GAP = 32_767n;
/** This many leaders in a row behind the count mean that the camera has started it again. */
const RESTART_LEADERS = 3;
const MOST_OPEN_BLOCKS = 256;
const MOST_OPEN_BYTES = 64 * 2 ** 20;
/** Large frames may exceed the bytes, or one could never be repaired while the next comes in. */
const LEAST_OPEN_BLOCKS = 3;
const GONE: number[] = [Status.PacketUnavailable, Status.PacketAndPreviousRemoved, Status.PacketRemoved];

export interface AssembledFrame extends Payload {
  id: bigint;
  ticks: bigint;
  arrival: number;
}

export interface LostFrames {
  count: number;
  reason: string;
  /** Absent when the leader never came. */
  ticks?: bigint;
  /** Absent when no packet came at all. */
  arrival?: number;
}

export interface AssemblerOptions {
  packetSize: number;
  payloadBytes: number;
  onFrame(frame: AssembledFrame): void;
  onLost(lost: LostFrames): void;
  /** Left out for a camera that cannot resend. */
  resend?: (request: ResendRequest) => void;
}

interface Open {
  block: Block;
  repair: Repair;
  /** Blocks just before this one of which nothing came. */
  gapBefore: number;
}

export class FrameAssembler {
  packets = 0;
  bytes = 0;
  duplicates = 0;
  private readonly open: Open[] = [];
  private newestId?: bigint;
  private newestTicks = -1n;
  private staleLeaders = new Set<bigint>();
  private stride?: number;
  // Nearly every packet belongs to the block of the one before, which spares a BigInt and a search.
  private recent?: Open;
  private recentLow = -1;
  private recentHigh = -1;

  constructor(private readonly options: AssemblerOptions) {}

  /** Whether `tick` has work to come. */
  get busy(): boolean {
    return this.open.length > 1 || (this.open[0]?.block.highest ?? 0) > 0;
  }

  get outstanding(): number {
    const block = this.open.at(-1)?.block;
    return block ? Math.max(0, block.lastId - block.highest) : 0;
  }

  /** Takes the packet at `source[start, end)`. Its bytes are not kept. */
  push(source: Buffer, start: number, end: number, now: number): void {
    if (end - start < HEADER_BYTES) return;
    const extended = (source[start + 4]! & EXTENDED_BIT) !== 0;
    const body = start + (extended ? EXTENDED_HEADER_BYTES : HEADER_BYTES);
    if (body > end) return;
    const high = extended ? source.readUInt32BE(start + 8) : 0;
    const low = extended ? source.readUInt32BE(start + 12) : source.readUInt16BE(start + 2);
    // Test packets have block id 0.
    if (low === 0 && high === 0) return;
    this.packets++;
    this.bytes += end - start;

    const status = source.readUInt16BE(start);
    const format = source[start + 4]! & 0x0f;
    const packetId = extended ? source.readUInt32BE(start + 16) : source.readUInt32BE(start + 4) & 0xffffff;
    if (!this.recent || low !== this.recentLow || high !== this.recentHigh) {
      const id = (BigInt(high) << 32n) | BigInt(low);
      const starts = format === Format.Leader || format === Format.AllIn;
      const ticks =
        starts && status === Status.Success ? decodeLeader(source.subarray(body, end))?.ticks : undefined;
      const known = this.open.find(({ block }) => block.id === id);
      this.recent = known ?? (GONE.includes(status) ? undefined : this.begin(id, extended, ticks));
      [this.recentLow, this.recentHigh] = [low, high];
      if (!this.recent) return;
    }

    const entry = this.recent;
    const { block } = entry;
    if (isErrorStatus(status)) return this.refused(entry, status, packetId);
    block.arrival ??= now;
    if (format === Format.Payload) {
      if (!block.addData(packetId, source, body, end)) this.duplicates++;
    } else {
      this.addFraming(block, format, packetId, source.subarray(body, end));
    }
    if (block.trailer) this.release();
  }

  /** Asks for what is missing and gives up what is overdue. Call it every few milliseconds while `busy`. */
  tick(now: number): void {
    this.open.forEach(({ block, repair }, index) => {
      if (block.fault || (block.whole && block.trailer)) return;
      if (repair.step(now, index < this.open.length - 1) === 'wait') return;
      // An image that lacks only its trailer is as good as any.
      if (block.whole) block.addTrailer({ payloadType: block.leader!.payloadType }, block.lastId);
      else block.fault = this.shortfall(block);
    });
    this.release();
  }

  /** The stream has ended: what is whole is delivered, and the rest is lost. */
  flush(): void {
    // A leader sent ahead of a trigger that never came is no frame.
    if (this.open.at(-1)?.block.highest === 0) this.open.pop();
    while (this.open.length > 0) this.retire();
  }

  private addFraming(block: Block, format: number, packetId: number, body: Buffer): void {
    if (format === Format.Trailer) {
      const trailer = decodeTrailer(body);
      if (trailer) block.addTrailer(trailer, packetId);
      return;
    }
    if (format !== Format.Leader && format !== Format.AllIn) {
      block.fault = `its packet format ${format} is not supported`;
      return;
    }
    const leader = decodeLeader(body);
    if (!leader) return;
    block.addLeader(leader);
    if (block.id === this.newestId) this.newestTicks = leader.ticks;
    if (format === Format.Leader) return;
    const trailerAt = leaderBytes(leader.payloadType);
    const dataAt = Math.min(trailerAt + trailerBytes(leader.payloadType), body.length);
    block.addData(1, body, dataAt, body.length);
    block.addTrailer(decodeTrailer(body.subarray(trailerAt, dataAt)) ?? leader, 2);
  }

  private refused({ block, repair }: Open, status: number, packetId: number): void {
    if (status === Status.DataOverrun) block.fault = `the camera reported ${describeStatus(status)}`;
    // Old cameras say the same of a packet that they have yet to send, which a guess at the tail may name.
    const wasSent = packetId < block.highest || (block.id !== this.newestId && packetId < block.lastId);
    if (GONE.includes(status) && wasSent && !block.has(packetId)) repair.stopAsking();
  }

  /** Opens the block, unless it is one that is over. `ticks` is given when the packet is a first-hand leader. */
  private begin(id: bigint, extended: boolean, ticks: bigint | undefined): Open | undefined {
    let ahead = id - (this.newestId ?? id - 1n);
    if (!extended) ahead = ((ahead % SHORT_IDS) + SHORT_IDS) % SHORT_IDS;
    if (ahead <= 0n || ahead > MOST_LOST_GAP) {
      if (ticks === undefined) return undefined;
      if (ticks <= this.newestTicks && this.staleLeaders.add(id).size < RESTART_LEADERS) return undefined;
      this.flush();
      ahead = 1n;
    }
    this.staleLeaders.clear();
    this.newestId = id;

    const gap = ahead - 1n;
    if (gap > MOST_AWAITED_GAP) return this.add(id, extended, Number(gap));
    for (let back = gap; back > 0n; back--)
      this.add(id > back ? id - back : id - back + SHORT_IDS, extended, 0);
    return this.add(id, extended, 0);
  }

  private add(id: bigint, extended: boolean, gapBefore: number): Open {
    const { packetSize, payloadBytes, resend } = this.options;
    const openBytes = (): number => this.open.reduce((sum, { block }) => sum + (block.data?.length ?? 0), 0);
    while (
      this.open.length >= LEAST_OPEN_BLOCKS &&
      (this.open.length >= MOST_OPEN_BLOCKS || openBytes() > MOST_OPEN_BYTES)
    ) {
      this.retire();
    }
    const agreed = packetSize - IP_UDP_BYTES - (extended ? EXTENDED_HEADER_BYTES : HEADER_BYTES);
    const block = new Block(id, this.stride ?? agreed, payloadBytes);
    const repair = new Repair(
      block,
      resend && ((first, last) => resend({ block: id, first, last, extended })),
    );
    const entry = { block, repair, gapBefore };
    this.open.push(entry);
    return entry;
  }

  private release(): void {
    for (let first = this.open[0]; first; first = this.open[0]) {
      const { block } = first;
      if (!block.fault && !(block.whole && (block.trailer || this.open.length > 1))) return;
      this.retire();
    }
  }

  private retire(): void {
    const entry = this.open.shift()!;
    const { block, gapBefore } = entry;
    if (entry === this.recent) this.recent = undefined;
    if (gapBefore > 0) this.options.onLost({ count: gapBefore, reason: 'none of its packets arrived' });

    const payload = block.whole ? readPayload(block) : (block.fault ?? this.shortfall(block));
    if (typeof payload === 'string') {
      this.options.onLost({ count: 1, reason: payload, ticks: block.leader?.ticks, arrival: block.arrival });
      return;
    }
    if (block.dataPackets > 1) this.stride = block.stride;
    this.options.onFrame({ ...payload, id: block.id, ticks: block.leader!.ticks, arrival: block.arrival! });
  }

  private shortfall(block: Block): string {
    if (block.highest < 0) return 'none of its packets arrived';
    const data = block.lastId - 1;
    if (block.dataPackets < data)
      return `${data - block.dataPackets} of its ${data} data packets did not arrive`;
    if (!block.leader) return 'its leader did not arrive';
    return block.trailer ? 'its packets do not fit together' : 'its trailer did not arrive';
  }
}
