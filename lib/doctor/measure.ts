// Reads a camera and streams from it for a moment. The checks judge the results.
import type { Camera, FrameInfo, LinkReport, Statistics } from '../camera';
import type { FeatureDescription } from '../recipes';
import { pause, throwIfAborted } from '../common/abort';
import { ignoreRefusal } from '../common/errors';
import { PacketSizeBits, Register } from '../gvcp/bootstrap';
import type { FoundCamera } from '../gvcp/discovery/discover';
import type { Port } from './host';

/** How long a camera may take over its first frame, beyond its own frame time. */
const FIRST_FRAME_MS = 2000;
const MAX_WAIT_MS = 15_000;
/** The resulting rate is preferred to the requested one. */
const RATE_FEATURES = [
  'ResultingFrameRate',
  'ResultingFrameRateAbs',
  'AcquisitionResultingFrameRate',
  'AcquisitionFrameRate',
];

/** The traffic that a camera is set to send. */
interface Traffic {
  payloadBytes?: number;
  packetSize: number;
  largestPacket?: number;
  framesPerSecond?: number;
  /** The frame rate is a list of halvings, as on JAI's older cameras. */
  halvesRate: boolean;
  /** Mbit/s of the camera's own link. */
  linkSpeed?: number;
}

/** What happened when a camera streamed. */
export interface StreamTest {
  link: LinkReport;
  /** It sends only when triggered, or too seldom to wait for. */
  isIdle: boolean;
  statistics: Statistics;
  /** As the camera sent them, lost ones too. */
  framesPerSecond?: number;
  /** Why the stream did not start or went away. */
  error?: Error;
}

/** All that is known of one camera. */
export interface Measurements {
  camera: FoundCamera;
  port?: Port;
  traffic?: Traffic;
  test?: StreamTest;
}

/** Counts the packets that the network lost. One that was requested again and came twice was only late. */
export function missedPackets({ statistics }: StreamTest): number {
  return Math.max(0, statistics.resends - statistics.duplicates);
}

/** Undefined where the camera lacks the feature or register. */
async function optional(reading: Promise<unknown>): Promise<number | undefined> {
  const value = Number(await ignoreRefusal(reading));
  return value > 0 ? value : undefined;
}

/** Reads what a camera is set to send. It needs no control. */
export async function readTraffic(camera: Camera): Promise<Traffic> {
  const feature = (name: string): Promise<number | undefined> =>
    optional(camera.read(name).then((values) => values[name]));
  let framesPerSecond: number | undefined;
  for (const name of RATE_FEATURES) framesPerSecond ??= await feature(name);
  const described = async (name: string): Promise<FeatureDescription | undefined> =>
    (await camera.describe({ names: [name], values: true }).catch(() => undefined))?.features[name];
  return {
    framesPerSecond,
    payloadBytes: await feature('PayloadSize'),
    packetSize: ((await optional(camera.readRegister(Register.StreamPacketSize))) ?? 0) & PacketSizeBits.Size,
    largestPacket: Number((await described('GevSCPSPacketSize'))?.max) || undefined,
    halvesRate: (await described('AcquisitionFrameRate'))?.type === 'enumeration',
    linkSpeed: await optional(camera.readRegister(Register.LinkSpeed)),
  };
}

/** By the camera's own clock where it has one, which a busy host cannot distort. */
function rateOf(first: FrameInfo, last: FrameInfo, periods: number, ticksPerSecond = 0): number | undefined {
  const ticks = Number(BigInt(last.ticks) - BigInt(first.ticks));
  const seconds = ticksPerSecond > 0 && ticks > 0 ? ticks / ticksPerSecond : (last.time - first.time) / 1000;
  return periods > 0 && seconds > 0 ? periods / seconds : undefined;
}

/** Streams for `seconds` from the first frame. The stream runs on until the camera is closed. */
export async function testStream(
  camera: Camera,
  link: LinkReport,
  seconds: number,
  signal?: AbortSignal,
): Promise<StreamTest> {
  const { source, longestFrameMs = 0 } = await camera.triggering();
  const waitMs = FIRST_FRAME_MS + 2 * longestFrameMs;
  let isIdle = source !== 'free' || waitMs > MAX_WAIT_MS;
  const begun = new AbortController();
  let first: FrameInfo | undefined;
  let last: FrameInfo | undefined;
  let periods = 0;
  camera.stream(({ info }) => {
    if (first) periods += 1 + info.skipped;
    first ??= info;
    last = info;
    begun.abort();
  });
  // Operations take turns, so this one returns once the stream has been started.
  await camera.readRegister(Register.Version);
  if (!isIdle) await pause(waitMs, AbortSignal.any(signal ? [begun.signal, signal] : [begun.signal]));
  // Packets without a frame or a loss: it is still arriving, as a line-scan camera's may be for many seconds.
  const { packets, lost } = camera.statistics();
  isIdle ||= !first && packets > 0 && lost.network + lost.socketBuffer === 0;
  if (first || isIdle) await pause(seconds * 1000, signal);
  throwIfAborted(signal);

  const framesPerSecond = first && last && rateOf(first, last, periods, camera.info?.ticksPerSecond);
  const { error } = camera.status;
  // The stream check explains missing images better than this error does.
  const failure = error?.code === 'GIGE_NO_IMAGE' ? undefined : error;
  return { link, isIdle, statistics: camera.statistics(), framesPerSecond, error: failure };
}
