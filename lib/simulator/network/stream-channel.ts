import { monotonicMs } from '../../common/clock';
import { numberToIp } from '../../gvcp/addresses';
import type { ResendRequest } from '../../gvcp/packets';
import { Status } from '../../gvcp/status';
import { Format, HEADER_BYTES, IP_UDP_BYTES } from '../../gvsp/packets';
import type { Header } from '../../gvsp/packets';
import type { Environment } from '../environment';
import type { Registers } from '../registers';
import type { ReplayPicture } from '../replay/feed';
import type { CameraClock } from '../sensor/camera-clock';
import type { Exposure } from '../sensor/sensor';
import { NS_PER_MS } from '../timeline';
import { BlockBuilder } from './block-builder';
import type { Block } from './block-builder';
import type { MessageChannel } from './message-channel';
import type { ControlPrivilege } from './privilege';
import { StreamPath } from './stream-path';

/** Timers tick each millisecond, so about a millisecond of gigabit traffic may leave at once. */
const BURST_BYTES = 144 << 10;
/** With this many frames unsent the host is behind, and simulated time waits for it. */
const BACKLOG = 3;
const HISTORY_BYTES = 32 << 20;
const MAX_RESENDS = 1024;
/** Waking up costs more than sending, so packets are batched for this long, or until the end of their frame. */
const BATCH_MS = 3;

/** Sends the packets of each block when they are due, at no more than a gigabit, and resends them on request. */
export class StreamChannel {
  readonly path: StreamPath;
  readonly blocks: BlockBuilder;
  isOpen = false;
  /** Counts openings and closings, so that a delayed frame can tell that its stream is gone. */
  private session = 0;
  private queue: Block[] = [];
  /** Blocks that have been sent, and can be resent. */
  private history: Block[] = [];
  private resends: { block: Block; next: number; last: number }[] = [];
  /** When the link is free again, by the host's clock. */
  private linkFreeMs = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly environment: Environment,
    private readonly registers: Registers,
    private readonly clock: CameraClock,
    private readonly messages: MessageChannel,
    private readonly privilege: ControlPrivilege,
  ) {
    this.path = new StreamPath(environment);
    this.blocks = new BlockBuilder(environment, registers);
  }

  /** Whether simulated time has to wait, for frames to be sent or for a replay's pictures to be read. */
  get isFull(): boolean {
    return this.queue.length + (this.environment.pictures?.backlog ?? 0) >= BACKLOG;
  }

  private get isBehind(): boolean {
    return this.queue.length >= BACKLOG;
  }

  setOpen(open: boolean): void {
    if (open === this.isOpen) return;
    this.isOpen = open;
    this.session++;
    clearTimeout(this.timer);
    this.timer = undefined;
    const { setup, emit, pictures } = this.environment;
    pictures?.putBack(this.queue.flatMap(({ picture }) => picture ?? []));
    for (const { id, ticks, sent } of setup.record ? this.queue : [])
      if (sent <= 1) emit('unsent', { id: Number(id), ticks: String(ticks) });
    this.queue = [];
    this.history = [];
    this.resends = [];
    this.blocks.reset();
    if (open && !this.environment.faults.keepCounting) this.blocks.ids.restart();
  }

  /** Queues a frame, and returns the nanoseconds for which it occupies the link. */
  deliver(exposure: Exposure): number {
    const { faults, timeline, pictures } = this.environment;
    if (!this.isOpen) return 0;
    const { session } = this;
    const build = (picture?: ReplayPicture): void => {
      this.queue.push(this.blocks.build(exposure, picture));
      this.wakeIn(0);
    };
    const enqueue = (): void => {
      if (session !== this.session) return;
      if (pictures) pictures.take(build);
      else build();
    };
    if (faults.frameDelay) timeline.at(timeline.now + faults.frameDelay * NS_PER_MS, enqueue);
    else enqueue();
    // A replayed picture's size is not known yet. `isFull` keeps large ones from piling up.
    return pictures ? 0 : this.blocks.transferNs(exposure.settings);
  }

  resend({ block: id, first, last, extended }: ResendRequest): void {
    const { faults, counters } = this.environment;
    counters.resendRequests++;
    if (faults.noResend || !this.isOpen) return;
    const kept = faults.resendHistory > 0 ? [...this.history, ...this.queue.slice(0, 1)] : [];
    const block = kept.findLast((sent) => sent.id === id);
    if (block) {
      const range = { block, next: first, last: Math.min(last, block.sent - 1) };
      if (range.next <= range.last && this.resends.length < MAX_RESENDS) this.resends.push(range);
      // Not at once: on a slow host each request would send a burst, whose losses bring more requests.
      return this.wakeIn(0);
    }
    if (faults.resendHistory > 0 && this.queue.some((waiting) => waiting.id === id)) return;
    counters.unavailablePackets++;
    const status = Status.PacketUnavailable;
    const header = { status, format: Format.Payload, block: id, packet: first, extended };
    this.sendAtOnce(header, Buffer.alloc(0), this.blocks.packetNs);
  }

  /** With the fault `earlyLeader`, sends the leader of a frame that has yet to be triggered. */
  sendEarlyLeader(): void {
    const { faults, pictures } = this.environment;
    if (!faults.earlyLeader || pictures || !this.isOpen || this.queue.length > 0) return;
    const { ids, isExtended: extended, isMultiPart } = this.blocks;
    const header = { status: 0, format: Format.Leader, block: BigInt(ids.next), packet: 0, extended };
    const leader = this.blocks.earlyLeader(this.clock.ticks());
    this.sendAtOnce({ ...header, partCount: isMultiPart ? 2 : 0 }, leader);
  }

  sendTestPacket(): void {
    const { faults, counters } = this.environment;
    if (faults.noTestPackets || !this.isOpen) return;
    counters.testPackets++;
    const body = Buffer.alloc(this.blocks.packetSize - IP_UDP_BYTES - HEADER_BYTES);
    this.path.emptySwitchQueue();
    this.sendAtOnce({ status: 0, format: 0, block: 0n, packet: 0, extended: false }, body);
  }

  private sendAtOnce(header: Header, body: Buffer, gapNs = 0): void {
    this.updateDestination();
    this.path.put(header, body, 0, body.length, gapNs);
    this.path.flush(true);
  }

  private updateDestination(): void {
    const { registers, privilege } = this;
    const ip = numberToIp(registers.get('StreamDestination'));
    this.path.setDestination({ ip, port: registers.get('StreamPort') & 0xffff }, privilege.holder?.ip);
  }

  private wakeIn(ms: number): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.environment.timeline.advance();
      this.sendDuePackets();
    }, ms);
  }

  private sendDuePackets(): void {
    const { timeline, counters } = this.environment;
    const { packetNs, packetSize } = this.blocks;
    const [nowMs, nowNs] = [monotonicMs(), timeline.peek()];
    const packetMs = packetNs / NS_PER_MS;
    this.linkFreeMs = Math.max(this.linkFreeMs, nowMs - (BURST_BYTES / packetSize) * packetMs);
    this.updateDestination();
    for (; this.linkFreeMs <= nowMs; this.linkFreeMs += packetMs) {
      const [range, block] = [this.resends[0], this.queue[0]];
      if (range) {
        counters.resentPackets++;
        this.send(range.block, range.next, packetNs, true);
        if (range.next++ === range.last) this.resends.shift();
      } else if (block && (this.isBehind || block.dueNs(block.sent) <= nowNs)) this.sendNext(block);
      else break;
    }
    const block = this.queue[0];
    this.path.flush(!block);
    const linkWaitMs = this.linkFreeMs - nowMs;
    if (this.resends.length > 0 || this.isBehind) this.wakeIn(linkWaitMs);
    else if (block) {
      const untilEndMs = (block.dueNs(block.last) - nowNs) / NS_PER_MS;
      const burstMs = (BURST_BYTES / block.dataBytes / 2) * (block.spacingNs / NS_PER_MS);
      this.wakeIn(Math.max(linkWaitMs, Math.min(BATCH_MS, burstMs, Math.ceil(untilEndMs))));
    }
  }

  private sendNext(block: Block): void {
    const { messages, environment } = this;
    if (block.sent === 0) messages.sendEvent('TransferStart', Number(block.id));
    if (block.sent === 0 && environment.faults.bursts) this.path.emptySwitchQueue();
    this.send(block, block.sent++, block.spacingNs, false);
    if (block.sent <= block.last) return;
    messages.sendEvent('TransferEnd', Number(block.id));
    this.history.push(this.queue.shift()!);
    this.sendEarlyLeader();
    const maxKept = Math.min(
      environment.faults.resendHistory,
      Math.max(1, HISTORY_BYTES / block.payload.length),
    );
    while (this.history.length > maxKept) {
      const oldest = this.history.shift()!;
      this.resends = this.resends.filter((range) => range.block !== oldest);
      this.blocks.recycle(oldest);
    }
  }

  private send(block: Block, packet: number, gapNs: number, resent: boolean): void {
    const { id, extended, payload, parts, dataBytes, last, lost } = block;
    if (lost === 'whole' || (lost === 'part' && packet === last >> 1)) {
      this.environment.counters.droppedPackets++;
      return;
    }
    const dataFormat = parts ? Format.MultiPart : Format.Payload;
    const format = packet === 0 ? Format.Leader : packet === last ? Format.Trailer : dataFormat;
    const status =
      (packet === last && block.trailerStatus) || (resent && extended ? Status.Resent : Status.Success);
    const header = { status, format, block: id, packet, extended, partCount: parts && packet === 0 ? 2 : 0 };
    if (format === Format.Payload) {
      const start = (packet - 1) * dataBytes;
      this.path.put(header, payload, start, Math.min(start + dataBytes, payload.length), gapNs, resent);
    } else {
      const body = packet === 0 ? block.leader : packet === last ? block.trailer : parts![packet - 1]!;
      this.path.put(header, body, 0, body.length, gapNs, resent);
    }
  }
}
