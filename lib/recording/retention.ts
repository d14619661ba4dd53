// Keeps a recording within its limits, in steps so short that frames are saved in between.
import { monotonicMs } from '../common/clock';
import { deleteOwnFile, findOwnFiles } from './own-files';
import type { OwnFile } from './own-files';

/** A file takes whole blocks of the disk. */
const BLOCK_BYTES = 4096;
/** How many of the oldest files a scan remembers. When they are used up, there is another scan. */
const REMEMBERED_FILES = 20_000;
/** Files may have been deleted by hand. So none is deleted for size on a count older than this many scans take. */
const FRESH_SCANS = 50;
/** A routine scan is due after this many times its duration, within the bounds below. */
const ROUTINE_SCANS = 200;
const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/** Either may be Infinity. */
export interface Limits {
  maxBytes: number;
  maxAgeMs: number;
}

type Counted = Pick<OwnFile, 'file' | 'order' | 'size'>;

const onDisk = (size: number): number => Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;

/** Deletes the files of one recording that are too old, and the oldest while all are too large. */
export class Retention {
  /** The highest order of any file so far. */
  newestOrder = 0;
  private limits: Limits = { maxBytes: Infinity, maxAgeMs: Infinity };
  private bytes = 0;
  /** The oldest files, with the very oldest last. */
  private oldest: Counted[] = [];
  private lastScan?: { endedMs: number; tookMs: number };
  private hasFailed = false;
  private job?: Generator<void>;

  constructor(
    private readonly root: string,
    private readonly writer: string,
    private readonly onError: (error: unknown) => void,
    private readonly rememberedFiles = REMEMBERED_FILES,
  ) {}

  /** Sets the limits, which the next steps apply. */
  setLimits(limits: Limits): void {
    this.limits = limits;
  }

  /** Counts a file that this writer has just saved. */
  add(order: number, size: number): void {
    this.newestOrder = Math.max(this.newestOrder, order);
    this.bytes += onDisk(size);
    this.job ??= this.shrink();
  }

  /** Has the next steps look at the whole folder, unless work is under way. */
  review(): void {
    this.job ??= this.scanAndShrink();
  }

  /** How long to wait before the next `review`. */
  get pauseMs(): number {
    const least = Math.min(MINUTE_MS, this.limits.maxAgeMs / 4);
    return Math.min(Math.max(least, ROUTINE_SCANS * (this.lastScan?.tookMs ?? 0)), HOUR_MS);
  }

  /** Looks at one file, or deletes one. Returns false when nothing is left to do. */
  step(): boolean {
    if (this.job?.next().done) this.job = undefined;
    return this.job !== undefined;
  }

  /** Gives up the work that is under way. Only a `review` makes the count right again. */
  stop(): void {
    this.job?.return(undefined);
    this.job = undefined;
  }

  private *scanAndShrink(): Generator<void> {
    yield* this.scan();
    yield* this.shrink();
  }

  private *scan(): Generator<void> {
    const [startedMs, lastOrder, isFirst] = [monotonicMs(), this.newestOrder, !this.lastScan];
    const oldest: Counted[] = [];
    const trim = (): unknown => oldest.sort((a, b) => a.order - b.order).splice(this.rememberedFiles);
    [this.bytes, this.oldest, this.hasFailed] = [0, [], false];
    for (const found of findOwnFiles(this.root, this.onError)) {
      // What is saved during the scan is counted by `add`.
      if (found && !(found.writer === this.writer && found.order > lastOrder)) {
        const { file, order, size, isUnfinished, mtimeMs } = found;
        const ageMs = Date.now() - mtimeMs;
        this.newestOrder = Math.max(this.newestOrder, order);
        if (isUnfinished) {
          // Another process may be writing it. If so, that one tries again.
          if (isFirst || Math.abs(ageMs) > MINUTE_MS) this.delete(file);
        } else if (ageMs > this.limits.maxAgeMs) this.delete(file);
        else {
          this.bytes += onDisk(size);
          if (oldest.push({ file, order, size }) >= 2 * this.rememberedFiles) trim();
        }
      }
      yield;
    }
    trim();
    this.oldest = oldest.reverse();
    this.lastScan = { endedMs: monotonicMs(), tookMs: monotonicMs() - startedMs };
  }

  private *shrink(): Generator<void> {
    if (this.bytes <= this.limits.maxBytes) return;
    const { endedMs = -Infinity, tookMs = 0 } = this.lastScan ?? {};
    if (monotonicMs() - endedMs > FRESH_SCANS * tookMs) yield* this.scan();
    while (this.bytes > this.limits.maxBytes) {
      // After a failure, a scan would only find the same files again.
      if (this.oldest.length === 0 && !this.hasFailed) yield* this.scan();
      const next = this.oldest.at(-1);
      // The newest file stays, even if it alone is above the limit.
      if (!next || next.order >= this.newestOrder || this.bytes <= this.limits.maxBytes) return;
      this.oldest.pop();
      // One that cannot be deleted counts no more, so that newer ones do not go in its place.
      this.bytes -= onDisk(next.size);
      this.delete(next.file);
      yield;
    }
  }

  private delete(file: string): void {
    try {
      deleteOwnFile(file);
    } catch (error) {
      this.hasFailed = true;
      this.onError(error);
    }
  }
}
