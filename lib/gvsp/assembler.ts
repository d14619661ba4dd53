import { freeNow } from '../common/thread';
import type { ResendRequest } from '../gvcp/packets';
import { describeStatus, isErrorStatus, Status } from '../gvcp/status';
import { Block } from './block';
import { BlockIds } from './block-ids';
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
import { ResendScheduler } from './resend';

const MAX_OPEN_BLOCKS = 256;
const MAX_OPEN_BYTES = 64 * 2 ** 20;
/** This many may exceed the byte limit, or a large frame could never be repaired while the next comes in. */
const MIN_OPEN_BLOCKS = 3;
/** Data that follows its leader later than this has waited for a trigger, or for a long exposure. */
const EARLY_LEADER_MS = 20;
const GONE: number[] = [Status.PacketUnavailable, Status.PacketAndPreviousRemoved, Status.PacketRemoved];
const RESEND_REFUSALS: number[] = [...GONE, Status.PacketNotYetAvailable, Status.TemporarilyUnavailable];

/** A frame that arrived whole. */
export interface AssembledFrame extends Payload {
  id: bigint;
  ticks: bigint;
  /** Of its first data packet, on the monotonic clock. */
  arrival: number;
  leaderArrival: number;
}

/** Frames that were given up, and why. */
export interface LostFrames {
  count: number;
  reason: string;
  /** Absent when the leader never came. */
  ticks?: bigint;
  /** Absent when no packet came but the leader. */
  arrival?: number;
  leaderArrival?: number;
}

/** What an assembler knows of its stream, and where its results go. */
export interface AssemblerOptions {
  packetSize: number;
  payloadBytes: number;
  /** As the camera's features give it. */
  geometry?: Geometry;
  /** The shortest time in which the link can carry a frame, on the camera's clock. */
  leastFrameTicks?: number;
  /** The last block id of the stream before, from which some cameras count on. */
  formerId?: bigint;
  onFrame(frame: AssembledFrame): void;
  onLost(lost: LostFrames): void;
  /** Frames that begin to arrive before this time on the monotonic clock go to `onUnwanted`, without data. */
  wantedFrom?: () => number;
  onUnwanted?: (id: bigint, geometry: Geometry | undefined) => void;
  /** Left out for a camera that cannot resend. */
  resend?: (request: ResendRequest) => void;
}

interface OpenBlock {
  block: Block;
  resends: ResendScheduler;
  /** Blocks just before this one of which nothing came. */
  gapBefore: number;
  headerBytes: number;
  /** Its first data packets may have been dropped on purpose. */
  isFiltered: boolean;
}

/** Assembles stream packets into frames, and delivers them in order. It owns no socket and no timer. */
export class FrameAssembler {
  packets = 0;
  bytes = 0;
  duplicates = 0;
  /** When the last data packet came. */
  lastDataAt = 0;
  /** Whether the receiver may be dropping data packets, as `needsDataFrom` allows it to. */
  private filtering = false;
  private readonly open: OpenBlock[] = [];
  readonly ids: BlockIds;
  private paceMs = 0;
  /** Of the last whole frame. */
  private hadEarlyLeader = false;
  private stride?: number;
  // Nearly every packet belongs to the block of the one before, which saves a BigInt and a search.
  private recent?: OpenBlock;
  private recentLow = -1;
  private recentHigh = -1;

  constructor(private readonly options: AssemblerOptions) {
    this.ids = new BlockIds(options.leastFrameTicks, options.formerId);
  }

  /** Whether `tick` has work to come. */
  get busy(): boolean {
    const [first] = this.open;
    return (
      this.open.length > 1 || (first !== undefined && first.block.highestId > 0 && !first.resends.isPaused)
    );
  }

  /** When the frame that is still arriving began, or 0 if there is none. */
  get unfinishedSince(): number {
    const block = this.open.at(-1)?.block;
    return block && !block.trailer ? (block.arrival ?? block.leaderArrival ?? 0) : 0;
  }

  get outstanding(): number {
    const block = this.open.at(-1)?.block;
    return block ? Math.max(0, block.lastId - block.highestId) : 0;
  }

  /** Until then the receiver may drop data packets. */
  get needsDataFrom(): number {
    // Every frame would be open under the filter, and one that lost its first packet would pass for unwanted.
    if (this.hadEarlyLeader) return 0;
    const mayWait = ({ block }: OpenBlock): boolean => block.isUnwanted ?? block.highestId === 0;
    return this.open.every(mayWait) ? (this.options.wantedFrom?.() ?? 0) : 0;
  }

  get isFiltered(): boolean {
    return this.filtering;
  }

  set isFiltered(isFiltered: boolean) {
    this.filtering = isFiltered;
    if (isFiltered) for (const entry of this.open) entry.isFiltered = true;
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
      this.recentLow = low;
      this.recentHigh = high;
    }
    this.packets++;
    this.bytes += end - start;
    const entry = this.recent;
    if (!entry) return;

    const { block } = entry;
    if (block.isUnwanted === undefined && format !== Format.Leader && !isErrorStatus(status)) {
      const lacksStart = entry.isFiltered && format !== Format.AllIn && packetId !== 1;
      block.isUnwanted = lacksStart || now < (this.options.wantedFrom?.() ?? 0);
      if (block.isUnwanted) entry.resends.stopRequesting();
    }
    if (isErrorStatus(status)) {
      if (this.isResendRefusal(entry, status, packetId, end > body)) return;
      block.fault ??= `the camera reported ${describeStatus(status)}`;
    } else if (format === Format.Payload || format === Format.MultiPart) {
      if (block.addData(packetId, source, body, end, format === Format.MultiPart)) this.lastDataAt = now;
      else this.duplicates++;
    } else {
      this.addLeaderOrTrailer(block, format, packetId, source.subarray(body, end), leader);
    }
    if (format === Format.Leader) block.leaderArrival ??= now;
    else block.arrival ??= now;
    if (block.trailer || block.fault) this.deliverFinished();
  }

  /** Asks for what is missing and gives up what is overdue. Call it every few milliseconds while `busy`. */
  tick(now: number): void {
    this.open.forEach(({ block, resends, isFiltered }, index) => {
      if (block.isFinished) return;
      const isOvertaken = index < this.open.length - 1;
      if (isOvertaken && isFiltered && block.highestId === 0) block.isUnwanted = true;
      if (!(isOvertaken && block.isUnwanted) && resends.step(now, isOvertaken) === 'wait') return;
      // An image that lacks only its trailer is as good as any.
      if (block.hasAllData) block.addTrailer({ payloadType: block.leader!.payloadType }, block.lastId);
      else block.fault = this.describeLoss(block);
    });
    this.deliverFinished();
  }

  /** The stream has ended: what is whole is delivered, and the rest is lost. */
  flush(): void {
    // A leader sent ahead of a trigger that never came is no frame.
    if (this.open.at(-1)?.block.highestId === 0) this.open.pop();
    while (this.open.length > 0) this.closeOldest();
  }

  private addLeaderOrTrailer(
    block: Block,
    format: number,
    packetId: number,
    body: Buffer,
    leader?: Leader,
  ): void {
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
    if (block === this.open.at(-1)?.block) this.ids.newestTicks = leader.ticks;
    if (format === Format.Leader) return;
    const trailerAt = leaderBytes(leader.payloadType);
    const dataAt = Math.min(trailerAt + trailerBytes(leader.payloadType), body.length);
    block.addData(1, body, dataAt, body.length);
    const trailer = decodeTrailer(body.subarray(trailerAt, dataAt));
    block.addTrailer(trailer ?? { payloadType: leader.payloadType }, 2);
  }

  /** Whether an error status answers a request of ours. Any other says that the frame is damaged. */
  private isResendRefusal(
    { block, resends }: OpenBlock,
    status: number,
    packetId: number,
    hasBody: boolean,
  ): boolean {
    if (!resends.hasRequested(packetId)) return false;
    // Old cameras also call a packet gone that they have yet to send, which a probe of the tail may name.
    const wasSent = packetId < block.highestId || (block.id !== this.ids.newestId && packetId < block.lastId);
    if (GONE.includes(status) && wasSent && !block.has(packetId)) resends.stopRequesting();
    return RESEND_REFUSALS.includes(status) || (!wasSent && !hasBody && !block.hasAllData);
  }

  private begin(
    id: bigint,
    extended: boolean,
    ticks: bigint | undefined,
    followsDrop: boolean,
  ): OpenBlock | undefined {
    const isRepeatedId = id === this.ids.newestId;
    const position = this.ids.place(id, extended, ticks, followsDrop);
    if (!position) return undefined;
    if (position.isRestart) this.flush();
    for (const skipped of position.skippedIds) this.add(skipped, extended, 0);
    const entry = this.add(id, extended, position.gapBefore);
    // A request could not say which frame it means, nor its answer which frame it is of.
    if (isRepeatedId) entry.resends.stopRequesting();
    return entry;
  }

  private add(id: bigint, extended: boolean, gapBefore: number): OpenBlock {
    const { packetSize, payloadBytes, resend } = this.options;
    const openBytes = (): number => this.open.reduce((sum, { block }) => sum + (block.data?.length ?? 0), 0);
    while (
      this.open.length >= MIN_OPEN_BLOCKS &&
      (this.open.length >= MAX_OPEN_BLOCKS || openBytes() > MAX_OPEN_BYTES)
    ) {
      this.closeOldest();
    }
    const headerBytes = extended ? EXTENDED_HEADER_BYTES : HEADER_BYTES;
    const block = new Block(id, this.stride ?? packetSize - IP_UDP_BYTES - headerBytes, payloadBytes);
    const send = resend && ((first: number, last: number) => resend({ block: id, first, last, extended }));
    const resends = new ResendScheduler(block, send, this.paceMs);
    const entry = { block, resends, gapBefore, headerBytes, isFiltered: this.filtering };
    this.open.push(entry);
    return entry;
  }

  private deliverFinished(): void {
    while (this.open[0]?.block.isFinished) this.closeOldest();
  }

  private closeOldest(): void {
    const entry = this.open.shift()!;
    const { block, resends, gapBefore } = entry;
    if (entry === this.recent) this.recent = undefined;
    const count = this.ids.lostBefore(block.id, gapBefore, block.leader?.ticks);
    if (count > 0) this.options.onLost({ count, reason: 'none of its packets arrived' });
    if (block.isUnwanted) return this.passOver(entry);

    const payload = block.hasAllData
      ? readPayload(block, this.options.geometry)
      : (block.fault ?? this.describeLoss(block));
    // This thread seldom collects garbage, so dead frames would pile up.
    if (block.data && (typeof payload === 'string' || payload.parts)) freeNow(block.data);
    if (typeof payload === 'string') {
      const { leader, arrival, leaderArrival } = block;
      this.options.onLost({ count: 1, reason: payload, ticks: leader?.ticks, arrival, leaderArrival });
      return;
    }
    if (block.dataPackets > 1) this.stride = block.stride;
    this.paceMs = resends.longestSilenceMs;
    const { id, leader, arrival = 0, leaderArrival = arrival } = block;
    this.hadEarlyLeader = arrival - leaderArrival > EARLY_LEADER_MS;
    this.options.onFrame({ id, ticks: leader!.ticks, arrival, leaderArrival, ...payload });
  }

  private passOver({ block, headerBytes, isFiltered }: OpenBlock): void {
    // What the filter dropped has loaded the link all the same.
    if (isFiltered) {
      const { packets, bytes } = block.unseen;
      this.packets += packets;
      this.bytes += bytes + packets * headerBytes;
    }
    this.options.onUnwanted?.(block.id, block.leader?.geometry);
  }

  private describeLoss(block: Block): string {
    if (block.highestId < 0) return 'none of its packets arrived';
    const data = block.lastId - 1;
    if (block.dataPackets < data)
      return `${data - block.dataPackets} of its ${data} data packets did not arrive`;
    if (!block.leader) return 'its leader did not arrive';
    return block.trailer ? 'its packets do not fit together' : 'its trailer did not arrive';
  }
}
