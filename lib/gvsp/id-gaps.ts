// Tells how many frames a gap in the block ids stands for. Cameras also restart their count, or jump in it.

/** A gap of up to this many blocks is waited for, since its packets may only be late. */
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
  private isFreeRunning = false;

  /** `leastFrameTicks` is the shortest time in which the link can carry a frame, or 0 if that is not known. */
  constructor(private readonly leastFrameTicks = 0) {}

  /** Only a free-running camera keeps its pace, and only until its settings change. */
  setFreeRunning(isFreeRunning: boolean): void {
    [this.isFreeRunning, this.intervals] = [isFreeRunning, []];
  }

  /** Whether the camera's clock left no time for `gap` frames before one stamped `ticks`. */
  isJump(gap: number, ticks: bigint | undefined): boolean {
    const elapsed = this.elapsedUntil(ticks);
    const frameTicks = this.period ? this.period / JITTER : gap > SMALL_GAP ? this.leastFrameTicks : 0;
    return elapsed > 0 && (gap + 1) * frameTicks > elapsed;
  }

  /** How many of the `gap` ids before this block were frames. `ticks` is absent if its leader never came. */
  lostBefore(id: bigint, gap: number, ticks: bigint | undefined): number {
    const elapsed = this.elapsedUntil(ticks);
    const isNoLoss = gap > SMALL_GAP && (this.isJump(gap, ticks) || (id === 1n && !(this.period && elapsed)));
    this.lastTicks = ticks;
    if (gap === 0 && elapsed > 0) this.intervals = [...this.intervals, elapsed].slice(-INTERVALS);
    return isNoLoss ? lostSinceRestart(id) : gap;
  }

  private get period(): number | undefined {
    if (!this.isFreeRunning || this.intervals.length < INTERVALS) return undefined;
    const shortest = Math.min(...this.intervals);
    return Math.max(...this.intervals) < JITTER * shortest ? shortest : undefined;
  }

  private elapsedUntil(ticks: bigint | undefined): number {
    return ticks && this.lastTicks && ticks > this.lastTicks ? Number(ticks - this.lastTicks) : 0;
  }
}
