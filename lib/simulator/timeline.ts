import { monotonicMs } from '../common/clock';

/** Nanoseconds in a microsecond. */
export const NS_PER_US = 1e3;
/** Nanoseconds in a millisecond. */
export const NS_PER_MS = 1e6;
/** Nanoseconds in a second. */
export const NS_PER_S = 1e9;
/** After a longer stall, such as a suspended laptop, nothing is caught up. */
const LONGEST_CATCH_UP = NS_PER_S;
const LONGEST_SLEEP_MS = 60_000;

/** What `Timeline.at` returns, and `cancel` takes. */
export interface ScheduledEvent {
  readonly time: number;
  readonly run: () => void;
}

/** Simulated time, in whole nanoseconds. An event may run late on the host, but it sees its own exact time. */
export class Timeline {
  now = 0;
  /** How long simulated time has stood still for a host that could not keep up. */
  slipped = 0;
  /** While this is true, time stops at the next event. Call `advance` when it no longer is. */
  isHeld: () => boolean = () => false;
  private readonly origin: number;
  private readonly queue: ScheduledEvent[] = [];
  private timer?: NodeJS.Timeout;
  private timerFor = Infinity;
  private advancing = false;

  constructor(private readonly hostMs: () => number = monotonicMs) {
    this.origin = hostMs();
  }

  /** What `now` would be if no event were due. */
  peek(): number {
    return Math.round((this.hostMs() - this.origin) * NS_PER_MS) - this.slipped;
  }

  /** Events of one instant run in the order in which they were made. */
  at(time: number, run: () => void): ScheduledEvent {
    const event = { time: Math.max(time, this.now), run };
    let index = this.queue.length;
    while (index > 0 && this.queue[index - 1]!.time > event.time) index--;
    this.queue.splice(index, 0, event);
    if (!this.advancing) this.arm();
    return event;
  }

  cancel(event: ScheduledEvent | undefined): void {
    const index = event ? this.queue.indexOf(event) : -1;
    if (index >= 0) this.queue.splice(index, 1);
  }

  /** Runs what is due. Whatever acts on the simulation from outside calls this first. */
  advance(): void {
    if (this.advancing) return;
    this.advancing = true;
    let target = this.peek();
    for (let next = this.queue[0]; next && next.time <= target; next = this.queue[0]) {
      const held = this.isHeld();
      if (held || target - next.time > LONGEST_CATCH_UP) {
        this.slipped += target - next.time;
        target = next.time;
        if (held) break;
      }
      this.queue.shift();
      this.now = next.time;
      next.run();
    }
    this.now = Math.max(this.now, target);
    this.advancing = false;
    this.arm();
  }

  stop(): void {
    this.queue.length = 0;
    clearTimeout(this.timer);
    this.timerFor = Infinity;
  }

  private arm(): void {
    const time = this.queue[0]?.time ?? Infinity;
    if (time >= this.timerFor) return;
    clearTimeout(this.timer);
    this.timerFor = time;
    const wake = (): void => {
      this.timerFor = Infinity;
      this.advance();
    };
    const sleepMs = Math.ceil((time - this.peek()) / NS_PER_MS);
    this.timer = setTimeout(wake, Math.min(Math.max(sleepMs, 1), LONGEST_SLEEP_MS));
  }
}
