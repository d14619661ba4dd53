import { NS_PER_MS, NS_PER_S } from './timeline';
import type { ScheduledEvent, Timeline } from './timeline';

/** A digital signal, as a function of simulated time. */
export interface Signal {
  level(now: number): boolean;
  /** The first time after `now` at which the level may change by itself, or Infinity. */
  nextChange(now: number): number;
}

/** A level that changes only when it is set. The setter then calls `SignalBus.settle`. */
export function staticSignal(level: () => boolean): Signal {
  return { level, nextChange: () => Infinity };
}

interface Listener {
  signal: Signal;
  /** Whether edges are wanted at the moment; by default always. */
  wanted?: () => boolean;
  onEdge(level: boolean): void;
  edgesPerSecond?: number;
}

/** A listener with the last level that it saw, and the state of its rate limit. */
class Subscription {
  level = false;
  active = false;
  edgeBudget = MAX_BURST;
  budgetAt = 0;
  pausedUntil = 0;

  constructor(readonly listener: Listener) {}
}

// A listener gets a burst of edges, and then a limited rate. Beyond that its signal is sampled after each pause.
const MAX_BURST = 4096;
const EDGES_PER_SECOND = 1000;
const PAUSE_NS = 10 * NS_PER_MS;

/** Passes the edges of signals to their listeners. A signal without a listener causes no work. */
export class SignalBus {
  private subscriptions: Subscription[] = [];
  private wake?: ScheduledEvent;
  private settling = false;
  private unsettled = false;
  private readonly onWake = (): void => this.settle();

  constructor(
    private readonly timeline: Timeline,
    private readonly onOverrun: () => void,
  ) {}

  /** Returns a function that removes the listener. */
  listen(listener: Listener): () => void {
    const entry = new Subscription(listener);
    this.subscriptions = [...this.subscriptions, entry];
    this.settle();
    return () => (this.subscriptions = this.subscriptions.filter((other) => other !== entry));
  }

  /** Passes on every edge of this instant. Call it after anything that may have changed a signal. */
  settle(): void {
    this.unsettled = true;
    if (this.settling) return;
    this.settling = true;
    const { now } = this.timeline;
    // Generators that clear each other can oscillate within one instant; the edge budget ends that too.
    while (this.unsettled) {
      this.unsettled = false;
      for (const entry of this.subscriptions) this.sample(entry, now);
    }
    let next = Infinity;
    for (const { active, pausedUntil, listener } of this.subscriptions) {
      if (active) next = Math.min(next, pausedUntil > now ? pausedUntil : listener.signal.nextChange(now));
    }
    this.timeline.cancel(this.wake);
    // After months a double no longer holds every nanosecond, and `next` could round to `now`.
    const soonest = now + Math.max(1, now * Number.EPSILON);
    this.wake = next < Infinity ? this.timeline.at(Math.max(next, soonest), this.onWake) : undefined;
    this.settling = false;
  }

  private sample(entry: Subscription, now: number): void {
    const { listener, active: wasActive } = entry;
    entry.active = listener.wanted?.() ?? true;
    if (!entry.active || entry.pausedUntil > now) return;
    const level = listener.signal.level(now);
    if (level === entry.level) return;
    entry.level = level;
    if (!wasActive) return;

    const earned = ((now - entry.budgetAt) / NS_PER_S) * (listener.edgesPerSecond ?? EDGES_PER_SECOND);
    entry.edgeBudget = Math.min(MAX_BURST, entry.edgeBudget + earned) - 1;
    entry.budgetAt = now;
    if (entry.edgeBudget < 1) {
      entry.pausedUntil = now + PAUSE_NS;
      this.onOverrun();
    }
    listener.onEdge(level);
    this.unsettled = true;
  }
}
