// The queue and the thread of one folder. Its recorders share them, and waiting frames outlive a redeploy.
import path from 'node:path';
import { copyBytes } from '../common/copy-bytes';
import { fromErrorData, GigeError } from '../common/errors';
import type { ErrorData } from '../common/errors';
import { Thread } from '../common/thread';
import { BufferPool } from '../image/buffer-pool';
import type { Limits } from './retention';
import type { WorkerApi } from './worker';

/** With a second frame at hand, the thread does not idle while its answer travels. */
const MAX_IN_THREAD = 2;
/** The share of a queue above which the thread hurries. */
const BEHIND_SHARE = 0.25;
const STALL_SECONDS = 10;

/** One of the folder's recorders. */
export interface Client {
  limits: Limits;
  queueBytes: number;
  onError(error: GigeError): void;
}

/** A frame that waits. Its buffers are the caller's own. */
export interface Queued {
  description: string;
  buffers: Uint8Array[];
  time: number;
  /** What it counts as in the queue. */
  bytes: number;
}

const writers = new Map<string, FolderWriter>();
/** Kept here, so that it outlives the threads. */
let lastOrder = 0;

/** Saves frames in one folder, in order. */
export class FolderWriter {
  /** The size of the frames that are not yet saved. */
  queuedBytes = 0;
  private readonly clients = new Set<Client>();
  private readonly waiting: (() => void)[] = [];
  private readonly copies = new BufferPool((bytes) => new SharedArrayBuffer(bytes));
  private limits?: Limits;
  private thread?: Thread<WorkerApi, ErrorData>;
  private inThread = 0;
  private stallTimer?: NodeJS.Timeout;
  private lastSave: Promise<unknown> = Promise.resolve();

  private constructor(private readonly folder: string) {}

  /** The writer of an absolute path, with `client` added. */
  static join(folder: string, client: Client): FolderWriter {
    const writer = writers.get(folder) ?? new FolderWriter(folder);
    writers.set(folder, writer);
    writer.clients.add(client);
    writer.applyLimits();
    return writer;
  }

  /** Resolves to the file's path. */
  save(frame: Queued, client: Client): Promise<string> {
    const saved = this.saveInTurn(frame, client);
    this.lastSave = saved.catch(() => undefined);
    return saved;
  }

  /** Removes a client at once, and waits for the frames that are queued now. The last client ends the thread. */
  async leave(client: Client): Promise<void> {
    this.clients.delete(client);
    if (this.clients.size > 0) this.applyLimits();
    await this.lastSave;
    const isUnused = (): boolean => this.clients.size === 0 && this.queuedBytes === 0;
    // The thread stays listed until it answers, so that deploys on a hung disk do not each leave one behind.
    if (isUnused()) await this.thread?.call('stop').catch(() => undefined);
    if (!isUnused()) return;
    if (writers.get(this.folder) === this) writers.delete(this.folder);
    await this.thread?.stop();
  }

  private async saveInTurn({ description, buffers, time, bytes }: Queued, client: Client): Promise<string> {
    const order = (lastOrder = Math.max(time, lastOrder + 1));
    this.queuedBytes += bytes;
    await new Promise<void>((resolve) => {
      this.waiting.push(resolve);
      this.advance();
    });
    let copy: Uint8Array | undefined;
    try {
      copy = this.copies.take(buffers.reduce((sum, { length }) => sum + length, 1));
      let end = 0;
      const shared = buffers.map((buffer) => {
        copyBytes(copy!, buffer, end);
        return copy!.subarray(end, (end += buffer.length));
      });
      if (!this.thread?.alive) this.startThread();
      const isBehind = this.waiting.length > 0 && this.queuedBytes > BEHIND_SHARE * client.queueBytes;
      return await this.thread!.call('save', { description, buffers: shared, order, isBehind });
    } finally {
      if (copy) this.copies.release(copy);
      this.queuedBytes -= bytes;
      this.inThread--;
      clearTimeout(this.stallTimer);
      this.stallTimer = undefined;
      this.advance();
    }
  }

  private advance(): void {
    for (; this.inThread < MAX_IN_THREAD && this.waiting.length > 0; this.inThread++) this.waiting.shift()!();
    if (this.inThread === 0) return;
    this.stallTimer ??= setTimeout(() => {
      const message = `the disk of ${this.folder} has not answered for ${STALL_SECONDS} s. Frames wait in the queue.`;
      this.report(new GigeError('GIGE_TIMEOUT', message));
    }, 1000 * STALL_SECONDS).unref();
  }

  /** The strictest limits of all clients hold for the folder. */
  private applyLimits(): void {
    const least = (key: keyof Limits): number =>
      Math.min(...[...this.clients].map(({ limits }) => limits[key]));
    this.limits = { maxBytes: least('maxBytes'), maxAgeMs: least('maxAgeMs') };
    if (this.thread?.alive) this.startRetention();
    else this.startThread();
  }

  private startThread(): void {
    this.thread = new Thread(path.join(__dirname, 'worker.js'), {
      name: 'gige-record',
      workerData: this.folder,
      onEvent: (error) => this.report(fromErrorData(error)),
      onCrash: (error) => this.report(error),
    });
    this.startRetention();
  }

  private startRetention(): void {
    // It fails only when the thread has ended, which `onCrash` reports.
    this.thread?.call('start', this.limits!).catch(() => undefined);
  }

  private report(error: GigeError): void {
    for (const client of this.clients) client.onError(error);
  }
}
