// Turns exposures into blocks, sends their packets at the pace of a gigabit link, and resends them.
import { monotonicMs } from '../../common/clock';
import { numberToIp } from '../../gvcp/addresses';
import { PacketSizeBits, StreamChannelBits } from '../../gvcp/bootstrap';
import type { ResendRequest } from '../../gvcp/packets';
import { Status } from '../../gvcp/status';
import { EXTENDED_HEADER_BYTES, Format, HEADER_BYTES, IP_UDP_BYTES } from '../../gvsp/packets';
import { leaderOf, partPackets, payloadBytes, wrapImage } from './payload';
import type { Layout } from './payload';
import { BlockIds } from './block-ids';
import type { CameraClock } from '../sensor/camera-clock';
import { checksum } from '../checksum';
import type { FrameRecord } from '../events';
import { takeOne } from '../faults';
import type { MessageChannel } from './message-channel';
import { tickHertz } from '../models';
import type { ControlPrivilege } from './privilege';
import type { Registers } from '../registers';
import { bytesOf } from '../sensor/pixel-formats';
import { render } from '../sensor/render';
import type { Exposure } from '../sensor/sensor';
import { Mode, frameSettingsFrom } from '../sensor/frame-settings';
import { StreamPath } from './stream-path';
import type { Environment } from '../environment';
import { NS_PER_MS, NS_PER_S } from '../timeline';

const NS_PER_BYTE = 8;
/** Ethernet's header, checksum, preamble and gap. */
const ETHERNET_BYTES = 38;
/** Timers tick each millisecond, so about that much of a gigabit may leave at once. */
const BURST_BYTES = 144 << 10;
/** With this many frames unsent the host is behind, and simulated time waits for it. */
const BACKLOG = 3;
const HISTORY_BYTES = 32 << 20;
const MOST_RESENDS = 1024;
const EMPTY = Buffer.alloc(0);
/** Waking up costs more than sending, so packets gather for this long, or until the end of their frame. */
const GATHER_MS = 3;

interface Block {
  id: number;
  wireId: bigint;
  extended: boolean;
  leader: Buffer;
  trailer: Buffer;
  trailerStatus: number;
  payload: Buffer;
  /** The data packets of a multi-part payload. */
  parts?: Buffer[];
  dataBytes: number;
  /** The packet id of the trailer. */
  last: number;
  /** Packets sent so far. */
  sent: number;
  /** The simulated time of the leader, that which follows it, and that from packet to packet. */
  startNs: number;
  pauseNs: number;
  halfwayPauseNs: number;
  spacingNs: number;
  lost?: FrameRecord['lost'];
}

function dueNs({ startNs, pauseNs, halfwayPauseNs, spacingNs, last }: Block, packet: number): number {
  return (
    startNs + (packet > 0 ? pauseNs : 0) + (packet > last >> 1 ? halfwayPauseNs : 0) + packet * spacingNs
  );
}

export class StreamChannel {
  readonly path: StreamPath;
  readonly ids: BlockIds;
  private open = false;
  /** The stamp of a leader that has left ahead of its frame. */
  private earlyTicks?: bigint;
  /** Counts openings and closings, so that a delayed frame can tell that its stream is gone. */
  private session = 0;
  private queue: Block[] = [];
  private history: Block[] = [];
  private spare?: ArrayBufferLike;
  private resends: { block: Block; next: number; last: number }[] = [];
  /** When the link is free again: in host milliseconds, and as planned in simulated time. */
  private wireFreeMs = 0;
  private plannedFreeNs = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly environment: Environment,
    private readonly registers: Registers,
    private readonly clock: CameraClock,
    private readonly messages: MessageChannel,
    private readonly privilege: ControlPrivilege,
  ) {
    this.path = new StreamPath(environment);
    this.ids = new BlockIds(environment.faults, () => this.isExtended);
  }

  get isOpen(): boolean {
    return this.open;
  }

  get isBehind(): boolean {
    return this.queue.length >= BACKLOG;
  }

  /** In sequence mode, that of the largest step. */
  payloadSize(): number {
    const { registers, environment } = this;
    const steps = registers.get('mode') === Mode.Sequence ? Array(registers.get('sequenceEnd')).keys() : [];
    const frames = [undefined, ...steps].map((step) =>
      frameSettingsFrom(registers, environment.setup, environment.faults, step),
    );
    return Math.max(...frames.map((settings) => payloadBytes(settings, this.layout())));
  }

  private layout(): Layout {
    const { registers, environment } = this;
    const { faults } = environment;
    const multiPart =
      faults.multiPart && (registers.get('StreamChannelConfig') & StreamChannelBits.MultiPart) !== 0;
    const asked = registers.get('chunkMode') ? 'image' : 'off';
    return {
      multiPart,
      imageChunkLast: faults.imageChunkLast,
      linePadding: faults.linePadding,
      imagePadding: faults.imagePadding,
      extraBytes: faults.extraBytes,
      chunks: multiPart ? 'off' : faults.chunks === 'off' ? asked : faults.chunks,
      bigEndianPixels: faults.bigEndianPixels || faults.bigEndianBit,
      privateFormats: faults.xml === 'privateFormats',
    };
  }

  /** With the fault `earlyLeader`, sends the leader of a frame that has yet to be triggered. */
  sendEarlyLeader(): void {
    if (!this.environment.faults.earlyLeader || !this.open || this.queue.length > 0) return;
    const layout = this.layout();
    const settings = frameSettingsFrom(this.registers, this.environment.setup, this.environment.faults);
    const leader = leaderOf(settings, layout, (this.earlyTicks ??= this.clock.ticks()));
    const header = { status: 0, format: Format.Leader, block: BigInt(this.ids.next), packet: 0 };
    this.aim();
    const partCount = layout.multiPart ? 2 : 0;
    this.path.put({ ...header, extended: this.isExtended, partCount }, leader, 0, leader.length, 0);
    this.path.flush(true);
  }

  setOpen(open: boolean): void {
    if (open === this.open) return;
    this.open = open;
    this.session++;
    clearTimeout(this.timer);
    this.timer = this.earlyTicks = undefined;
    [this.queue, this.history, this.resends, this.plannedFreeNs] = [[], [], [], 0];
    if (open && !this.environment.faults.keepCounting) this.ids.restart();
  }

  /** Gives the nanoseconds for which the frame takes up the link. */
  deliver(exposure: Exposure): number {
    const { faults, timeline } = this.environment;
    if (!this.open) return 0;
    const { session } = this;
    const send = (): void => void (session === this.session && this.enqueue(exposure));
    if (faults.frameDelay) timeline.at(timeline.now + faults.frameDelay * NS_PER_MS, send);
    else send();
    const packets = Math.ceil(payloadBytes(exposure.settings, this.layout()) / this.dataBytes());
    const pausesMs = faults.leaderPause + faults.framePause;
    return Math.max((packets + 1) * this.wireNs(), faults.slowFrames * NS_PER_MS) + pausesMs * NS_PER_MS;
  }

  resend({ block: id, first, last, extended }: ResendRequest): void {
    const { faults, counters } = this.environment;
    counters.resendRequests++;
    if (faults.noResend || !this.open) return;
    const kept = faults.resendHistory > 0 ? [...this.history, ...this.queue.slice(0, 1)] : [];
    const block = kept.findLast(({ wireId }) => wireId === id);
    if (block) {
      const range = { block, next: first, last: Math.min(last, block.sent - 1) };
      if (range.next <= range.last && this.resends.length < MOST_RESENDS) this.resends.push(range);
      return this.pump();
    }
    if (faults.resendHistory > 0 && this.queue.some(({ wireId }) => wireId === id)) return;
    counters.unavailablePackets++;
    this.aim();
    const header = {
      status: Status.PacketUnavailable,
      format: Format.Payload,
      block: id,
      packet: first,
      extended,
    };
    this.path.put(header, EMPTY, 0, 0, this.wireNs(), true);
    this.path.flush(true);
  }

  sendTestPacket(): void {
    const { faults, counters } = this.environment;
    if (faults.noTestPackets || !this.open) return;
    counters.testPackets++;
    const body = Buffer.alloc(this.packetSize() - IP_UDP_BYTES - HEADER_BYTES);
    this.aim();
    this.path.rest();
    this.path.put({ status: 0, format: 0, block: 0n, packet: 0, extended: false }, body, 0, body.length, 0);
    this.path.flush(true);
  }

  private get isExtended(): boolean {
    return (
      this.environment.faults.extendedIds || this.registers.get('GvspConfig') !== 0 || this.layout().multiPart
    );
  }

  private packetSize(): number {
    return this.registers.get('StreamPacketSize') & PacketSizeBits.Size;
  }

  private dataBytes(): number {
    const header = this.isExtended ? EXTENDED_HEADER_BYTES : HEADER_BYTES;
    return this.packetSize() - IP_UDP_BYTES - header;
  }

  /** The least time from packet to packet. */
  private wireNs(): number {
    const delayNs = this.registers.get('StreamPacketDelay') * (NS_PER_S / tickHertz(this.environment.setup));
    return (this.packetSize() + ETHERNET_BYTES) * NS_PER_BYTE + delayNs;
  }

  private aim(): void {
    const { registers, privilege } = this;
    const ip = numberToIp(registers.get('StreamDestination'));
    this.path.aim({ ip, port: registers.get('StreamPort') & 0xffff }, privilege.holder?.ip);
  }

  private enqueue(exposure: Exposure): void {
    const { faults, counters, timeline, setup, conveyor, emit } = this.environment;
    const { settings } = exposure;
    const id = this.ids.take();
    const { earlyTicks } = this;
    this.earlyTicks = undefined;
    const ticks = earlyTicks ?? (setup.generation === 'standard' ? exposure.startTicks : exposure.endTicks);
    const isDamaged = takeOne(faults, 'errorFrames');
    const lines = Math.max(1, settings.height - faults.missingLines);
    const lost = takeOne(faults, 'loseFrames')
      ? 'whole'
      : takeOne(faults, 'breakFrames')
        ? 'part'
        : undefined;

    const layout = this.layout();
    const payload = this.allocate(payloadBytes(settings, layout));
    const image = payload.subarray(0, bytesOf(settings.format, settings.width) * settings.height);
    render(image, exposure, conveyor, ++counters.frames);
    const takenBytes = bytesOf(settings.format, settings.width) * lines;
    image.fill(0, isDamaged ? takenBytes >> 1 : takenBytes);
    if (setup.record) {
      emit('frame', {
        id,
        ticks: String(ticks),
        exposureStartTicks: String(exposure.startTicks),
        exposureNs: settings.exposureNs,
        crc: checksum(image.subarray(0, takenBytes)),
        width: settings.width,
        height: lines,
        pixelFormat: settings.format.name,
        part: conveyor.nearestPart(exposure.travel),
        ...(exposure.step !== undefined && { step: exposure.step + 1 }),
        ...(lost && { lost }),
      });
    }

    const dataBytes = this.dataBytes();
    const trailer = wrapImage(payload, settings, layout, { id, ticks, lines });
    const parts = layout.multiPart ? partPackets(payload, settings, layout, dataBytes) : undefined;
    const last = (parts?.length ?? Math.ceil(payload.length / dataBytes)) + 1;
    // Lines leave as they are read out, so the trailer is no sooner than the end of the readout.
    const readoutNs = Math.max(faults.bursts ? 0 : settings.readoutNs, faults.slowFrames * NS_PER_MS);
    const block: Block = {
      leader: leaderOf(settings, layout, ticks),
      trailer,
      trailerStatus: isDamaged ? faults.errorStatus : Status.Success,
      id,
      wireId: BigInt(id),
      extended: this.isExtended,
      payload,
      parts,
      dataBytes,
      last,
      sent: earlyTicks === undefined ? 0 : 1,
      startNs: Math.max(timeline.now, this.plannedFreeNs),
      pauseNs: faults.leaderPause * NS_PER_MS,
      halfwayPauseNs: faults.framePause * NS_PER_MS,
      spacingNs: Math.max(this.wireNs(), readoutNs / last),
      lost,
    };
    this.plannedFreeNs = dueNs(block, last);
    this.queue.push(block);
    this.wakeIn(0);
  }

  /** Fresh memory costs more than drawing a frame, so that of a forgotten block is used again. */
  private allocate(bytes: number): Buffer {
    const memory = this.spare && this.spare.byteLength >= bytes ? this.spare : new ArrayBuffer(bytes);
    this.spare = undefined;
    return Buffer.from(memory, 0, bytes);
  }

  private wakeIn(ms: number): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.environment.timeline.advance();
      this.pump();
    }, ms);
  }

  private pump(): void {
    const { timeline, counters } = this.environment;
    const [nowMs, nowNs, wireNs] = [monotonicMs(), timeline.peek(), this.wireNs()];
    const wireMs = wireNs / NS_PER_MS;
    this.wireFreeMs = Math.max(this.wireFreeMs, nowMs - (BURST_BYTES / this.packetSize()) * wireMs);
    this.aim();
    for (; this.wireFreeMs <= nowMs; this.wireFreeMs += wireMs) {
      const [range, block] = [this.resends[0], this.queue[0]];
      if (range) {
        counters.resentPackets++;
        this.send(range.block, range.next, wireNs, true);
        if (range.next++ === range.last) this.resends.shift();
      } else if (block && (this.isBehind || dueNs(block, block.sent) <= nowNs)) this.sendNext(block);
      else break;
    }
    const block = this.queue[0];
    this.path.flush(!block);
    const wireWaitMs = this.wireFreeMs - nowMs;
    if (this.resends.length > 0 || this.isBehind) this.wakeIn(wireWaitMs);
    else if (block) {
      const untilEndMs = (dueNs(block, block.last) - nowNs) / NS_PER_MS;
      const burstMs = (BURST_BYTES / block.dataBytes / 2) * (block.spacingNs / NS_PER_MS);
      this.wakeIn(Math.max(wireWaitMs, Math.min(GATHER_MS, burstMs, Math.ceil(untilEndMs))));
    }
  }

  private sendNext(block: Block): void {
    const { messages, environment } = this;
    if (block.sent === 0) messages.announce('TransferStart', block.id);
    if (block.sent === 0 && environment.faults.bursts) this.path.rest();
    this.send(block, block.sent++, block.spacingNs, false);
    if (block.sent <= block.last) return;
    messages.announce('TransferEnd', block.id);
    this.history.push(this.queue.shift()!);
    this.sendEarlyLeader();
    const most = Math.min(environment.faults.resendHistory, HISTORY_BYTES / block.payload.length);
    while (this.history.length > most) {
      const forgotten = this.history.shift()!;
      this.resends = this.resends.filter((range) => range.block !== forgotten);
      this.spare = forgotten.payload.buffer;
    }
  }

  private send(block: Block, packet: number, gapNs: number, resent: boolean): void {
    const { payload, dataBytes, last, lost } = block;
    if (lost === 'whole' || (lost === 'part' && packet === last >> 1)) {
      this.environment.counters.droppedPackets++;
      return;
    }
    const { extended, parts, wireId } = block;
    const dataFormat = parts ? Format.MultiPart : Format.Payload;
    const format = packet === 0 ? Format.Leader : packet === last ? Format.Trailer : dataFormat;
    const status =
      (packet === last && block.trailerStatus) || (resent && extended ? Status.Resent : Status.Success);
    const header = {
      status,
      format,
      block: wireId,
      packet,
      extended,
      partCount: parts && packet === 0 ? 2 : 0,
    };
    if (format === Format.Payload) {
      const start = (packet - 1) * dataBytes;
      this.path.put(header, payload, start, Math.min(start + dataBytes, payload.length), gapNs, resent);
    } else {
      const body = packet === 0 ? block.leader : packet === last ? block.trailer : parts![packet - 1]!;
      this.path.put(header, body, 0, body.length, gapNs, resent);
    }
  }
}
