// Files that the commands read and write. A run that fails leaves every existing file as it was.
import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import {
  access,
  chmod,
  constants,
  open,
  readdir,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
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

function fileError(doing: string, file: string, cause: unknown): GigeError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new GigeError('GIGE_FILE', `cannot ${doing} ${file}: ${reason}.`, { cause });
}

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
    throw fileError('read', file, cause);
  }
  return Buffer.concat(chunks);
}

/** Fails now, before any work is done, if `file` could not be written later. */
export async function checkWritable(file: string): Promise<void> {
  try {
    const existing = await stat(file).catch(() => undefined);
    if (existing?.isDirectory() || /[/\\]$/.test(file)) throw new Error('it is a folder; add a file name');
    await access(existing ? file : dirname(file), constants.W_OK);
  } catch (cause) {
    throw fileError('write', file, cause);
  }
}

/** Writes files under hidden names, and gives them their own only at `commit`. */
export class Outputs {
  private staged: { temporary: string; file: string }[] = [];

  async write(file: string, bytes: Uint8Array | string): Promise<void> {
    try {
      const existing = await stat(file).catch(() => undefined);
      // A device or a pipe must be written to, not replaced.
      if (existing && !existing.isFile()) return await writeFile(file, bytes);
      const target = existing ? await realpath(file) : file;
      const temporary = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.part`);
      const handle = await open(temporary, 'wx');
      this.staged.push({ temporary, file: target });
      try {
        await handle.writeFile(bytes);
        // Else a power cut could leave an empty file in the place of the old one.
        if (existing) await handle.sync();
      } finally {
        await handle.close();
      }
      if (existing) await chmod(temporary, existing.mode);
    } catch (cause) {
      throw fileError('write', file, cause);
    }
  }

  async commit(): Promise<void> {
    for (const { temporary, file } of this.staged) {
      await rename(temporary, file).catch((cause: unknown) => {
        throw fileError('write', file, cause);
      });
    }
    this.staged = [];
  }

  async discard(): Promise<void> {
    for (const { temporary } of this.staged.splice(0)) await rm(temporary, { force: true });
  }
}

/** The files that `work` writes appear only if it succeeds. */
export async function withOutputs<Value>(work: (outputs: Outputs) => Promise<Value>): Promise<Value> {
  const outputs = new Outputs();
  try {
    const value = await work(outputs);
    await outputs.commit();
    return value;
  } finally {
    await outputs.discard();
  }
}

/** The file that is named after the camera, or with --output. */
export function outputFile({ operands, value }: Call): string | undefined {
  if (operands[1] && value('output')) throw new UsageError('the file is named twice.');
  return operands[1] ?? value('output');
}

/** `frame.png`, else `frame2.png` and so on: a name that no file here has, with or without a frame number. */
export async function unusedName(stem: string, extension: string): Promise<string> {
  const stems = new Set((await readdir('.')).map((name) => name.replace(/(-\d+)?\.\w+$/, '')));
  let name = stem;
  for (let number = 2; stems.has(name); number++) name = `${stem}${number}`;
  await checkWritable(`${name}.${extension}`);
  return `${name}.${extension}`;
}
