// Changes a job's folder. All is checked before anything is written.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify } from 'jsonc-parser';
import { about } from '../../common/errors';
import { SerialQueue } from '../../common/serial-queue';
import { show } from '../../common/values';
import { betweenSaves, commit } from './commit';
import { badJob, checkVersion, inJobFile, JOB_VERSION, parseJob } from './job';
import type { JobFile } from './job';
import { checkLinks, GOOD_FOLDER, isMissing, JOB_FILE } from './layout';
import { checkTaughtSize } from './model';
import { jobFileFrom, listGood, MAX_GOOD_PICTURES, MAX_JOB_BYTES, readJob, readJobText } from './store';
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

const EMPTY_JOB = `{\n  "version": ${JOB_VERSION},\n  "regions": []\n}\n`;

const writes = new SerialQueue();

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

async function change(
  folder: string,
  changes: Changes,
  sizeOf: (file: string) => Promise<Size>,
): Promise<void> {
  const [file, good] = [path.join(folder, JOB_FILE), path.join(folder, GOOD_FOLDER)];
  await checkLinks(folder, [JOB_FILE, GOOD_FOLDER]);
  const oldText = await betweenSaves(folder, () => readJobText(file)).catch((error: unknown) => {
    if (isMissing(error)) return undefined;
    throw error;
  });
  const text = edited(oldText ?? EMPTY_JOB, changes.job ?? {}, file);

  const remove = [...new Set(changes.remove)];
  const taken = (await listGood(folder)).map((picture) => path.basename(picture.file));
  const stray = remove.find((name) => !taken.includes(name));
  if (stray !== undefined) throw badJob(`${good} has no picture ${show(stray)} to remove.`);
  const kept = taken.filter((name) => !remove.includes(name));
  const added = named(taken, changes);
  if (kept.length + added.length > MAX_GOOD_PICTURES) {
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

  const add = added.map(([name, { bytes }]): [string, Uint8Array] => [name, bytes]);
  await commit(folder, { text: text === oldText ? undefined : text, add, remove });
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
