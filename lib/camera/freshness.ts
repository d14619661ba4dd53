// Whether a frame was taken before or after a moment on this machine's clock.
import type { ClockSample } from './control/timestamp';

/** Two quartz clocks differ by less than this. */
const DRIFT = 2e-4;
/** A frame that seems older than this when it arrives is on another clock than the sample. */
const OLDEST_MS = 3_600_000;

export interface Sighting {
  ticks?: bigint;
  arrival: number;
}

export interface Span {
  earliest: number;
  latest: number;
}

/** When the camera stamped a frame, or undefined if its stamp makes no sense on that clock. */
export function whenStamped({ ticks, arrival }: Sighting, clock: ClockSample | undefined): Span | undefined {
  if (!clock?.ticksPerSecond || !ticks) return undefined;
  const sinceSample = (Number(ticks - clock.ticks) / clock.ticksPerSecond) * 1000;
  const slack = Math.abs(sinceSample) * DRIFT;
  const earliest = clock.earliest + sinceSample - slack;
  if (earliest > arrival || earliest < arrival - OLDEST_MS) return undefined;
  return { earliest, latest: clock.latest + sinceSample + slack };
}
