// The switches that make the simulator misbehave as real cameras and networks do. Browser-safe.
// To add one, give it a row in FAULTS, and read `faults.<name>` in the file that its group's heading names.
// The dialog, `gige simulate --list-faults` and the checks on values all follow from the row.
import { GigeError } from '../common/errors';
import { booleanFrom, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';

interface Fault<Value> {
  meaning: string;
  /** The values that it takes, in words. */
  takes: string;
  /** The value with which the camera is healthy. */
  normal: Value;
  /** A value that switches it on. */
  example: Value;
  parse(name: string, value: unknown): Value;
}

function flag(meaning: string): Fault<boolean> {
  return { meaning, takes: 'true or false', normal: false, example: true, parse: booleanFrom };
}

function probability(meaning: string): Fault<number> {
  const parse = (name: string, value: unknown): number => numberIn(name, value, { min: 0, max: 1 });
  return { meaning, takes: '0 to 1', normal: 0, example: 0.05, parse };
}

function integer(example: number, max: number, meaning: string, normal = 0): Fault<number> {
  const parse = (name: string, value: unknown): number => numberIn(name, value, { min: 0, max, whole: true });
  return { meaning, takes: `0 to ${max}`, normal, example, parse };
}

/** The first choice is the healthy one. */
function choice<const Choice extends string>(
  choices: [Choice, Choice, ...Choice[]],
  meaning: string,
): Fault<Choice> {
  const parse = (name: string, value: unknown): Choice => oneOf(name, value, choices);
  return { meaning, takes: choices.join(', '), normal: choices[0], example: choices[1], parse };
}

function text(example: string, takes: string, pattern: RegExp, meaning: string): Fault<string> {
  const parse = (name: string, value: unknown): string => {
    if (typeof value === 'string' && (value === '' || pattern.test(value))) return value;
    throw new GigeError('GIGE_BAD_OPTION', `${name} must be ${takes}, not ${show(value)}.`);
  };
  return { meaning, takes, normal: '', example, parse };
}

const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IP = new RegExp(`^${OCTET}(\\.${OCTET}){3}$`);
const IP_AND_PORT = new RegExp(`^${OCTET}(\\.${OCTET}){3}(:\\d{1,5})?$`);
const MANY = 1_000_000;
const LARGEST_PACKET = 0xffff;

/** Every fault switch of the simulator, with its meaning and the values that it takes. */
export const FAULTS = {
  seed: integer(2, 0xffffffff, 'The seed of all faults that occur at random.', 1),

  // Discovery: device/bootstrap-registers.ts for the answer, network/network-port.ts for what arrives
  announceIp: text('192.0.2.7', 'an IP address', IP, 'Discovery reports this address, not the real one.'),
  broadcasts: choice(['all', 'global', 'subnet', 'none'], 'The kind of broadcast that reaches the camera.'),
  dirtyNames: flag('Each name has junk bytes after its terminating NUL.'),
  emptySerial: flag('The serial number is blank.'),
  unplugged: flag('The network cable is unplugged. The camera keeps its power.'),

  // Control privilege: network/privilege.ts, and onFaults in device/device.ts
  heldByOther: choice(['off', 'control', 'exclusive'], 'Another program takes the camera and keeps it.'),
  deadController: integer(5000, 600_000, 'A crashed program holds control for this many ms from now.'),
  heartbeatLimit: integer(500, 600_000, 'Control expires after this many ms, whatever timeout was written.'),

  // Commands: device/control-server.ts, and device/device.ts for writes to registers
  controlLoss: probability('This fraction of commands, and of acknowledgements, is lost.'),
  loseCommands: integer(1, MANY, 'This many of the next writes never reach the camera.'),
  loseAcks: integer(1, MANY, 'This many of the next writes take effect, but are not acknowledged.'),
  ackDelay: integer(700, 60_000, 'Every acknowledgement is this many ms late.'),
  duplicateAcks: flag('Every acknowledgement is sent again, just before the next one.'),
  rerunRetries: flag('A command that is sent again with the same id runs again.'),
  pendingAcks: integer(
    5,
    1000,
    'A feature write sends this many PENDING_ACKs, 200 ms apart, before it ends.',
  ),
  busy: flag('A write to a setting is answered with BUSY, as by a camera that is still starting.'),
  noWriteMemory: flag('WRITEMEM is not implemented.'),
  noConcatenation: flag('A command may name one register only.'),
  swappedMemory: flag('The XML claims schema 1.1, but memory commands swap the bytes of feature registers.'),
  lockedWrites: flag('While acquiring, every setting is denied, although the XML shows no lock.'),

  // Events: network/message-channel.ts
  duplicateEvents: flag('Every event is sent twice.'),

  // Triggers: sensor/sensor.ts
  busyAfterStart: integer(300, 60_000, 'Triggers are ignored for this many ms after acquisition starts.'),
  busyAfterFrame: integer(80, 60_000, 'Triggers are ignored for this many ms after an exposure.'),

  // The XML file: description/xml-faults.ts for its content, description/description-file.ts for the rest
  zippedXml: flag('The XML is zipped, to a length that is not a multiple of 4.'),
  xml: choice(
    // prettier-ignore
    ['normal', 'odd', 'minimal', 'unaligned', 'formulas', 'vendorNames',
     'burstTrigger', 'twoTriggers', 'lineScan', 'privateFormats',
     'truncated', 'garbage', 'deep', 'cycle', 'deepFormula', 'entities', 'zipBomb'],
    'The XML file is unusual or malicious in this way.',
  ),
  xmlText: text('<RegisterDescription/>', 'the text of an XML file', /^\s*</, 'This text replaces the XML.'),
  url: choice(
    ['normal', 'spaces', 'hex', 'query', 'slashes', 'second', 'file', 'http', 'huge', 'garbage'],
    'The URL of the XML file is unusual or malicious in this way.',
  ),

  // The network on the way to the host: network/stream-path.ts
  nat: text(
    '192.0.2.9',
    'an IP address, with or without :port',
    IP_AND_PORT,
    'Only a stream sent to this address arrives: it is forwarded to the controller.',
  ),
  firewall: flag('The stream is dropped until its receiver has sent a datagram to the stream source port.'),
  blockStream: flag('No stream or test packet arrives, while control works.'),
  mtu: integer(1000, LARGEST_PACKET, 'Packets above this many bytes are dropped.'),
  bottleneck: integer(100, 1000, 'A switch passes this many Mbit/s, and drops what overflows its 32 KB.'),
  packetLoss: probability('This fraction of stream packets is lost, resent ones too.'),
  reorder: probability('This fraction of stream packets is overtaken by the next three.'),
  duplicates: probability('This fraction of stream packets arrives twice.'),
  junkPackets: probability('This fraction of stream packets is followed by a 5-byte junk datagram.'),
  loseLeaders: probability('This fraction of leaders is lost. They can be resent.'),
  loseTrailers: probability('This fraction of trailers is lost. They can be resent.'),

  // Sending and resending: network/stream-channel.ts
  noTestPackets: flag('Requests for a test packet are ignored.'),
  noResend: flag('PACKETRESEND is not implemented.'),
  resendHistory: integer(0, 64, 'This many frames can be resent. An older one gets status 0x800C.', 64),
  keepCounting: flag('Block ids do not restart when the stream channel is opened again.'),
  earlyLeader: flag("Each frame's leader is sent and timestamped early: at the start, or after a trailer."),
  frameDelay: integer(200, 5000, 'Each frame waits in the camera for this many ms.'),

  // The ids, timing and damage of frames: network/block-builder.ts, network/block-ids.ts
  extendedIds: flag('Stream packets have 64-bit block ids.'),
  firstBlockId: integer(65530, Number.MAX_SAFE_INTEGER, 'The next block id, and the first of each stream.'),
  blockIds: choice(
    ['counting', 'throughZero', 'restarting', 'jumping', 'constant'],
    'Block ids wrap to 0, go back to 1 after every 6 frames, jump by 1000 after every 6, or are all 1.',
  ),
  bursts: flag('Each frame is sent at the full rate of the link, not at the rate of the sensor.'),
  slowFrames: integer(5000, 600_000, 'Each frame is spread over this many ms, as by a line-scan camera.'),
  framePause: integer(4000, 600_000, 'Each frame pauses halfway for this many ms, as when the belt stops.'),
  leaderPause: integer(1000, 60_000, 'The data follows its leader after this many ms.'),
  loseFrames: integer(1, MANY, 'This many of the next frames are lost whole, and cannot be resent.'),
  breakFrames: integer(1, MANY, 'This many of the next frames lose a data packet that cannot be resent.'),
  errorFrames: integer(1, MANY, 'This many of the next frames are half black, and marked with errorStatus.'),
  errorStatus: integer(0xc001, 0xffff, 'The status in the trailers of errorFrames.', 0x8fff),
  missingLines: integer(
    100,
    MANY,
    'This many lines at the end of each frame are missing, as its trailer says.',
  ),

  // The layout of the payload: network/payload.ts
  multiPart: flag('A host that enables multi-part payloads gets a Coord3D_C16 part after the image.'),
  chunks: choice(['off', 'image', 'chunk', 'extended'], 'Chunks are sent, as payload type 0x4001, 4 or 5.'),
  imageChunkLast: flag('The image follows the other chunks.'),
  linePadding: integer(8, 1024, 'This many bytes of padding follow each line.'),
  imagePadding: integer(64, 0xffff, 'This many bytes of padding follow the image, as the leader says.'),
  extraBytes: integer(100, MANY, 'This many bytes follow the image, and the leader does not say so.'),
  bigEndianPixels: flag('Pixels of two bytes are sent high byte first, and no register says so.'),
  bigEndianBit: flag('Pixels of two bytes are sent high byte first, as the packet size register says.'),

  // The picture and its timestamp: the files in sensor/
  staleFrames: integer(2, 16, 'Each acquisition begins with this many frames that were exposed earlier.'),
  ramp: flag('The picture is the horizontal test ramp, whose every value is known.'),
  mirror: flag('The picture is flipped left to right, which changes the Bayer order in the leader.'),
  hugeTicks: flag('Timestamps have their top bit set.'),

  // Single registers: device/bootstrap-registers.ts, device/feature-registers.ts
  noEvents: flag('The camera has no message channel.'),
  slowUnlock: integer(300, 60_000, 'TLParamsLocked is read-only for this many ms after AcquisitionStop.'),
  packetSizeStep: integer(512, 4096, 'The packet size is rounded down to a multiple of this.'),
  packetSizeLimit: integer(1500, LARGEST_PACKET, 'A packet size above this is refused with status 0x8005.'),
  noTickRate: flag('The tick frequency reads as 0.'),
};

/** The value of every fault switch. */
export type Faults = { [Name in keyof typeof FAULTS]: (typeof FAULTS)[Name]['normal'] };
/** Fault switches to change. `false` or `null` clears a fault of any type. */
export type FaultChanges = { [Name in keyof Faults]?: Faults[Name] | false | null };

const NAMES = Object.keys(FAULTS) as (keyof Faults)[];

/** The switches of a healthy camera. */
export function noFaults(): Faults {
  return Object.fromEntries(NAMES.map((name) => [name, FAULTS[name].normal])) as Faults;
}

/** Checks fault switches that a user gave, or throws GIGE_BAD_OPTION. */
export function parseFaults(input: unknown): Partial<Faults> {
  if (!isRecord(input)) {
    const message = `faults must be an object such as {"packetLoss": 0.01}, not ${show(input)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  onlyKeys('the list of faults', input, NAMES);
  const parse = ([name, value]: [string, unknown]): [string, unknown] => {
    const fault = FAULTS[name as keyof Faults];
    const isCleared = value === false || value === null || value === undefined;
    return [name, isCleared ? fault.normal : fault.parse(`fault ${name}`, value)];
  };
  return Object.fromEntries(Object.entries(input).map(parse));
}

/** The switches that differ from those of a healthy camera. */
export function activeFaults(faults: Faults): Partial<Faults> {
  const active = NAMES.filter((name) => faults[name] !== FAULTS[name].normal);
  return Object.fromEntries(active.map((name) => [name, faults[name]]));
}

/** For a fault that affects a number of events: counts one off, and returns whether any was left. */
export function countDown<Name extends string>(faults: Record<NoInfer<Name>, number>, name: Name): boolean {
  if (faults[name] === 0) return false;
  faults[name]--;
  return true;
}
