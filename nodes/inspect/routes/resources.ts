// What the dialogs' routes work with. It uses the background thread only, and ends when they stop asking.
import path from 'node:path';
import { GigeError } from '../../../lib/common/errors';
import type { Picture } from '../../../lib/image';
import { PoolClient } from '../../../lib/image/thread-pool';
import { Inspector, QUEUE_MEGABYTES } from '../../../lib/inspect';
import type { Subject } from '../../../lib/inspect';
import type { Verdicts } from '../replies';
import type { tasks } from './tasks';
import { Uploads } from './uploads';

/** Long enough that a user who stops to think need not wait for the job to be learnt again. */
const IDLE_MS = 60_000;

/** An inspector with what it has learnt of the drafts, and the files that browsers have sent. */
export class Resources {
  /** The routes bound their number of requests, and with that the queue, however large a frame is. */
  readonly inspector = new Inspector({ queueMegabytes: QUEUE_MEGABYTES.max, background: true });
  readonly uploads = new Uploads();
  private readonly pool = new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js'), {
    background: true,
  });

  async decode(subject: Subject): Promise<Picture> {
    if (!(subject instanceof Uint8Array)) return subject;
    return this.pool.shareBytes(subject, (copy) => this.pool.call('decode', copy));
  }

  /** The picture as a job would store it. */
  async toPng(picture: Picture): Promise<Uint8Array> {
    return (await this.pool.sharePicture(picture, (copy) => this.pool.call('toPng', copy))).bytes;
  }

  /** The paths of the last `count` frames of a recording. Sorting all its names would hold up the flows' thread. */
  newestFrames(folder: string, verdicts: Verdicts, count: number): Promise<string[]> {
    return this.pool.call('newestFrames', folder, verdicts, count);
  }

  async close(): Promise<void> {
    // A thread that fails to stop has ended already.
    await Promise.allSettled([this.inspector.close(), this.pool.close()]);
  }
}

let resources: Resources | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let users = 0;

function closeResources(): void {
  void resources?.close();
  resources = undefined;
}

/** Returns a function that runs work with the resources, and refuses more than `limit` pieces at a time. */
export function accessLimitedTo(
  limit: number,
): <Value>(work: (resources: Resources) => Promise<Value>) => Promise<Value> {
  let running = 0;
  return async (work) => {
    if (running >= limit)
      throw new GigeError('GIGE_QUEUE_FULL', 'Other dialogs are being served. Try again.');
    clearTimeout(idleTimer);
    running++;
    users++;
    try {
      return await work((resources ??= new Resources()));
    } finally {
      running--;
      if (--users === 0) idleTimer = setTimeout(closeResources, IDLE_MS).unref();
    }
  };
}
