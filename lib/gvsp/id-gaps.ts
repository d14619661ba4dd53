// Tells how many frames a gap in the block ids stands for. Cameras also restart their count, or jump in it.

/** A gap of up to this many blocks is always a loss. */
export const SMALL_GAP = 4;
/** Frames count as periodic when this many intervals in a row differ by less than `JITTER`. */
const INTERVALS = 3;
const JITTER = 1.5;

/** The blocks that were lost before `id`, if the camera has begun to count from 1 again. */
export function lostSinceRestart(id: bigint): number {
  return id > 1n && id <= SMALL_GAP + 1 ? Number(id) - 1 : 0;
}

/** Sees the blocks of one stream in order. */
export class IdGaps {
  private lastTicks?: bigint;
  private intervals: number[] = [];

  /** `leastFrameTicks` is the shortest time in which the link can carry a frame, or 0 if that is not known. */
  constructor(private readonly leastFrameTicks = 0) {}

  /** How many of the `gap` ids before this block were frames. `ticks` is absent if its leader never came. */
  lostBefore(id: bigint, gap: number, ticks: bigint | undefined): number {
    const elapsed = ticks && this.lastTicks && ticks > this.lastTicks ? Number(ticks - this.lastTicks) : 0;
    const shortest = Math.min(...this.intervals);
    const isPeriodic = this.intervals.length === INTERVALS && Math.max(...this.intervals) < JITTER * shortest;
    this.lastTicks = ticks;
    if (gap === 0 && elapsed > 0) this.intervals = [...this.intervals, elapsed].slice(-INTERVALS);
    if (gap <= SMALL_GAP) return gap;

    const frameTicks = isPeriodic ? shortest / JITTER : this.leastFrameTicks;
    const hadNoTime = elapsed > 0 && gap * frameTicks > elapsed;
    const isRestart = id === 1n && !(isPeriodic && elapsed > 0);
    return hadNoTime || isRestart ? lostSinceRestart(id) : gap;
  }
}
