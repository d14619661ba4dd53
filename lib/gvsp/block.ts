import { imageBytes } from '../image/pixel-formats';
import { PART_HEADER_BYTES, PayloadType } from './packets';
import type { Geometry, Leader, Trailer } from './packets';

/** The largest frame: room for a 250-megapixel sensor at 16 bits. */
export const MAX_FRAME_BYTES = 512 * 2 ** 20;
/** No camera sends less than this in a packet that is not the last, as the least packet size is 72. */
const MIN_STRIDE = 16;
/** A duplicate follows its original within this many packets. */
const MAX_DUPLICATE_DISTANCE = 8;

/** Returns an image's bytes up to the last pixel, with the padding between lines. */
export function paddedImageBytes({ pixelFormat, width, height, paddingX }: Geometry): number {
  if (paddingX === 0) return imageBytes(pixelFormat, width, height);
  return (imageBytes(pixelFormat, width, 1) + paddingX) * height - paddingX;
}

/** The packets of one GVSP block, which holds a frame. They are put in place as they come, in any order. */
export class Block {
  leader?: Leader;
  trailer?: Trailer;
  trailerId?: number;
  /** Why it can never be whole. */
  fault?: string;
  /** Nobody wants its data, which is then not kept. Undecided until a packet follows the leader. */
  isUnwanted?: boolean;
  data?: Buffer;
  /** The end of the furthest data. */
  bytes = 0;
  /** The highest packet id seen, or -1. */
  highestId = -1;
  dataPackets = 0;
  /** Grows with every new packet. */
  progress = 0;
  /** When its first packet after the leader came, on the monotonic clock. */
  arrival?: number;
  /** Some cameras send the leader long before the frame is exposed. */
  leaderArrival?: number;
  /** By packet id. Each part of a multi-part payload may end in a short packet. */
  partPacketBytes?: number[];
  private highestDataId = 0;
  private shortPacketId = 0;
  private seen: Uint8Array = new Uint8Array(256);
  /** For a plain image: the bytes that matter. What a camera sends beyond them is dropped. */
  private needed?: number;

  constructor(
    readonly id: bigint,
    /** Data bytes in every packet but the last. */
    public stride: number,
    /** What the camera gave as PayloadSize. */
    private expectedBytes: number,
  ) {}

  /** Whether a leader with this block's id begins another frame. Without a clock, one that comes late does. */
  isOtherFrame({ ticks }: Leader): boolean {
    if (!this.leader) return false;
    return (
      ticks !== this.leader.ticks ||
      (ticks === 0n && (this.trailer !== undefined || this.highestId > MAX_DUPLICATE_DISTANCE))
    );
  }

  addLeader(leader: Leader): void {
    if (this.leader) return;
    this.leader = leader;
    this.markSeen(0);
    if (leader.parts) {
      const packets = leader.parts.map(({ bytes }) => Math.ceil(bytes / (this.stride - PART_HEADER_BYTES)));
      const bytes = packets.reduce((sum, count) => sum + count, 0) * this.stride;
      if (bytes >= 0 && bytes <= MAX_FRAME_BYTES) this.expectedBytes = bytes;
      else this.fault = `its parts are above the limit of ${MAX_FRAME_BYTES} bytes`;
    }
    if (!leader.geometry) return;
    const bytes = paddedImageBytes(leader.geometry);
    if (!(bytes > 0 && bytes <= MAX_FRAME_BYTES)) {
      const { width, height } = leader.geometry;
      this.fault = `its size of ${width} x ${height} is outside the limit of ${MAX_FRAME_BYTES} bytes`;
    } else if (leader.payloadType === PayloadType.Image) {
      this.needed = this.expectedBytes = bytes;
    } else {
      this.expectedBytes = Math.max(this.expectedBytes, bytes);
    }
  }

  addTrailer(trailer: Trailer, id: number): void {
    if (this.trailer || id < 1 || id > this.maxPackets + 1) return;
    this.trailer = trailer;
    this.trailerId = id;
    this.markSeen(id);
  }

  /** Copies a data packet into place. Returns false for a duplicate. */
  addData(id: number, source: Buffer, start: number, end: number, isPart = false): boolean {
    if (this.fault || id < 1 || end === start) return true;
    if (this.seen[id]) {
      if (this.contradicts(id, source, start, end))
        this.fault = 'one of its packets came twice, with different data';
      return false;
    }
    const length = end - start;
    // The first packet is full unless it is the only one. Cameras do send less than the agreed size.
    if (length > this.stride || (id === 1 && length < this.stride && !isPart)) this.changeStride(length);
    if (id > this.maxPackets) return true;
    if (isPart) {
      (this.partPacketBytes ??= [])[id] = length;
    } else if (length < this.stride) {
      if (this.shortPacketId) this.fault = 'its packets differ in size';
      this.shortPacketId = id;
    }

    const offset = (id - 1) * this.stride;
    const kept = Math.min(length, (this.needed ?? MAX_FRAME_BYTES) - offset);
    if (kept > 0 && !this.isUnwanted)
      this.reserve(offset + kept).set(new Uint8Array(source.buffer, source.byteOffset + start, kept), offset);
    if (id >= this.seen.length) this.seen = grown(this.seen, new Uint8Array(2 * id));
    this.seen[id] = 1;
    this.dataPackets++;
    if (id > this.highestDataId) [this.highestDataId, this.bytes] = [id, offset + length];
    this.markSeen(id);
    return true;
  }

  has(id: number): boolean {
    return id === 0 ? this.leader !== undefined : this.seen[id] === 1 || id === this.trailerId;
  }

  /** Whether a packet below the highest is missing. */
  get hasHoles(): boolean {
    return this.dataPackets + Number(this.has(0)) + Number(this.trailer !== undefined) <= this.highestId;
  }

  /** The trailer's id, or the best guess at it. */
  get lastId(): number {
    return this.trailerId ?? Math.max(Math.ceil(this.expectedBytes / this.stride), this.highestDataId) + 1;
  }

  /** Whether every byte is there. A plain image can be whole without its trailer. */
  get hasAllData(): boolean {
    if (this.fault || !this.leader || this.dataPackets === 0 || this.dataPackets !== this.highestDataId)
      return false;
    if (this.shortPacketId && this.shortPacketId !== this.highestDataId) return false;
    if (this.needed !== undefined && this.bytes >= this.needed) return true;
    return this.trailerId === this.highestDataId + 1;
  }

  /** Whether it has failed, or has nothing more to wait for. */
  get isFinished(): boolean {
    if (this.fault !== undefined) return true;
    return this.trailer !== undefined && (this.isUnwanted ? this.leader !== undefined : this.hasAllData);
  }

  /** The data packets that have not come, and the bytes of data in them, as far as they can be told. */
  get unseen(): { packets: number; bytes: number } {
    const packets = Math.max(0, this.lastId - 1 - this.dataPackets);
    const sent = Math.min(this.expectedBytes, (this.lastId - 1) * this.stride);
    return { packets, bytes: Math.round((sent * packets) / Math.max(1, this.lastId - 1)) };
  }

  /** Chunks and junk make a payload longer than announced, but not without limit. */
  private get maxPackets(): number {
    const bytes = Math.min(2 * this.expectedBytes + 65_536, MAX_FRAME_BYTES);
    return Math.ceil(bytes / Math.max(this.stride, MIN_STRIDE));
  }

  /** Whether a repeated packet differs from the one in place, so that one of them is of another frame. */
  private contradicts(id: number, source: Buffer, start: number, end: number): boolean {
    const offset = (id - 1) * this.stride;
    const placedEnd = Math.min(offset + this.stride, this.bytes, this.needed ?? Infinity);
    const placed = this.data?.subarray(offset, Math.min(placedEnd, offset + end - start));
    return placed !== undefined && !placed.equals(source.subarray(start, start + placed.length));
  }

  private markSeen(id: number): void {
    this.progress++;
    if (id > this.highestId) this.highestId = id;
  }

  /** What was placed by the old stride lies in the wrong place, and counts as missing again. */
  private changeStride(stride: number): void {
    this.stride = stride;
    if (this.dataPackets === 0) return;
    this.seen.fill(0);
    this.dataPackets = this.highestDataId = this.shortPacketId = this.bytes = 0;
  }

  private reserve(end: number): Buffer {
    if (this.data && end <= this.data.length) return this.data;
    const size = end <= this.expectedBytes ? this.expectedBytes : Math.min(end + (end >> 1), MAX_FRAME_BYTES);
    // Not from Node's shared pool, since the memory moves to another thread.
    return (this.data = grown(this.data, Buffer.allocUnsafeSlow(size)));
  }
}

function grown<Bytes extends Uint8Array>(old: Uint8Array | undefined, larger: Bytes): Bytes {
  if (old) larger.set(old);
  return larger;
}
