// Changes a job's folder. All is checked first, and each file appears whole or not at all.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify } from 'jsonc-parser';
import { about, GigeError } from '../../common/errors';
import { failOn, withOutputs } from '../../common/files';
import { SerialQueue } from '../../common/serial-queue';
import { show } from '../../common/values';
import { checkVersion, inJobFile, JOB_VERSION, parseJob } from './job';
import type { JobFile } from './job';
import { checkTaughtSize } from './model';
import { leadsOutOf } from './names';
import {
  GOOD_FOLDER,
  isMissing,
  JOB_FILE,
  jobFileFrom,
  listGood,
  MAX_GOOD_PICTURES,
  MAX_JOB_BYTES,
  readJob,
  readJobText,
} from './store';
import type { StoredJob } from './store';

/** The size of a picture. */
export interface Size {
  width: number;
  height: number;
}

/** A good picture that is ready to be written. */
export interface Png extends Size {
  bytes: Uint8Array;
}

interface Changes {
  job?: JobFile;
  add: Png[];
  reference?: Png;
  remove?: string[];
}

type NewFile = [file: string, content: Uint8Array | string];

const EMPTY_JOB = `{\n  "version": ${JOB_VERSION},\n  "regions": []\n}\n`;

const writes = new SerialQueue();
/** Settles when the files of the last write have all got their names. */
let committing = Promise.resolve();

/** Runs `read` until no write of this process has come between, so that it sees no job that is half changed. */
export async function betweenWrites<Value>(read: () => Promise<Value>): Promise<Value> {
  for (;;) {
    const before = committing;
    const result = before.then(read);
    await result.catch(() => undefined);
    if (committing === before) return result;
  }
}

const badJob = (message: string): GigeError => new GigeError('GIGE_BAD_JOB', message);

/** Rewrites only the keys whose values differ, so that the others keep their comments and their layout. */
function edited(text: string, changes: JobFile, file: string): string {
  const before = jobFileFrom(text, file);
  if ('version' in before) inJobFile(file, () => checkVersion(before.version));
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  for (const [key, given] of Object.entries(changes)) {
    const value = given ?? undefined;
    if (given === undefined || isDeepStrictEqual(value, before[key])) continue;
    text = applyEdits(text, modify(text, [key], value, { formattingOptions }));
  }
  if (Buffer.byteLength(text) > MAX_JOB_BYTES)
    throw badJob(`${file} would be larger than ${MAX_JOB_BYTES / 2 ** 20} MiB.`);
  parseJob(jobFileFrom(text, file), file);
  return text;
}

const stemOf = (name: string): string => path.parse(name).name;

/** A name that sorts after `last`: the next number if that does, else `last` with a number added. */
function nameAfter(last = '000.png'): string {
  const [, stem = '', digits = ''] = /^(.*?)(\d{0,9})$/s.exec(stemOf(last))!;
  const next = `${stem}${String(Number(digits) + 1).padStart(digits.length, '0')}.png`;
  return digits !== '' && next > last ? next : `${stemOf(last)}_001.png`;
}

/** A name that sorts before `first`. */
function nameBefore(first: string): string {
  return '000.png' < first ? '000.png' : `${stemOf(first)}-0.png`;
}

/** The new pictures, by their file names. No name in `taken` is used again, so no picture is overwritten. */
function named(taken: string[], { add, reference }: Changes): [string, Png][] {
  let last = taken.at(-1);
  const nextName = (): string => {
    last = nameAfter(last);
    // Windows and macOS take A.png and a.png for one file.
    return taken.some((name) => name.toLowerCase() === last?.toLowerCase()) ? nextName() : last;
  };
  const first: [string, Png][] = reference ? [[taken[0] ? nameBefore(taken[0]) : nextName(), reference]] : [];
  return [...first, ...add.map((png): [string, Png] => [nextName(), png])];
}

async function commit(files: NewFile[], obsolete: string[]): Promise<void> {
  let committed = (): void => undefined;
  try {
    const stage: Parameters<typeof withOutputs>[0] = async (write) => {
      for (const [file, content] of files) {
        await fs
          .mkdir(path.dirname(file), { recursive: true })
          .catch((cause) => failOn('write', file, cause));
        await write(file, content);
      }
      // Only from here do readers wait, so a slow disk holds up no verdict.
      committing = new Promise((resolve) => (committed = resolve));
    };
    await withOutputs(stage, { durable: true });
    for (const file of obsolete) await fs.rm(file).catch((cause) => failOn('remove', file, cause));
  } finally {
    committed();
  }
}

async function change(
  folder: string,
  changes: Changes,
  sizeOf: (file: string) => Promise<Size>,
): Promise<void> {
  const [file, good] = [path.join(folder, JOB_FILE), path.join(folder, GOOD_FOLDER)];
  for (const target of [file, good]) {
    if (await leadsOutOf(folder, target))
      throw badJob(`${target} is a link that leads out of the job, so it is not changed.`);
  }
  const oldText = await readJobText(file).catch((error: unknown) => {
    if (isMissing(error)) return undefined;
    throw error;
  });
  const text = edited(oldText ?? EMPTY_JOB, changes.job ?? {}, file);

  const { remove = [] } = changes;
  const taken = (await listGood(folder)).map((picture) => path.basename(picture.file));
  const stray = remove.find((name) => !taken.includes(name));
  if (stray !== undefined) throw badJob(`${good} has no picture ${show(stray)} to remove.`);
  const kept = taken.filter((name) => !remove.includes(name));
  const added = named(taken, changes);
  if (taken.length + added.length - new Set(remove).size > MAX_GOOD_PICTURES) {
    throw badJob(`${good} may hold ${MAX_GOOD_PICTURES} pictures. Remove some first.`);
  }
  if (added[0]) {
    const model = path.join(good, kept[0] ?? added[0][0]);
    const size = { ...(kept[0] ? await sizeOf(model) : added[0][1]), file: model };
    try {
      for (const [, png] of added) checkTaughtSize(png, size);
    } catch (error) {
      throw about('a new good picture', error);
    }
  }

  const files = added.map(([name, { bytes }]): NewFile => [path.join(good, name), bytes]);
  if (text !== oldText) files.push([file, text]);
  await commit(
    files,
    [...new Set(remove)].map((name) => path.join(good, name)),
  );
}

/** Creates or changes the job in `folder`. `sizeOf` reads the size of a picture file. */
export function writeJob(
  folder: string,
  changes: Changes,
  sizeOf: (file: string) => Promise<Size>,
): Promise<StoredJob> {
  return writes.run(async () => {
    await change(folder, changes, sizeOf);
    return readJob(folder);
  });
}
