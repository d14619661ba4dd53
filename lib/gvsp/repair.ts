// When to ask for a block's missing packets, and when to give the block up.
import type { Block } from './block';

/** A hole may only be a packet that was overtaken. */
const REORDER_MS = 1;
/** The wait before packets are asked for again. Packet delays reach 2 ms. */
const FIRST_WAIT_MS = 15;
const BACKOFF = 1.4;
/** About a second in all. Counting rounds rather than time keeps our own stalls from costing a frame. */
const ROUNDS = 10;
/** Rounds left for stragglers when nothing can be asked for. */
const HOPELESS_ROUNDS = 2;
/** Rounds for an image that lacks only its trailer, which may yet report an error or fewer lines. */
const TRAILER_ROUNDS = 4;
/** Packets that are asked for to find out whether a silent camera has sent them. */
const PROBED_PACKETS = 4;
const PROBE_ROUNDS = 4;
/** Silences that a camera has shown between packets are taken as its pace, up to this length. */
const SLOWEST_PACE_MS = 500;
/** Asking for more than this share of a block would add to the overload that lost it. */
const MOST_SHARE = 0.5;
const LEAST_BUDGET = 32;
const MOST_REQUESTS_A_ROUND = 256;

export type Ask = (first: number, last: number) => void;

export class Repair {
  /** The longest silence in this block after which it went on. */
  longestSilenceMs = 0;
  private progressAt?: number;
  private readonly asked = new Set<number>();
  private wasOvertaken = false;
  private askedUpTo = -1;
  private spent = 0;
  private holeSince?: number;
  private progress = 0;
  private round = 0;
  private due?: number;

  constructor(
    private readonly block: Block,
    /** Undefined once asking is of no use. */
    private ask: Ask | undefined,
    /** The longest silence in the block before. */
    private readonly paceMs: number,
  ) {}

  /** Nothing is known to be missing, and the camera is silent: a line-scan camera whose belt stands. */
  get isPaused(): boolean {
    return this.round >= PROBE_ROUNDS && this.block.progress === this.progress && this.awaitsTail;
  }

  hasAskedFor(packetId: number): boolean {
    return this.asked.has(packetId);
  }

  /** The camera no longer has the packets. */
  stopAsking(): void {
    this.ask = undefined;
  }

  /** `overtaken`: a later block has begun, so the camera has sent all of this one. */
  step(now: number, overtaken: boolean): 'wait' | 'give up' {
    const { block } = this;
    // Some cameras send the leader when acquisition starts, long before the trigger.
    if (!overtaken && block.highest <= 0) return 'wait';
    const ended = overtaken || block.trailer !== undefined;
    const sentUpTo = overtaken ? block.lastId : block.highest;
    if (overtaken && !this.wasOvertaken) [this.wasOvertaken, this.due] = [true, undefined];

    if (this.askedUpTo < sentUpTo && (overtaken || block.hasHoles)) {
      this.holeSince ??= now;
      if (now - this.holeSince >= REORDER_MS) this.askFirstTime(sentUpTo);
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
    const rounds = ended && !this.ask ? HOPELESS_ROUNDS : block.whole ? TRAILER_ROUNDS : ROUNDS;
    if (this.round >= rounds) return 'give up';
    this.request(this.missing(0, block.whole ? block.lastId : Math.min(block.lastId, sentUpTo)));
    return 'wait';
  }

  private get awaitsTail(): boolean {
    const { block } = this;
    return !block.trailer && !block.whole && !block.hasHoles;
  }

  /**
   * The tail was lost, or its lines are not exposed yet. A few packets tell: a resent trailer shows the rest as
   * holes. Its id is a guess, so the next packets are tried too.
   */
  private probeTail(): void {
    const { highest, lastId } = this.block;
    const next: [number, number] = [highest + 1, Math.min(highest + PROBED_PACKETS, lastId)];
    this.request([this.round === 2 ? next : [lastId, lastId]]);
  }

  private get budget(): number {
    return Math.max(LEAST_BUDGET, Math.ceil(this.block.lastId * MOST_SHARE));
  }

  private askFirstTime(upTo: number): void {
    const ranges = this.missing(this.askedUpTo + 1, upTo);
    [this.askedUpTo, this.holeSince] = [upTo, undefined];
    this.spent += ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    if (this.spent > this.budget) this.stopAsking();
    this.request(ranges);
  }

  private request(ranges: [number, number][]): void {
    for (const [first, last] of this.ask ? ranges.slice(0, MOST_REQUESTS_A_ROUND) : []) {
      this.ask?.(first, last);
      for (let id = first; id <= last; id++) this.asked.add(id);
    }
  }

  private missing(from: number, to: number): [number, number][] {
    const ranges: [number, number][] = [];
    for (let id = from; this.ask && id <= to; id++) {
      if (this.block.has(id)) continue;
      const range = ranges.at(-1);
      if (range?.[1] === id - 1) range[1] = id;
      else ranges.push([id, id]);
    }
    return ranges;
  }
}
