// Pairs a camera's exposure events with its frames, so that each exposure is reported once and as early as possible.
import { hasEarlyLeader } from './exposure-time';
import type { FrameTimes } from './exposure-time';
import type { FrameInfo } from './frame';

const MAX_REMEMBERED = 1000;
/** An event that is repeated for want of an acknowledgement comes within this time. */
const LATEST_EVENT_MS = 1000;
/** Two timestamps this close are of the same moment. */
const SAME_MOMENT_MS = 1;
/** How far a frame's stamp may be from its exposure: at least, and where the camera gives no frame time. */
const WINDOW_MS = { least: 25, unknown: 100 };
const NEVER_CAME = 'none of its packets arrived';

/** What tells a frame from all others, also when ids restart or the camera has no clock. */
export type FrameIdentity = Pick<FrameInfo, 'id' | 'ticks' | 'time'>;

/** One exposure. It has neither `frame` nor `lost` while only its event has come. */
export interface Exposure {
  /** When the first sign of it came, on the monotonic clock. */
  at: number;
  frame?: FrameIdentity;
  /** Why its frame will not come. */
  lost?: string;
}

/** How the camera is set to expose. */
export interface ExposureTiming {
  ticksPerSecond: number;
  /** 0 where it varies. */
  exposureMs: number;
  longestFrameMs?: number;
  /** Whether the event marks the end of the exposure, and not its start. */
  isEndEvent: boolean;
}

/** An event or a frame, by its block id and timestamp. Each is missing where the camera gives none. */
interface Mark {
  at: number;
  id?: string;
  ticks?: bigint;
}

type Announced = Mark & { exposure: Exposure };

const idOf = (id?: number | string): string | undefined => (id && id !== '0' ? String(id) : undefined);

/**
 * Frames and losses come in order and decide how many exposures there were. Events tell of them sooner, and of a lost
 * frame that no other follows. They may be late, lost or repeated, and their block id may be missing or wrong.
 */
export class Exposures {
  timing: ExposureTiming = { ticksPerSecond: 0, exposureMs: 0, isEndEvent: false };
  /** Events whose frame has not come, oldest first. */
  private announced: Announced[] = [];
  /** Frames and losses whose event has not come, oldest first. */
  private unannounced: Mark[] = [];
  private recentEvents: Mark[] = [];
  private newestStamp?: Mark;
  /** Whether the last event had its frame's id. */
  private idsAgree = false;
  /** Whether the last frame was stamped within its exposure. */
  private stampsAgree = false;
  private lastEventId?: string;

  /** `report` is called when an exposure is first known, and again if its frame or loss comes later. */
  constructor(private readonly report: (exposure: Exposure) => void) {}

  addEvent(at: number, frameId: number | string, ticks: bigint): void {
    const sent = { at, id: idOf(frameId), ticks: ticks || undefined };
    this.recentEvents = recent(this.recentEvents, at);
    if (ticks && this.recentEvents.some((each) => each.ticks === ticks && each.id === sent.id)) return;
    this.recentEvents.push(sent);
    // Some cameras give every frame the same id.
    const event = sent.id === this.lastEventId ? { at, ticks: sent.ticks } : sent;
    this.lastEventId = sent.id;

    const waiting = recent(this.unannounced, at);
    const own = this.bestOf(waiting, (frame) => [event, frame]);
    const isPast = (this.offsetMs(event, this.newestStamp) ?? -1) >= 0;
    // Events keep their order, so those of earlier frames will not come any more.
    this.unannounced = own < 0 && !isPast ? [] : waiting.slice(own + 1);
    if (own >= 0 || isPast) return;
    const exposure = { at };
    if (this.announced.push({ exposure, ...event }) > MAX_REMEMBERED) this.loseAnnounced(1, NEVER_CAME);
    this.report(exposure);
  }

  /** `lost` says why a whole frame goes no further. */
  addFrame(times: FrameTimes, frame: FrameIdentity, lost?: string): void {
    this.settle(this.markOf(times, frame.id), { frame, lost });
  }

  /** `last` dates the last of the `count` frames, if any of it came. */
  addLoss(at: number, count: number, reason: string, last?: FrameTimes): void {
    const whole = count - (last ? 1 : 0);
    for (let left = whole - this.loseAnnounced(whole, reason); left > 0; left--)
      this.addUnannounced({ at }, { lost: reason });
    if (last) this.settle(this.markOf(last), { lost: reason });
  }

  /** The connection has ended, and the camera may come back with a new clock. */
  end(reason: string): void {
    this.loseAnnounced(Infinity, reason);
    [this.unannounced, this.recentEvents, this.newestStamp] = [[], [], undefined];
  }

  private markOf(times: FrameTimes, id?: number | string): Mark {
    const ticks = hasEarlyLeader(times, this.timing.exposureMs) ? undefined : times.ticks || undefined;
    return { at: times.arrival, id: idOf(id), ticks };
  }

  private settle(frame: Mark, outcome: Partial<Exposure>): void {
    if (frame.ticks) this.newestStamp = frame;
    const own = this.bestOf(this.announced, (event) => [event, frame]);
    if (own < 0) {
      const passed = this.announced.findLastIndex((event) => (this.offsetMs(event, frame) ?? -1) > 0);
      this.loseAnnounced(passed + 1, NEVER_CAME);
      return this.addUnannounced(frame, outcome);
    }
    this.loseAnnounced(own, NEVER_CAME);
    const event = this.announced.shift()!;
    if (frame.id) this.idsAgree = event.id === frame.id;
    this.stampsAgree = Math.abs(this.offsetMs(event, frame) ?? Infinity) <= SAME_MOMENT_MS;
    this.unannounced = [];
    this.report(Object.assign(event.exposure, outcome));
  }

  private addUnannounced(frame: Mark, outcome: Partial<Exposure>): void {
    if (this.unannounced.push(frame) > MAX_REMEMBERED) this.unannounced.shift();
    this.report({ at: frame.at, ...outcome });
  }

  /** Gives up the oldest events, and returns how many there were. */
  private loseAnnounced(count: number, lost: string): number {
    const events = this.announced.splice(0, count);
    for (const { exposure } of events) this.report(Object.assign(exposure, { lost }));
    return events.length;
  }

  /** The index of the mark that fits best, the oldest among equals, or -1 if none fits. */
  private bestOf(marks: Mark[], pairOf: (mark: Mark) => [event: Mark, frame: Mark]): number {
    const misfits = marks.map((mark) => this.misfit(...pairOf(mark)));
    const least = Math.min(...misfits);
    return least === Infinity ? -1 : misfits.indexOf(least);
  }

  /** Timestamps count first, then ids, and without either the order. Infinity if the two cannot belong together. */
  private misfit(event: Mark, frame: Mark): number {
    const windowMs = Math.max(WINDOW_MS.least, this.timing.longestFrameMs ?? WINDOW_MS.unknown);
    const offset = this.offsetMs(event, frame);
    const distance = Math.abs(offset ?? Infinity);
    if (distance <= SAME_MOMENT_MS) return distance;
    const isTooFar = this.stampsAgree && offset !== undefined && distance > windowMs;
    if (event.id && event.id === frame.id && !isTooFar) return Math.min(distance, windowMs);
    if (event.id && frame.id && (this.idsAgree || (offset ?? 0) < 0)) return Infinity;
    if (offset === undefined) return windowMs + 1;
    return distance <= (this.stampsAgree ? WINDOW_MS.least : windowMs) ? distance : Infinity;
  }

  /** How long after the event's exposure the frame was stamped: 0 within it, negative before it. */
  private offsetMs(event: Mark, frame?: Mark): number | undefined {
    const { exposureMs, isEndEvent } = this.timing;
    const afterEvent = this.msBetween(event, frame);
    if (afterEvent === undefined) return undefined;
    const afterStart = afterEvent + (isEndEvent ? exposureMs : 0);
    return afterStart < 0 ? afterStart : Math.max(0, afterStart - exposureMs);
  }

  private msBetween(from?: Mark, to?: Mark): number | undefined {
    const { ticksPerSecond } = this.timing;
    if (!ticksPerSecond || !from?.ticks || !to?.ticks) return undefined;
    return (1000 * Number(to.ticks - from.ticks)) / ticksPerSecond;
  }
}

function recent(marks: Mark[], now: number): Mark[] {
  return marks.filter(({ at }) => now - at < LATEST_EVENT_MS);
}
