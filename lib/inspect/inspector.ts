import path from 'node:path';
import { GigeError } from '../common/errors';
import { asBuffer } from '../common/thread';
import { numberIn, oneOf } from '../common/values';
import { PoolClient } from '../image/thread-pool';
import type { Subject } from './input';
import { unjudged } from './judge';
import type { Verdict } from './judge';
import type { Taught } from './measures';
import { ANNOTATE_CHOICES, DEFAULT_QUEUE_MEGABYTES, QUEUE_MEGABYTES } from './options';
import type { Annotate } from './options';
import { parseRegions } from './regions';
import type { tasks } from './tasks';

const MEGABYTE = 2 ** 20;
/** What a waiting message costs beside its pixels, so that a flood of tiny frames is bounded too. */
const ENTRY_BYTES = 4096;

const closed = (): GigeError => new GigeError('GIGE_CLOSED', 'closed before the frame was judged.');

/** Judges frames on the shared thread pool, one at a time and in the order given. Close it when done. */
export class Inspector {
  /** How many frames have failed without being judged, because the queue was full. */
  overflowed = 0;
  private readonly queueMegabytes: number;
  private readonly pool: PoolClient<typeof tasks>;
  private last: Promise<unknown> = Promise.resolve();
  private queuedBytes = 0;
  private state: 'open' | 'draining' | 'closed' = 'open';

  /** `queueMegabytes` limits the frames that may wait for their turn. `background` keeps off the flows' threads. */
  constructor({
    queueMegabytes = DEFAULT_QUEUE_MEGABYTES,
    background,
  }: { queueMegabytes?: unknown; background?: boolean } = {}) {
    this.queueMegabytes = numberIn('the queue in megabytes', queueMegabytes, QUEUE_MEGABYTES);
    this.pool = new PoolClient(path.join(__dirname, 'tasks.js'), { background });
  }

  /**
   * Judges a picture or a picture file. It never rejects: any error, also one given as the subject, becomes a failed
   * verdict with `inspection.error`. Verdicts come in order, except that a full queue answers at once.
   */
  async inspect(subject: Subject | Error, regions: unknown, annotate: Annotate = 'never'): Promise<Verdict> {
    return this.enqueue(subject, (copy) => {
      const parsed = parseRegions(regions);
      return this.pool.call('inspect', copy, parsed, oneOf('annotate', annotate, ANNOTATE_CHOICES));
    }).then(
      (verdict) => (verdict.annotated ? { ...verdict, annotated: asBuffer(verdict.annotated) } : verdict),
      (error) => ({ inspection: unjudged(error) }),
    );
  }

  /** Returns what each region has to store of the good part in `subject`, in the order of `regions`. */
  teach(subject: Subject, regions: unknown): Promise<Taught[]> {
    return this.enqueue(subject, (copy) => this.pool.call('teach', copy, parseRegions(regions)));
  }

  /** Goes on judging the waiting frames for up to `timeoutMs`, fails the rest, and leaves the pool. */
  async close(timeoutMs = 5000): Promise<void> {
    if (this.state === 'open') this.state = 'draining';
    const timer = setTimeout(() => (this.state = 'closed'), timeoutMs);
    // The frame that is being judged is always finished, even after the time-out.
    await this.last;
    clearTimeout(timer);
    await this.pool.close();
  }

  private async enqueue<Value>(
    subject: Subject | Error,
    work: (copy: Subject) => Promise<Value>,
  ): Promise<Value> {
    if (this.state !== 'open') throw closed();
    const cost = bytesOf(subject) + ENTRY_BYTES;
    // An empty queue takes any frame, so that a bound below the frame's size does not stop all work.
    if (this.queuedBytes > 0 && this.queuedBytes + cost > this.queueMegabytes * MEGABYTE) {
      this.overflowed++;
      throw new GigeError(
        'GIGE_QUEUE_FULL',
        `frames come faster than they are judged, and the queue of ${this.queueMegabytes} MB is full. ` +
          'Send fewer, make the regions smaller or allow a longer queue.',
      );
    }
    this.queuedBytes += cost;
    const result = this.last.then(() => {
      if (this.state === 'closed') throw closed();
      if (subject instanceof Error) throw subject;
      if (subject instanceof Uint8Array) return this.pool.shareBytes(subject, work);
      return this.pool.sharePicture(subject, work);
    });
    const release = (): void => void (this.queuedBytes -= cost);
    this.last = result.then(release, release);
    return result;
  }
}

function bytesOf(subject: unknown): number {
  const bytes: unknown = subject instanceof Uint8Array ? subject : Reflect.get(Object(subject), 'pixels');
  return ArrayBuffer.isView(bytes) ? bytes.byteLength : 0;
}
