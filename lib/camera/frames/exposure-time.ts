// Whether a frame was taken before or after a moment on this machine's clock.
import type { ClockSample } from '../threads/control/timestamp';

/** Two quartz clocks differ by less than this. */
const DRIFT = 2e-4;
/** A frame that seems older than this when it arrives is on another clock than the sample. */
const OLDEST_MS = 3_600_000;

/** Frames that still seem older than a clock sample this long after it are stamped by another clock. */
const LONGEST_BACKLOG_MS = 1000;
/** A leader that was stamped this shortly before a request may have been on its way at that time. */
const LEADER_TRANSIT_MS = 5;
/** Data that follows its leader later than this was not ready when the leader left. */
const EARLY_LEADER_MS = 20;

/** A frame's timestamp, and when its packets came on the monotonic clock. */
export interface FrameTimes {
  ticks?: bigint;
  arrival: number;
  leaderArrival?: number;
}

/** A time on the monotonic clock that is only known within limits. */
export interface Span {
  earliest: number;
  latest: number;
}

/** When the camera stamped a frame, or undefined if its stamp makes no sense on that clock. */
export function stampTime({ ticks, arrival }: FrameTimes, clock: ClockSample | undefined): Span | undefined {
  if (!clock?.ticksPerSecond || !ticks) return undefined;
  const sinceSample = (Number(ticks - clock.ticks) / clock.ticksPerSecond) * 1000;
  const slack = Math.abs(sinceSample) * DRIFT;
  const earliest = clock.earliest + sinceSample - slack;
  if (earliest > arrival || earliest < arrival - OLDEST_MS) return undefined;
  return { earliest, latest: Math.min(arrival, clock.latest + sinceSample + slack) };
}

/**
 * Whether a triggered frame was taken after `at`. A leader that left ahead of the trigger has a stamp from
 * before it, so such a frame is dated by its first data packet.
 */
export function wasTriggeredAfter(
  at: number,
  frame: FrameTimes,
  clock: ClockSample | undefined,
  exposureMs = 0,
): boolean {
  const { arrival, leaderArrival = arrival } = frame;
  const stamp = stampTime(frame, clock)?.latest ?? at;
  const wasInTransit = stamp >= at - LEADER_TRANSIT_MS && hasEarlyLeader(frame, exposureMs);
  return (
    arrival >= at && (stamp >= at || ((leaderArrival < at || wasInTransit) && arrival >= at + exposureMs))
  );
}

/** Whether the leader left before the exposure can have begun, so that its stamp is not that of the frame. */
export function hasEarlyLeader({ arrival, leaderArrival = arrival }: FrameTimes, exposureMs = 0): boolean {
  return arrival - leaderArrival > exposureMs + EARLY_LEADER_MS;
}

/**
 * Whether the free-running frame that follows `before` (newest first) was exposed after `at`. Cameras stamp
 * a frame at any time from its exposure to its readout, but the next exposure begins later.
 */
export function followsFrameAfter(at: number, before: FrameTimes[], clock: ClockSample | undefined): boolean {
  const [last, lastButOne] = before;
  if (!last || last.arrival < at) return false;
  const stamped = stampTime(last, clock);
  if (clock && stamped) return stamped.earliest >= Math.max(at, clock.earliest);
  if (clock && last.arrival < clock.latest + LONGEST_BACKLOG_MS) {
    // A frame without its leader may be of any age. A clock of unknown rate still tells before from after.
    if (last.ticks === undefined) return false;
    if (clock.ticksPerSecond === 0 && last.ticks > 0n && last.ticks < clock.ticks) return false;
  }
  // One more frame is let pass, for the one that may have waited in the camera.
  return lastButOne !== undefined && lastButOne.arrival >= at;
}
