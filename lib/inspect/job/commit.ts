// Changes several files of a job as one, because regions that meet another reference than their own judge wrongly.
// A save is gathered in a hidden folder, and counts once that is named SAVED. Its files are then moved into place.
// If the process ends before that is done, whoever reads the job next does the rest.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { failOn } from '../../common/files';
import { checkLinks, GOOD_FOLDER, isMissing, JOB_FILE } from './layout';

const SAVED = '.saved';
/** An empty file with this ending stands for the removal of the good picture that it is named after. */
const REMOVAL = '.remove';

/** The changes of one save. Pictures are given by their file names. */
export interface Save {
  /** The new text of job.json, if it changes. */
  text?: string;
  add: [name: string, bytes: Uint8Array][];
  remove: string[];
}

/** Settles when the files of the last save are in place. */
let moving: Promise<unknown> = Promise.resolve();

const exists = (file: string): Promise<boolean> => fs.lstat(file).then(Boolean, () => false);

/** Another process that reads the job may have done the same step. */
function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}

/** Takes a folder's list of files to the disk, where the system allows that. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await fs.open(folder).catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

async function writeSynced(file: string, content: Uint8Array | string, mode?: number): Promise<void> {
  const handle = await fs.open(file, 'wx');
  try {
    await handle.writeFile(content);
    if (mode !== undefined) await handle.chmod(mode).catch(() => undefined);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function gather(staging: string, folder: string, { text, add, remove }: Save): Promise<void> {
  const good = path.join(folder, GOOD_FOLDER);
  await fs.mkdir(staging, { recursive: true });
  // What would stop the move has to show now, while the job is still as it was.
  if (add.length + remove.length > 0) {
    await fs.mkdir(good, { recursive: true });
    await fs.access(good, fs.constants.W_OK);
  }
  for (const [name, bytes] of add) {
    if (await exists(path.join(good, name))) throw new Error(`${path.join(good, name)} is in the way`);
    await writeSynced(path.join(staging, name), bytes);
  }
  for (const name of remove) await fs.writeFile(path.join(staging, name + REMOVAL), '');
  if (text !== undefined) {
    const old = await fs.stat(path.join(folder, JOB_FILE)).catch(unlessMissing);
    await writeSynced(path.join(staging, JOB_FILE), text, old?.mode);
  }
  await syncFolder(staging);
}

/** Any step may be the last, and all may be taken again. */
async function moveIntoPlace(folder: string): Promise<void> {
  const [saved, good] = [path.join(folder, SAVED), path.join(folder, GOOD_FOLDER)];
  await checkLinks(folder, [SAVED, GOOD_FOLDER]);
  for (const name of (await fs.readdir(saved).catch(unlessMissing)) ?? []) {
    const file = path.join(saved, name);
    if (name.endsWith(REMOVAL)) {
      await fs.unlink(path.join(good, path.basename(name, REMOVAL))).catch(unlessMissing);
      await fs.unlink(file).catch(unlessMissing);
    } else await fs.rename(file, path.join(name === JOB_FILE ? folder : good, name)).catch(unlessMissing);
  }
  await fs.rmdir(saved).catch(unlessMissing);
}

/** Puts the save that is in SAVED into place, after renaming `staging` to that. Readers wait meanwhile. */
function finish(folder: string, staging?: string): Promise<void> {
  const saved = path.join(folder, SAVED);
  const finished = moving.then(async () => {
    if (staging) await fs.rename(staging, saved);
    await moveIntoPlace(folder);
  });
  moving = finished.catch(() => undefined);
  return finished.catch((cause) => failOn('finish the save in', saved, cause));
}

/** Makes all changes of `save` to the job in `folder`, or none. */
export async function commit(folder: string, save: Save): Promise<void> {
  const staging = path.join(folder, `.${randomUUID()}.part`);
  try {
    await gather(staging, folder, save).catch((cause) => failOn('save', folder, cause));
    await finish(folder, staging);
    await syncFolder(folder);
  } finally {
    await fs.rm(staging, { recursive: true, force: true }).catch(() => undefined);
  }
}

/** Runs `read` until no save of this process has come between, so that it sees no job that is half changed. */
export async function betweenSaves<Value>(folder: string, read: () => Promise<Value>): Promise<Value> {
  for (;;) {
    const before = moving;
    await before;
    if (await exists(path.join(folder, SAVED))) await finish(folder);
    else {
      const result = read();
      await result.catch(() => undefined);
      if (moving === before) return result;
    }
  }
}
