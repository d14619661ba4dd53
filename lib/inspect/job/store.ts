// Reads a job's folder.
import { createHash } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { visit } from 'jsonc-parser';
import { GigeError, messageOf } from '../../common/errors';
import { failOn, PICTURE_NAME, readOrdinaryFile } from '../../common/files';
import { isBlank, isRecord, show } from '../../common/values';
import { decodeText, parseTypedJson } from '../regions';
import { betweenSaves } from './commit';
import { inJobFile } from './job';
import type { JobFile } from './job';
import { GOOD_FOLDER, isMissing, JOB_FILE } from './layout';

/** More would take minutes to learn, and add little. */
export const MAX_GOOD_PICTURES = 200;
/** Enough for a full list of regions that each store a picture. */
export const MAX_JOB_BYTES = 2 ** 25;

/** One of a job's good pictures. */
export interface GoodPicture {
  /** The file's path. Where there are `bytes`, only what messages call it. */
  file: string;
  /** Any text that changes when the picture does. */
  key: string;
  bytes?: Uint8Array;
}

/** A job as it is on the disk. `job` has not been checked, so that a dialog can open and mend it. */
export interface StoredJob {
  name: string;
  job: JobFile;
  /** By name, so the first is the reference. */
  good: GoodPicture[];
}

/** A short key for any plain data. */
export function keyOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64');
}

/** Text that changes when a file is written or replaced. */
export function stampOf({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return [ino, size, mtimeNs, ctimeNs].join();
}

/** The paths of the picture files in a folder, by name. Hidden files, other files and folders are left out. */
export async function listPictures(folder: string): Promise<string[]> {
  const entries = await fs
    .readdir(folder, { withFileTypes: true })
    .catch((cause) => failOn('read', folder, cause));
  const pictures = entries.filter((entry) => !entry.isDirectory() && PICTURE_NAME.test(entry.name));
  return pictures.map(({ name }) => path.join(folder, name)).sort();
}

/** The good pictures of the job in `folder`. */
export async function listGood(folder: string): Promise<GoodPicture[]> {
  const good = path.join(folder, GOOD_FOLDER);
  const files = await listPictures(good).catch((error: unknown) => {
    if (isMissing(error)) return [];
    throw error;
  });
  if (files.length > MAX_GOOD_PICTURES) {
    const message = `${good} holds ${files.length} pictures, and a job may have ${MAX_GOOD_PICTURES}. Remove some.`;
    throw new GigeError('GIGE_BAD_JOB', message);
  }
  return Promise.all(
    files.map(async (file) => {
      const stats = await fs.stat(file, { bigint: true }).catch((cause) => failOn('read', file, cause));
      return { file, key: stampOf(stats) };
    }),
  );
}

/** The text of a job.json, without its byte-order mark. */
export async function readJobText(file: string): Promise<string> {
  const bytes = await readOrdinaryFile(file, MAX_JOB_BYTES).catch((error: GigeError) => {
    const advice = isMissing(error) ? 'the job is missing: ' : '';
    throw new GigeError('GIGE_BAD_JOB', advice + messageOf(error), { cause: error.cause });
  });
  return inJobFile(file, () => decodeText(bytes, 'it is'));
}

/** JSON lets the last of two equal keys win in silence, so that a change to the first would have no effect. */
function checkKeysDiffer(text: string): void {
  const objects: Set<string>[] = [];
  visit(text, {
    onObjectBegin: () => void objects.push(new Set()),
    onObjectEnd: () => void objects.pop(),
    onObjectProperty(key, _offset, _length, line) {
      if (objects.at(-1)?.has(key))
        throw new Error(`it has ${show(key)} a second time on line ${line + 1}. Remove one.`);
      objects.at(-1)?.add(key);
    },
  });
}

/** Parses the text of a job.json, without checking what it says. */
export function jobFileFrom(text: string, file: string): JobFile {
  return inJobFile(file, () => {
    if (isBlank(text)) throw new Error('it is empty.');
    const value = parseTypedJson(text, 'it');
    checkKeysDiffer(text);
    if (isRecord(value)) return value;
    throw new Error(`it must be an object with version and regions, not ${show(value)}.`);
  });
}

/** Reads the job in `folder`. Throws GIGE_BAD_JOB if its job.json is missing or no JSON. */
export function readJob(folder: string): Promise<StoredJob> {
  const file = path.join(folder, JOB_FILE);
  return betweenSaves(folder, async () => {
    const job = jobFileFrom(await readJobText(file), file);
    return { name: path.basename(path.resolve(folder)), job, good: await listGood(folder) };
  });
}
