// Gives each request its own frames, in order, none of them exposed before it was made.
import { monotonicMs } from '../common/clock';
import { GigeError, toGigeError } from '../common/errors';
import type { SnapStart } from './control/operations';
import type { Triggering } from './control/session';
import type { ClockSample } from './control/timestamp';
import type { Arrived } from './frame';
import { whenStamped } from './freshness';
import type { Sighting } from './freshness';
import { countOf } from './stream/messages';
import type { LossMessage } from './stream/messages';

const MOST_WAITING = 10_000;
/** Frames that still seem older than a clock sample this long after it are stamped by another clock. */
const LONGEST_BACKLOG_MS = 1000;
const DEFAULT_TIMEOUT_MS = 5000;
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
  prepare(): Promise<Prepared>;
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
  error?: GigeError;
  resolve(frames: Arrived[]): void;
  reject(error: GigeError): void;
}

type Seen = Arrived | LossMessage;

export class Snaps {
  private waiting: Waiting[] = [];
  private prepared?: Prepared;
  /** While a `prepare` runs, what arrives meanwhile. */
  private held?: Seen[];
  /** The last two frames, lost or whole, newest first. */
  private before: Sighting[] = [];
  /** A stamp below its predecessor's shows a reset, after which the last clock sample misleads. */
  private clockWasReset = false;
  /** Requests that timed out since the last frame: a gap that shows up later was theirs. */
  private timedOut = 0;
  private progressAt = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly host: SnapHost) {}

  get busy(): boolean {
    return this.waiting.length > 0;
  }

  /** Whether a trigger has been sent whose frame has not come. */
  get exposing(): boolean {
    return this.busy && !this.held && this.prepared?.source === 'software';
  }

  add(request: SnapRequest): Promise<Arrived[]> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length >= MOST_WAITING) {
        throw new GigeError('GIGE_QUEUE_FULL', `${MOST_WAITING} snaps are already waiting for a frame.`);
      }
      if (this.waiting.push({ ...request, frames: [], used: 0, resolve, reject }) === 1) this.advance();
    });
  }

  /** The camera's mode may have changed. A trigger that has been sent is not sent again. */
  changed(): void {
    if (this.exposing || this.held) return;
    this.prepared = undefined;
    if (this.busy) this.advance();
  }

  cancel(error: GigeError, owner?: object): void {
    const head = this.waiting[0];
    const isCancelled = (request: Waiting): boolean => owner === undefined || request.owners.includes(owner);
    for (const request of this.waiting.filter(isCancelled)) request.reject(error);
    this.waiting = this.waiting.filter((request) => !isCancelled(request));
    if (owner === undefined) [this.prepared, this.before, this.timedOut] = [undefined, [], 0];
    if (head !== this.waiting[0]) this.advance();
  }

  see(seen: Seen): void {
    if (this.held) return void this.held.push(seen);
    const { ticks, arrival } = seen;
    const previous = this.before[0]?.ticks;
    if (ticks !== undefined && previous !== undefined && ticks <= previous) this.clockWasReset = true;
    const left = this.busy && this.prepared ? this.assign(seen, this.prepared) : 0;
    if (left > 0 && seen.kind === 'loss') return this.see({ ...seen, counts: { network: left } });
    if (arrival === undefined) return;
    this.before = [{ ticks, arrival }, ...this.before.slice(0, 1)];
    this.timedOut = 0;
  }

  /** Gives how many frames of a loss are left for requests that have yet to be prepared. */
  private assign(seen: Seen, prepared: Prepared): number {
    const slots = seen.kind === 'frame' ? 1 : countOf(seen);
    // A free-running camera has another frame to spare for one that a slow flow dropped.
    if (seen.kind === 'loss' && seen.counts.slowFlow && prepared.source === 'free' && !this.waiting[0]?.used)
      return 0;
    for (let slot = 0; slot < slots && this.busy; slot++) {
      if (this.prepared !== prepared) return prepared.source === 'hardware' ? slots - slot : 0;
      const head = this.waiting[0]!;
      if (!this.belongsTo(head, seen, prepared)) continue;
      head.used++;
      if (seen.kind === 'frame') this.keep(head, seen);
      else head.error ??= new GigeError('GIGE_FRAME_LOST', `its frame was lost: ${seen.reason}.`);
      // The rest of a broken burst is still triggered by the hardware, and must not go to the next request.
      if (head.used === head.count || (head.error && prepared.source !== 'hardware')) this.finish();
      this.progressAt = monotonicMs();
      this.advance();
    }
    return 0;
  }

  private keep(head: Waiting, frame: Arrived): void {
    if (frame.pixels.length * head.count > MOST_BURST_BYTES && head.count > 1) {
      const message = `a burst of ${head.count} frames of ${frame.pixels.length} bytes is above the limit of ${MOST_BURST_BYTES} bytes.`;
      head.error ??= new GigeError('GIGE_LIMIT', message);
    }
    if (!head.error) head.frames.push(frame);
  }

  private belongsTo(
    head: Waiting,
    { ticks, arrival }: Seen,
    { source, at = head.at, clock }: Prepared,
  ): boolean {
    const trusted = this.clockWasReset ? undefined : clock;
    if (source === 'free') return this.followsFrameAfter(at, trusted);
    // A gap shows only when the next frame comes, so after a trigger of ours it is an older one's.
    if (arrival === undefined) return source === 'hardware' && this.timedOut-- <= 0;
    return arrival >= at && (whenStamped({ ticks, arrival }, trusted)?.latest ?? at) >= at;
  }

  /** Cameras stamp a frame at any time from its exposure to its readout, but the next exposure begins later. */
  private followsFrameAfter(at: number, clock: ClockSample | undefined): boolean {
    const [last, lastButOne] = this.before;
    if (!last || last.arrival < at) return false;
    const stamped = whenStamped(last, clock);
    if (clock && stamped) return stamped.earliest >= Math.max(at, clock.earliest);
    if (clock && last.arrival < clock.latest + LONGEST_BACKLOG_MS) {
      // A frame without its leader may be of any age. A clock of unknown rate still tells before from after.
      if (last.ticks === undefined) return false;
      if (clock.ticksPerSecond === 0 && last.ticks > 0n && last.ticks < clock.ticks) return false;
    }
    // One more frame is let pass, for the one that may have waited in the camera.
    return lastButOne !== undefined && lastButOne.arrival >= at;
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
    this.host.prepare().then(
      (result) => this.resume(head, result),
      (error: unknown) => this.resume(head, toGigeError(error)),
    );
  }

  private resume(head: Waiting, result: Prepared | GigeError): void {
    const held = this.held ?? [];
    this.held = undefined;
    this.clockWasReset = false;
    if (this.waiting[0] === head && !(result instanceof GigeError)) {
      this.wait(head, (this.prepared = result));
    } else {
      if (this.waiting[0] === head && result instanceof GigeError) this.finish(result);
      this.advance();
    }
    for (const seen of held) this.see(seen);
  }

  /** The time-out runs from the request, or from the last frame served if it had to queue. */
  private wait(head: Waiting, prepared: Prepared): void {
    const timeoutMs = timeoutOf(head, prepared);
    const deadline = Math.max(prepared.at ?? head.at, this.progressAt) + timeoutMs;
    const expire = (tries: number): void => {
      // After a stall of this thread the frame may have come in time, and be waiting to be read.
      if (tries === 0 || (this.host.backlog() && tries < 1000)) {
        this.timer = setTimeout(expire, 1, tries + 1);
        return;
      }
      const isSecondInARow = this.timedOut > 0;
      this.timedOut += head.count - head.used;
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
