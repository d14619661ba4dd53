// The threads that do all pixel work. They keep no state, so any task can run on any of them.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { copyBytes } from '../common/copy-bytes';
import { GigeError } from '../common/errors';
import { Thread } from '../common/thread';
import type { Result } from '../common/thread';
import { numberIn } from '../common/values';
import { BufferPool } from './buffer-pool';
import { preloadSharp } from './load-sharp';
import { checkPicture } from './picture';
import type { Picture } from './picture';
import type { WorkerApi } from './worker';

type Worker = Thread<WorkerApi>;

/** With one thread, a job that is being learnt would hold up every other node. */
const FEWEST_THREADS = 2;
const MOST_THREADS = 8;

/** How many threads the pool may start: one for each core, unless GIGE_IMAGE_THREADS says otherwise. */
export function poolSize(): number {
  const asked = process.env.GIGE_IMAGE_THREADS;
  if (asked) return numberIn('GIGE_IMAGE_THREADS', asked, { min: 1, max: 64, whole: true });
  return Math.min(Math.max(availableParallelism(), FEWEST_THREADS), MOST_THREADS);
}

/** Gives each task, in turn, a thread to itself. It starts another thread when all are busy, up to `size`. */
class ThreadPool {
  readonly buffers = new BufferPool((bytes) => new SharedArrayBuffer(bytes));
  readonly clients = new Set<{ file: string }>();
  private threads: Worker[] = [];
  private readonly busy = new Set<Worker>();
  private readonly waiting: ((thread: Worker) => void)[] = [];
  private isStarting = false;

  constructor(private readonly size: number) {}

  /** Has a thread load the client's tasks at once, so that its first frame does not wait for that. */
  add(client: { file: string }): void {
    this.clients.add(client);
    if (this.threads.length === 0) this.startThread();
    else for (const thread of this.threads) this.loadTasks(thread).catch(() => undefined);
  }

  async run(file: string, task: string, args: unknown[]): Promise<unknown> {
    const thread = await new Promise<Worker>((resolve) => {
      this.waiting.push(resolve);
      this.dispatch();
    });
    try {
      return await thread.call('run', file, task, args);
    } finally {
      this.busy.delete(thread);
      this.dispatch();
    }
  }

  /** Wait for all tasks first: ending a thread while sharp works for it can crash the process. */
  async stop(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  /** The first idle thread is preferred, because its code is optimised and its memory is in the cache. */
  private dispatch(): void {
    this.threads = this.threads.filter(({ alive }) => alive);
    for (const thread of this.threads) {
      if (!this.busy.has(thread)) this.assign(thread);
    }
    if (this.waiting.length > 0 && this.threads.length < this.size && !this.isStarting) this.startThread();
  }

  private assign(thread: Worker): void {
    const next = this.waiting.shift();
    if (!next) return;
    this.busy.add(thread);
    next(thread);
  }

  /** A new thread gets no task until it is ready, since a busy one is usually free much sooner. */
  private startThread(): void {
    const thread: Worker = new Thread(path.join(__dirname, 'worker.js'), { name: 'gige-image' });
    this.threads.push(thread);
    this.busy.add(thread);
    this.isStarting = true;
    const started = (): void => {
      this.busy.delete(thread);
      this.isStarting = false;
      // A thread that could not start gets a task too, which then fails with the cause.
      this.assign(thread);
      this.dispatch();
    };
    this.loadTasks(thread).then(started, started);
  }

  private loadTasks(thread: Worker): Promise<void> {
    return thread.call('load', [...new Set([...this.clients].map(({ file }) => file))]);
  }
}

/** Work for dialogs has one thread of its own, so that an open editor never delays a verdict. */
const pools = new Map<'flows' | 'background', ThreadPool>();

/** Runs the `tasks` that `file` exports on the shared pool, whose threads end when its last client closes. */
export class PoolClient<Tasks extends Record<keyof Tasks, (...args: never[]) => unknown>> {
  private readonly kind: 'flows' | 'background';
  private readonly pool: ThreadPool;
  private last: Promise<unknown> = Promise.resolve();
  private closing?: Promise<void>;

  constructor(
    readonly file: string,
    { background = false }: { background?: boolean } = {},
  ) {
    preloadSharp();
    this.kind = background ? 'background' : 'flows';
    this.pool = pools.get(this.kind) ?? new ThreadPool(background ? 1 : poolSize());
    pools.set(this.kind, this.pool);
    this.pool.add(this);
  }

  /** Open calls run side by side, and settle in the order in which they were made. The caller limits their number. */
  call<Name extends keyof Tasks & string>(
    task: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<Result<Tasks[Name]>> {
    if (this.closing)
      return Promise.reject(new GigeError('GIGE_CLOSED', 'the image worker has been closed.'));
    const result = this.pool.run(this.file, task, args) as Promise<Result<Tasks[Name]>>;
    // It resolves to nothing, so that it keeps no picture alive.
    this.last = Promise.allSettled([this.last, result]).then(() => undefined);
    return this.last.then(() => result);
  }

  /**
   * Runs `use` on a shared copy of `bytes`, which is valid until `use` has finished. That is one copy, where
   * postMessage would make two of their whole backing store.
   */
  async shareBytes<Value>(bytes: Uint8Array, use: (copy: Uint8Array) => Promise<Value>): Promise<Value> {
    const copy = this.pool.buffers.take(bytes.length);
    copyBytes(copy, bytes);
    try {
      return await use(copy);
    } finally {
      this.pool.buffers.release(copy);
    }
  }

  /** The same for a picture, which is checked first. Any other fields that it has are left behind. */
  async sharePicture<Value>(picture: Picture, use: (copy: Picture) => Promise<Value>): Promise<Value> {
    const { pixels, width, height, pixelFormat } = checkPicture(picture?.pixels, picture);
    return this.shareBytes(pixels, (copy) => use({ pixels: copy, width, height, pixelFormat }));
  }

  /** The same for either: a picture, or the bytes of a picture file. */
  share<Value>(
    subject: Picture | Uint8Array,
    use: (copy: Picture | Uint8Array) => Promise<Value>,
  ): Promise<Value> {
    return subject instanceof Uint8Array ? this.shareBytes(subject, use) : this.sharePicture(subject, use);
  }

  /** Waits for the open calls, and then leaves the pool. */
  close(): Promise<void> {
    return (this.closing ??= this.last.then(() => {
      this.pool.clients.delete(this);
      if (this.pool.clients.size > 0) return undefined;
      pools.delete(this.kind);
      return this.pool.stop();
    }));
  }
}
