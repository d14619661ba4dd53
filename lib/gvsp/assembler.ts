// Stream packets in, whole frames out, in order. It owns no socket and no timer.
import type { ResendRequest } from '../gvcp/packets';
import { describeStatus, isErrorStatus, Status } from '../gvcp/status';
import { Block } from './block';
import { IdGaps, lostSinceRestart, SMALL_GAP } from './id-gaps';
import {
  decodeLeader,
  decodeTrailer,
  EXTENDED_BIT,
  EXTENDED_HEADER_BYTES,
  Format,
  HEADER_BYTES,
  IP_UDP_BYTES,
  leaderBytes,
  PREVIOUS_BLOCK_DROPPED,
  trailerBytes,
} from './packets';
import type { Geometry, Leader } from './packets';
import { readPayload } from './payload';
import type { Payload } from './payload';
import { Repair } from './repair';

/** 16-bit block ids run from 1 to this. */
const SHORT_IDS = 0xffffn;
/** Only a leader is believed to be further ahead than this. With 16-bit ids it is behind instead. */
const LONGEST_JUMP = 32_767n;
/** This many leaders in a row behind the count mean that the camera has started it again. */
const RESTART_LEADERS = 3;
const MOST_OPEN_BLOCKS = 256;
const MOST_OPEN_BYTES = 64 * 2 ** 20;
/** Large frames may exceed the bytes, or one could never be repaired while the next comes in. */
const LEAST_OPEN_BLOCKS = 3;
const GONE: number[] = [Status.PacketUnavailable, Status.PacketAndPreviousRemoved, Status.PacketRemoved];
const RESEND_REFUSALS: number[] = [...GONE, Status.PacketNotYetAvailable, Status.TemporarilyUnavailable];

export interface AssembledFrame extends Payload {
  id: bigint;
  ticks: bigint;
  /** Of its first data packet, on the monotonic clock. */
  arrival: number;
  leaderArrival: number;
}

export interface LostFrames {
  count: number;
  reason: string;
  /** Absent when the leader never came. */
  ticks?: bigint;
  /** Absent when no packet came but the leader. */
  arrival?: number;
  leaderArrival?: number;
}

export interface AssemblerOptions {
  packetSize: number;
  payloadBytes: number;
  /** As the camera's features give it. */
  geometry?: Geometry;
  /** See `IdGaps`. */
  leastFrameTicks?: number;
  /** The last block id of the stream before, from which some cameras count on. */
  formerId?: bigint;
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
  newestId?: bigint;
  /** When the last data packet came. */
  lastDataAt = 0;
  private readonly open: Open[] = [];
  readonly gaps: IdGaps;
  private paceMs = 0;
  private newestTicks = -1n;
  private staleLeaders = new Set<bigint>();
  private stride?: number;
  // Nearly every packet belongs to the block of the one before, which spares a BigInt and a search.
  private recent?: Open;
  private recentLow = -1;
  private recentHigh = -1;

  constructor(private readonly options: AssemblerOptions) {
    this.gaps = new IdGaps(options.leastFrameTicks);
  }

  /** Whether `tick` has work to come. */
  get busy(): boolean {
    const [first] = this.open;
    return this.open.length > 1 || (first !== undefined && first.block.highest > 0 && !first.repair.isPaused);
  }

  /** When the frame that the camera has yet to finish began to arrive, or 0 if there is none. */
  get unfinishedSince(): number {
    const block = this.open.at(-1)?.block;
    return block && !block.trailer ? (block.arrival ?? block.leaderArrival ?? 0) : 0;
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
    const status = source.readUInt16BE(start);
    const format = source[start + 4]! & 0x0f;
    const packetId = extended ? source.readUInt32BE(start + 16) : source.readUInt32BE(start + 4) & 0xffffff;
    const starts = (format === Format.Leader || format === Format.AllIn) && !isErrorStatus(status);
    const leader = starts ? decodeLeader(source.subarray(body, end), source[start + 7]) : undefined;

    if (!this.recent || low !== this.recentLow || high !== this.recentHigh || leader) {
      const id = (BigInt(high) << 32n) | BigInt(low);
      const ticks = status === Status.Success ? leader?.ticks : undefined;
      const known = this.open.findLast(
        ({ block }) => block.id === id && !(leader && block.isOtherFrame(leader)),
      );
      // Test packets have block id 0. So do frames of cameras that count through it, but those have a leader.
      if (id === 0n && !known && !(leader?.geometry && packetId === 0)) return;
      const followsDrop = extended && (source[start + 3]! & PREVIOUS_BLOCK_DROPPED) !== 0;
      this.recent =
        known ??
        (RESEND_REFUSALS.includes(status) ? undefined : this.begin(id, extended, ticks, followsDrop));
      [this.recentLow, this.recentHigh] = [low, high];
    }
    this.packets++;
    this.bytes += end - start;
    const entry = this.recent;
    if (!entry) return;

    const { block } = entry;
    if (isErrorStatus(status)) {
      if (this.refusesResend(entry, status, packetId, end > body)) return;
      block.fault ??= `the camera reported ${describeStatus(status)}`;
    } else if (format === Format.Payload || format === Format.MultiPart) {
      if (block.addData(packetId, source, body, end, format === Format.MultiPart)) this.lastDataAt = now;
      else this.duplicates++;
    } else {
      this.addFraming(block, format, packetId, source.subarray(body, end), leader);
    }
    if (format === Format.Leader) block.leaderArrival ??= now;
    else block.arrival ??= now;
    if (block.trailer || block.fault) this.release();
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

  private addFraming(block: Block, format: number, packetId: number, body: Buffer, leader?: Leader): void {
    if (format === Format.Trailer) {
      const trailer = decodeTrailer(body);
      if (trailer) block.addTrailer(trailer, packetId);
      return;
    }
    if (format !== Format.Leader && format !== Format.AllIn) {
      block.fault = `its packet format ${format} is not supported`;
      return;
    }
    if (!leader) return;
    block.addLeader(leader);
    if (block === this.open.at(-1)?.block) this.newestTicks = leader.ticks;
    if (format === Format.Leader) return;
    const trailerAt = leaderBytes(leader.payloadType);
    const dataAt = Math.min(trailerAt + trailerBytes(leader.payloadType), body.length);
    block.addData(1, body, dataAt, body.length);
    block.addTrailer(
      decodeTrailer(body.subarray(trailerAt, dataAt)) ?? { payloadType: leader.payloadType },
      2,
    );
  }

  /** Whether an error status answers a request of ours. Any other says that the frame is damaged. */
  private refusesResend(
    { block, repair }: Open,
    status: number,
    packetId: number,
    hasBody: boolean,
  ): boolean {
    if (!repair.hasAskedFor(packetId)) return false;
    // Old cameras also call a packet gone that they have yet to send, which a probe of the tail may name.
    const wasSent = packetId < block.highest || (block.id !== this.newestId && packetId < block.lastId);
    if (GONE.includes(status) && wasSent && !block.has(packetId)) repair.stopAsking();
    return RESEND_REFUSALS.includes(status) || (!wasSent && !hasBody && !block.whole);
  }

  /** Opens the block, unless it is one that is over. `ticks` is given when the packet is a first-hand leader. */
  private begin(
    id: bigint,
    extended: boolean,
    ticks: bigint | undefined,
    followsDrop: boolean,
  ): Open | undefined {
    const { newestId, options } = this;
    let ahead = id - (newestId ?? id - 1n);
    if (!extended)
      ahead = (((ahead % SHORT_IDS) + SHORT_IDS) % SHORT_IDS) + (id === 0n && newestId ? 1n : 0n);
    const countsOn = options.formerId === undefined || id >= options.formerId;
    let gapBefore = newestId === undefined && !countsOn ? lostSinceRestart(id) : 0;
    if (ahead <= 0n || ahead > LONGEST_JUMP) {
      if (ticks === undefined) return undefined;
      // A camera without a clock may give every frame the same id.
      const isNewer = ticks > this.newestTicks || (ticks === 0n && id === newestId);
      if (!isNewer && this.staleLeaders.add(id).size < RESTART_LEADERS) return undefined;
      this.flush();
      const lost = id === newestId ? 0 : Math.max(lostSinceRestart(id), this.staleLeaders.size - 1);
      if (ahead <= 0n || !extended) [ahead, gapBefore] = [1n, lost];
    }
    this.staleLeaders.clear();
    this.newestId = id;

    const gap = ahead - 1n;
    if (gap === 0n) return this.add(id, extended, gapBefore || Number(followsDrop));
    if (gap > SMALL_GAP) return this.add(id, extended, Number(gap));
    if (this.gaps.isJump(Number(gap), ticks)) return this.add(id, extended, 0);
    const last = id === 0n ? SHORT_IDS + 1n : id;
    for (let back = gap; back > 0n; back--)
      this.add(last > back ? last - back : last - back + SHORT_IDS, extended, 0);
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
      this.paceMs,
    );
    const entry = { block, repair, gapBefore };
    this.open.push(entry);
    return entry;
  }

  private release(): void {
    for (let first = this.open[0]; first; first = this.open[0]) {
      const { block } = first;
      if (!block.fault && !(block.whole && block.trailer)) return;
      this.retire();
    }
  }

  private retire(): void {
    const entry = this.open.shift()!;
    const { block, repair, gapBefore } = entry;
    if (entry === this.recent) this.recent = undefined;
    const count = this.gaps.lostBefore(block.id, gapBefore, block.leader?.ticks);
    if (count > 0) this.options.onLost({ count, reason: 'none of its packets arrived' });

    const payload = block.whole
      ? readPayload(block, this.options.geometry)
      : (block.fault ?? this.shortfall(block));
    if (typeof payload === 'string') {
      const { leader, arrival, leaderArrival } = block;
      this.options.onLost({ count: 1, reason: payload, ticks: leader?.ticks, arrival, leaderArrival });
      return;
    }
    if (block.dataPackets > 1) this.stride = block.stride;
    this.paceMs = repair.longestSilenceMs;
    const { id, leader, arrival = 0, leaderArrival = arrival } = block;
    this.options.onFrame({ ...payload, id, ticks: leader!.ticks, arrival, leaderArrival });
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
