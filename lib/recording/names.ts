// The paths of recorded files, such as 2026-12-24/fail/1798139389123_19-09-49_part-17_3fa2c91b07de.png.
import { createHash, randomBytes } from 'node:crypto';
import path from 'node:path';
import { isRecord } from '../common/values';

/** The folders inside a day's. */
export const VERDICT_FOLDERS: readonly string[] = ['pass', 'fail', 'no-verdict'];
/** The name of a day's folder. */
export const DAY_FOLDER = /^\d{4}-\d\d-\d\d$/;

const ORDER_DIGITS = 13;
const MAX_PART_LENGTH = 40;
const NAME = /^(\d{13})_[\w-]+_([\da-f]{4})([\da-f]{8})\.[a-z]+$/;
const UNFINISHED = /^\.(.+)\.part$/;

/** What a file's path is made of. */
export interface Naming {
  /** Rises from file to file, whatever the clock does. It is `time` until the clock steps back. */
  order: number;
  /** Epoch milliseconds, for the local day and time. */
  time: number;
  pass?: boolean;
  part?: unknown;
  /** From `newWriterId`. */
  writer: string;
  extension: string;
}

/** Whether a part passed, or undefined if it was not judged. A verdict overrules an inspection. */
export function passOf({
  verdict,
  inspection,
}: {
  verdict?: unknown;
  inspection?: unknown;
}): boolean | undefined {
  const result = [verdict, inspection].find(isRecord);
  return result && result.pass === true;
}

/** Keeps apart the names of two processes that share a folder. */
export function newWriterId(): string {
  return randomBytes(2).toString('hex');
}

/** Ends a name, and is right only in the folder where the file was written. That tells our files from all others. */
function checksumOf(folder: string, stem: string, extension: string): string {
  const signed = [...folder.split(path.sep), stem, extension].join('/');
  return createHash('sha256').update(signed).digest('hex').slice(0, 8);
}

const twoDigits = (...numbers: number[]): string =>
  numbers.map((number) => String(number).padStart(2, '0')).join('-');

/** A new file's path inside the recording. */
export function pathOf({ order, time, pass, part, writer, extension }: Naming): string {
  const date = new Date(time);
  const folder = path.join(
    twoDigits(date.getFullYear(), date.getMonth() + 1, date.getDate()),
    pass === undefined ? 'no-verdict' : pass ? 'pass' : 'fail',
  );
  const id = typeof part === 'string' || typeof part === 'number' ? String(part) : '';
  const stem = [
    String(order).padStart(ORDER_DIGITS, '0'),
    twoDigits(date.getHours(), date.getMinutes(), date.getSeconds()),
    ...(id ? [`part-${id.slice(0, MAX_PART_LENGTH).replace(/[^a-z\d]+/gi, '-')}`] : []),
    writer,
  ].join('_');
  return path.join(folder, `${stem}${checksumOf(folder, stem, extension)}.${extension}`);
}

/** The hidden path under which a file is written. */
export function unfinishedPath(file: string): string {
  return path.join(path.dirname(file), `.${path.basename(file)}.part`);
}

/** Whether a name begins as those of recorded files do. Such names sort in the order taken. */
export function isOrdered(name: string): boolean {
  return /^\d{13}_/.test(name);
}

/** Whether a recorder wrote `file` into the recording `root`. Both paths are absolute. */
export function isRecordedIn(root: string, file: string): boolean {
  return parseOwnName(path.relative(root, path.dirname(file)), path.basename(file)) !== undefined;
}

/** What a name in `folder`, which is a day and a verdict, says. Undefined unless a recorder wrote that path. */
export function parseOwnName(
  folder: string,
  name: string,
): { order: number; writer: string; isUnfinished: boolean } | undefined {
  const finished = UNFINISHED.exec(name)?.[1] ?? name;
  const [, order, writer, checksum] = NAME.exec(finished) ?? [];
  if (!checksum) return undefined;
  const dot = finished.lastIndexOf('.');
  const expected = checksumOf(folder, finished.slice(0, dot - checksum.length), finished.slice(dot + 1));
  if (checksum !== expected) return undefined;
  return { order: Number(order), writer: writer!, isUnfinished: finished !== name };
}
