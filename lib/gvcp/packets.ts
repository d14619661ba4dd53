// GVCP packets. A decoder gives undefined for bytes that are not what it reads, and never throws.
import { formatMac, ipToNumber, numberToIp, parseMac } from './addresses';

export const GVCP_PORT = 3956;
const MAGIC = 0x42;
const HEADER_BYTES = 8;

/** The code of an ack is that of its command plus one. */
export const Command = {
  Discovery: 0x0002,
  ForceIp: 0x0004,
  PacketResend: 0x0040,
  ReadRegister: 0x0080,
  WriteRegister: 0x0082,
  ReadMemory: 0x0084,
  WriteMemory: 0x0086,
  Event: 0x00c0,
  EventData: 0x00c2,
  Action: 0x0100,
} as const;
export const PENDING_ACK = 0x0089;

export const Flag = { Ack: 0x01, BroadcastAck: 0x10, ExtendedIds: 0x10 } as const;

export interface CommandPacket {
  flags: number;
  code: number;
  id: number;
  body: Buffer;
}

export interface AckPacket {
  status: number;
  code: number;
  id: number;
  body: Buffer;
}

/** Request ids skip 0. */
export function nextRequestId(id: number): number {
  return (id % 0xffff) + 1;
}

function encodePacket(first: number, { code, id, body }: Omit<AckPacket, 'status'>): Buffer {
  const packet = Buffer.alloc(HEADER_BYTES + body.length);
  packet.writeUInt16BE(first, 0);
  packet.writeUInt16BE(code, 2);
  packet.writeUInt16BE(body.length, 4);
  packet.writeUInt16BE(id, 6);
  body.copy(packet, HEADER_BYTES);
  return packet;
}

function decodeRest(packet: Buffer): Omit<AckPacket, 'status'> {
  const body = packet.subarray(HEADER_BYTES, HEADER_BYTES + packet.readUInt16BE(4));
  return { code: packet.readUInt16BE(2), id: packet.readUInt16BE(6), body };
}

export function encodeCommand(command: CommandPacket): Buffer {
  return encodePacket((MAGIC << 8) | command.flags, command);
}

export function decodeCommand(packet: Buffer): CommandPacket | undefined {
  if (packet.length < HEADER_BYTES || packet[0] !== MAGIC) return undefined;
  return { flags: packet.readUInt8(1), ...decodeRest(packet) };
}

export function encodeAck(ack: AckPacket): Buffer {
  return encodePacket(ack.status, ack);
}

export function decodeAck(packet: Buffer): AckPacket | undefined {
  if (packet.length < HEADER_BYTES) return undefined;
  return { status: packet.readUInt16BE(0), ...decodeRest(packet) };
}

/** Most bodies are a row of big-endian 32-bit words. */
export function encodeWords(words: readonly number[]): Buffer {
  const body = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => body.writeUInt32BE(word >>> 0, 4 * index));
  return body;
}

export function decodeWords(body: Buffer): number[] {
  return Array.from({ length: body.length >> 2 }, (_, index) => body.readUInt32BE(4 * index));
}

export interface ResendRequest {
  block: bigint;
  first: number;
  last: number;
  extended: boolean;
}

/** A whole PACKETRESEND command for stream channel 0. */
export function encodeResend({ block, first, last, extended }: ResendRequest, id: number): Buffer {
  const words = extended
    ? [0, first, last, Number(block >> 32n), Number(block & 0xffffffffn)]
    : [Number(block), first, last];
  const flags = extended ? Flag.ExtendedIds : 0;
  return encodeCommand({ flags, code: Command.PacketResend, id, body: encodeWords(words) });
}

export function decodeResend({ flags, body }: CommandPacket): ResendRequest | undefined {
  const extended = (flags & Flag.ExtendedIds) !== 0;
  if (body.length < (extended ? 20 : 12)) return undefined;
  const packetId = (at: number): number => (extended ? body.readUInt32BE(at) : body.readUIntBE(at + 1, 3));
  const block = extended ? body.readBigUInt64BE(12) : BigInt(body.readUInt16BE(2));
  return { block, first: packetId(4), last: packetId(8), extended };
}

export interface ForceIp {
  mac: string;
  ip: string;
  mask: string;
  gateway: string;
}

const FORCE_IP_BYTES = 56;

export function encodeForceIp({ mac, ip, mask, gateway }: ForceIp): Buffer {
  const body = Buffer.alloc(FORCE_IP_BYTES);
  parseMac(mac)?.copy(body, 2);
  [ip, mask, gateway].forEach((address, index) => body.writeUInt32BE(ipToNumber(address), 20 + 16 * index));
  return body;
}

export function decodeForceIp(body: Buffer): ForceIp | undefined {
  if (body.length < FORCE_IP_BYTES) return undefined;
  const ipAt = (at: number): string => numberToIp(body.readUInt32BE(at));
  return { mac: formatMac(body.subarray(2, 8)), ip: ipAt(20), mask: ipAt(36), gateway: ipAt(52) };
}

/** The ids that GigE Vision itself defines, under the names that GenICam gives them. */
export const STANDARD_EVENTS: Readonly<Record<number, string>> = {
  2: 'AcquisitionTrigger',
  3: 'ExposureStart',
  4: 'ExposureEnd',
  5: 'FrameTransferStart',
  6: 'FrameTransferEnd',
};

export interface EventEntry {
  id: number;
  block: bigint;
  ticks: bigint;
  /** The entry and its data, which is what an event port's addresses count from. */
  bytes: Buffer;
}

/** One entry of an EVENT body, or with `data` of an EVENTDATA body, with 16-bit block ids. */
export function encodeEvent(event: Omit<EventEntry, 'bytes'>, data: Buffer = Buffer.alloc(0)): Buffer {
  const entry = Buffer.alloc(16);
  entry.writeUInt16BE(event.id, 2);
  entry.writeUInt16BE(Number(event.block & 0xffffn), 6);
  entry.writeBigUInt64BE(event.ticks, 8);
  return Buffer.concat([entry, data]);
}

export function decodeEvents({ flags, code, body }: CommandPacket): EventEntry[] {
  const extended = (flags & Flag.ExtendedIds) !== 0;
  const headBytes = extended ? 24 : 16;
  const events: EventEntry[] = [];
  for (let at = 0; at + headBytes <= body.length;) {
    let size = headBytes;
    if (code === Command.EventData) {
      const stated = extended ? body.readUInt16BE(at) : 0;
      size = stated >= headBytes ? stated : body.length - at;
    }
    events.push({
      id: body.readUInt16BE(at + 2),
      block: extended ? body.readBigUInt64BE(at + 8) : BigInt(body.readUInt16BE(at + 6)),
      ticks: body.readBigUInt64BE(at + headBytes - 8),
      bytes: body.subarray(at, at + size),
    });
    at += size;
  }
  return events;
}
