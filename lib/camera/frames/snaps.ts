import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../common/clock';
import { GigeError, toGigeError } from '../../common/errors';
import type { Triggering } from '../../profiles';
import type { SnapStart } from '../threads/control/operations';
import { Counter, LONGEST_PAUSE_MS } from '../threads/stream/messages';
import type { LossMessage } from '../threads/stream/messages';
import { followsFrameAfter, wasTriggeredAfter, stampTime } from './exposure-time';
import type { FrameTimes } from './exposure-time';
import type { ReceivedFrame } from './frame';
import { HardwareTriggers } from './hardware-triggers';

const MAX_WAITING = 10_000;
/** Of a snap, before the camera's frame time is allowed for. */
export const DEFAULT_TIMEOUT_MS = 5000;
/** How often a camera is asked again whether it is ready for a trigger. */
export const READY_POLL_MS = 2;
/** A frame that has been silent for this long when its snap times out is lost, and not merely slow. */
const SILENT_MS = 1000;
/** How long, beyond the frame time, a change of settings waits for the frame of a trigger just sent. */
const EXPOSURE_WAIT_MS = 500;
/** A free-running snap lets up to this many frames pass. Packets of further ones do not extend its time-out. */
const MAX_PASSED_FRAMES = 3;
/** All bursts wait in memory until they are complete. */
const MAX_BURST_BYTES = 2 ** 30;

interface SnapRequest {
  /** When it was made, on the monotonic clock. */
  at: number;
  count: number;
  timeoutMs?: number;
  /** For `cancel`. */
  owners: object[];
}

interface SnapHost {
  counters: Float64Array;
  prepare(askedAt: number, patienceMs: number): Promise<SnapStart>;
  /** Whether frames have arrived that have yet to be passed to `offer`. */
  backlog(): boolean;
  onBusy(): void;
  onIdle(): void;
  streamError(): GigeError | undefined;
}

interface Waiting extends SnapRequest {
  frames: ReceivedFrame[];
  /** Frames that were this request's, whole or not. */
  used: number;
  /** Frames that came while it waited, and were not its own. */
  passed: number;
  error?: GigeError;
  resolve(frames: ReceivedFrame[]): void;
  reject(error: GigeError): void;
}

type FrameOrLoss = ReceivedFrame | LossMessage;

/** The queue of snaps. Each gets its own frames, in order, none of them exposed before it was asked for. */
export class Snaps {
  readonly hardware = new HardwareTriggers({
    firstAskedAt: () => this.waiting[0]?.at ?? Infinity,
    giveToFirst: (outcome) => this.giveToFirst(outcome),
    failFirst: (message) => this.finish(new GigeError('GIGE_FRAME_LOST', message)),
  });
  private waiting: Waiting[] = [];
  private prepared?: SnapStart;
  /** While a `prepare` runs, what arrives meanwhile. */
  private held?: FrameOrLoss[];
  /** The last two frames, lost or whole, newest first. */
  private before: FrameTimes[] = [];
  private hasTimedOutSinceFrame = false;
  /** When the last software trigger was sent whose frame came. */
  private answeredAt = -Infinity;
  /** When the camera may last have been triggered with no snap waiting for that frame. */
  private otherTriggerAt = -Infinity;
  private progressAt = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly host: SnapHost) {}

  get busy(): boolean {
    return this.waiting.length > 0;
  }

  /** Whether a trigger has been sent whose frame has not come. */
  private get exposing(): boolean {
    return this.busy && !this.held && this.prepared?.source === 'software';
  }

  /** Pausing the stream would lose the frame of a trigger just sent. */
  async untilExposed(): Promise<void> {
    const deadline = monotonicMs() + EXPOSURE_WAIT_MS + (this.prepared?.longestFrameMs ?? 0);
    while (this.exposing && monotonicMs() < deadline) await sleep(1);
  }

  /** Something other than a snap may be triggering the camera. */
  mayHaveTriggered(): void {
    this.otherTriggerAt = monotonicMs();
  }

  add(request: SnapRequest): Promise<ReceivedFrame[]> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length >= MAX_WAITING) {
        throw new GigeError('GIGE_QUEUE_FULL', `${MAX_WAITING} snaps are already waiting for a frame.`);
      }
      if (this.waiting.push({ ...request, frames: [], used: 0, passed: 0, resolve, reject }) > 1) return;
      this.host.onBusy();
      this.advance();
    });
  }

  /** The camera's mode may have changed. A trigger that has been sent is not sent again. */
  changed(): void {
    this.mayHaveTriggered();
    if (this.exposing || this.held) return;
    this.prepared = undefined;
    if (this.busy) this.advance();
  }

  cancel(error: GigeError, owner?: object): void {
    const head = this.waiting[0];
    const isCancelled = (request: Waiting): boolean => owner === undefined || request.owners.includes(owner);
    for (const request of this.waiting.filter(isCancelled)) request.reject(error);
    this.waiting = this.waiting.filter((request) => !isCancelled(request));
    if (owner === undefined)
      [this.prepared, this.before, this.hasTimedOutSinceFrame] = [undefined, [], false];
    if (head === this.waiting[0]) return;
    this.mayHaveTriggered();
    this.advance();
  }

  /** Call for each frame and each loss of the stream, in order. */
  offer(outcome: FrameOrLoss): void {
    if (this.held) return void this.held.push(outcome);
    const { ticks, arrival } = outcome;
    const [previous] = this.before;
    const head = this.waiting[0];
    const usedBefore = head?.used;
    // A stamp below its predecessor's shows that the clock was reset, after which the last sample misleads.
    if (this.prepared && ticks !== undefined && ticks <= (previous?.ticks ?? -1n)) delete this.prepared.clock;
    const prepared = head && this.prepared;
    this.hardware.assign(outcome, previous, prepared?.source === 'hardware' ? prepared : undefined);
    if (head && prepared && this.belongsTo(head, outcome, prepared)) this.giveToFirst(outcome);
    if (arrival !== undefined) {
      this.before = [{ ticks, arrival }, ...this.before.slice(0, 1)];
      this.hasTimedOutSinceFrame = false;
    }
    if (!head) return;
    if (head !== this.waiting[0] || head.used !== usedBefore) this.advance();
    else head.passed++;
  }

  /** For a camera that runs free, or that the snap itself has triggered. */
  private belongsTo(head: Waiting, outcome: FrameOrLoss, prepared: SnapStart): boolean {
    const { source, triggeredAt, clock, exposureMs = 0 } = prepared;
    if (source === 'free') {
      // The rest of a burst follows its first frame, whatever a stalled clock says.
      if (head.used > 0) return true;
      // There is another frame to spare for one that a slow flow dropped.
      const isSpare = outcome.kind === 'loss' && outcome.counts.slowFlow;
      return !isSpare && followsFrameAfter(head.at, this.before, clock);
    }
    const { arrival } = outcome;
    // A gap shows only when the next frame comes, so it is that of an earlier trigger.
    if (triggeredAt === undefined || arrival === undefined || arrival < triggeredAt) return false;
    const frame = { ...outcome, arrival };
    // With no other trigger since the last frame, this one is ours even if its leader was stamped early.
    const stamp = stampTime(frame, clock)?.earliest ?? -Infinity;
    if (this.otherTriggerAt < this.answeredAt && stamp > this.answeredAt) return true;
    const mayBeExposing = this.otherTriggerAt + exposureMs > triggeredAt;
    return wasTriggeredAfter(triggeredAt, frame, clock, mayBeExposing ? exposureMs : 0);
  }

  private giveToFirst(outcome: FrameOrLoss): void {
    const head = this.waiting[0]!;
    head.used++;
    head.passed = 0;
    this.progressAt = monotonicMs();
    this.answeredAt = this.prepared?.triggeredAt ?? -Infinity;
    if (outcome.kind === 'loss') {
      head.error ??= new GigeError('GIGE_FRAME_LOST', `its frame was lost: ${outcome.reason}.`);
    } else if (head.count > 1 && outcome.pixels.length * head.count > MAX_BURST_BYTES) {
      const message = `a burst of ${head.count} frames of ${outcome.pixels.length} bytes is above the limit of ${MAX_BURST_BYTES} bytes.`;
      head.error ??= new GigeError('GIGE_LIMIT', message);
    } else if (!head.error) head.frames.push(outcome);
    // The rest of a broken burst is still triggered by the hardware, and must not go to the next request.
    if (head.used === head.count || (head.error && this.prepared?.source !== 'hardware')) this.finish();
  }

  private finish(error = this.waiting[0]?.error): void {
    const head = this.waiting.shift();
    if (error) head?.reject(error);
    else head?.resolve(head.frames);
  }

  /** Gets ready for the next frame of the first request. */
  private advance(): void {
    clearTimeout(this.timer);
    const head = this.waiting[0];
    if (!head) return this.host.onIdle();
    if (this.held) return;
    const { prepared } = this;
    if (prepared && prepared.source !== 'software' && prepared.preparedAt >= head.at)
      return this.wait(head, prepared);
    [this.prepared, this.held] = [undefined, []];
    this.host.prepare(Math.max(head.at, this.progressAt), timeoutOf(head, { source: 'software' })).then(
      (result) => this.resume(head, result),
      (error: unknown) => this.resume(head, toGigeError(error)),
    );
  }

  private resume(head: Waiting, result: SnapStart | GigeError): void {
    const held = this.held ?? [];
    this.held = undefined;
    if (this.waiting[0] === head && !(result instanceof GigeError)) {
      if (result.notReady) this.tryAgain(head, result);
      else this.wait(head, (this.prepared = result));
    } else {
      if (this.waiting[0] === head && result instanceof GigeError) this.finish(result);
      this.advance();
    }
    for (const outcome of held) this.offer(outcome);
  }

  private tryAgain(head: Waiting, prepared: SnapStart): void {
    const timeoutMs = timeoutOf(head, prepared);
    if (prepared.preparedAt > Math.max(head.at, this.progressAt, prepared.startedAt) + timeoutMs) {
      const message = `its trigger was not sent: the camera was not ready for one within ${Math.round(timeoutMs)} ms.`;
      this.finish(new GigeError('GIGE_TIMEOUT', message));
    }
    this.timer = setTimeout(() => this.advance(), READY_POLL_MS);
  }

  /** The time-out runs from the request or its trigger, or from the last frame served if it had to queue. */
  private wait(head: Waiting, prepared: SnapStart): void {
    const deadline = Math.max(prepared.triggeredAt ?? head.at, this.progressAt) + timeoutOf(head, prepared);
    this.timer = setTimeout(() => this.expire(head, prepared), Math.max(0, deadline - monotonicMs()));
  }

  private expire(head: Waiting, prepared: SnapStart, tries = 0): void {
    // After a stall of this thread the frame may have come in time, and be waiting to be read.
    if (tries === 0 || (this.host.backlog() && tries < 1000)) {
      this.timer = setTimeout(() => this.expire(head, prepared, tries + 1), 1);
      return;
    }
    const timeoutMs = timeoutOf(head, prepared);
    const lastDataAt = this.host.counters[Counter.LastDataAt]!;
    const unfinishedSince = this.host.counters[Counter.UnfinishedSince]!;
    const silentMs = monotonicMs() - Math.max(lastDataAt, prepared.startedAt);
    const isPaused =
      unfinishedSince > 0 && lastDataAt >= Math.max(unfinishedSince, head.at) && silentMs > SILENT_MS;
    // A camera that runs free must also finish a frame that paused before the request.
    const isHeldUp = isPaused || (prepared.source === 'free' && unfinishedSince > 0);
    const pausedMs = Math.min(silentMs, monotonicMs() - unfinishedSince);
    const awaitsBelt =
      isHeldUp && prepared.scansLines && (prepared.source === 'hardware' || pausedMs < LONGEST_PAUSE_MS);
    // The default time-out starts anew with each packet.
    const leftMs = awaitsBelt ? timeoutMs : timeoutMs - silentMs;
    if (head.timeoutMs === undefined && head.passed <= MAX_PASSED_FRAMES && leftMs > 0) {
      this.timer = setTimeout(() => this.expire(head, prepared), leftMs);
      return;
    }
    this.hardware.addTimeout(head.at, head.count - head.used);
    this.mayHaveTriggered();
    if (isPaused) head.error ??= new GigeError('GIGE_FRAME_LOST', 'its frame was lost: it stopped halfway.');
    this.finish(head.error ?? this.host.streamError() ?? noFrame(prepared, timeoutMs));
    if (this.hasTimedOutSinceFrame && prepared.source === 'software') this.failOverdue(prepared);
    this.hasTimedOutSinceFrame = true;
    this.advance();
  }

  /** While no frames come, each request would take a whole time-out, and the triggers go out ever later. */
  private failOverdue(prepared: SnapStart): void {
    const now = monotonicMs();
    const message = 'its trigger was not sent: its time ran out behind snaps for which no frame came.';
    this.waiting = this.waiting.filter((request) => {
      const isOverdue = now > Math.max(request.at, this.progressAt) + timeoutOf(request, prepared);
      if (isOverdue) request.reject(new GigeError('GIGE_TIMEOUT', message));
      return !isOverdue;
    });
  }
}

/** The time-out for one frame: the caller's, or a default that allows for the camera's frame time. */
export function timeoutOf({ timeoutMs }: { timeoutMs?: number }, { longestFrameMs = 0 }: Triggering): number {
  return timeoutMs ?? DEFAULT_TIMEOUT_MS + 3 * longestFrameMs;
}

const ADVICE: Record<Triggering['source'], string> = {
  free: 'Check the frame rate, and the firewall.',
  software: 'The trigger was sent: the camera may have been busy, or the frame was lost whole.',
  hardware: 'The camera waits for a hardware trigger: check the sensor and its wiring.',
};

const READOUT_ADVICE = 'In delayed readout the frame waits in the camera until trigger 1 releases it.';

function noFrame({ source, awaitsReadout }: Triggering, timeoutMs: number): GigeError {
  return new GigeError(
    'GIGE_TIMEOUT',
    `no frame came within ${Math.round(timeoutMs)} ms. ${awaitsReadout ? READOUT_ADVICE : ADVICE[source]}`,
  );
}
