// Gives each request its own frames, in order, none of them exposed before it was made.
import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../../common/clock';
import { GigeError, toGigeError } from '../../common/errors';
import type { SnapStart } from '../threads/control/operations';
import type { Triggering } from '../threads/control/session';
import { ExposureLog } from './exposure-log';
import type { Arrived } from './frame';
import { followsFrameAfter, hasEarlyLeader, wasTriggeredAfter, whenStamped } from './exposure-time';
import type { Sighting } from './exposure-time';
import { countOf } from '../threads/stream/messages';
import type { LossMessage } from '../threads/stream/messages';

const MOST_WAITING = 10_000;
const DEFAULT_TIMEOUT_MS = 5000;
/** How often a camera is asked again whether it is ready for a trigger. */
export const READY_POLL_MS = 2;
/** How long a line-scan frame may pause, unless its triggers come from the hardware, as from an encoder. */
const LONGEST_PAUSE_MS = 30_000;
/** A frame that has been silent for this long when its snap times out is lost, and not merely slow. */
const SILENT_MS = 1000;
/** How long, beyond the frame time, a change of settings waits for the frame of a trigger just sent. */
const EXPOSURE_WAIT_MS = 500;
/** A free-running snap lets up to this many frames pass. Packets of further ones do not extend its time-out. */
const MOST_PASSED_FRAMES = 3;
/** All bursts wait in memory until they are complete. */
const MOST_BURST_BYTES = 2 ** 30;

export interface SnapRequest {
  /** When it was made, on the monotonic clock. */
  at: number;
  count: number;
  timeoutMs?: number;
  /** For `cancel`. */
  owners: object[];
}

export interface SnapHost {
  /** Starts the stream if need be. With a software trigger it fires; otherwise it reads the clock. */
  prepare(askedAt: number, patienceMs: number): Promise<Prepared>;
  /** When the last data packet came, of any frame. */
  lastDataAt(): number;
  /** Whether the camera has begun to send a frame and not finished it. */
  isInMidFrame(): boolean;
  /** Whether frames have arrived that `frame` has yet to be told of. */
  backlog(): boolean;
  onIdle(): void;
  /** What is known to be wrong with the stream. */
  trouble(): GigeError | undefined;
}

export interface Prepared extends SnapStart {
  /** Requests made before this can rely on `clock`. */
  preparedAt: number;
}

interface Waiting extends SnapRequest {
  frames: Arrived[];
  /** Frames that were this request's, whole or not. */
  used: number;
  /** Frames that came while it waited, and were not its own. */
  passed: number;
  error?: GigeError;
  resolve(frames: Arrived[]): void;
  reject(error: GigeError): void;
}

type Seen = Arrived | LossMessage;

const LOST_WHOLE: LossMessage = { kind: 'loss', counts: {}, reason: 'none of its packets arrived' };

function withoutClock(prepared: Prepared | undefined): Prepared | undefined {
  return prepared && { ...prepared, clock: undefined };
}

export class Snaps {
  readonly exposures = new ExposureLog();
  private waiting: Waiting[] = [];
  private prepared?: Prepared;
  /** While a `prepare` runs, what arrives meanwhile. */
  private held?: Seen[];
  /** The last two frames, lost or whole, newest first. */
  private before: Sighting[] = [];
  /** A stamp below its predecessor's shows a reset, after which the last clock sample misleads. */
  private clockWasReset = false;
  /** Requests that timed out since the last frame, one entry for each frame that they still wanted. */
  private expired: { at: number; until: number }[] = [];
  /** Hardware-triggered frames that were lost whole, and whose requests are not known yet. */
  private undated = 0;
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

  add(request: SnapRequest): Promise<Arrived[]> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length >= MOST_WAITING) {
        throw new GigeError('GIGE_QUEUE_FULL', `${MOST_WAITING} snaps are already waiting for a frame.`);
      }
      if (this.waiting.push({ ...request, frames: [], used: 0, passed: 0, resolve, reject }) === 1)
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
    if (owner === undefined) [this.prepared, this.before, this.expired] = [undefined, [], []];
    if (head === this.waiting[0]) return;
    this.mayHaveTriggered();
    this.advance();
  }

  see(seen: Seen): void {
    if (this.held) return void this.held.push(seen);
    const { ticks, arrival } = seen;
    const previous = this.before[0]?.ticks;
    if (ticks !== undefined && previous !== undefined && ticks <= previous) this.clockWasReset = true;
    const head = this.waiting[0];
    const [used, prepared] = [head?.used, this.clockWasReset ? withoutClock(this.prepared) : this.prepared];
    if (!head || !prepared) this.undated = 0;
    else if (prepared.source === 'hardware') this.assignTriggered(seen, prepared);
    else this.assign(seen, head, prepared);
    if (arrival !== undefined) {
      this.before = [{ ticks, arrival }, ...this.before.slice(0, 1)];
      this.expired = this.expired.filter(({ until }) => until > arrival);
    }
    if (!head) return;
    if (head !== this.waiting[0] || head.used !== used) this.advance();
    else head.passed++;
  }

  /** For a camera that runs free, or that the snap itself has triggered. */
  private assign(seen: Seen, head: Waiting, prepared: Prepared): void {
    const { ticks, arrival } = seen;
    const { source, at = head.at, clock, exposureMs = 0 } = prepared;
    if (source === 'free') {
      // There is another frame to spare for one that a slow flow dropped.
      const isSpare = seen.kind === 'loss' && seen.counts.slowFlow && !head.used;
      if (!isSpare && followsFrameAfter(at, this.before, clock)) this.give(seen, source);
      return;
    }
    // A gap shows only when the next frame comes, so it is that of an earlier trigger.
    if (arrival === undefined || arrival < at) return;
    // With no other trigger since the last frame, this one is ours even if its leader was stamped early.
    const stamp = whenStamped({ ticks, arrival }, clock)?.earliest ?? -Infinity;
    const isOnlyTrigger = this.otherTriggerAt < this.answeredAt && stamp > this.answeredAt;
    const mayBeExposing = this.otherTriggerAt + exposureMs > at;
    if (!isOnlyTrigger && !wasTriggeredAfter(at, { ...seen, arrival }, clock, mayBeExposing ? exposureMs : 0))
      return;
    this.answeredAt = at;
    this.give(seen, source);
  }

  /** Each frame, lost or whole, goes to the first request that was waiting when it was exposed. */
  private assignTriggered(seen: Seen, prepared: Prepared): void {
    const { ticks, arrival } = seen;
    const { clock, startedAt, exposureMs, longestFrameMs = 0 } = prepared;
    const [last] = this.before;
    const hasFrameBefore = last !== undefined && last.arrival > startedAt;
    const from = hasFrameBefore ? (whenStamped(last, clock)?.earliest ?? last.arrival) : startedAt;
    const lost = seen.kind === 'loss' ? seen : LOST_WHOLE;
    if (seen.kind === 'loss') this.undated += countOf(seen) - Number(arrival !== undefined);
    // A request that has waited since before the last frame owns the next, whenever that was exposed.
    while (this.undated > 0 && this.expired.length === 0 && this.waiting[0] && this.waiting[0].at <= from) {
      this.undated--;
      this.give(lost, 'hardware');
    }
    if (arrival === undefined) return;

    const frame = { ...seen, arrival };
    const stamp = whenStamped({ ticks, arrival }, clock)?.earliest;
    const to = stamp === undefined || hasEarlyLeader(frame, exposureMs) ? arrival : stamp;
    const { undated } = this;
    this.undated = 0;
    // No gap shows before the first frame of a stream, but its id may agree with the events.
    const isFirst = !hasFrameBefore && undated === 0 && seen.kind === 'frame';
    if (undated > 0 || isFirst) {
      const times = this.exposures.between({ from, to, hasFrameBefore }, longestFrameMs + 1, clock);
      const areComplete = times.length === (isFirst ? Number(seen.id) - 1 : undated);
      if (!areComplete && !isFirst) return this.failAmbiguous(arrival);
      for (const time of areComplete ? times : []) {
        if (!this.claimForExpired(time) && this.waiting[0] && this.waiting[0].at <= time)
          this.give(LOST_WHOLE, 'hardware');
      }
    }
    const head = this.waiting[0];
    if (!this.claimForExpired(to) && head && wasTriggeredAfter(head.at, frame, clock, exposureMs))
      this.give(seen, 'hardware');
  }

  /** Whether a frame exposed at `time` was that of a request that has timed out since. */
  private claimForExpired(time: number): boolean {
    const owner = this.expired.findIndex(({ at, until }) => at <= time && time <= until);
    return this.expired.splice(0, owner + 1).length > 0;
  }

  /** Any request that was waiting may now get its neighbour's frame, so none of them gets one. */
  private failAmbiguous(arrival: number): void {
    const message = 'a frame was lost, and the camera does not tell which trigger it belonged to.';
    while (this.waiting[0] && this.waiting[0].at <= arrival)
      this.finish(new GigeError('GIGE_FRAME_LOST', message));
  }

  private give(seen: Seen, source: Triggering['source']): void {
    const head = this.waiting[0]!;
    head.used++;
    if (seen.kind === 'frame') this.keep(head, seen);
    else head.error ??= new GigeError('GIGE_FRAME_LOST', `its frame was lost: ${seen.reason}.`);
    // The rest of a broken burst is still triggered by the hardware, and must not go to the next request.
    if (head.used === head.count || (head.error && source !== 'hardware')) this.finish();
    [this.progressAt, head.passed] = [monotonicMs(), 0];
  }

  private keep(head: Waiting, frame: Arrived): void {
    if (frame.pixels.length * head.count > MOST_BURST_BYTES && head.count > 1) {
      const message = `a burst of ${head.count} frames of ${frame.pixels.length} bytes is above the limit of ${MOST_BURST_BYTES} bytes.`;
      head.error ??= new GigeError('GIGE_LIMIT', message);
    }
    if (!head.error) head.frames.push(frame);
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

  private resume(head: Waiting, result: Prepared | GigeError): void {
    const held = this.held ?? [];
    this.held = undefined;
    this.clockWasReset = false;
    if (this.waiting[0] === head && !(result instanceof GigeError)) {
      if (result.notReady) this.tryAgain(head, result);
      else this.wait(head, (this.prepared = result));
    } else {
      if (this.waiting[0] === head && result instanceof GigeError) this.finish(result);
      this.advance();
    }
    for (const seen of held) this.see(seen);
  }

  private tryAgain(head: Waiting, prepared: Prepared): void {
    const timeoutMs = timeoutOf(head, prepared);
    if (prepared.preparedAt > Math.max(head.at, this.progressAt, prepared.startedAt) + timeoutMs) {
      const message = `its trigger was not sent: the camera was not ready for one within ${Math.round(timeoutMs)} ms.`;
      this.finish(new GigeError('GIGE_TIMEOUT', message));
    }
    this.timer = setTimeout(() => this.advance(), READY_POLL_MS);
  }

  /**
   * The time-out runs from the request, or from the last frame served if it had to queue. The default one
   * starts anew with each packet, and stands still while a line-scan camera is in mid-frame.
   */
  private wait(head: Waiting, prepared: Prepared): void {
    const timeoutMs = timeoutOf(head, prepared);
    const deadline = Math.max(prepared.at ?? head.at, this.progressAt) + timeoutMs;
    const expire = (tries: number): void => {
      // After a stall of this thread the frame may have come in time, and be waiting to be read.
      if (tries === 0 || (this.host.backlog() && tries < 1000)) {
        this.timer = setTimeout(expire, 1, tries + 1);
        return;
      }
      const now = monotonicMs();
      const lastDataAt = Math.max(this.host.lastDataAt(), prepared.startedAt);
      const isPaused = this.host.isInMidFrame() && lastDataAt > head.at && now - lastDataAt > SILENT_MS;
      const mayPause =
        prepared.scansLines && (prepared.source === 'hardware' || now - lastDataAt < LONGEST_PAUSE_MS);
      const activeAt = isPaused && mayPause ? now : lastDataAt;
      if (head.timeoutMs === undefined && head.passed <= MOST_PASSED_FRAMES && activeAt + timeoutMs > now) {
        this.timer = setTimeout(expire, activeAt + timeoutMs - now, 0);
        return;
      }
      const isSecondInARow = this.expired.length > 0;
      const unserved = Array.from({ length: head.count - head.used }, () => ({ at: head.at, until: now }));
      this.expired = [...this.expired, ...unserved].slice(-MOST_WAITING);
      this.mayHaveTriggered();
      if (isPaused)
        head.error ??= new GigeError('GIGE_FRAME_LOST', 'its frame was lost: it stopped halfway.');
      this.finish(head.error ?? this.host.trouble() ?? noFrame(prepared, timeoutMs));
      if (isSecondInARow && prepared.source === 'software') this.failOverdue(prepared);
      this.advance();
    };
    this.timer = setTimeout(expire, Math.max(0, deadline - monotonicMs()), 0);
  }

  /** While no frames come, each request would take a whole time-out, and the triggers go out ever later. */
  private failOverdue(prepared: Prepared): void {
    const now = monotonicMs();
    const message = 'its trigger was not sent: its time ran out behind snaps for which no frame came.';
    this.waiting = this.waiting.filter((request) => {
      const isOverdue = now > Math.max(request.at, this.progressAt) + timeoutOf(request, prepared);
      if (isOverdue) request.reject(new GigeError('GIGE_TIMEOUT', message));
      return !isOverdue;
    });
  }
}

export function timeoutOf({ timeoutMs }: { timeoutMs?: number }, { longestFrameMs = 0 }: Triggering): number {
  return timeoutMs ?? DEFAULT_TIMEOUT_MS + 3 * longestFrameMs;
}

const WAY_OUT: Record<Triggering['source'], string> = {
  free: 'Check the frame rate, and the firewall.',
  software: 'The trigger was sent: the camera may have been busy, or the frame was lost whole.',
  hardware: 'The camera waits for a hardware trigger: check the sensor and its wiring.',
};

const READOUT = 'In delayed readout the frame waits in the camera until trigger 1 releases it.';

function noFrame({ source, awaitsReadout }: Triggering, timeoutMs: number): GigeError {
  return new GigeError(
    'GIGE_TIMEOUT',
    `no frame came within ${Math.round(timeoutMs)} ms. ${awaitsReadout ? READOUT : WAY_OUT[source]}`,
  );
}
