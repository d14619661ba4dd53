import { monotonicMs } from '../../common/clock';
import type { SnapStart } from '../threads/control/operations';
import { countOf } from '../threads/stream/messages';
import type { LossMessage } from '../threads/stream/messages';
import { hasEarlyLeader, wasTriggeredAfter, stampTime } from './exposure-time';
import type { FrameTimes, Span } from './exposure-time';
import type { ReceivedFrame } from './frame';

const REMEMBERED_EVENTS = 256;
const REMEMBERED_TIMEOUTS = 10_000;
const LOST_WHOLE: LossMessage = { kind: 'loss', counts: {}, reason: 'none of its packets arrived' };

/** The snaps that wait for a frame, oldest first. */
export interface WaitingSnaps {
  /** When the oldest was asked for, or Infinity if none waits. */
  firstAskedAt(): number;
  giveToFirst(outcome: ReceivedFrame | LossMessage): void;
  failFirst(message: string): void;
}

/**
 * Gives each hardware-triggered frame, lost or whole, to the first snap that was waiting when it was exposed.
 * A frame that was lost whole shows only as a gap in the ids, and is dated by the camera's exposure events.
 */
export class HardwareTriggers {
  private exposures: FrameTimes[] = [];
  /** When snaps waited that have timed out since the last frame, one entry for each frame that they wanted. */
  private timedOut: { from: number; until: number }[] = [];
  /** Frames that were lost whole, and whose snaps are not known yet. */
  private undated = 0;
  /** Whether the stream has reported frames as lost whole since the last one that came. */
  private hasGap = false;

  constructor(private readonly snaps: WaitingSnaps) {}

  addExposure(ticks: bigint): void {
    this.exposures = [...this.exposures.slice(1 - REMEMBERED_EVENTS), { ticks, arrival: monotonicMs() }];
  }

  addTimeout(askedAt: number, frames: number): void {
    const waits = Array.from({ length: frames }, () => ({ from: askedAt, until: monotonicMs() }));
    this.timedOut = [...this.timedOut, ...waits].slice(-REMEMBERED_TIMEOUTS);
  }

  /** `start` is absent while no snap waits for a hardware trigger. `previous` is the frame before. */
  assign(
    outcome: ReceivedFrame | LossMessage,
    previous: FrameTimes | undefined,
    start: SnapStart | undefined,
  ): void {
    const { arrival } = outcome;
    if (start) this.assignToWaiting(outcome, previous, start);
    if (!start || arrival !== undefined) this.undated = 0;
    this.hasGap = arrival === undefined;
    if (arrival !== undefined) this.timedOut = this.timedOut.filter(({ until }) => until > arrival);
  }

  private assignToWaiting(
    outcome: ReceivedFrame | LossMessage,
    previous: FrameTimes | undefined,
    start: SnapStart,
  ): void {
    const { snaps } = this;
    const { clock, startedAt, exposureMs } = start;
    const isFirst = previous === undefined || previous.arrival <= startedAt;
    const from = isFirst ? startedAt : (stampTime(previous, clock)?.earliest ?? previous.arrival);
    if (outcome.kind === 'loss') {
      this.undated += countOf(outcome) - Number(outcome.arrival !== undefined);
      // A snap that has waited since before the previous frame owns the next, whenever that was exposed.
      for (; this.undated > 0 && this.timedOut.length === 0 && snaps.firstAskedAt() <= from; this.undated--)
        snaps.giveToFirst(outcome);
    }
    if (outcome.arrival === undefined) return;

    const frame = { ...outcome, arrival: outcome.arrival };
    const stamp = this.stampOf(frame, start);
    const { earliest, latest } = stamp ?? { earliest: frame.arrival, latest: frame.arrival };
    // A long gap before a stream's first frame is not reported. Its id tells of it, but counts only if the events agree.
    const lost = isFirst && !this.hasGap && frame.kind === 'frame' ? Number(frame.id) - 1 : this.undated;
    const times = lost > 0 ? this.exposuresBetween(from, earliest, isFirst, start) : [];
    if (times.length === lost) {
      for (const time of times)
        if (!this.takeTimedOut(time) && snaps.firstAskedAt() <= time.latest) snaps.giveToFirst(LOST_WHOLE);
    } else if (this.undated > 0) {
      // Any snap that was waiting might now get its neighbour's frame.
      while (snaps.firstAskedAt() <= frame.arrival)
        snaps.failFirst('a frame was lost, and the camera does not tell which trigger it belonged to.');
    }
    if (
      !this.takeTimedOut({ earliest: latest, latest }) &&
      wasTriggeredAfter(snaps.firstAskedAt(), frame, clock, exposureMs)
    )
      snaps.giveToFirst(outcome);
  }

  /** A stall on the way makes a leader look early too, but then an event has the same stamp. */
  private stampOf(frame: FrameTimes, { clock, exposureMs = 0 }: SnapStart): Span | undefined {
    const stamp = stampTime(frame, clock);
    if (!stamp || !hasEarlyLeader(frame, exposureMs)) return stamp;
    const isOwn = (event: FrameTimes): boolean =>
      Math.abs((stampTime(event, clock)?.earliest ?? Infinity) - stamp.earliest) <= exposureMs + 1;
    return this.exposures.some(isOwn) ? stamp : undefined;
  }

  /** Whether a frame exposed in that span belonged to a snap that has timed out since. */
  private takeTimedOut({ earliest, latest }: Span): boolean {
    const owner = this.timedOut.findIndex(({ from, until }) => from <= latest && earliest <= until);
    return this.timedOut.splice(0, owner + 1).length > 0;
  }

  /** The exposures between two frames' stamps, without the frames' own, which are the nearest within a frame time. */
  private exposuresBetween(from: number, to: number, isFirst: boolean, start: SnapStart): Span[] {
    const spans = this.exposures.flatMap((event) => stampTime(event, start.clock) ?? []);
    const nearestTo = (stamp: number): Span | undefined => {
      const distance = ({ earliest }: Span): number => Math.abs(earliest - stamp);
      const near = spans.filter((span) => distance(span) <= (start.longestFrameMs ?? 0) + 1);
      return near.sort((a, b) => distance(a) - distance(b))[0];
    };
    const own = [isFirst ? undefined : nearestTo(from), nearestTo(to)];
    return spans.filter(
      (span) => (isFirst ? span.latest : span.earliest) > from && span.earliest < to && !own.includes(span),
    );
  }
}
