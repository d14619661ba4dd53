// The cycle of one station: its parts, handshake and counters. It keeps no timer and reads no clock.
import { Counters } from './counters';
import { Handshake, REGISTER_VALUES } from './handshake';
import { Parts } from './parts';
import type { Finished, Part } from './parts';
import type { Failure, PartId } from './verdict';

/** The state of all that a verdict depends on. */
export interface Readiness {
  isReady: boolean;
  /** What needs attention. */
  fault?: string;
  /** How a part fails that starts now. */
  refusal?: Failure;
}

/** The signals for the PLC, in the order of its registers. */
export interface Signals {
  ready: boolean;
  busy: boolean;
  done: boolean;
  pass: boolean;
  fault: boolean;
  partId: PartId;
  heartbeat: number;
}

/** Call `take` until it gives nothing after every change, and at `parts.nextDeadline`. */
export class Cycle<Result> {
  readonly parts = new Parts<Result>();
  counters = new Counters();
  private handshake = new Handshake(false);
  private deadlineMs = 0;
  private heartbeat = 0;

  constructor(public readiness: () => Readiness) {}

  /** Why `fault` is set. */
  get fault(): string | undefined {
    return this.readiness().fault ?? this.handshake.answer.fault;
  }

  configure(deadlineMs: number, hasTrigger: boolean): void {
    this.deadlineMs = deadlineMs;
    if (hasTrigger !== this.handshake.hasTrigger) this.handshake = new Handshake(hasTrigger);
  }

  start(at: number, id?: PartId): Part {
    const part = this.parts.start(at, this.deadlineMs, id);
    this.handshake.begin(part);
    const { refusal } = this.readiness();
    if (refusal) this.parts.fail(part, refusal);
    return part;
  }

  /** Returns the part that a rising edge has started. */
  setTrigger(level: boolean, now: number, id?: PartId): Part | undefined {
    return this.handshake.setTrigger(level, id) ? this.start(now, id) : undefined;
  }

  /** The PLC has fallen silent. Its trigger must be seen low before it starts another part. */
  loseTrigger(why: string): void {
    this.handshake.forgetTrigger();
    this.handshake.withdraw(why);
  }

  /** Fails every part under way, and withdraws a pass that the signals still show. */
  interrupt(failure: Failure): void {
    this.parts.failAll(failure);
    this.handshake.withdraw(failure.text);
  }

  /** The next verdict that is due. It is counted, and the signals show it. */
  take(now: number): Finished<Result> | undefined {
    const finished = this.parts.take(now);
    if (!finished) return undefined;
    this.counters.add(finished.part.failure);
    this.handshake.finish(finished.part);
    return finished;
  }

  resetCounters(): void {
    this.counters = new Counters();
  }

  beat(): void {
    this.heartbeat = (this.heartbeat + 1) % REGISTER_VALUES;
  }

  /** A fault withdraws the pass that they show. */
  signals(): Signals {
    const { isReady, fault } = this.readiness();
    if (fault !== undefined) this.handshake.withdraw(fault);
    const { done, pass, partId } = this.handshake.answer;
    return {
      ready: isReady,
      busy: this.parts.isBusy,
      done,
      pass,
      fault: this.fault !== undefined,
      partId,
      heartbeat: this.heartbeat,
    };
  }
}
