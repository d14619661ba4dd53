import type { Block } from './block';

/** The wait before the first request, since a missing packet may only be out of order. */
const REORDER_MS = 1;
/** The wait before packets are asked for again. Packet delays reach 2 ms. */
const FIRST_WAIT_MS = 15;
const BACKOFF = 1.4;
/** About a second in all. Counting rounds rather than time keeps our own stalls from costing a frame. */
const ROUNDS = 10;
/** Rounds to wait for late packets when none can be requested. */
const ROUNDS_WITHOUT_RESEND = 2;
/** Rounds for an image that lacks only its trailer, which may yet report an error or fewer lines. */
const TRAILER_ROUNDS = 4;
/** Packets that are asked for to find out whether a silent camera has sent them. */
const PROBED_PACKETS = 4;
const PROBE_ROUNDS = 4;
/** Silences that a camera has shown between packets are taken as its pace, up to this length. */
const SLOWEST_PACE_MS = 500;
/** Asking for more than this share of a block would add to the overload that lost it. */
const MAX_RESEND_SHARE = 0.5;
const MIN_BUDGET = 32;
const MAX_REQUESTS_PER_ROUND = 256;

/** Decides when to request a block's missing packets, and when to give the block up. */
export class ResendScheduler {
  /** The longest silence in this block after which it went on. */
  longestSilenceMs = 0;
  private progressAt?: number;
  private readonly requested = new Set<number>();
  private wasOvertaken = false;
  private requestedUpTo = -1;
  private requestedPackets = 0;
  private holeSince?: number;
  private progress = 0;
  private round = 0;
  private due?: number;

  constructor(
    private readonly block: Block,
    /** Undefined once asking is of no use. */
    private sendRequest: ((first: number, last: number) => void) | undefined,
    /** The longest silence in the block before. */
    private readonly paceMs: number,
  ) {}

  /** Nothing that is wanted is known to be missing, and the camera is silent: a line-scan camera whose belt stands. */
  get isPaused(): boolean {
    return this.round >= PROBE_ROUNDS && this.block.progress === this.progress && this.awaitsTail;
  }

  hasRequested(packetId: number): boolean {
    return this.requested.has(packetId);
  }

  /** The camera no longer has the packets. */
  stopRequesting(): void {
    this.sendRequest = undefined;
  }

  /** `overtaken`: a later block has begun, so the camera has sent all of this one. */
  step(now: number, overtaken: boolean): 'wait' | 'give up' {
    const { block } = this;
    // Some cameras send the leader when acquisition starts, long before the trigger.
    if (!overtaken && block.highestId <= 0) return 'wait';
    const ended = overtaken || block.trailer !== undefined;
    const sentUpTo = overtaken ? block.lastId : block.highestId;
    if (overtaken && !this.wasOvertaken) [this.wasOvertaken, this.due] = [true, undefined];

    if (this.requestedUpTo < sentUpTo && (overtaken || block.hasHoles)) {
      this.holeSince ??= now;
      if (now - this.holeSince >= REORDER_MS) this.requestFirstTime(sentUpTo);
    }

    const mayBePausing = !overtaken && this.awaitsTail;
    if (this.due === undefined || block.progress !== this.progress) {
      this.longestSilenceMs = Math.max(this.longestSilenceMs, now - (this.progressAt ?? now));
      const paceMs = mayBePausing
        ? Math.min(Math.max(this.paceMs, this.longestSilenceMs), SLOWEST_PACE_MS)
        : 0;
      [this.progress, this.progressAt, this.round] = [block.progress, now, 0];
      this.due = now + FIRST_WAIT_MS + 2 * paceMs;
    }
    if (now < this.due || (mayBePausing && this.round >= PROBE_ROUNDS)) return 'wait';
    this.round++;
    this.due = now + FIRST_WAIT_MS * BACKOFF ** this.round;
    if (mayBePausing) {
      this.probeTail();
      return 'wait';
    }
    const rounds =
      ended && !this.sendRequest ? ROUNDS_WITHOUT_RESEND : block.hasAllData ? TRAILER_ROUNDS : ROUNDS;
    if (this.round >= rounds) return 'give up';
    this.request(this.missing(0, block.hasAllData ? block.lastId : Math.min(block.lastId, sentUpTo)));
    return 'wait';
  }

  private get awaitsTail(): boolean {
    const { block } = this;
    return !block.trailer && !block.hasAllData && (block.isUnwanted || !block.hasHoles);
  }

  /**
   * The tail was lost, or its lines are not exposed yet. A few packets tell: a resent trailer shows the rest as
   * holes. Its id is a guess, so the next packets are tried too.
   */
  private probeTail(): void {
    const { highestId, lastId } = this.block;
    const next: [number, number] = [highestId + 1, Math.min(highestId + PROBED_PACKETS, lastId)];
    this.request([this.round === 2 ? next : [lastId, lastId]]);
  }

  private get budget(): number {
    return Math.max(MIN_BUDGET, Math.ceil(this.block.lastId * MAX_RESEND_SHARE));
  }

  private requestFirstTime(upTo: number): void {
    const ranges = this.missing(this.requestedUpTo + 1, upTo);
    [this.requestedUpTo, this.holeSince] = [upTo, undefined];
    this.requestedPackets += ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    if (this.requestedPackets > this.budget) this.stopRequesting();
    this.request(ranges);
  }

  private request(ranges: [number, number][]): void {
    for (const [first, last] of this.sendRequest ? ranges.slice(0, MAX_REQUESTS_PER_ROUND) : []) {
      this.sendRequest?.(first, last);
      for (let id = first; id <= last; id++) this.requested.add(id);
    }
  }

  private missing(from: number, to: number): [number, number][] {
    const ranges: [number, number][] = [];
    for (let id = from; this.sendRequest && id <= to; id++) {
      if (this.block.has(id)) continue;
      const range = ranges.at(-1);
      if (range?.[1] === id - 1) range[1] = id;
      else ranges.push([id, id]);
    }
    return ranges;
  }
}
