// The switches that make the simulator misbehave as real cameras and networks do. Browser-safe.
import { GigeError } from '../common/errors';
import { booleanFrom, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';

export interface Fault<Value> {
  meaning: string;
  /** What it takes, in words. */
  takes: string;
  /** The value with which the camera is healthy. */
  normal: Value;
  /** A value that shows it. */
  example: Value;
  parse(name: string, value: unknown): Value;
}

function flag(meaning: string): Fault<boolean> {
  return { meaning, takes: 'true or false', normal: false, example: true, parse: booleanFrom };
}

function share(meaning: string): Fault<number> {
  const parse = (name: string, value: unknown): number => numberIn(name, value, { min: 0, max: 1 });
  return { meaning, takes: '0 to 1', normal: 0, example: 0.05, parse };
}

function whole(example: number, max: number, meaning: string, normal = 0): Fault<number> {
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
const IP = `${OCTET}(\\.${OCTET}){3}`;
const MANY = 1_000_000;
const LARGEST_PACKET = 0xffff;

export const FAULTS = {
  seed: whole(2, 0xffffffff, 'Seeds every fault that strikes by chance.', 1),

  // Finding and holding the camera
  announceIp: text(
    '192.0.2.7',
    'an IP address',
    new RegExp(`^${IP}$`),
    'Discovery names this address, not the real one.',
  ),
  broadcasts: choice(['all', 'global', 'subnet', 'none'], 'The kind of broadcast that reaches the camera.'),
  dirtyNames: flag('Junk follows the NUL of each name.'),
  emptySerial: flag('The serial number is blank.'),
  heldByOther: choice(['off', 'control', 'exclusive'], 'Another program takes the camera and keeps it.'),
  deadController: whole(5000, 600_000, 'A crashed program holds control for this many ms from now.'),
  heartbeatLimit: whole(500, 600_000, 'Control expires after this many ms, whatever timeout was written.'),
  unplugged: flag('The cable is out: nothing arrives or leaves. The camera keeps its power.'),

  // Commands
  controlLoss: share('This share of commands, and of acks, is lost.'),
  loseCommands: whole(1, MANY, 'The next so many writes are lost on their way.'),
  loseAcks: whole(1, MANY, 'The next so many writes are done, but their acks are lost.'),
  ackDelay: whole(700, 60_000, 'Every ack is this many ms late.'),
  duplicateAcks: flag('Every ack comes twice, the second time just before the next one.'),
  rerunRetries: flag('A command that is sent again with the same id runs again.'),
  pendingAcks: whole(
    5,
    1000,
    'A feature write takes this many times 200 ms, each announced by a PENDING_ACK.',
  ),
  busy: flag('A write to a setting is answered with BUSY, as by a camera that is still starting.'),
  noWriteMemory: flag('WRITEMEM is not implemented.'),
  noConcatenation: flag('A command may name one register only.'),
  swappedMemory: flag('The XML claims schema 1.1, but memory commands swap the bytes of feature registers.'),
  lockedWrites: flag('While acquiring, every setting is denied, although the XML shows no lock.'),
  slowUnlock: whole(300, 60_000, 'TLParamsLocked cannot be written for this many ms after AcquisitionStop.'),
  duplicateEvents: flag('Every event is sent twice.'),

  noEvents: flag('The camera has no message channel.'),

  // Triggers
  busyAfterStart: whole(300, 60_000, 'Triggers are ignored for this many ms after the start of acquisition.'),
  busyAfterFrame: whole(80, 60_000, 'Triggers are ignored for this many ms after an exposure.'),

  // The description
  zippedXml: flag('The XML is zipped, to a length that is no multiple of 4.'),
  xml: choice(
    // prettier-ignore
    ['normal', 'odd', 'minimal', 'unaligned', 'formulas', 'vendorNames',
     'burstTrigger', 'twoTriggers', 'lineScan', 'privateFormats',
     'truncated', 'garbage', 'deep', 'cycle', 'deepFormula', 'entities', 'zipBomb'],
    'An unusual or hostile XML file.',
  ),
  xmlText: text(
    '<RegisterDescription/>',
    'the text of an XML file',
    /^\s*</,
    'This text is served in place of the XML.',
  ),
  url: choice(
    ['normal', 'spaces', 'hex', 'query', 'slashes', 'second', 'file', 'http', 'huge', 'garbage'],
    'An unusual or hostile XML URL.',
  ),

  // The path of the stream
  nat: text(
    '192.0.2.9',
    'an IP address, with or without :port',
    new RegExp(`^${IP}(:\\d{1,5})?$`),
    'Only a stream sent to this address arrives: it is forwarded to the controller.',
  ),
  firewall: flag('The stream is dropped until its receiver has sent a datagram to the stream source port.'),
  blockStream: flag('No stream or test packet arrives, while control works.'),
  mtu: whole(1000, LARGEST_PACKET, 'Packets above this many bytes are dropped.'),
  packetSizeStep: whole(512, 4096, 'The packet size is rounded down to a multiple of this.'),
  packetSizeLimit: whole(1500, LARGEST_PACKET, 'A packet size above this is refused with status 0x8005.'),
  noTestPackets: flag('Requests for a test packet are ignored.'),
  bursts: flag('Each frame leaves at the full rate of the link, not at that of the sensor.'),
  bottleneck: whole(100, 1000, 'A switch passes this many Mbit/s, and drops what overflows its 32 KB queue.'),

  // Lost and stray packets
  packetLoss: share('This share of stream packets is lost, resent ones too.'),
  reorder: share('This share of stream packets is overtaken by the next three.'),
  duplicates: share('This share of stream packets comes twice.'),
  junkPackets: share('This share of stream packets is followed by a datagram too short to be one.'),
  loseLeaders: share('This share of leaders is lost. They can be resent.'),
  loseTrailers: share('This share of trailers is lost. They can be resent.'),
  loseFrames: whole(1, MANY, 'The next so many frames are lost whole, beyond resending.'),
  breakFrames: whole(1, MANY, 'The next so many frames lose a data packet, beyond resending.'),
  noResend: flag('PACKETRESEND is not implemented.'),
  resendHistory: whole(
    0,
    64,
    'This many frames are kept; a request for an older one gets status 0x800C.',
    64,
  ),

  // Frames
  extendedIds: flag('Stream packets have 64-bit block ids.'),
  firstBlockId: whole(65530, Number.MAX_SAFE_INTEGER, 'The next block id, and the first of each new stream.'),
  keepCounting: flag('Block ids go on when the stream channel is opened again.'),
  blockIds: choice(
    ['counting', 'throughZero', 'restarting', 'jumping', 'constant'],
    'Block ids wrap to 0, go back to 1 after every 6 frames, jump by 1000 after every 6, or are all 1.',
  ),
  earlyLeader: flag(
    'The leader of the next frame leaves, and is stamped, right after the start or a trailer.',
  ),
  slowFrames: whole(
    5000,
    600_000,
    'The packets of each frame are spread over this many ms, as by a line-scan camera.',
  ),
  framePause: whole(4000, 600_000, 'Each frame pauses halfway for this many ms, as when the belt stops.'),
  errorFrames: whole(
    1,
    MANY,
    'The next so many frames are half black, and their trailers carry errorStatus.',
  ),
  errorStatus: whole(0xc001, 0xffff, 'The status with which errorFrames are marked.', 0x8fff),
  missingLines: whole(
    100,
    MANY,
    'The last so many lines of each frame are blank, and the trailer leaves them out.',
  ),
  multiPart: flag('A host that enables multi-part payloads gets a Coord3D_C16 part after the image.'),
  leaderPause: whole(1000, 60_000, 'The data follows its leader after this many ms.'),
  frameDelay: whole(200, 5000, 'Each frame waits in the camera for this many ms.'),
  staleFrames: whole(2, 16, 'Each acquisition begins with this many frames that were exposed earlier.'),
  chunks: choice(['off', 'image', 'chunk', 'extended'], 'Chunks are sent, as payload type 0x4001, 4 or 5.'),
  imageChunkLast: flag('The image follows the other chunks.'),
  linePadding: whole(8, 1024, 'This many bytes follow each line.'),
  imagePadding: whole(64, 0xffff, 'This many bytes follow the image, as the leader says.'),
  extraBytes: whole(100, MANY, 'This many bytes follow the image, unannounced.'),
  bigEndianPixels: flag('Pixels of two bytes are sent high byte first.'),
  bigEndianBit: flag('The same, and the packet size register says so.'),
  ramp: flag('The picture is the horizontal test ramp, whose every value is known.'),
  mirror: flag('The picture is flipped left to right, which changes the Bayer order in the leader.'),
  noTickRate: flag('The tick frequency reads as 0.'),
  hugeTicks: flag('Timestamps have their top bit set.'),
};

export type Faults = { [Name in keyof typeof FAULTS]: (typeof FAULTS)[Name]['normal'] };
/** `false` or `null` mends a fault, whatever its type. */
export type FaultChanges = { [Name in keyof Faults]?: Faults[Name] | false | null };

const NAMES = Object.keys(FAULTS) as (keyof Faults)[];

export function noFaults(): Faults {
  return Object.fromEntries(NAMES.map((name) => [name, FAULTS[name].normal])) as Faults;
}

/** Checks all of them before any is used. */
export function parseFaults(input: unknown): Partial<Faults> {
  if (!isRecord(input)) {
    const message = `faults must be an object such as {"packetLoss": 0.01}, not ${show(input)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  onlyKeys('the list of faults', input, NAMES);
  const parse = ([name, value]: [string, unknown]): [string, unknown] => {
    const fault = FAULTS[name as keyof Faults];
    const mended = value === false || value === null || value === undefined;
    return [name, mended ? fault.normal : fault.parse(`fault ${name}`, value)];
  };
  return Object.fromEntries(Object.entries(input).map(parse));
}

export function activeFaults(faults: Faults): Partial<Faults> {
  const active = NAMES.filter((name) => faults[name] !== FAULTS[name].normal);
  return Object.fromEntries(active.map((name) => [name, faults[name]]));
}

/** Uses up one of a fault that counts down, and says whether there was one. */
export function takeOne(
  faults: Faults,
  name: 'loseFrames' | 'breakFrames' | 'errorFrames' | 'loseAcks' | 'loseCommands',
): boolean {
  if (faults[name] === 0) return false;
  faults[name]--;
  return true;
}
