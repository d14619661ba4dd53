import type { MessagePort } from 'node:worker_threads';
import type { Geometry } from '../../../gvsp/packets';
import type { Chunk, PayloadPart } from '../../../gvsp/payload';

/** How long a frame may stand still halfway, unless it is known to wait for a belt. */
export const LONGEST_PAUSE_MS = 30_000;

/** Where a frame was lost. */
export type LossCause = 'network' | 'socketBuffer' | 'slowFlow';

/** A whole frame. */
export interface FrameMessage {
  kind: 'frame';
  pixels: Uint8Array;
  id: bigint;
  ticks: bigint;
  /** When its first data packet came, on the monotonic clock. */
  arrival: number;
  leaderArrival: number;
  geometry?: Geometry;
  chunks?: Chunk[];
  parts?: PayloadPart[];
  /** Further fields of `msg.frame`. */
  labels: Record<string, unknown>;
  /** `Counter.Unwanted` when it was sent. */
  unwanted: number;
}

/** Frames in a row that were lost, by cause. The other fields tell of the last of them. */
export interface LossMessage {
  kind: 'loss';
  counts: Partial<Record<LossCause, number>>;
  reason: string;
  ticks?: bigint;
  /** Absent when none of its data came. */
  arrival?: number;
  leaderArrival?: number;
}

/** What the stream thread sends to the flow's thread. */
export type StreamMessage = FrameMessage | LossMessage;

/** A message that waits outside the flow's heap. Messages must be taken in the order of their notices. */
export interface WaitingMessage {
  kilobytes: number;
  /** Whether `Backlog.Crowded` was set. */
  crowded: boolean;
  take(): StreamMessage;
}

/** Places in `FramePipe.counters`. Only the stream thread writes them. */
export const Counter = {
  Packets: 0,
  Bytes: 1,
  Resends: 2,
  Duplicates: 3,
  Foreign: 4,
  Whole: 5,
  /** When the last data packet came, on the monotonic clock. */
  LastDataAt: 6,
  /** When the frame that the camera has yet to finish began to arrive, or 0. */
  UnfinishedSince: 7,
  /** Frames that were dropped because of `Demand`. They count as `Whole` too. */
  Unwanted: 8,
} as const;

/** Places in `FramePipe.demand`. Only the flow's thread writes them. */
export const Demand = {
  /** Nobody wants a frame that arrives before this time on the monotonic clock. */
  From: 0,
  /** 1 while a snap may come at any moment, whose frame a triggered camera would not send twice. */
  Armed: 1,
} as const;

/** Places in `FramePipe.backlog`. */
export const Backlog = {
  /** Kilobytes in `messages`. */
  Held: 0,
  /** Those of them whose notice the flow's thread has yet to see. */
  Unseen: 1,
  /** Set when a new frame was dropped for the sake of old ones that the flow's thread could have dropped. */
  Crowded: 2,
} as const;

/** The stream thread's way to the flow's thread, and the memory that the three threads share. */
export interface FramePipe {
  /** Carries each `StreamMessage` straight to the flow's thread, which leaves it there until its turn. */
  messages: MessagePort;
  /** Tells of each message in `messages`, by its kilobytes. A message the other way says that `demand` has grown. */
  notices: MessagePort;
  backlog: Int32Array;
  counters: Float64Array;
  demand: Float64Array;
}

/** Even a message without pixels has a weight, so that their number is bounded too. */
export function kilobytesOf(message: StreamMessage): number {
  if (message.kind === 'loss') return 1;
  const chunkBytes = message.chunks?.reduce((sum, { data }) => sum + data.length, 0) ?? 0;
  return 1 + Math.ceil((message.pixels.buffer.byteLength + chunkBytes) / 1024);
}

/** The loss of a frame that a slow flow had no room for. */
export function lossOf({ ticks, arrival, leaderArrival }: FrameMessage): LossMessage {
  const reason = 'the flow was too slow to take it';
  return { kind: 'loss', counts: { slowFlow: 1 }, reason, ticks, arrival, leaderArrival };
}

/** How many frames a loss stands for. */
export function countOf({ counts }: LossMessage): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** One loss for two in a row. */
export function joinLosses(earlier: LossMessage | undefined, later: LossMessage): LossMessage {
  const counts = { ...earlier?.counts };
  for (const [cause, count] of Object.entries(later.counts) as [LossCause, number][]) {
    counts[cause] = (counts[cause] ?? 0) + count;
  }
  return { ...later, counts };
}
