import { monotonicMs } from '../../common/clock';
import { Counter } from '../threads/stream/messages';
import type { LossCause, LossMessage } from '../threads/stream/messages';

/** Totals since the camera was opened. They go on across reconnects. */
export interface Statistics {
  /** Whole frames that reached the consumer, and frames that a maximum rate held back. */
  frames: number;
  lost: Record<LossCause, number>;
  packets: number;
  /** On the wire, with the Ethernet, IP and UDP headers. */
  bytes: number;
  /** Packets that were asked for again. */
  resends: number;
  duplicates: number;
  /** Packets from other senders, which were ignored. */
  foreignPackets: number;
  reconnects: number;
  /** Camera events that a slow consumer missed. */
  droppedEvents: number;
  /** When these were taken, in milliseconds on a steady clock. */
  at: number;
}

/** The result of `ratesBetween`. */
export interface Rates {
  framesPerSecond: number;
  megabitsPerSecond: number;
}

const WIRE_HEADER_BYTES = 42;

/** The counters behind `Statistics`. The stream thread writes `counters`. */
export class RunningTotals {
  readonly counters = new Float64Array(new SharedArrayBuffer(8 * Object.keys(Counter).length));
  frames = 0;
  reconnects = 0;
  droppedEvents = 0;
  private readonly lost = { network: 0, socketBuffer: 0, slowFlow: 0 };

  lose({ counts }: LossMessage): void {
    for (const cause of Object.keys(counts) as LossCause[]) this.lost[cause] += counts[cause] ?? 0;
  }

  read(): Statistics {
    const { counters, frames, reconnects, droppedEvents } = this;
    const packets = counters[Counter.Packets]!;
    return {
      frames: frames + counters[Counter.Unwanted]!,
      lost: { ...this.lost },
      packets,
      bytes: counters[Counter.Bytes]! + packets * WIRE_HEADER_BYTES,
      resends: counters[Counter.Resends]!,
      duplicates: counters[Counter.Duplicates]!,
      foreignPackets: counters[Counter.Foreign]!,
      reconnects,
      droppedEvents,
      at: monotonicMs(),
    };
  }
}

/** The frame rate and bandwidth between two readings of the statistics. */
export function ratesBetween(earlier: Statistics, later: Statistics): Rates {
  const seconds = (later.at - earlier.at) / 1000;
  const rate = (grown: number): number =>
    seconds > 0 && grown > 0 ? Number((grown / seconds).toFixed(1)) : 0;
  return {
    framesPerSecond: rate(later.frames - earlier.frames),
    megabitsPerSecond: rate(((later.bytes - earlier.bytes) * 8) / 1e6),
  };
}
