// Judges frames in a thread of its own, one at a time and in the order given.
import path from 'node:path';
import { GigeError } from '../common/errors';
import { asBuffer, Thread } from '../common/thread';
import { numberIn, oneOf } from '../common/values';
import { preloadSharp } from '../image/load-sharp';
import { checkPicture } from '../image/picture';
import { SharedCopies } from '../image/buffer-pool';
import { ANNOTATE_CHOICES, DEFAULT_QUEUE_MEGABYTES, QUEUE_MEGABYTES } from './options';
import type { Annotate } from './options';
import { unjudged } from './judge';
import type { Verdict } from './judge';
import { parseRegions } from './regions';
import type { Taught } from './regions';
import type { Subject } from './input';
import type { InspectApi } from './worker';

const MEGABYTE = 2 ** 20;
/** What a waiting message costs beside its pixels, so that a flood of tiny frames is bounded too. */
const ENTRY_BYTES = 4096;

function startThread(): Thread<InspectApi> {
  preloadSharp();
  return new Thread(path.join(__dirname, 'worker.js'), { name: 'gige-inspect' });
}

const closed = (): GigeError => new GigeError('GIGE_CLOSED', 'closed before the frame was judged.');

export class Inspector {
  /** Frames that were failed unseen because the queue was full. */
  overflowed = 0;
  private readonly queueMegabytes: number;
  private readonly copies = new SharedCopies();
  private thread: Thread<InspectApi>;
  private last: Promise<unknown> = Promise.resolve();
  private queuedBytes = 0;
  private state: 'open' | 'draining' | 'closed' = 'open';

  constructor({ queueMegabytes = DEFAULT_QUEUE_MEGABYTES }: { queueMegabytes?: unknown } = {}) {
    this.queueMegabytes = numberIn('the queue in megabytes', queueMegabytes, QUEUE_MEGABYTES);
    // Now, so that the first part does not wait for a thread to start.
    this.thread = startThread();
  }

  /**
   * Never rejects: whatever goes wrong is a verdict that does not pass, with `inspection.error`. Verdicts come
   * in order, except that a full queue answers at once. An error in place of the subject fails in its turn.
   */
  async inspect(subject: Subject | Error, regions: unknown, annotate: Annotate = 'never'): Promise<Verdict> {
    const outcome = this.inTurn(subject, regions, (thread, ...checked) =>
      thread.call('inspect', ...checked, oneOf('annotate', annotate, ANNOTATE_CHOICES)),
    );
    return outcome.then(
      (verdict) => (verdict.annotated ? { ...verdict, annotated: asBuffer(verdict.annotated) } : verdict),
      (error) => ({ inspection: unjudged(error) }),
    );
  }

  /** What each region has to remember of the good part in `subject`, in the order of `regions`. */
  teach(subject: Subject, regions: unknown): Promise<Taught[]> {
    return this.inTurn(subject, regions, (thread, ...checked) => thread.call('teach', ...checked));
  }

  /** Judges what is waiting, for up to `patienceMs`. What is left then fails. */
  async close(patienceMs = 5000): Promise<void> {
    if (this.state === 'open') this.state = 'draining';
    const timer = setTimeout(() => (this.state = 'closed'), patienceMs);
    // Even then the frame in hand is finished: ending a thread while sharp works can take the process down.
    await this.last;
    clearTimeout(timer);
    await this.thread.stop();
  }

  private async inTurn<Value>(
    subject: Subject | Error,
    regions: unknown,
    work: (thread: Thread<InspectApi>, ...checked: Parameters<InspectApi['teach']>) => Promise<Value>,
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
      if (!this.thread.alive) this.thread = startThread();
      return this.lend(subject, (copy) => work(this.thread, copy, parseRegions(regions)));
    });
    const release = (): void => void (this.queuedBytes -= cost);
    this.last = result.then(release, release);
    return result;
  }

  /** The copy has only what the thread needs: a frame's other fields may be anything. */
  private lend<Value>(subject: Subject, use: (copy: Subject) => Promise<Value>): Promise<Value> {
    if (subject instanceof Uint8Array) return this.copies.lend(subject, use);
    const { pixels, width, height, pixelFormat } = checkPicture(subject?.pixels, subject);
    return this.copies.lend(pixels, (copy) => use({ pixels: copy, width, height, pixelFormat }));
  }
}

function bytesOf(subject: unknown): number {
  const bytes: unknown = subject instanceof Uint8Array ? subject : Reflect.get(Object(subject), 'pixels');
  return ArrayBuffer.isView(bytes) ? bytes.byteLength : 0;
}
