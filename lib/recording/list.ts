import * as fs from 'node:fs/promises';
import path from 'node:path';
import { GigeError } from '../common/errors';
import { failOn, PICTURE_NAME } from '../common/files';
import { DAY_FOLDER, isOrdered, VERDICT_FOLDERS } from './names';

/** Longer than any number in a name. */
const NUMBER_DIGITS = 20;

interface Listed {
  file: string;
  key: string;
}

/** Recorded files go first, by name alone. Others go by path, with 2 before 10. */
function keyOf(folder: string, name: string): string {
  if (isOrdered(name)) return `0${name}`;
  const file = path.join(folder, name);
  return `1${file.replace(/\d+/g, (digits) => digits.padStart(NUMBER_DIGITS, '0')).toLowerCase()}\0${file}`;
}

async function collect(root: string, folder: string, found: Listed[]): Promise<void> {
  const full = path.join(root, folder);
  try {
    for await (const entry of await fs.opendir(full, { bufferSize: 1024 })) {
      const { name } = entry;
      if (!entry.isDirectory()) {
        if (PICTURE_NAME.test(name)) found.push({ file: path.join(full, name), key: keyOf(folder, name) });
      } else if (DAY_FOLDER.test(name) || VERDICT_FOLDERS.includes(name)) {
        await collect(root, path.join(folder, name), found);
      }
    }
  } catch (cause) {
    if (cause instanceof GigeError) throw cause;
    // A recorder may have deleted a subfolder meanwhile.
    if (!folder || (cause as NodeJS.ErrnoException).code !== 'ENOENT') failOn('read', full, cause);
  }
}

/** The paths of the picture files in a folder and in its day and verdict folders, in the order they were taken. */
export async function listRecording(folder: string): Promise<string[]> {
  const found: Listed[] = [];
  await collect(folder, '', found);
  return found.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ file }) => file);
}
