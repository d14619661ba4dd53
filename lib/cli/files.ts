// Files that the commands read and write.
import { createReadStream } from 'node:fs';
import * as fs from 'node:fs/promises';
import { dirname } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { failOn } from '../common/files';
import type { Call } from './command';
import { UsageError } from './exit-codes';

/** Stands for standard input or output in the place of a file. */
export const STANDARD_STREAM = '-';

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
    failOn('read', file, cause);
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
    failOn('write', file, cause);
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
