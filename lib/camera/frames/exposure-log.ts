// The camera's latest exposure events, which date frames that were lost whole.
import type { ClockSample } from '../threads/control/timestamp';
import { whenStamped } from './exposure-time';
import type { Sighting } from './exposure-time';

const REMEMBERED_EVENTS = 256;

export class ExposureLog {
  private events: Sighting[] = [];

  add(ticks: bigint, arrival: number): void {
    this.events = [...this.events.slice(1 - REMEMBERED_EVENTS), { ticks, arrival }];
  }

  /**
   * When the exposures took place that lie between two frames stamped at `from` and `to`, on the monotonic
   * clock. A frame's own event is the nearest to its stamp, within `frameMs`. Without a frame before, `from`
   * is the start of the stream.
   */
  between(
    { from, to, hasFrameBefore }: { from: number; to: number; hasFrameBefore: boolean },
    frameMs: number,
    clock: ClockSample | undefined,
  ): number[] {
    const times = this.events.flatMap((event) => whenStamped(event, clock)?.earliest ?? []);
    const ownEvent = (stamp: number): number | undefined =>
      times
        .filter((time) => Math.abs(time - stamp) <= frameMs)
        .sort((a, b) => Math.abs(a - stamp) - Math.abs(b - stamp))[0];
    const own = [hasFrameBefore ? ownEvent(from) : undefined, ownEvent(to)];
    return times.filter((time) => time > from && time < to && !own.includes(time));
  }
}
