// Encodes and decodes GVSP packets. A decoder returns undefined for malformed bytes, and never throws.

/** The packet formats, from byte 4 of the header. */
export const Format = { Leader: 1, Trailer: 2, Payload: 3, AllIn: 4, MultiPart: 7 } as const;
/** What a block holds, as its leader says. */
export const PayloadType = { Image: 1, Chunk: 4, ExtendedChunk: 5, MultiPart: 10 } as const;
/** What a part of a multi-part payload holds. The types from `Image` to `Confidence` all have a geometry. */
export const PartType = { Image: 1, Image3d: 5, Confidence: 9, Chunks: 10 } as const;
/** Added to a payload type when chunks follow its data. */
export const WITH_CHUNKS = 0x4000;

/** Marks a pixel format code as a vendor's own. */
export const PRIVATE_FORMAT = 0x80000000;

/** The size of a header with a 16-bit block id. */
export const HEADER_BYTES = 8;
/** The size of a header with a 64-bit block id. */
export const EXTENDED_HEADER_BYTES = 20;
/** In byte 4 of a header with 64-bit block ids. */
export const EXTENDED_BIT = 0x80;
/** In the flags of an extended header: the camera did not send the block before this one. */
export const PREVIOUS_BLOCK_DROPPED = 0x2;
/** Leads the data of a multi-part packet: the part's index, and a 48-bit byte offset. */
export const PART_HEADER_BYTES = 8;
/** The IP and UDP headers, which a camera's packet size includes. */
export const IP_UDP_BYTES = 28;
/** The largest packet size that a stream may use, headers included. */
export const MAX_PACKET_SIZE = 16_384;

const BASE_LEADER_BYTES = 12;
const IMAGE_LEADER_BYTES = 36;
const PART_LEADER_BYTES = 48;
const PART_TRAILER_BYTES = 16;

/** The header of a stream packet. */
export interface Header {
  status: number;
  format: number;
  block: bigint;
  packet: number;
  extended: boolean;
  /** Only in the leader of a multi-part payload. */
  partCount?: number;
}

/** Writes a header at `at`, and returns the offset of the body. */
export function writeHeader(target: Buffer, at: number, header: Header): number {
  target.writeUInt16BE(header.status, at);
  if (!header.extended) {
    target.writeUInt16BE(Number(header.block), at + 2);
    target.writeUInt32BE(header.format * 0x1000000 + header.packet, at + 4);
    return at + HEADER_BYTES;
  }
  target.writeUInt16BE(0, at + 2);
  target.writeUInt32BE((header.format | EXTENDED_BIT) * 0x1000000 + (header.partCount ?? 0), at + 4);
  target.writeBigUInt64BE(header.block, at + 8);
  target.writeUInt32BE(header.packet, at + 16);
  return at + EXTENDED_HEADER_BYTES;
}

/** Encodes a whole stream packet. */
export function encodePacket(header: Header, body: Uint8Array): Buffer {
  const packet = Buffer.alloc((header.extended ? EXTENDED_HEADER_BYTES : HEADER_BYTES) + body.length);
  packet.set(body, writeHeader(packet, 0, header));
  return packet;
}

/** The pixel format, size and position of an image. */
export interface Geometry {
  /** The PFNC code. */
  pixelFormat: number;
  /** What the camera's description calls that code. It is not on the wire. */
  formatName?: string;
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
  /** Bytes after each line. */
  paddingX: number;
  /** Bytes after the image. */
  paddingY: number;
}

/** One part of a multi-part payload, as the leader announces it. */
export interface Part {
  type: number;
  bytes: number;
  /** The camera's ComponentIDValue, which tells intensity from range, for example. */
  componentId: number;
  /** Absent from a part that is no image. */
  geometry?: Geometry;
}

/** The first packet of a block. */
export interface Leader {
  payloadType: number;
  ticks: bigint;
  /** Absent from a payload of chunks alone, and from a multi-part one. */
  geometry?: Geometry;
  parts?: Part[];
}

function hasGeometry(payloadType: number): boolean {
  const base = payloadType & ~WITH_CHUNKS;
  return base === PayloadType.Image || base === PayloadType.ExtendedChunk;
}

function isMultiPart(payloadType: number): boolean {
  return (payloadType & ~WITH_CHUNKS) === PayloadType.MultiPart;
}

/** Returns the size of a leader's body, without any parts. */
export function leaderBytes(payloadType: number): number {
  return hasGeometry(payloadType) ? IMAGE_LEADER_BYTES : BASE_LEADER_BYTES;
}

function writeGeometry(body: Buffer, formatAt: number, sizeAt: number, geometry: Geometry): void {
  const { pixelFormat, width, height, offsetX, offsetY, paddingX, paddingY } = geometry;
  body.writeUInt32BE(pixelFormat, formatAt);
  [width, height, offsetX, offsetY].forEach((word, i) => body.writeUInt32BE(word, sizeAt + 4 * i));
  body.writeUInt16BE(paddingX, sizeAt + 16);
  body.writeUInt16BE(paddingY, sizeAt + 18);
}

function readGeometry(body: Buffer, formatAt: number, sizeAt: number): Geometry {
  return {
    pixelFormat: body.readUInt32BE(formatAt),
    width: body.readUInt32BE(sizeAt),
    height: body.readUInt32BE(sizeAt + 4),
    offsetX: body.readUInt32BE(sizeAt + 8),
    offsetY: body.readUInt32BE(sizeAt + 12),
    paddingX: body.readUInt16BE(sizeAt + 16),
    paddingY: body.readUInt16BE(sizeAt + 18),
  };
}

/** Encodes the body of a leader. */
export function encodeLeader({ payloadType, ticks, geometry, parts = [] }: Leader): Buffer {
  const body = Buffer.alloc(leaderBytes(payloadType) + parts.length * PART_LEADER_BYTES);
  body.writeUInt16BE(payloadType, 2);
  body.writeBigUInt64BE(ticks, 4);
  if (geometry && hasGeometry(payloadType)) writeGeometry(body, 12, 16, geometry);
  parts.forEach((part, index) => {
    const at = BASE_LEADER_BYTES + index * PART_LEADER_BYTES;
    body.writeUInt16BE(part.type, at);
    body.writeUIntBE(part.bytes, at + 2, 6);
    body.writeUInt16BE(part.componentId, at + 20);
    if (part.geometry) writeGeometry(body, at + 8, at + 24, part.geometry);
  });
  return body;
}

/** Decodes the body of a leader. Where the header gives no `partCount`, the leader's length tells it. */
export function decodeLeader(body: Buffer, partCount = 0): Leader | undefined {
  if (body.length < BASE_LEADER_BYTES) return undefined;
  const payloadType = body.readUInt16BE(2);
  const ticks = body.readBigUInt64BE(4);
  if (isMultiPart(payloadType)) {
    const room = Math.floor((body.length - BASE_LEADER_BYTES) / PART_LEADER_BYTES);
    const parts = Array.from({ length: Math.min(room, partCount || room) }, (_, index) =>
      readPart(body, BASE_LEADER_BYTES + index * PART_LEADER_BYTES),
    );
    return { payloadType, ticks, parts };
  }
  if (!hasGeometry(payloadType)) return { payloadType, ticks };
  if (body.length < IMAGE_LEADER_BYTES) return undefined;
  return { payloadType, ticks, geometry: readGeometry(body, 12, 16) };
}

function readPart(body: Buffer, at: number): Part {
  const type = body.readUInt16BE(at);
  const isImage = type >= PartType.Image && type <= PartType.Confidence;
  return {
    type,
    bytes: body.readUIntBE(at + 2, 6),
    componentId: body.readUInt16BE(at + 20),
    geometry: isImage ? readGeometry(body, at + 8, at + 24) : undefined,
  };
}

/** The last packet of a block. */
export interface Trailer {
  payloadType: number;
  /** Lines really sent, which a camera may cut short. */
  lines?: number;
  /** Bytes of a payload that holds chunks. */
  chunkBytes?: number;
  chunkLayout?: number;
  /** What each part of a multi-part payload really held. */
  parts?: { type: number; bytes: number; lines: number }[];
}

/** The words that follow the payload type. */
function trailerFields(payloadType: number): ('lines' | 'chunkBytes' | 'chunkLayout')[] {
  if (payloadType === PayloadType.Image) return ['lines'];
  if (payloadType === (PayloadType.Image | WITH_CHUNKS)) return ['lines', 'chunkBytes', 'chunkLayout'];
  if (payloadType === PayloadType.ExtendedChunk) return ['chunkBytes', 'lines', 'chunkLayout'];
  return payloadType === PayloadType.Chunk ? ['chunkBytes'] : [];
}

/** Returns the size of a trailer's body, without any parts. */
export function trailerBytes(payloadType: number): number {
  return 4 + 4 * trailerFields(payloadType).length;
}

/** Encodes the body of a trailer. */
export function encodeTrailer(trailer: Trailer): Buffer {
  const { parts = [] } = trailer;
  const body = Buffer.alloc(trailerBytes(trailer.payloadType) + parts.length * PART_TRAILER_BYTES);
  body.writeUInt16BE(trailer.payloadType, 2);
  trailerFields(trailer.payloadType).forEach((field, i) =>
    body.writeUInt32BE(trailer[field] ?? 0, 4 + 4 * i),
  );
  parts.forEach(({ type, bytes, lines }, index) => {
    const at = 4 + index * PART_TRAILER_BYTES;
    body.writeUInt32BE(lines, body.writeUIntBE(bytes, body.writeUInt16BE(type, at), 6));
  });
  return body;
}

/** Decodes the body of a trailer. */
export function decodeTrailer(body: Buffer): Trailer | undefined {
  if (body.length < 4) return undefined;
  const trailer: Trailer = { payloadType: body.readUInt16BE(2) };
  trailerFields(trailer.payloadType).forEach((field, i) => {
    if (body.length >= 8 + 4 * i) trailer[field] = body.readUInt32BE(4 + 4 * i);
  });
  if (!isMultiPart(trailer.payloadType)) return trailer;
  trailer.parts = [];
  for (let at = 4; at + PART_TRAILER_BYTES <= body.length; at += PART_TRAILER_BYTES) {
    const [type, bytes] = [body.readUInt16BE(at), body.readUIntBE(at + 2, 6)];
    trailer.parts.push({ type, bytes, lines: body.readUInt32BE(at + 8) });
  }
  return trailer;
}
