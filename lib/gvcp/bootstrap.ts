import { formatMac, ipToNumber, numberToIp, parseMac } from './addresses';

/** The addresses of the bootstrap registers, which every GigE Vision device has. */
export const Register = {
  Version: 0x0000,
  DeviceMode: 0x0004,
  MacHigh: 0x0008,
  MacLow: 0x000c,
  IpSupported: 0x0010,
  IpEnabled: 0x0014,
  CurrentIp: 0x0024,
  CurrentMask: 0x0034,
  CurrentGateway: 0x0044,
  Vendor: 0x0048,
  Model: 0x0068,
  DeviceVersion: 0x0088,
  VendorInfo: 0x00a8,
  Serial: 0x00d8,
  UserName: 0x00e8,
  FirstUrl: 0x0200,
  SecondUrl: 0x0400,
  InterfaceCount: 0x0600,
  PersistentIp: 0x064c,
  PersistentMask: 0x065c,
  PersistentGateway: 0x066c,
  LinkSpeed: 0x0670,
  MessageChannelCount: 0x0900,
  StreamChannelCount: 0x0904,
  ActionSignalCount: 0x0908,
  ActionDeviceKey: 0x090c,
  StreamCapability: 0x092c,
  MessageCapability: 0x0930,
  Capability: 0x0934,
  HeartbeatTimeout: 0x0938,
  TickFrequencyHigh: 0x093c,
  TickFrequencyLow: 0x0940,
  TimestampControl: 0x0944,
  TimestampHigh: 0x0948,
  TimestampLow: 0x094c,
  GvcpConfig: 0x0954,
  PendingTimeout: 0x0958,
  GvspConfig: 0x0960,
  ControlPrivilege: 0x0a00,
  ControllerPort: 0x0a04,
  ControllerIp: 0x0a14,
  MessagePort: 0x0b00,
  MessageDestination: 0x0b10,
  MessageTimeout: 0x0b14,
  MessageRetries: 0x0b18,
  MessageSourcePort: 0x0b1c,
  StreamPort: 0x0d00,
  StreamPacketSize: 0x0d04,
  StreamPacketDelay: 0x0d08,
  StreamDestination: 0x0d18,
  StreamSourcePort: 0x0d1c,
  StreamChannelCapability: 0x0d20,
  StreamChannelConfig: 0x0d24,
  ActionGroupKey: 0x9800,
  ActionGroupMask: 0x9804,
} as const;

/** Bits of `Register.Capability`. */
export const Capability = {
  Concatenation: 0x1,
  WriteMemory: 0x2,
  PacketResend: 0x4,
  Event: 0x8,
  EventData: 0x10,
  PendingAck: 0x20,
  Action: 0x40,
  ControllerAddress: 0x08000000,
  LinkSpeed: 0x10000000,
  Serial: 0x40000000,
  UserName: 0x80000000,
} as const;

/** Values of `Register.ControlPrivilege`. */
export const Privilege = { None: 0, Exclusive: 1, Control: 2 } as const;
/** Bits of `Register.IpSupported` and `Register.IpEnabled`. */
export const IpMethod = { Persistent: 1, Dhcp: 2, LinkLocal: 4 } as const;
/** Commands of `Register.TimestampControl`. */
export const TimestampControl = { Reset: 1, Latch: 2 } as const;
/** Bits of `Register.GvcpConfig`. */
export const GvcpConfig = { HeartbeatOff: 1, PendingAck: 2 } as const;
/** Bits of `Register.StreamPacketSize`. */
export const PacketSizeBits = {
  FireTest: 0x80000000,
  DontFragment: 0x40000000,
  BigEndian: 0x20000000,
  Size: 0xffff,
} as const;
/** Bits of `Register.GvspConfig`. */
export const GvspConfig = { ExtendedIds: 0x40000000 } as const;
/** Bits of `Register.StreamChannelCapability` and `Register.StreamChannelConfig`. */
export const StreamChannelBits = { MultiPart: 0x40 } as const;

/** The size of `Register.FirstUrl` and `Register.SecondUrl`. */
export const URL_BYTES = 512;
/** A discovery ack is a copy of this many bytes from address 0. */
export const IDENTITY_BYTES = 0xf8;

/** What a camera reports about itself when it is discovered. */
export interface Identity {
  /** The manufacturer's name. */
  vendor: string;
  /** The model name. */
  model: string;
  /** The device version, usually of the firmware. */
  version: string;
  /** The manufacturer's free text. */
  info: string;
  /** The serial number; empty if the camera has none. */
  serial: string;
  /** The name that a user stored in the camera, or empty. */
  userName: string;
  /** The MAC address, such as `00:0c:df:04:12:34`. */
  mac: string;
  /** The present IPv4 address. */
  ip: string;
  /** The present subnet mask. */
  mask: string;
  /** The present default gateway. */
  gateway: string;
  /** The GigE Vision version, such as `1.2`. */
  protocol: string;
}

const TEXTS = [
  ['vendor', Register.Vendor, 32],
  ['model', Register.Model, 32],
  ['version', Register.DeviceVersion, 32],
  ['info', Register.VendorInfo, 48],
  ['serial', Register.Serial, 16],
  ['userName', Register.UserName, 16],
] as const;

const IPS = [
  ['ip', Register.CurrentIp],
  ['mask', Register.CurrentMask],
  ['gateway', Register.CurrentGateway],
] as const;

const MAC_OFFSET = Register.MacHigh + 2;

/** Decodes text up to its NUL, without control characters, which would reach logs and terminals. */
export function decodeText(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return bytes
    .toString('utf8', 0, end < 0 ? bytes.length : end)
    .replace(/\p{Cc}/gu, '')
    .trim();
}

/** Decodes the body of a discovery ack, of at least `IDENTITY_BYTES`. */
export function decodeIdentity(bytes: Buffer): Identity {
  const identity = {} as Identity;
  for (const [key, at, length] of TEXTS) identity[key] = decodeText(bytes.subarray(at, at + length));
  identity.mac = formatMac(bytes.subarray(MAC_OFFSET, MAC_OFFSET + 6));
  for (const [key, at] of IPS) identity[key] = numberToIp(bytes.readUInt32BE(at));
  identity.protocol = `${bytes.readUInt16BE(0)}.${bytes.readUInt16BE(2)}`;
  return identity;
}

/** Encodes the body of a discovery ack, with the device mode and the IP methods at zero. */
export function encodeIdentity(identity: Identity): Buffer {
  const bytes = Buffer.alloc(IDENTITY_BYTES);
  identity.protocol.split('.').forEach((part, index) => bytes.writeUInt16BE(Number(part), 2 * index));
  parseMac(identity.mac)?.copy(bytes, MAC_OFFSET);
  for (const [key, at] of IPS) bytes.writeUInt32BE(ipToNumber(identity[key]), at);
  for (const [key, at, length] of TEXTS) bytes.write(identity[key], at, length - 1);
  return bytes;
}
