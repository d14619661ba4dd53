// Carries edges from signals to whatever listens. A signal that nobody listens to raises no event.
import { NS_PER_MS, NS_PER_S } from './timeline';
import type { ScheduledEvent, Timeline } from './timeline';

export interface Signal {
  level(now: number): boolean;
  /** The first time after `now` at which the level may change by itself, or Infinity. */
  nextChange(now: number): number;
}

/** A level that changes only when it is set. The setter then calls `Switchboard.settle`. */
export function heldSignal(level: () => boolean): Signal {
  return { level, nextChange: () => Infinity };
}

export interface Listener {
  signal: Signal;
  /** Edges are wanted just now. Without it they always are. */
  wanted?: () => boolean;
  onEdge(level: boolean): void;
  edgesPerSecond?: number;
}

interface Tap {
  listener: Listener;
  level: boolean;
  awake: boolean;
  allowance: number;
  allowedAt: number;
  restsUntil: number;
}

// A listener gets this many edges in a row, then so many a second. Beyond that it rests, and samples.
const EDGES_IN_A_ROW = 4096;
const EDGES_PER_SECOND = 1000;
const REST = 10 * NS_PER_MS;

export class SignalBus {
  private taps: Tap[] = [];
  private wake?: ScheduledEvent;
  private settling = false;
  private unsettled = false;
  private readonly onWake = (): void => this.settle();

  constructor(
    private readonly timeline: Timeline,
    private readonly onOverrun: () => void,
  ) {}

  /** Gives the function that ends the listening. */
  listen(listener: Listener): () => void {
    const tap = {
      listener,
      level: false,
      awake: false,
      allowance: EDGES_IN_A_ROW,
      allowedAt: 0,
      restsUntil: 0,
    };
    this.taps = [...this.taps, tap];
    this.settle();
    return () => (this.taps = this.taps.filter((other) => other !== tap));
  }

  /** Passes on every edge of this instant. Call it after anything that may have changed a signal. */
  settle(): void {
    this.unsettled = true;
    if (this.settling) return;
    this.settling = true;
    const { now } = this.timeline;
    // Generators that clear each other can oscillate within one instant; the allowance ends that too.
    while (this.unsettled) {
      this.unsettled = false;
      for (const tap of this.taps) this.sample(tap, now);
    }
    let next = Infinity;
    for (const { awake, restsUntil, listener } of this.taps) {
      if (awake) next = Math.min(next, restsUntil > now ? restsUntil : listener.signal.nextChange(now));
    }
    this.timeline.cancel(this.wake);
    // After months a double no longer holds every nanosecond, and `next` could round to `now`.
    const soonest = now + Math.max(1, now * Number.EPSILON);
    this.wake = next < Infinity ? this.timeline.at(Math.max(next, soonest), this.onWake) : undefined;
    this.settling = false;
  }

  private sample(tap: Tap, now: number): void {
    const { listener, awake: wasAwake } = tap;
    tap.awake = listener.wanted?.() ?? true;
    if (!tap.awake || tap.restsUntil > now) return;
    const level = listener.signal.level(now);
    if (level === tap.level) return;
    tap.level = level;
    if (!wasAwake) return;

    const earned = ((now - tap.allowedAt) / NS_PER_S) * (listener.edgesPerSecond ?? EDGES_PER_SECOND);
    tap.allowance = Math.min(EDGES_IN_A_ROW, tap.allowance + earned) - 1;
    tap.allowedAt = now;
    if (tap.allowance < 1) {
      tap.restsUntil = now + REST;
      this.onOverrun();
    }
    listener.onEdge(level);
    this.unsettled = true;
  }
}
