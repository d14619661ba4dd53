import path from 'node:path';
import { GigeError } from '../common/errors';
import { asBuffer } from '../common/thread';
import { numberIn, oneOf } from '../common/values';
import { PoolClient } from '../image/thread-pool';
import type { Taught } from './fields';
import type { Subject } from './input';
import { JobCache, nameOf } from './job/cache';
import type { JobSource, LoadedJob } from './job/cache';
import type { JobFile } from './job/job';
import type { Model } from './job/model';
import type { StoredJob } from './job/store';
import { writeJob } from './job/write';
import type { Png } from './job/write';
import { unjudged } from './judge';
import type { Verdict } from './judge';
import { ANNOTATE_CHOICES, DEFAULT_QUEUE_MEGABYTES, QUEUE_MEGABYTES } from './options';
import type { Annotate } from './options';
import { parseRegions } from './regions';
import type { tasks } from './tasks';

const MEGABYTE = 2 ** 20;
/** What a waiting message costs beside its pixels, so that a flood of tiny frames is bounded too. */
const ENTRY_BYTES = 4096;

const closed = (): GigeError => new GigeError('GIGE_CLOSED', 'closed before the frame was judged.');

/** What is made beside the inspection. */
export interface JobOptions {
  annotate?: Annotate;
  /** Whether the verdict is to hold the regions' heat maps. */
  heatMaps?: boolean;
}

/** The verdict of a job, and the job if it could be loaded. */
export interface JobVerdict extends Verdict {
  job?: LoadedJob;
}

/** What `Inspector.saveJob` changes. All else stays as it is. */
export interface JobChanges {
  /** Keys of job.json. One that is null is removed. */
  job?: JobFile;
  /** Good pictures to put after the others. */
  add?: Subject[];
  /** A good picture to put before the others, as the new reference. */
  reference?: Subject;
  /** The file names of good pictures to delete. */
  remove?: string[];
}

/** Judges frames on the shared thread pool, one at a time and in the order given. Close it when done. */
export class Inspector {
  /** How many frames have failed without being judged, because the queue was full. */
  overflowed = 0;
  /** True while a job is being learnt, which the frames wait for. */
  isLearning = false;
  private readonly queueMegabytes: number;
  private readonly pool: PoolClient<typeof tasks>;
  private readonly jobs = new JobCache((...lesson) => {
    this.isLearning = true;
    return this.pool.call('learn', ...lesson).finally(() => (this.isLearning = false));
  });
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
  inspect(subject: Subject | Error, regions: unknown, annotate: Annotate = 'never'): Promise<Verdict> {
    return this.enqueue([subject], () =>
      this.share(subject, (copy) => this.judge(copy, { regions: parseRegions(regions) }, { annotate })),
    ).catch((error) => ({ inspection: unjudged(error) }));
  }

  /**
   * `inspect` by a job: its folder, or a draft. The job is looked at when the frame's turn comes, and what has changed
   * in it is learnt again. Later frames wait for that.
   */
  async inspectJob(
    subject: Subject | Error,
    source: JobSource | Promise<JobSource>,
    options: JobOptions = {},
  ): Promise<JobVerdict> {
    const asked = Promise.resolve(source);
    // It may fail long before its turn.
    asked.catch(() => undefined);
    let job: LoadedJob | undefined;
    const verdict: Verdict = await this.enqueue([subject], async () => {
      const loaded = await this.jobs.load(await asked);
      job = loaded.job;
      return this.share(subject, (copy) => this.judge(copy, loaded.model, options));
    }).catch((error) => ({ inspection: unjudged(error) }));
    const name = await asked.then(nameOf).catch(() => undefined);
    return { ...verdict, job, inspection: { ...(name && { job: name }), ...verdict.inspection } };
  }

  /** Learns a job ahead of its first frame. Rejects if it is missing or damaged. */
  loadJob(source: JobSource): Promise<LoadedJob> {
    return this.enqueue([], async () => {
      const { job, model } = await this.jobs.load(source);
      // Whatever keeps the reference from being judged is reported with the first frame.
      if (typeof source === 'string') await this.pool.call('warmUp', model).catch(() => undefined);
      return job;
    });
  }

  /** Creates or changes the job in `folder`. Changes that are refused leave it as it was. */
  saveJob(folder: string, { job, add = [], reference, remove }: JobChanges): Promise<StoredJob> {
    const toPng = (subject: Subject): Promise<Png> =>
      this.share(subject, (copy) => this.pool.call('toPng', copy));
    return this.enqueue([reference, ...add], async () => {
      const added: Png[] = [];
      for (const subject of add) added.push(await toPng(subject));
      const changes = { job, add: added, reference: reference && (await toPng(reference)), remove };
      return writeJob(folder, changes, (file) => this.pool.call('sizeOf', file));
    });
  }

  /** Returns what each region has to store of the good part in `subject`, in the order of `regions`. */
  teach(subject: Subject, regions: unknown): Promise<Taught[]> {
    return this.enqueue([subject], () =>
      this.share(subject, (copy) => this.pool.call('teach', copy, parseRegions(regions))),
    );
  }

  /** Goes on judging the waiting frames for up to `timeoutMs`, fails the rest, and leaves the pool. */
  async close(timeoutMs = 5000): Promise<void> {
    if (this.state === 'open') this.state = 'draining';
    const timer = setTimeout(() => (this.state = 'closed'), timeoutMs);
    // The frame that is being judged is always finished, even after the time-out.
    await this.last;
    clearTimeout(timer);
    this.jobs.clear();
    await this.pool.close();
  }

  private async judge(
    copy: Subject,
    model: Model,
    { annotate = 'never', heatMaps = false }: JobOptions,
  ): Promise<Verdict> {
    const when = oneOf('annotate', annotate, ANNOTATE_CHOICES);
    const verdict = await this.pool.call('inspect', copy, model, when, heatMaps);
    return verdict.annotated ? { ...verdict, annotated: asBuffer(verdict.annotated) } : verdict;
  }

  private async share<Value>(
    subject: Subject | Error,
    use: (copy: Subject) => Promise<Value>,
  ): Promise<Value> {
    if (subject instanceof Error) throw subject;
    return this.pool.share(subject, use);
  }

  /** Runs `work` in its turn. `subjects` are what it holds while it waits. */
  private async enqueue<Value>(subjects: unknown[], work: () => Promise<Value>): Promise<Value> {
    if (this.state !== 'open') throw closed();
    const cost = subjects.reduce((sum: number, subject) => sum + bytesOf(subject), ENTRY_BYTES);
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
      return work();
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
