// Renders previews on request, one at a time and at a limited rate, for all editors together.
import { monotonicMs } from '../../lib/common/clock';
import { fromErrorData, toErrorData } from '../../lib/common/errors';
import { acquireImageWorker } from '../../lib/image';
import type { ImageWorker } from '../../lib/image';
import { latestFrame } from './latest-frames';
import type { LatestFrame } from './latest-frames';
import type { PictureReply, Preview } from './replies';

/** The maximum width of a preview, and the minimum time between two previews of one source. */
export const SIZES = {
  large: { maxWidth: 1280, intervalMs: 125 },
  dialog: { maxWidth: 640, intervalMs: 125 },
  thumbnail: { maxWidth: 160, intervalMs: 400 },
};
type PreviewSize = keyof typeof SIZES;

/** The maximum width of a picture that stands still, and so can be zoomed into. */
const STILL_WIDTH = 4096;

/** The image thread is released after this long without a preview. */
const WORKER_IDLE_MS = 5000;

type Outcome = Pick<PictureReply, 'preview' | 'error'>;
type Numbered = Pick<LatestFrame, 'picture' | 'sequence'>;

interface CachedPreview {
  sequence: number;
  /** Infinite while it is being made. */
  readyAtMs: number;
  outcome: Promise<Outcome>;
}

const cache = new WeakMap<object, Partial<Record<PreviewSize, CachedPreview>>>();
/** Holds at most one preview for each source and size, and the stills that their callers allow. */
let queue: Promise<unknown> = Promise.resolve();
let worker: ImageWorker | undefined;
let idleTimer: NodeJS.Timeout | undefined;

/** Releases the image thread. The next preview acquires it again. */
export async function releaseWorker(): Promise<void> {
  const leaving = worker;
  worker = undefined;
  // A thread that fails to stop has ended already.
  await leaving?.close().catch(() => undefined);
}

async function render({ picture, sequence }: Numbered, size: PreviewSize | 'still'): Promise<Outcome> {
  clearTimeout(idleTimer);
  try {
    worker ??= acquireImageWorker({ background: true });
    const maxWidth = size === 'still' ? STILL_WIDTH : SIZES[size].maxWidth;
    const options = { ...(size === 'thumbnail' && picture.options), maxWidth, isFine: size === 'still' };
    const { jpeg, histogram, focus } = await worker.preview(picture, options);
    const { width, height, pixelFormat, frame } = picture;
    return {
      preview: {
        sequence,
        image: `data:image/jpeg;base64,${jpeg.toString('base64')}`,
        width,
        height,
        offsetX: Number(frame?.offsetX) || 0,
        offsetY: Number(frame?.offsetY) || 0,
        pixelFormat,
        histogram: size === 'dialog' ? histogram : [],
        focus,
      },
    };
  } catch (error) {
    return { error: toErrorData(error) };
  } finally {
    idleTimer = setTimeout(() => void releaseWorker(), WORKER_IDLE_MS).unref();
  }
}

/** The preview of one picture, as a thumbnail or to zoom into. The caller limits its open calls. */
export async function stillOf(frame: Numbered, isThumbnail: boolean): Promise<Preview> {
  const outcome = queue.then(() => render(frame, isThumbnail ? 'thumbnail' : 'still'));
  queue = outcome;
  const { preview, error } = await outcome;
  if (error) throw fromErrorData(error);
  return preview!;
}

/** The newest preview of `owner`'s frames, left out if it is the one numbered `after`. */
export async function previewOf(owner: object, size: PreviewSize, after: number): Promise<PictureReply> {
  const frame = latestFrame(owner);
  if (!frame) return { known: true };
  const sizes = cache.get(owner) ?? {};
  cache.set(owner, sizes);
  let last = sizes[size];
  if (
    !last ||
    (last.sequence !== frame.sequence && monotonicMs() - last.readyAtMs >= SIZES[size].intervalMs)
  ) {
    const next: CachedPreview = {
      sequence: frame.sequence,
      readyAtMs: Infinity,
      outcome: queue.then(() => render(frame, size)).finally(() => (next.readyAtMs = monotonicMs())),
    };
    queue = next.outcome;
    last = sizes[size] = next;
  }
  const { preview, error } = await last.outcome;
  const ageMs = Math.round(monotonicMs() - frame.atMs);
  return { known: true, ageMs, error, preview: preview?.sequence === after ? undefined : preview };
}
