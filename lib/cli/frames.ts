import type { Camera, Frame } from '../camera';
import { timeoutOf } from '../camera/frames/snaps';
import { pause, throwIfAborted } from '../common/abort';
import { about, GigeError, hasCode } from '../common/errors';
import { cameraLabel } from '../gvcp/discovery/look-up';

/** Frames wait here while earlier ones are saved. Beyond this they are dropped, and counted in `skipped`. */
const MAX_QUEUED_BYTES = 256 * 2 ** 20;

interface FramesOptions {
  count: number;
  /** For each frame. */
  timeoutMs?: number;
  signal: AbortSignal;
}

class FrameQueue {
  private readonly frames: Frame[] = [];
  private bytes = 0;
  private dropped = 0;
  private arrived = new AbortController();

  add({ pixels, info }: Frame): void {
    if (this.frames.length > 0 && this.bytes + pixels.length > MAX_QUEUED_BYTES) {
      this.dropped += 1 + info.skipped;
      return;
    }
    this.frames.push({ pixels, info: { ...info, skipped: info.skipped + this.dropped } });
    this.bytes += pixels.length;
    this.dropped = 0;
    this.arrived.abort();
  }

  /** Forgets `frame` and all before it. */
  discardThrough({ info }: Frame): void {
    const count = 1 + this.frames.findIndex((each) => each.info.id === info.id);
    for (const { pixels } of this.frames.splice(0, count)) this.bytes -= pixels.length;
  }

  async next(timeoutMs: number, signal: AbortSignal): Promise<Frame | undefined> {
    if (this.frames.length === 0) {
      const arrived = (this.arrived = new AbortController());
      const stop = (): void => arrived.abort();
      signal.addEventListener('abort', stop);
      await pause(timeoutMs, arrived.signal);
      signal.removeEventListener('abort', stop);
    }
    const frame = this.frames.shift();
    this.bytes -= frame?.pixels.length ?? 0;
    return frame;
  }
}

async function snapOne(camera: Camera, timeoutMs?: number): Promise<Frame> {
  const [frame] = await camera.snap({ timeoutMs }).catch((error: unknown) => {
    // For a script, a camera that answers but sends nothing is not one that is unreachable.
    throw hasCode(error, 'GIGE_TIMEOUT') ? new GigeError('GIGE_NO_IMAGE', error.message) : error;
  });
  return frame!;
}

/** Yields the frames of `gige grab`. The first is a snap, so it is never stale; the rest are streamed. */
export async function* framesOf(camera: Camera, options: FramesOptions): AsyncGenerator<Frame> {
  const { count, timeoutMs, signal } = options;
  const triggering = await camera.triggering();
  if (triggering.source === 'software' || count === 1) {
    for (let taken = 0; taken < count; taken++) yield await snapOne(camera, timeoutMs);
    return;
  }

  const queue = new FrameQueue();
  camera.stream((frame) => queue.add(frame));
  const first = await snapOne(camera, timeoutMs);
  queue.discardThrough(first);
  yield first;
  const waitMs = Math.round(timeoutOf({ timeoutMs }, triggering));
  for (let taken = 1; taken < count; taken++) {
    throwIfAborted(signal);
    let frame: Frame | undefined;
    let packets: number;
    // The default time-out goes on while a slow frame is still arriving.
    do {
      const before = camera.statistics();
      frame = await queue.next(waitMs, signal);
      const after = camera.statistics();
      packets = after.lost.network === before.lost.network ? after.packets - before.packets : 0;
    } while (!frame && timeoutMs === undefined && packets > 0 && !signal.aborted);
    if (!frame) {
      const message = `frame ${taken + 1} of ${count} did not come within ${waitMs} ms.`;
      throw camera.status.error ?? about(cameraLabel(camera.info!), new GigeError('GIGE_NO_IMAGE', message));
    }
    yield frame;
  }
}
