// Files that the commands read and write. A run that fails leaves every existing file as it was.
import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import * as fs from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { GigeError, messageOf } from '../common/errors';
import type { Call } from './command';
import { UsageError } from './exit-codes';

/** Stands for standard input or output in the place of a file. */
export const STANDARD_STREAM = '-';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

function fail(doing: string, file: string, cause: unknown): never {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  throw new GigeError('GIGE_FILE', `cannot ${doing} ${file}: ${reason}.`, { cause });
}

/** Reads a file, or standard input, of at most `maxBytes`. */
export async function readInput(file: string, maxBytes: number, signal: AbortSignal): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const stream = file === STANDARD_STREAM ? process.stdin : createReadStream(file);
    for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
      chunks.push(chunk);
    }
  } catch (cause) {
    fail('read', file, cause);
  }
  return Buffer.concat(chunks);
}

/** Fails now, before any work is done, if `file` could not be written later. */
export async function checkWritable(file: string): Promise<void> {
  try {
    const existing = await fs.stat(file).catch(() => undefined);
    if (existing?.isDirectory() || /[/\\]$/.test(file)) throw new Error('it is a folder; add a file name');
    await fs.access(existing ? file : dirname(file), fs.constants.W_OK);
  } catch (cause) {
    fail('write', file, cause);
  }
}

type WriteFile = (file: string, bytes: Uint8Array | string) => Promise<void>;

/** Runs `work`, whose files are written under hidden names and get their own only if it succeeds. */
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
    await work((file, bytes) => stage(file, bytes).catch((cause) => fail('write', file, cause)));
    for (const [temporary, file] of staged) {
      await fs.rename(temporary, file).catch((cause) => fail('write', file, cause));
      staged.delete(temporary);
    }
  } finally {
    for (const temporary of staged.keys()) await fs.rm(temporary, { force: true });
  }
}

/** Returns the output file, given as the second operand or with --output. */
export function outputFile({ operands, value }: Call): string | undefined {
  if (operands[1] && value('output')) throw new UsageError('the file is named twice.');
  return operands[1] ?? value('output');
}

/** `frame.png`, else `frame2.png` and so on: a name that no file here has, with or without a frame number. */
export async function unusedName(stem: string, extension: string): Promise<string> {
  const stems = new Set((await fs.readdir('.')).map((name) => name.replace(/(-\d+)?\.\w+$/, '')));
  let name = stem;
  for (let number = 2; stems.has(name); number++) name = `${stem}${number}`;
  await checkWritable(`${name}.${extension}`);
  return `${name}.${extension}`;
}
