// Keeps the jobs that were used last, and notices when one has changed.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { about, GigeError, hasCode } from '../../common/errors';
import { isBlank, isRecord, show } from '../../common/values';
import { cautionAbout, labelOf } from '../regions';
import { betweenSaves } from './commit';
import { badJob, parseJob } from './job';
import type { Job } from './job';
import { JOB_FILE } from './layout';
import type { Knowledge, Lesson } from './learn';
import type { Model } from './model';
import { jobFileFrom, keyOf, listGood, MAX_GOOD_PICTURES, readJobText, stampOf } from './store';
import type { GoodPicture } from './store';

const MAX_JOBS = 8;
const MAX_BYTES = 256 * 2 ** 20;
/** How often a job that changes while it is being learnt is begun. */
const MAX_TRIES = 3;
/** FAT keeps times to 2 s. A file that is younger could change again and keep its time. */
const TIME_STEP_MS = 2000;

/** A job that need not be on a disk. What `readJob` returns is one. */
export interface JobDraft {
  /** Drafts of one name reuse what the one before has learnt. */
  name?: string;
  /** What job.json would hold. */
  job: unknown;
  /** The first is the reference. */
  good?: GoodPicture[];
}

/** The path of a job's folder, or a draft. */
export type JobSource = string | JobDraft;

/** A job that is ready to judge. It stays the same object until the job changes. */
export interface LoadedJob extends Job {
  name?: string;
  /** Good pictures that were left out, and limits that cannot be meant. */
  warnings: string[];
}

interface Loaded {
  job: LoadedJob;
  model: Model;
}

/** A job as it is now. */
interface Reading {
  /** What errors call it. */
  file: string;
  text: string;
  /** The stamp of job.json, if it is old enough to be trusted. */
  stamp?: string;
  good: GoodPicture[];
}

interface Entry extends Pick<Reading, 'text' | 'stamp'> {
  /** A key of the good pictures. */
  pictures: string;
  /** A refusal is kept too, so that a broken job is not learnt again for each frame. */
  outcome: Loaded | GigeError;
  knowledge: Knowledge;
  bytes: number;
}

/** People point at job.json as often as at its folder. */
function folderOf(given: string): string {
  return path.basename(given) === JOB_FILE ? path.dirname(given) : given;
}

/** The name of a job, as `msg.inspection.job` gives it. */
export function nameOf(source: JobSource): string | undefined {
  return typeof source === 'string' ? path.basename(path.resolve(folderOf(source))) : source.name;
}

async function readFolder(folder: string, known?: Entry): Promise<Reading> {
  const file = path.join(folder, JOB_FILE);
  const stats = await fs.stat(file, { bigint: true }).catch(() => undefined);
  const isSettled = stats && Math.abs(Date.now() - Number(stats.ctimeMs)) > TIME_STEP_MS;
  const stamp = isSettled ? stampOf(stats) : undefined;
  const text = stamp !== undefined && stamp === known?.stamp ? known.text : await readJobText(file);
  return { file, text, stamp, good: await listGood(folder) };
}

function readDraft({ name, job, good = [] }: JobDraft): Reading {
  if (good.length > MAX_GOOD_PICTURES) {
    throw badJob(`a job may have ${MAX_GOOD_PICTURES} good pictures, not ${good.length}.`);
  }
  const file = name === undefined ? 'the job' : `job ${show(name)}`;
  return { file, text: JSON.stringify(job) ?? '', good };
}

const keyOfPictures = ({ good }: Reading): string => keyOf(good.map(({ file, key }) => [file, key]));

/** Whether all that was read is still there. A picture that has been added since does no harm. */
function stillHolds(before: Reading, after: Reading): boolean {
  const isKept = ({ file, key }: GoodPicture): boolean =>
    after.good.some((other) => other.file === file && other.key === key);
  return before.text === after.text && before.good.every(isKept);
}

/** The learnt jobs of one inspector, which loads one at a time. */
export class JobCache {
  /** From the least to the most recently used. */
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly learn: (job: Job, good: GoodPicture[], earlier: Knowledge) => Promise<Lesson>,
  ) {}

  /** Returns the job as it is now, or throws. It never falls back on what the job was before. */
  async load(source: JobSource): Promise<Loaded> {
    if (typeof source === 'string' ? isBlank(source) : !isRecord(source)) {
      throw badJob(`a job is the path of its folder, or a draft, not ${show(source)}.`);
    }
    const id = typeof source === 'string' ? path.resolve(source) : `draft ${source.name}`;
    const known = this.entries.get(id);
    const read = async (): Promise<Reading> =>
      typeof source === 'string'
        ? betweenSaves(folderOf(source), () => readFolder(folderOf(source), known))
        : readDraft(source);
    const entry = await this.current(read, nameOf(source), known);
    this.keep(id, entry);
    if (entry.outcome instanceof GigeError) throw entry.outcome;
    return entry.outcome;
  }

  clear(): void {
    this.entries.clear();
  }

  /** Learning takes seconds. If the job is replaced meanwhile, its regions would meet another's pictures. */
  private async current(read: () => Promise<Reading>, name?: string, known?: Entry): Promise<Entry> {
    let reading = await read();
    if (reading.text === known?.text && keyOfPictures(reading) === known.pictures)
      return { ...known, stamp: reading.stamp };
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const entry = this.study(reading, name, known);
      await entry.catch(() => undefined);
      const after = await read();
      if (stillHolds(reading, after)) return entry;
      reading = after;
    }
    throw new GigeError('GIGE_FILE', `${reading.file}: the job keeps changing while it is being learnt.`);
  }

  private async study(reading: Reading, name?: string, known?: Entry): Promise<Entry> {
    const { file, text, stamp, good } = reading;
    const pictures = keyOfPictures(reading);
    const { knowledge: earlier = new Map<string, unknown>(), bytes: earlierBytes = 0 } = known ?? {};
    try {
      const job = parseJob(jobFileFrom(text, file), file);
      const { model, warnings, knowledge, bytes } = await this.learn(job, good, earlier);
      for (const region of job.regions) {
        const caution = cautionAbout(region);
        if (caution) warnings.push(`${file}: ${labelOf(region.name)}: ${caution}`);
      }
      const outcome = { job: { ...job, name, warnings }, model: { ...model, file } };
      return { text, stamp, pictures, outcome, knowledge, bytes };
    } catch (error) {
      // These may pass without any change to the job.
      if (hasCode(error, 'GIGE_FILE', 'GIGE_INTERNAL', 'GIGE_CLOSED')) throw about(file, error);
      const outcome = badJob(about(file, error).message);
      return { text, stamp, pictures, outcome, knowledge: earlier, bytes: earlierBytes };
    }
  }

  private keep(id: string, entry: Entry): void {
    this.entries.delete(id);
    this.entries.set(id, entry);
    const weightOf = ({ bytes, text }: Entry): number => bytes + text.length;
    let total = [...this.entries.values()].reduce((sum, kept) => sum + weightOf(kept), 0);
    for (const [oldest, kept] of this.entries) {
      if (oldest === id || (this.entries.size <= MAX_JOBS && total <= MAX_BYTES)) return;
      this.entries.delete(oldest);
      total -= weightOf(kept);
    }
  }
}
