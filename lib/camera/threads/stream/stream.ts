import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../../common/clock';
import { encodeResend, nextRequestId } from '../../../gvcp/packets';
import type { ResendRequest } from '../../../gvcp/packets';
import type { Endpoint } from '../../../gvcp/udp';
import { FrameAssembler } from '../../../gvsp/assembler';
import type { AssembledFrame, AssemblerOptions, LostFrames } from '../../../gvsp/assembler';
import type { Geometry } from '../../../gvsp/packets';
import type { Receiver } from '../../../gvsp/receiver';
import { pixelFormatByCode, pixelFormatByName } from '../../../image/pixel-formats';
import { FrameLabeller } from '../../../profiles/frame-labels';
import { Counter, Demand } from './messages';
import type { FrameSender } from './frame-sender';
import { SocketDrops } from './socket-drops';

/** How long the frame on the wire may take to finish once acquisition has stopped. */
const DRAIN_MS = 400;
const DRAIN_STEP_MS = 4;
const COUNT_EVERY_MS = 250;
const NO_REGION = { width: 0, height: 0, offsetX: 0, offsetY: 0 };

/** What the stream thread needs to know when acquisition starts. */
export interface StreamStart extends Pick<
  AssemblerOptions,
  'packetSize' | 'payloadBytes' | 'geometry' | 'leastFrameTicks'
> {
  canResend: boolean;
  bigEndian: boolean;
  senderPort?: number;
  /** The entries of the camera's PixelFormat feature, by their code. */
  formatNames: Map<number, string>;
}

/** Makes big-endian samples little-endian, in place. Packed formats and single bytes have no byte order. */
function swapSamples(data: Buffer, { pixelFormat, formatName = '' }: Geometry): void {
  const format = pixelFormatByCode(pixelFormat) ?? pixelFormatByName(formatName);
  if (format?.packing !== 'none' || format.depth <= 8) return;
  if (format.depth <= 16) data.subarray(0, data.length & ~1).swap16();
  else data.subarray(0, data.length & ~3).swap32();
}

/** One camera's stream socket, and the assembler behind it while acquisition runs. */
export class Stream {
  readonly labeller = new FrameLabeller();
  private assembler?: FrameAssembler;
  private readonly drops: SocketDrops;
  private readonly timer: NodeJS.Timeout;
  private requestId = 0;
  private longestTestPacket = 0;
  private formerId?: bigint;
  private isFreeRunning = false;

  constructor(
    readonly receiver: Receiver,
    private readonly camera: Endpoint,
    private readonly sender: FrameSender,
    private readonly counters: Float64Array,
    private readonly demand: Float64Array,
  ) {
    this.drops = new SocketDrops(receiver.port);
    receiver.onFilterEnd = () => this.drops.forget();
    this.timer = setInterval(() => this.count(), COUNT_EVERY_MS);
  }

  /** Forgets the test packets seen so far, and watches for more. */
  listenForTests(): void {
    this.longestTestPacket = 0;
    const push = (_: Buffer, start: number, end: number): void => {
      this.longestTestPacket = Math.max(this.longestTestPacket, end - start);
    };
    this.receiver.sink = { push, tick: () => undefined, busy: false, outstanding: 0 };
  }

  /** The wait is counted in steps, so that a stall of this thread is not taken for silence. */
  async testArrived(bytes: number, waitMs: number): Promise<boolean> {
    for (let waited = 0; this.longestTestPacket < bytes && waited < waitMs; waited += 2) await sleep(2);
    return this.longestTestPacket >= bytes;
  }

  start(settings: StreamStart): void {
    const { canResend, senderPort } = settings;
    this.receiver.senderPort = senderPort;
    this.isFreeRunning = false;
    this.receiver.sink = this.assembler = new FrameAssembler({
      ...settings,
      formerId: this.formerId,
      onFrame: (frame) => this.deliver(frame, settings),
      onLost: (lost) => this.lose(lost),
      wantedFrom: () => (this.demand[Demand.Armed] && !this.isFreeRunning ? 0 : this.demand[Demand.From]!),
      onUnwanted: (id, geometry) => this.passOver(id, geometry),
      resend: canResend ? (request) => this.askAgain(request) : undefined,
    });
  }

  setFreeRunning(isFreeRunning: boolean): void {
    this.isFreeRunning = isFreeRunning;
    this.assembler?.ids.setFreeRunning(isFreeRunning);
    this.receiver.poll();
  }

  /** Waits for the frame on the wire. */
  async drain(): Promise<void> {
    const deadline = monotonicMs() + DRAIN_MS;
    do await sleep(DRAIN_STEP_MS);
    while (this.assembler?.busy && monotonicMs() < deadline);
  }

  /** Lets a whole turn of the event loop pass, in which the packets that wait in the socket are read. */
  async catchUp(): Promise<void> {
    await nextTurn();
    await nextTurn();
    this.count();
  }

  async stop(): Promise<void> {
    await this.catchUp();
    this.end();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.end();
    await this.receiver.close();
  }

  private end(): void {
    this.assembler?.flush();
    this.formerId = this.assembler?.ids.newestId ?? this.formerId;
    this.count();
    this.receiver.removeSink();
    this.assembler = undefined;
  }

  private deliver({ image, ...frame }: AssembledFrame, settings: StreamStart): void {
    const images: { data: Buffer; geometry?: Geometry }[] = frame.parts ?? [
      { data: image, geometry: frame.geometry ?? settings.geometry },
    ];
    for (const { data, geometry } of images) {
      if (!geometry) continue;
      geometry.formatName ??= settings.formatNames.get(geometry.pixelFormat);
      if (settings.bigEndian) swapSamples(data, geometry);
    }
    this.add(Counter.Whole, 1);
    this.count();
    const labels = this.labeller.label({ id: frame.id, ...(frame.geometry ?? NO_REGION) });
    const unwanted = this.counters[Counter.Unwanted]!;
    this.sender.send({ kind: 'frame', ...frame, pixels: image, labels, unwanted });
  }

  private passOver(id: bigint, geometry: Geometry | undefined): void {
    this.add(Counter.Whole, 1);
    this.add(Counter.Unwanted, 1);
    this.count();
    // The steps of a sequence are counted through these frames too.
    this.labeller.label({ id, ...(geometry ?? NO_REGION) });
  }

  private lose({ count, reason, ...times }: LostFrames): void {
    const overflowed = !this.assembler?.isFiltered && this.drops.overflowed();
    this.sender.send({
      kind: 'loss',
      counts: overflowed ? { socketBuffer: count } : { network: count },
      reason: overflowed ? `${reason}, as the socket buffer was full` : reason,
      ...times,
    });
  }

  private askAgain(request: ResendRequest): void {
    this.requestId = nextRequestId(this.requestId);
    this.receiver.send(encodeResend(request, this.requestId), this.camera);
    this.add(Counter.Resends, request.last - request.first + 1);
  }

  private count(): void {
    const { assembler, receiver } = this;
    this.add(Counter.Foreign, receiver.foreignPackets);
    receiver.foreignPackets = 0;
    if (!assembler) return;
    this.add(Counter.Packets, assembler.packets);
    this.add(Counter.Bytes, assembler.bytes);
    this.add(Counter.Duplicates, assembler.duplicates);
    this.counters[Counter.LastDataAt] = assembler.lastDataAt;
    this.counters[Counter.UnfinishedSince] = assembler.unfinishedSince;
    assembler.packets = assembler.bytes = assembler.duplicates = 0;
  }

  private add(counter: number, amount: number): void {
    this.counters[counter]! += amount;
  }
}
