// The parts under way. Each gets one verdict, by its deadline and in the order in which they started.
import { randomBytes } from 'node:crypto';
import type { Failure, PartId } from './verdict';

export const MAX_PARTS = 1000;
/** Of the results that wait for an earlier part. */
export const MAX_BYTES = 256 * 2 ** 20;
/** Keys are kept beyond the verdict, so that a late result is known for what it is. */
const MAX_KEYS = 10 * MAX_PARTS;
/** A pass that waits for an earlier part's deadline leaves just after its own, if the two started together. */
export const GRACE_MS = 100;

const OVERFLOW: Failure = { reason: 'overflow', text: 'Too many parts were under way.' };

/** One part. Times are on the monotonic clock. */
export interface Part {
  readonly id: PartId;
  /** Its id is its running number. */
  readonly isNumbered: boolean;
  /** Names this part and no other, ever. */
  readonly token: string;
  readonly startedAt: number;
  readonly deadlineMs: number;
  /** `decided` waits for the parts before it. */
  state: 'open' | 'decided' | 'done';
  failure?: Failure;
}

/** A part whose verdict is due, with its result if that came in time. It passes unless it has a `failure`. */
export interface Finished<Result> {
  part: Part;
  result?: Result;
}

/** The part's deadline. */
export const dueAt = (part: Part): number => part.startedAt + part.deadlineMs;
const late = ({ deadlineMs }: Part): Failure => ({
  reason: 'late',
  text: `No verdict within ${deadlineMs} ms.`,
});

/** Keeps no timer: the caller passes the time, and calls `take` again at `nextDeadline`. */
export class Parts<Result> {
  private readonly queue: Part[] = [];
  private readonly results = new Map<Part, { result: Result; bytes: number }>();
  private readonly byKey = new Map<string, Part>();
  private readonly prefix = `${randomBytes(8).toString('hex')}-`;
  private started = 0;
  private bytes = 0;

  get isBusy(): boolean {
    return this.queue.length > 0;
  }

  /** Whether a part still waits for its result. */
  get isWaiting(): boolean {
    return this.queue.some(({ state }) => state === 'open');
  }

  get isFull(): boolean {
    return this.queue.length > MAX_PARTS || this.bytes > MAX_BYTES;
  }

  get nextDeadline(): number | undefined {
    return this.queue[0] && dueAt(this.queue[0]);
  }

  /** Without an `id` the part gets its running number. */
  start(startedAt: number, deadlineMs: number, id?: PartId): Part {
    const number = ++this.started;
    const part: Part = {
      id: id ?? number,
      isNumbered: id === undefined,
      token: this.prefix + number,
      startedAt,
      deadlineMs,
      state: 'open',
    };
    this.queue.push(part);
    this.addKey(part, part.token);
    return part;
  }

  /** Lets `find` know the part by a further key. */
  addKey(part: Part, key: string): void {
    this.byKey.set(key, part);
    if (this.byKey.size > MAX_KEYS) this.byKey.delete(this.byKey.keys().next().value!);
  }

  find(key: string): Part | undefined {
    return this.byKey.get(key);
  }

  /** Returns false for a result that is late or repeated. It can still spoil a pass that has not left. */
  answer(part: Part, now: number, failure: Failure | undefined, result: Result, bytes = 0): boolean {
    if (part.state === 'open' && now > dueAt(part)) this.fail(part, late(part));
    const spoilsPass = part.state === 'decided' && !part.failure && failure;
    if (part.state !== 'open' && !spoilsPass) return false;
    this.takeResult(part);
    this.results.set(part, { result, bytes });
    this.bytes += bytes;
    [part.state, part.failure] = ['decided', failure];
    return true;
  }

  /** Has no effect on a part that has failed already, or whose verdict has left. */
  fail(part: Part, failure: Failure): void {
    if (part.state !== 'done' && !part.failure) [part.state, part.failure] = ['decided', failure];
  }

  failAll(failure: Failure): void {
    for (const part of this.queue) this.fail(part, failure);
  }

  /** The next verdict, if it is due. */
  take(now: number): Finished<Result> | undefined {
    const part = this.queue[0];
    if (!part) return undefined;
    if (now >= dueAt(part) + (part.state === 'open' ? 0 : GRACE_MS)) this.fail(part, late(part));
    if (part.state === 'open' && this.isFull) this.fail(part, OVERFLOW);
    if (part.state === 'open') return undefined;
    this.queue.shift();
    part.state = 'done';
    return { part, result: this.takeResult(part) };
  }

  private takeResult(part: Part): Result | undefined {
    const held = this.results.get(part);
    this.results.delete(part);
    this.bytes -= held?.bytes ?? 0;
    return held?.result;
  }
}
