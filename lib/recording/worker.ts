// The thread of one recording's folder. It encodes, writes and deletes, so a slow disk blocks nothing else.
import path from 'node:path';
import { workerData } from 'node:worker_threads';
import { toErrorData } from '../common/errors';
import type { ErrorData } from '../common/errors';
import { post, serve } from '../common/thread';
import { encodeRecorded } from './format';
import type { Evidence } from './format';
import { newWriterId, passOf, pathOf } from './names';
import { writeOwnFile } from './own-files';
import { Retention } from './retention';
import type { Limits } from './retention';

/** How long retention works at a time. */
const SLICE_MS = 2;
/** On a disk that is slow and busy, retention must still outrun the frames. */
const LEAST_STEPS = 16;
/** A look at the newest day before the first frame, in case the clock is now behind its files. */
const FIRST_STEPS = 128;

/** How long retention may go on at the end, so that the last frames leave no excess. */
const LAST_SLICE_MS = 200;

/** One file to write. */
export interface SaveRequest {
  /** The Evidence as JSON, without its bytes. */
  description: string;
  /** The frame's bytes, and then those of each component. */
  buffers: Uint8Array[];
  order: number;
  /** Many frames are waiting. */
  isBehind: boolean;
}

const root = workerData as string;
const writer = newWriterId();
/** A folder that is read-only fails for every file, and one error a slice says enough. */
let failure: unknown;
const retention = new Retention(root, writer, (error) => (failure ??= error));
let nextSlice: NodeJS.Immediate | undefined;
let nextReview: NodeJS.Timeout | undefined;
/** What the last frame took. */
const tookMs = { compressing: 0, writing: 0 };

function work(leastSteps = LEAST_STEPS, ms = SLICE_MS): void {
  const end = performance.now() + ms;
  let hasMore = true;
  for (let steps = 0; hasMore && (steps < leastSteps || performance.now() < end); steps++) {
    hasMore = retention.step();
  }
  if (failure) post<ErrorData>(toErrorData(failure));
  failure = undefined;
  clearImmediate(nextSlice);
  if (hasMore) nextSlice = setImmediate(work);
  else nextReview ??= setTimeout(review, retention.pauseMs);
}

function review(leastSteps?: number): void {
  nextReview = undefined;
  retention.review();
  work(leastSteps);
}

function stop(): void {
  clearImmediate(nextSlice);
  clearTimeout(nextReview);
  retention.stop();
}

function save({ description, buffers: [pixels, ...parts], order: asked, isBehind }: SaveRequest): string {
  const evidence = JSON.parse(description) as Evidence & { time: number };
  evidence.pixels = pixels;
  evidence.components?.forEach((component, index) => (component.pixels = parts[index]!));
  // To catch up, leave out the wait for the disk, and the compression too unless the disk is what is slow.
  const compress = !isBehind || tookMs.writing > tookMs.compressing;
  const started = performance.now();
  const { bytes, extension } = encodeRecorded(evidence, compress);
  const encoded = performance.now();
  if (compress) tookMs.compressing = encoded - started;

  const order = Math.max(asked, retention.newestOrder + 1);
  const { time, verdict } = evidence;
  const name = pathOf({ order, time, pass: passOf(evidence), part: verdict?.part, writer, extension });
  const file = path.join(root, name);
  writeOwnFile(file, bytes, !isBehind);
  tookMs.writing = performance.now() - encoded;
  retention.add(order, bytes.length);
  work();
  return file;
}

const api = {
  /** Starts retention, or starts it again with other limits. */
  start(limits: Limits): void {
    stop();
    retention.setLimits(limits);
    review(FIRST_STEPS);
  },
  save,
  stop(): void {
    work(LEAST_STEPS, LAST_SLICE_MS);
    stop();
  },
};

/** The calls that the thread answers. */
export type WorkerApi = typeof api;

serve(api);
