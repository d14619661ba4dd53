// Lists a folder of the box for the dialog: the folders in it, and the picture files in and below it.
import type { Dirent } from 'node:fs';
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { failOn } from '../../../lib/common/files';
import { DAY_FOLDER, isOrdered, VERDICT_FOLDERS } from '../../../lib/recording/names';
import { MAX_PICTURES, PICTURE_FILE } from '../replies';
import type { FolderReply } from '../replies';

/** How many entries one request may look at, which bounds its time even in the root folder. */
const MAX_ENTRIES = 20_000;
const MAX_FOLDERS = 1000;

const byName = new Intl.Collator('en', { numeric: true });

/** Whether a path leads to a recorded frame through a recording's own folders only. */
function isInRecording(relative: string): boolean {
  const folders = relative.split(path.sep);
  return (
    isOrdered(folders.pop()!) &&
    folders.every((name) => DAY_FOLDER.test(name) || VERDICT_FOLDERS.includes(name))
  );
}

/**
 * Lists `folder`. It follows no link to a folder below it, so it neither loops nor wanders off. The files of a
 * recording come from `newest`, as paths.
 */
export async function listFolder(
  folder: string,
  base: string,
  newest: (count: number) => Promise<string[]>,
): Promise<FolderReply> {
  let budget = MAX_ENTRIES;
  async function entriesOf(directory: string): Promise<Dirent[]> {
    const entries: Dirent[] = [];
    for await (const entry of await fs.opendir(directory, { bufferSize: 256 })) {
      if (--budget < 0) break;
      if (!entry.name.startsWith('.') && entry.name !== 'node_modules') entries.push(entry);
    }
    return entries.sort((a, b) => byName.compare(a.name, b.name));
  }

  const files: string[] = [];
  async function collect(relative: string, entries: Dirent[]): Promise<void> {
    for (const entry of entries) {
      if (files.length > MAX_PICTURES) return;
      const name = path.join(relative, entry.name);
      if (!entry.isDirectory()) {
        if (PICTURE_FILE.test(entry.name)) files.push(name);
      } else if (budget > 0) {
        // One folder that may not be read, such as lost+found, must not hide the others.
        await collect(name, await entriesOf(path.join(folder, name)).catch(() => []));
      }
    }
  }

  const top = await entriesOf(folder).catch((cause) => failOn('read', folder, cause));
  await collect('', top);
  const folders = top.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const withPath = (name: string): { name: string; path: string } => ({
    name,
    path: path.join(folder, name),
  });
  const isRecording = files.some(isInRecording);
  const found = isRecording
    ? (await newest(MAX_PICTURES + 1)).map((file) => path.relative(folder, file))
    : files;
  const isInside = folder.startsWith(base + path.sep);
  return {
    folder,
    relative: isInside ? path.relative(base, folder) : undefined,
    parent: path.dirname(folder),
    folders: folders.slice(0, MAX_FOLDERS).map(withPath),
    files: (isRecording ? found.slice(-MAX_PICTURES) : found.slice(0, MAX_PICTURES)).map(withPath),
    isCut: (budget <= 0 && !isRecording) || found.length > MAX_PICTURES,
    isRecording,
  };
}
