// Encodes and decodes GVCP packets. A decoder returns undefined for malformed bytes, and never throws.
import { formatMac, ipToNumber, numberToIp, parseMac } from './addresses';

/** The UDP port on which cameras listen for commands. */
export const GVCP_PORT = 3956;
const MAGIC = 0x42;
const HEADER_BYTES = 8;

/** The command codes. The code of an ack is that of its command plus one. */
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
/** The code of an ack that asks for more time. */
export const PENDING_ACK = 0x0089;

/** Bits of a command's flags. Bit 0x10 depends on the command. */
export const Flag = { Ack: 0x01, BroadcastAck: 0x10, ExtendedIds: 0x10 } as const;

/** A command: usually from the host, but events come from the camera. */
export interface CommandPacket {
  flags: number;
  code: number;
  id: number;
  body: Buffer;
}

/** The answer to a command. */
export interface AckPacket {
  status: number;
  code: number;
  id: number;
  body: Buffer;
}

/** Returns the request id after `id`, skipping 0. */
export function nextRequestId(id: number): number {
  return (id % 0xffff) + 1;
}

/** A random first id keeps a camera from taking a new command for a retry of an earlier one. */
export const randomRequestId = (): number => 1 + Math.floor(Math.random() * 0xfffe);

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

/** Encodes a command with its header. */
export function encodeCommand(command: CommandPacket): Buffer {
  return encodePacket((MAGIC << 8) | command.flags, command);
}

/** Decodes a command. Its body shares the bytes of `packet`. */
export function decodeCommand(packet: Buffer): CommandPacket | undefined {
  if (packet.length < HEADER_BYTES || packet[0] !== MAGIC) return undefined;
  return { flags: packet.readUInt8(1), ...decodeRest(packet) };
}

/** Encodes an ack with its header. */
export function encodeAck(ack: AckPacket): Buffer {
  return encodePacket(ack.status, ack);
}

/** Decodes an ack. Its body shares the bytes of `packet`. */
export function decodeAck(packet: Buffer): AckPacket | undefined {
  if (packet.length < HEADER_BYTES) return undefined;
  return { status: packet.readUInt16BE(0), ...decodeRest(packet) };
}

/** Encodes big-endian 32-bit words, of which most bodies consist. */
export function encodeWords(words: readonly number[]): Buffer {
  const body = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => body.writeUInt32BE(word >>> 0, 4 * index));
  return body;
}

/** Decodes a body of big-endian 32-bit words. */
export function decodeWords(body: Buffer): number[] {
  return Array.from({ length: body.length >> 2 }, (_, index) => body.readUInt32BE(4 * index));
}

/** A request for the packets `first` to `last` of a block. */
export interface ResendRequest {
  block: bigint;
  first: number;
  last: number;
  extended: boolean;
}

/** Encodes a whole PACKETRESEND command for stream channel 0. */
export function encodeResend({ block, first, last, extended }: ResendRequest, id: number): Buffer {
  const words = extended
    ? [0, first, last, Number(block >> 32n), Number(block & 0xffffffffn)]
    : [Number(block), first, last];
  const flags = extended ? Flag.ExtendedIds : 0;
  return encodeCommand({ flags, code: Command.PacketResend, id, body: encodeWords(words) });
}

/** Decodes a PACKETRESEND command. */
export function decodeResend({ flags, body }: CommandPacket): ResendRequest | undefined {
  const extended = (flags & Flag.ExtendedIds) !== 0;
  if (body.length < (extended ? 20 : 12)) return undefined;
  const packetId = (at: number): number => (extended ? body.readUInt32BE(at) : body.readUIntBE(at + 1, 3));
  const block = extended ? body.readBigUInt64BE(12) : BigInt(body.readUInt16BE(2));
  return { block, first: packetId(4), last: packetId(8), extended };
}

interface ForceIp {
  mac: string;
  ip: string;
  mask: string;
  gateway: string;
}

const FORCE_IP_BYTES = 56;

/** Encodes the body of a FORCEIP command. */
export function encodeForceIp({ mac, ip, mask, gateway }: ForceIp): Buffer {
  const body = Buffer.alloc(FORCE_IP_BYTES);
  parseMac(mac)?.copy(body, 2);
  [ip, mask, gateway].forEach((address, index) => body.writeUInt32BE(ipToNumber(address), 20 + 16 * index));
  return body;
}

/** Decodes the body of a FORCEIP command. */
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

/** One event of an EVENT or EVENTDATA command. */
export interface EventEntry {
  id: number;
  block: bigint;
  ticks: bigint;
  /** The entry and its data, which is what an event port's addresses count from. */
  bytes: Buffer;
}

/** Encodes one entry of an EVENT body, or with `data` of an EVENTDATA body, with a 16-bit block id. */
export function encodeEvent(event: Omit<EventEntry, 'bytes'>, data: Buffer = Buffer.alloc(0)): Buffer {
  const entry = Buffer.alloc(16);
  entry.writeUInt16BE(event.id, 2);
  entry.writeUInt16BE(Number(event.block & 0xffffn), 6);
  entry.writeBigUInt64BE(event.ticks, 8);
  return Buffer.concat([entry, data]);
}

/** Decodes the events of an EVENT or EVENTDATA command. */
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
