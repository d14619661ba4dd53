// Builds the block of each frame: its id, leader, payload and trailer, and the time at which each packet is due.
import { asBuffer } from '../../common/thread';
import { PacketSizeBits, StreamChannelBits } from '../../gvcp/bootstrap';
import { Status } from '../../gvcp/status';
import {
  encodeLeader,
  encodeTrailer,
  EXTENDED_HEADER_BYTES,
  HEADER_BYTES,
  IP_UDP_BYTES,
  PayloadType,
  WITH_CHUNKS,
} from '../../gvsp/packets';
import { crc32 } from '../../common/crc32';
import type { Environment } from '../environment';
import type { FrameRecord } from '../events';
import { countDown } from '../faults';
import { tickHertz } from '../models';
import type { Registers } from '../registers';
import type { ReplayPicture } from '../replay/feed';
import { frameSettingsFrom, Mode } from '../sensor/frame-settings';
import type { FrameSettings } from '../sensor/frame-settings';
import { render } from '../sensor/render';
import type { Exposure } from '../sensor/sensor';
import { bytesOf } from '../sensor/wire-formats';
import { NS_PER_MS, NS_PER_S } from '../timeline';
import { BlockIds } from './block-ids';
import { leaderOf, partPackets, payloadBytes, wrapImage } from './payload';
import type { Layout } from './payload';

const NS_PER_BYTE = 8;
/** Ethernet's header, checksum, preamble and gap. */
const ETHERNET_BYTES = 38;

/** One frame, ready to be sent. */
export interface Block {
  id: bigint;
  ticks: bigint;
  extended: boolean;
  leader: Buffer;
  trailer: Buffer;
  trailerStatus: number;
  payload: Buffer;
  /** The data packets of a multi-part payload. */
  parts?: Buffer[];
  /** The payload bytes in each packet. */
  dataBytes: number;
  /** The packet id of the trailer. */
  last: number;
  /** The id of the next packet to send. */
  sent: number;
  spacingNs: number;
  /** The simulated time at which a packet is to leave. */
  dueNs(packet: number): number;
  lost?: FrameRecord['lost'];
  picture?: ReplayPicture;
}

type Content = Pick<Block, 'leader' | 'payload' | 'parts' | 'trailer'>;
/** Is told of the bare image. */
type Recorder = (image: Buffer, shape: Pick<FrameRecord, 'width' | 'height' | 'pixelFormat'>) => void;

/** Turns exposures into blocks, as the stream registers and the faults say. */
export class BlockBuilder {
  readonly ids: BlockIds;
  /** The timestamp of a leader that was sent ahead of its frame. */
  private earlyTicks?: bigint;
  /** When the blocks built so far will have been sent. */
  private linkFreeNs = 0;
  private freeBuffer?: ArrayBufferLike;

  constructor(
    private readonly environment: Environment,
    private readonly registers: Registers,
  ) {
    this.ids = new BlockIds(environment.faults, () => this.isExtended);
  }

  get isMultiPart(): boolean {
    const isEnabled = (this.registers.get('StreamChannelConfig') & StreamChannelBits.MultiPart) !== 0;
    return isEnabled && this.environment.faults.multiPart;
  }

  get isExtended(): boolean {
    return this.environment.faults.extendedIds || this.registers.get('GvspConfig') !== 0 || this.isMultiPart;
  }

  get packetSize(): number {
    return this.registers.get('StreamPacketSize') & PacketSizeBits.Size;
  }

  /** The shortest time from one packet to the next on a gigabit link. */
  get packetNs(): number {
    const delayNs = this.registers.get('StreamPacketDelay') * (NS_PER_S / tickHertz(this.environment.setup));
    return (this.packetSize + ETHERNET_BYTES) * NS_PER_BYTE + delayNs;
  }

  private get dataBytes(): number {
    return this.packetSize - IP_UDP_BYTES - (this.isExtended ? EXTENDED_HEADER_BYTES : HEADER_BYTES);
  }

  /** The value of PayloadSize. In sequence mode it is that of the largest step. */
  payloadSize(): number {
    const { registers, environment } = this;
    if (environment.pictures) return environment.pictures.imageBytes;
    const steps = registers.get('mode') === Mode.Sequence ? Array(registers.get('sequenceEnd')).keys() : [];
    const frames = [undefined, ...steps].map((step) => frameSettingsFrom(registers, environment, step));
    return Math.max(...frames.map((settings) => payloadBytes(settings, this.layout())));
  }

  /** How long a frame occupies the link. */
  transferNs(settings: FrameSettings): number {
    const { slowFrames, leaderPause, framePause } = this.environment.faults;
    const packets = Math.ceil(payloadBytes(settings, this.layout()) / this.dataBytes);
    return (
      Math.max((packets + 1) * this.packetNs, slowFrames * NS_PER_MS) + (leaderPause + framePause) * NS_PER_MS
    );
  }

  /** The leader of the next block, which keeps this timestamp and does not send its leader again. */
  earlyLeader(ticks: bigint): Buffer {
    this.earlyTicks ??= ticks;
    return leaderOf(frameSettingsFrom(this.registers, this.environment), this.layout(), this.earlyTicks);
  }

  /** With a `picture`, that is sent in place of what the sensor sees. */
  build(exposure: Exposure, picture?: ReplayPicture): Block {
    const { faults, counters, timeline, setup, conveyor, emit } = this.environment;
    const { settings } = exposure;
    const id = this.ids.take();
    const { earlyTicks, dataBytes } = this;
    this.earlyTicks = undefined;
    const ticks = earlyTicks ?? (setup.generation === 'standard' ? exposure.startTicks : exposure.endTicks);
    const isDamaged = countDown(faults, 'errorFrames');
    let lost: Block['lost'];
    if (countDown(faults, 'loseFrames')) lost = 'whole';
    else if (countDown(faults, 'breakFrames')) lost = 'part';

    counters.frames++;
    const record: Recorder = (image, shape) => {
      if (!setup.record) return;
      emit('frame', {
        id,
        ticks: String(ticks),
        exposureStartTicks: String(exposure.startTicks),
        exposureNs: settings.exposureNs,
        crc: crc32(image),
        ...shape,
        part: conveyor.nearestPart(exposure.travel),
        ...(exposure.step !== undefined && { step: exposure.step + 1 }),
        ...(lost && { lost }),
      });
    };
    const { leader, payload, parts, trailer } = picture
      ? this.replayed(picture, ticks, record)
      : this.rendered(exposure, { id, ticks, isDamaged }, record);
    const last = (parts?.length ?? Math.ceil(payload.length / dataBytes)) + 1;
    // Lines leave as they are read out, so the trailer cannot leave before the readout ends.
    const readoutNs = Math.max(faults.bursts ? 0 : settings.readoutNs, faults.slowFrames * NS_PER_MS);
    const spacingNs = Math.max(this.packetNs, readoutNs / last);
    const startNs = Math.max(timeline.now, this.linkFreeNs);
    const { leaderPause, framePause } = faults;
    const dueNs = (packet: number): number => {
      const pausedMs = (packet > 0 ? leaderPause : 0) + (packet > last >> 1 ? framePause : 0);
      return startNs + pausedMs * NS_PER_MS + packet * spacingNs;
    };
    this.linkFreeNs = dueNs(last);
    return {
      id: BigInt(id),
      ticks,
      extended: this.isExtended,
      leader,
      trailer,
      trailerStatus: isDamaged ? faults.errorStatus : Status.Success,
      payload,
      parts,
      dataBytes,
      last,
      sent: earlyTicks === undefined ? 0 : 1,
      spacingNs,
      dueNs,
      lost,
      picture,
    };
  }

  /** Takes back the memory of a block that is no longer needed. New memory costs more than rendering a frame. */
  recycle({ payload }: Block): void {
    this.freeBuffer = payload.buffer;
  }

  /** Forgets the blocks of a stream that has ended. */
  reset(): void {
    this.earlyTicks = undefined;
    this.linkFreeNs = 0;
  }

  private rendered(
    exposure: Exposure,
    { id, ticks, isDamaged }: { id: number; ticks: bigint; isDamaged: boolean },
    record: Recorder,
  ): Content {
    const { faults, counters, conveyor } = this.environment;
    const { settings } = exposure;
    const { format, width, height } = settings;
    const lines = Math.max(1, height - faults.missingLines);
    const layout = this.layout();
    const payload = this.allocate(payloadBytes(settings, layout));
    const image = payload.subarray(0, bytesOf(format, width) * height);
    render(image, exposure, conveyor, counters.frames);
    const takenBytes = bytesOf(format, width) * lines;
    image.fill(0, isDamaged ? takenBytes >> 1 : takenBytes);
    record(image.subarray(0, takenBytes), { width, height: lines, pixelFormat: format.name });
    const trailer = wrapImage(payload, settings, layout, { id, ticks, lines });
    const parts = layout.multiPart ? partPackets(payload, settings, layout, this.dataBytes) : undefined;
    return { leader: leaderOf(settings, layout, ticks), payload, parts, trailer };
  }

  /** No setting or fault changes a replayed picture. */
  private replayed(picture: ReplayPicture, ticks: bigint, record: Recorder): Content {
    const { geometry, pixelFormat } = picture;
    const image = asBuffer(picture.payload.subarray(0, picture.imageBytes));
    record(image, { width: geometry.width, height: geometry.height, pixelFormat });
    const hasChunks = this.registers.get('replayChunk') === 1;
    const payload = hasChunks ? asBuffer(picture.payload) : image;
    const payloadType = PayloadType.Image | (hasChunks ? WITH_CHUNKS : 0);
    return {
      leader: encodeLeader({ payloadType, ticks, geometry }),
      payload,
      trailer: encodeTrailer({
        payloadType,
        lines: geometry.height,
        chunkBytes: payload.length,
        chunkLayout: 1,
      }),
    };
  }

  private allocate(bytes: number): Buffer {
    const { freeBuffer } = this;
    this.freeBuffer = undefined;
    return Buffer.from(
      freeBuffer && freeBuffer.byteLength >= bytes ? freeBuffer : new ArrayBuffer(bytes),
      0,
      bytes,
    );
  }

  private layout(): Layout {
    const { faults } = this.environment;
    if (this.isMultiPart) return { ...faults, chunks: 'off' };
    const isAsked = faults.chunks === 'off' && this.registers.get('chunkMode') === 1;
    return { ...faults, multiPart: false, chunks: isAsked ? 'image' : faults.chunks };
  }
}
