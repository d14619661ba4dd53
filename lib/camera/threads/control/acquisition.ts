import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../../common/clock';
import { about, GigeError, isLinkError, toGigeError, ignoreRefusal } from '../../../common/errors';
import type { Thread } from '../../../common/thread';
import { STREAM_LOCK } from '../../../genicam';
import { Register } from '../../../gvcp/bootstrap';
import type { Geometry } from '../../../gvsp/packets';
import { MAX_FRAME_BYTES } from '../../../gvsp/block';
import { bitsPerPixel, pixelFormatByName } from '../../../image/pixel-formats';
import type { FrameLabels } from '../../../profiles/frame-labels';
import type { StreamControl } from '../../../recipes';
import { isBlocked } from '../../../recipes/stream-locks';
import type { StreamApi } from '../stream/worker';
import { readNumber } from './device';
import type { Device } from './device';
import { StreamChannel } from './stream-channel';

/** Twice the link's speed is allowed for, since frames may be shorter than PayloadSize. */
const BYTES_A_SECOND_FOR_EACH_MEGABIT = 250_000;
const FASTEST_LINK_MEGABITS = 25_000;
const UNLOCK_MS = 2000;
const UNLOCK_POLL_MS = 20;

/** Starts and stops the stream, in the order that cameras expect. */
export class Acquisition implements StreamControl {
  readonly channel: StreamChannel;
  running = false;
  /** When it was last started, on the monotonic clock. */
  startedAt = 0;
  /** Its frames may pause for as long as the belt stands. */
  scansLines = false;
  /** As the features gave it at the start, for a payload that does not say. */
  geometry?: Geometry;

  constructor(
    private readonly device: Device,
    private readonly thread: () => Thread<StreamApi>,
    private readonly labels: (starting: boolean) => Promise<FrameLabels | undefined>,
  ) {
    this.channel = new StreamChannel(device, thread);
  }

  /** `isFreeRunning` is told before the first frame, so that the pace is known by the first jump in the ids. */
  async start(isFreeRunning = false): Promise<void> {
    if (this.running) return;
    const { features, options, formatNames, ticksPerSecond } = this.device;
    try {
      const { packetSize, canResend, linkSpeed = FASTEST_LINK_MEGABITS } = await this.channel.open();
      // Single frames are taken from the stream, or by a trigger.
      if (
        features.has('AcquisitionMode') &&
        (await ignoreRefusal(features.get('AcquisitionMode'))) !== 'Continuous'
      ) {
        await ignoreRefusal(features.set('AcquisitionMode', 'Continuous'));
      }
      await this.updateLabels(true);
      if (features.has(STREAM_LOCK)) await ignoreRefusal(features.set(STREAM_LOCK, 1));
      const payloadBytes = await this.payloadBytes();
      const scanType =
        features.has('DeviceScanType') && (await ignoreRefusal(features.get('DeviceScanType')));
      this.scansLines = /^line/i.test(String(scanType));
      this.geometry = await this.readGeometry();
      await this.thread().call('start', {
        packetSize,
        payloadBytes,
        canResend,
        formatNames,
        geometry: this.geometry,
        bigEndian: options.swapBytes ?? this.channel.bigEndian,
        senderPort: this.channel.senderPort,
        leastFrameTicks: (ticksPerSecond * payloadBytes) / (linkSpeed * BYTES_A_SECOND_FOR_EACH_MEGABIT),
      });
      await this.thread().call('setFreeRunning', isFreeRunning);
      await features.execute('AcquisitionStart').catch((error: unknown) => {
        throw about('cannot start acquisition', error);
      });
    } catch (error) {
      await this.thread().call('stop');
      await this.stopCamera().catch(() => undefined);
      throw error;
    }
    [this.running, this.startedAt] = [true, monotonicMs()];
  }

  async stop(): Promise<void> {
    if (!this.running) return;
    this.running = false;
    try {
      await this.stopCamera(() => this.thread().call('drain'));
    } finally {
      // Only now, since a camera may begin another frame until its channel is closed.
      await this.thread().call('stop');
    }
  }

  /** Also undoes what a run that crashed has left: a running stream, and the locks that go with it. */
  async stopCamera(drain?: () => Promise<void>): Promise<void> {
    const { features } = this.device;
    if (features.has('AcquisitionStop')) await ignoreRefusal(features.execute('AcquisitionStop'));
    await drain?.();
    await this.channel.close();
    await this.unlock();
    features.invalidate();
  }

  async whilePaused<Value>(work: () => Promise<Value>): Promise<Value> {
    if (!this.running) return work();
    await this.stop();
    try {
      return await work();
    } finally {
      // The work's own outcome is what its caller asked for; the connection sees the stopped stream.
      await ignoreRefusal(this.start());
    }
  }

  async updateLabels(starting = false): Promise<void> {
    if (starting || this.running)
      await this.thread().call('useLabels', await ignoreRefusal(this.labels(starting)));
  }

  /** Lets the stream thread use the camera's pace to tell lost frames from a jump in the ids. */
  async setFreeRunning(isFreeRunning: boolean): Promise<void> {
    if (this.running) await this.thread().call('setFreeRunning', isFreeRunning);
  }

  /** Resolves once the camera has answered, and the stream's counters include what it had sent until then. */
  async catchUp(): Promise<void> {
    await ignoreRefusal(this.device.channel.readRegister(Register.Version));
    await this.thread().call('catchUp');
  }

  async payloadBytes(): Promise<number> {
    const bytes = (await readNumber(this.device.features, 'PayloadSize')) ?? 0;
    if (bytes >= 0 && bytes <= MAX_FRAME_BYTES) return bytes;
    throw new GigeError('GIGE_LIMIT', `a frame would have ${bytes} bytes; the limit is ${MAX_FRAME_BYTES}.`);
  }

  /** Some cameras hold the lock itself until the exposure under way has ended. */
  private async unlock(): Promise<void> {
    const { features } = this.device;
    if (!features.has(STREAM_LOCK)) return;
    const deadline = monotonicMs() + UNLOCK_MS;
    for (let tries = 1; ; tries++) {
      const refusal = await features.set(STREAM_LOCK, 0).then(() => undefined, toGigeError);
      if (refusal && isLinkError(refusal)) throw refusal;
      if (!isBlocked(refusal) || monotonicMs() > deadline) return;
      if (!(await ignoreRefusal(features.get(STREAM_LOCK, { fresh: true })))) return;
      if (tries === 1 && features.has('AcquisitionAbort'))
        await ignoreRefusal(features.execute('AcquisitionAbort'));
      await sleep(UNLOCK_POLL_MS);
    }
  }

  private async readGeometry(): Promise<Geometry | undefined> {
    const { features } = this.device;
    if (!features.has('PixelFormat')) return undefined;
    const formatName = String(await ignoreRefusal(features.get('PixelFormat')));
    const ownCode = [...this.device.formatNames].find(([, name]) => name === formatName)?.[0];
    const pixelFormat = ownCode && bitsPerPixel(ownCode) > 0 ? ownCode : pixelFormatByName(formatName)?.code;
    const [width, height] = [await readNumber(features, 'Width'), await readNumber(features, 'Height')];
    if (!pixelFormat || !width || !height) return undefined;
    const offsetX = (await readNumber(features, 'OffsetX')) ?? 0;
    const offsetY = (await readNumber(features, 'OffsetY')) ?? 0;
    return { pixelFormat, formatName, width, height, offsetX, offsetY, paddingX: 0, paddingY: 0 };
  }
}
