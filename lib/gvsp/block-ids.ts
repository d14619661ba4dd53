/** 16-bit block ids run from 1 to this. */
const MAX_SHORT_ID = 0xffffn;
/** Only a leader is believed to be further ahead than this. With 16-bit ids it is behind instead. */
const MAX_JUMP = 32_767n;
/** This many leaders in a row with old ids mean that the camera has restarted its count. */
const RESTART_LEADERS = 3;
/** A resent leader may come this many blocks late. */
const REMEMBERED_BLOCKS = 64;
/** A gap of up to this many blocks is waited for, since its packets may only be late. */
const SMALL_GAP = 4;
/** Frames count as periodic when this many intervals in a row differ by less than `JITTER`. */
const INTERVALS = 3;
const JITTER = 1.5;
/** At an uneven pace, a gap of at least this many frames, at this many times the fastest pace so far, is a jump. */
const LONG_JUMP = { least: 100, speedUp: 10 };

/** How a new block follows those before it. */
interface Position {
  /** The camera has restarted its count, so the open blocks are over. */
  isRestart: boolean;
  /** Ids just before it that are waited for. */
  skippedIds: bigint[];
  /** The number of ids just before it that are not waited for. */
  gapBefore: number;
}

/** The blocks that were lost before `id`, if the camera has begun to count from 1 again. */
function lostSinceRestart(id: bigint): number {
  return id > 1n && id <= SMALL_GAP + 1 ? Number(id) - 1 : 0;
}

/** Follows the block ids of one stream, and tells lost frames from ids that wrap, restart or jump. */
export class BlockIds {
  newestId?: bigint;
  /** The timestamp of the newest block's leader. */
  newestTicks = -1n;
  private readonly staleLeaders = new Set<bigint>();
  /** The timestamps of the blocks that were closed last, by id. Undefined where the leader has not come. */
  private readonly closed = new Map<bigint, bigint | undefined>();
  private lastTicks?: bigint;
  private intervals: number[] = [];
  private shortestInterval = Infinity;
  private isFreeRunning = false;

  constructor(
    private readonly leastFrameTicks = 0,
    private readonly formerId?: bigint,
  ) {}

  /** Only a free-running camera keeps its pace, and only until its settings change. */
  setFreeRunning(isFreeRunning: boolean): void {
    this.isFreeRunning = isFreeRunning;
    this.intervals = [];
  }

  /** Places a new block; undefined for an old one. `ticks` is given only for a leader that was not resent. */
  place(
    id: bigint,
    extended: boolean,
    ticks: bigint | undefined,
    followsDrop: boolean,
  ): Position | undefined {
    const { newestId, formerId } = this;
    let ahead = id - (newestId ?? id - 1n);
    if (!extended)
      ahead = (((ahead % MAX_SHORT_ID) + MAX_SHORT_ID) % MAX_SHORT_ID) + (id === 0n && newestId ? 1n : 0n);
    const continuesCount = formerId !== undefined && id >= formerId;
    let lost = newestId === undefined && !continuesCount ? lostSinceRestart(id) : 0;
    const isRestart = ahead <= 0n || ahead > MAX_JUMP;
    if (isRestart) {
      if (ticks === undefined || this.isLeaderOfClosed(id, ticks)) return undefined;
      // A camera without a clock may give every frame the same id.
      const isNewer = ticks > this.newestTicks || (ticks === 0n && id === newestId);
      if (!isNewer && this.staleLeaders.add(id).size < RESTART_LEADERS) return undefined;
      lost = id === newestId ? 0 : Math.max(lostSinceRestart(id), this.staleLeaders.size - 1);
      if (ahead <= 0n || !extended) ahead = 1n;
    } else if (this.isFromBeforeRestart(id, ticks)) return undefined;
    this.staleLeaders.clear();
    this.newestId = id;

    const gap = Number(ahead - 1n);
    if (gap === 0) return { isRestart, skippedIds: [], gapBefore: lost || Number(followsDrop) };
    if (gap > SMALL_GAP) return { isRestart, skippedIds: [], gapBefore: gap };
    const skippedIds: bigint[] = [];
    const last = id === 0n ? MAX_SHORT_ID + 1n : id;
    for (let back = this.isJump(gap, ticks) ? 0n : BigInt(gap); back > 0n; back--) {
      skippedIds.push(last > back ? last - back : last - back + MAX_SHORT_ID);
    }
    return { isRestart, skippedIds, gapBefore: 0 };
  }

  /** How many of the `gap` ids before this block were frames. Call it for every block, in order. */
  lostBefore(id: bigint, gap: number, ticks: bigint | undefined): number {
    const elapsed = this.elapsedUntil(ticks);
    const isNoLoss = gap > SMALL_GAP && (this.isJump(gap, ticks) || (id === 1n && !(this.period && elapsed)));
    this.lastTicks = ticks;
    this.closed.delete(id);
    this.closed.set(id, ticks);
    if (this.closed.size > REMEMBERED_BLOCKS) this.closed.delete(this.closed.keys().next().value!);
    if (gap === 0 && elapsed > 0) {
      this.intervals = [...this.intervals, elapsed].slice(-INTERVALS);
      if (elapsed < this.shortestInterval) this.shortestInterval = elapsed;
    }
    return isNoLoss ? lostSinceRestart(id) : gap;
  }

  /** The ids of the former count lie ahead of the new one, and only a new leader may use one again. */
  private isFromBeforeRestart(id: bigint, ticks: bigint | undefined): boolean {
    if (ticks === undefined) return this.closed.has(id);
    return ticks <= this.newestTicks && this.isLeaderOfClosed(id, ticks);
  }

  /** Before GigE Vision 2.0, nothing marks a leader as resent. */
  private isLeaderOfClosed(id: bigint, ticks: bigint): boolean {
    // Some cameras give every frame the same id, and others have no clock.
    if (this.closed.has(id) && id !== this.newestId) this.closed.set(id, this.closed.get(id) ?? ticks);
    return ticks !== 0n && this.closed.get(id) === ticks;
  }

  /** Whether the camera's clock left no time for `gap` frames before one stamped `ticks`. */
  private isJump(gap: number, ticks: bigint | undefined): boolean {
    const elapsed = this.elapsedUntil(ticks);
    return elapsed > 0 && (gap + 1) * this.leastTicksEach(gap) > elapsed;
  }

  /** The least time that each of `gap` lost frames would have taken. */
  private leastTicksEach(gap: number): number {
    if (this.period) return this.period / JITTER;
    if (gap <= SMALL_GAP) return 0;
    if (gap < LONG_JUMP.least || this.shortestInterval === Infinity) return this.leastFrameTicks;
    return Math.max(this.leastFrameTicks, this.shortestInterval / LONG_JUMP.speedUp);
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
