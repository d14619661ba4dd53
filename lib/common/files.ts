// Reading and writing files. A write that fails, or is killed, leaves every existing file as it was.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { GigeError, messageOf } from './errors';

/** The names of picture files. Formats that cannot be decoded are included, so that they get an error. */
export const PICTURE_NAME = /^[^.].*\.(png|jpe?g|jfif|webp|tiff?|bmp|gif|p[bgpn]m|hei[cf]|avif)$/is;

const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the name is too long',
  EROFS: 'the disk is read-only',
};

/** The GIGE_FILE that says what could not be done to which file, and why. */
export function fileError(doing: string, file: string, cause: unknown): GigeError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new GigeError('GIGE_FILE', `cannot ${doing} ${file}: ${reason}.`, { cause });
}

/** Throws that error. */
export function failOn(doing: string, file: string, cause: unknown): never {
  throw fileError(doing, file, cause);
}

/** Reads an ordinary file of at most `maxBytes`. A pipe or a device could keep the reader waiting for ever. */
export async function readOrdinaryFile(file: string, maxBytes: number): Promise<Buffer> {
  let handle: fs.FileHandle | undefined;
  try {
    handle = await fs.open(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    const stats = await handle.stat();
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? REASONS.EISDIR : 'it is no ordinary file');
    if (stats.size > maxBytes) throw new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
    return await handle.readFile();
  } catch (cause) {
    return failOn('read', file, cause);
  } finally {
    await handle?.close();
  }
}

type WriteFile = (file: string, bytes: Uint8Array | string) => Promise<void>;

/** Runs `work`, whose files are written under hidden names and get their own, in order, only if it succeeds. */
export async function withOutputs(work: (write: WriteFile) => Promise<void>): Promise<void> {
  const staged = new Map<string, string>();
  const stage: WriteFile = async (file, bytes) => {
    const existing = await fs.stat(file).catch(() => undefined);
    // A device or a pipe must be written to, not replaced.
    if (existing && !existing.isFile()) return fs.writeFile(file, bytes);
    const target = existing ? await fs.realpath(file) : file;
    const temporary = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.part`);
    const handle = await fs.open(temporary, 'wx');
    staged.set(temporary, target);
    try {
      await handle.writeFile(bytes);
      // Else a power cut could leave an empty file in the place of the old one.
      if (existing) await handle.sync();
    } finally {
      await handle.close();
    }
    if (existing) await fs.chmod(temporary, existing.mode);
  };
  try {
    await work((file, bytes) => stage(file, bytes).catch((cause) => failOn('write', file, cause)));
    for (const [temporary, file] of staged) {
      await fs.rename(temporary, file).catch((cause) => failOn('write', file, cause));
      staged.delete(temporary);
    }
  } finally {
    for (const temporary of staged.keys()) await fs.rm(temporary, { force: true });
  }
}
