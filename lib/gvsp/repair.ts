// When to ask for a block's missing packets, and when to give the block up.
import type { Block } from './block';

/** A hole may only be a packet that was overtaken. */
const REORDER_MS = 1;
/** Silence in mid-block for this long suggests that its tail was lost. Packet delays reach 2 ms. */
const FIRST_WAIT_MS = 15;
const BACKOFF = 1.4;
/** About a second in all. Counting rounds rather than time keeps our own stalls from costing a frame. */
const ROUNDS = 10;
/** Rounds left for stragglers when nothing can be asked for. */
const HOPELESS_ROUNDS = 2;
/** Asking for more than this share of a block would add to the overload that lost it. */
const MOST_SHARE = 0.5;
const LEAST_BUDGET = 32;
const MOST_REQUESTS_A_ROUND = 256;

export type Ask = (first: number, last: number) => void;

export class Repair {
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
  ) {}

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

    if (this.askedUpTo < sentUpTo && (overtaken || block.hasHoles)) {
      this.holeSince ??= now;
      if (now - this.holeSince >= REORDER_MS) this.askFirstTime(sentUpTo);
    }

    if (this.due === undefined || block.progress !== this.progress) {
      [this.progress, this.round, this.due] = [block.progress, 0, now + FIRST_WAIT_MS];
    }
    if (now < this.due) return 'wait';
    this.round++;
    if (this.round >= (ended && !this.ask ? HOPELESS_ROUNDS : ROUNDS)) return 'give up';
    this.due = now + FIRST_WAIT_MS * BACKOFF ** this.round;
    this.request(this.missing(0, Math.min(block.lastId, Math.max(sentUpTo, block.highest + this.budget))));
    return 'wait';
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
    for (const [first, last] of ranges.slice(0, MOST_REQUESTS_A_ROUND)) this.ask?.(first, last);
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
