// GVSP packets. A decoder gives undefined for bytes that are not what it reads, and never throws.

export const Format = { Leader: 1, Trailer: 2, Payload: 3, AllIn: 4 } as const;
export const PayloadType = { Image: 1, Chunk: 4, ExtendedChunk: 5 } as const;
/** Added to a payload type when chunks follow its data. */
export const WITH_CHUNKS = 0x4000;

export const HEADER_BYTES = 8;
export const EXTENDED_HEADER_BYTES = 20;
/** In byte 4 of a header with 64-bit block ids. */
export const EXTENDED_BIT = 0x80;
/** The IP and UDP headers, which a camera's packet size includes. */
export const IP_UDP_BYTES = 28;
/** The largest packet size that a stream may use, headers included. */
export const MAX_PACKET_SIZE = 16_384;

const BASE_LEADER_BYTES = 12;
const IMAGE_LEADER_BYTES = 36;

export interface Header {
  status: number;
  format: number;
  block: bigint;
  packet: number;
  extended: boolean;
}

/** Writes a header at `at` and gives the offset of the body. */
export function writeHeader(target: Buffer, at: number, header: Header): number {
  target.writeUInt16BE(header.status, at);
  if (!header.extended) {
    target.writeUInt16BE(Number(header.block), at + 2);
    target.writeUInt32BE(header.format * 0x1000000 + header.packet, at + 4);
    return at + HEADER_BYTES;
  }
  target.writeUInt16BE(0, at + 2);
  target.writeUInt32BE((header.format | EXTENDED_BIT) * 0x1000000, at + 4);
  target.writeBigUInt64BE(header.block, at + 8);
  target.writeUInt32BE(header.packet, at + 16);
  return at + EXTENDED_HEADER_BYTES;
}

export function encodePacket(header: Header, body: Uint8Array): Buffer {
  const packet = Buffer.alloc((header.extended ? EXTENDED_HEADER_BYTES : HEADER_BYTES) + body.length);
  packet.set(body, writeHeader(packet, 0, header));
  return packet;
}

export interface Geometry {
  /** The PFNC code. */
  pixelFormat: number;
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
  /** Bytes after each line. */
  paddingX: number;
  /** Bytes after the image. */
  paddingY: number;
}

export interface Leader {
  payloadType: number;
  ticks: bigint;
  /** Absent from a payload of chunks alone. */
  geometry?: Geometry;
}

function hasGeometry(payloadType: number): boolean {
  const base = payloadType & ~WITH_CHUNKS;
  return base === PayloadType.Image || base === PayloadType.ExtendedChunk;
}

export function leaderBytes(payloadType: number): number {
  return hasGeometry(payloadType) ? IMAGE_LEADER_BYTES : BASE_LEADER_BYTES;
}

export function encodeLeader({ payloadType, ticks, geometry }: Leader): Buffer {
  const body = Buffer.alloc(leaderBytes(payloadType));
  body.writeUInt16BE(payloadType, 2);
  body.writeBigUInt64BE(ticks, 4);
  if (geometry && hasGeometry(payloadType)) {
    const { pixelFormat, width, height, offsetX, offsetY } = geometry;
    [pixelFormat, width, height, offsetX, offsetY].forEach((word, i) => body.writeUInt32BE(word, 12 + 4 * i));
    body.writeUInt16BE(geometry.paddingX, 32);
    body.writeUInt16BE(geometry.paddingY, 34);
  }
  return body;
}

export function decodeLeader(body: Buffer): Leader | undefined {
  if (body.length < BASE_LEADER_BYTES) return undefined;
  const payloadType = body.readUInt16BE(2);
  const ticks = body.readBigUInt64BE(4);
  if (!hasGeometry(payloadType)) return { payloadType, ticks };
  if (body.length < IMAGE_LEADER_BYTES) return undefined;
  const geometry: Geometry = {
    pixelFormat: body.readUInt32BE(12),
    width: body.readUInt32BE(16),
    height: body.readUInt32BE(20),
    offsetX: body.readUInt32BE(24),
    offsetY: body.readUInt32BE(28),
    paddingX: body.readUInt16BE(32),
    paddingY: body.readUInt16BE(34),
  };
  return { payloadType, ticks, geometry };
}

export interface Trailer {
  payloadType: number;
  /** Lines really sent, which a camera may cut short. */
  lines?: number;
  /** Bytes of a payload that holds chunks. */
  chunkBytes?: number;
  chunkLayout?: number;
}

/** The words that follow the payload type. */
function trailerFields(payloadType: number): Exclude<keyof Trailer, 'payloadType'>[] {
  if (payloadType === PayloadType.Image) return ['lines'];
  if (payloadType === (PayloadType.Image | WITH_CHUNKS)) return ['lines', 'chunkBytes', 'chunkLayout'];
  if (payloadType === PayloadType.ExtendedChunk) return ['chunkBytes', 'lines', 'chunkLayout'];
  return payloadType === PayloadType.Chunk ? ['chunkBytes'] : [];
}

export function trailerBytes(payloadType: number): number {
  return 4 + 4 * trailerFields(payloadType).length;
}

export function encodeTrailer(trailer: Trailer): Buffer {
  const body = Buffer.alloc(trailerBytes(trailer.payloadType));
  body.writeUInt16BE(trailer.payloadType, 2);
  trailerFields(trailer.payloadType).forEach((field, i) =>
    body.writeUInt32BE(trailer[field] ?? 0, 4 + 4 * i),
  );
  return body;
}

export function decodeTrailer(body: Buffer): Trailer | undefined {
  if (body.length < 4) return undefined;
  const trailer: Trailer = { payloadType: body.readUInt16BE(2) };
  trailerFields(trailer.payloadType).forEach((field, i) => {
    if (body.length >= 8 + 4 * i) trailer[field] = body.readUInt32BE(4 + 4 * i);
  });
  return trailer;
}
