// Writes, finds and deletes a recorder's files. All of it blocks, so that it needs none of libuv's threads.
import * as fs from 'node:fs';
import path from 'node:path';
import { failOn, fileError } from '../common/files';
import { DAY_FOLDER, parseOwnName, unfinishedPath, VERDICT_FOLDERS } from './names';

/** The folder is missing at first, and someone may delete it again at any moment. */
const WRITE_ATTEMPTS = 3;

/** A file that a recorder wrote. */
export interface OwnFile extends NonNullable<ReturnType<typeof parseOwnName>> {
  file: string;
  size: number;
  mtimeMs: number;
}

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const isGone = (error: unknown): boolean => codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** Deletes a file, and then its verdict's and its day's folder if they are empty. */
export function deleteOwnFile(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch (cause) {
    if (!isGone(cause)) failOn('delete', file, cause);
  }
  const folder = path.dirname(file);
  if (succeeds(() => fs.rmdirSync(folder))) succeeds(() => fs.rmdirSync(path.dirname(folder)));
}

/** Node's own recursive mkdir never returns where a folder exists and yet refuses with ENOENT, as /proc does. */
function makeFolder(folder: string): void {
  const parent = path.dirname(folder);
  if (parent !== folder && !fs.existsSync(parent)) makeFolder(parent);
  try {
    fs.mkdirSync(folder);
  } catch (cause) {
    if (codeOf(cause) !== 'EEXIST') throw cause;
  }
}

function writeAndRename(file: string, bytes: Uint8Array, sync: boolean): void {
  const descriptor = fs.openSync(unfinishedPath(file), 'wx');
  try {
    fs.writeFileSync(descriptor, bytes);
    if (sync) fs.fdatasyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
  fs.renameSync(unfinishedPath(file), file);
}

/** The file gets its name only when it is whole. With `sync`, that holds after a power cut too. */
export function writeOwnFile(file: string, bytes: Uint8Array, sync: boolean): void {
  for (let attempt = 1; ; attempt++) {
    try {
      if (attempt > 1) makeFolder(path.dirname(file));
      return writeAndRename(file, bytes, sync);
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT' && attempt < WRITE_ATTEMPTS) continue;
      succeeds(() => deleteOwnFile(unfinishedPath(file)));
      failOn('write', file, cause);
    }
  }
}

type OnError = (error: unknown) => void;

/** A folder's entries, without holding them all. One that cannot be read is reported, and has none. */
function* entriesOf(folder: string, onError: OnError): Generator<fs.Dirent> {
  let opened: fs.Dir | undefined;
  try {
    opened = fs.opendirSync(folder);
    for (let entry; (entry = opened.readSync());) yield entry;
  } catch (cause) {
    if (!isGone(cause)) onError(fileError('read', folder, cause));
  } finally {
    opened?.closeSync();
  }
}

function statsOf(file: string, onError: OnError): fs.Stats | undefined {
  try {
    return fs.lstatSync(file);
  } catch (cause) {
    if (!isGone(cause)) onError(fileError('read', file, cause));
    return undefined;
  }
}

/**
 * Goes through a recording, newest day first, and follows no link. It yields undefined for what is not a
 * recorder's, so that each step is short.
 */
export function* findOwnFiles(root: string, onError: OnError): Generator<OwnFile | undefined> {
  const days: string[] = [];
  for (const entry of entriesOf(root, onError)) {
    if (entry.isDirectory() && DAY_FOLDER.test(entry.name)) days.push(entry.name);
    yield;
  }
  for (const day of days.sort().reverse()) {
    for (const folder of VERDICT_FOLDERS.map((verdict) => path.join(day, verdict))) {
      const full = path.join(root, folder);
      if (!statsOf(full, onError)?.isDirectory()) continue;
      for (const { name } of entriesOf(full, onError)) {
        const own = parseOwnName(folder, name);
        const file = full + path.sep + name;
        const stats = own && statsOf(file, onError);
        yield own && stats?.isFile() ? { file, size: stats.size, mtimeMs: stats.mtimeMs, ...own } : undefined;
      }
    }
  }
}
