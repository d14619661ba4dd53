// The names of jobs. They come in messages and requests, so none may lead out of the folder that holds the jobs.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { GigeError } from '../../common/errors';
import { failOn } from '../../common/files';
import { show } from '../../common/values';
import { isMissing, JOB_FILE, leadsOutOf } from './layout';

const MAX_NAME = 80;
/** What cannot be part of a file's name on Linux or on Windows, and what cannot be seen. */
const FORBIDDEN = /[/\\:*?"<>|\p{C}\p{Zl}\p{Zp}]|^\.|\.$/u;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

function isName(name: string): boolean {
  return name !== '' && name.length <= MAX_NAME && !FORBIDDEN.test(name) && !WINDOWS_DEVICE.test(name);
}

/** The folder of the job `name` within `root`, whether it exists or not. A PLC's number is a name too. */
export async function jobFolder(root: string, name: unknown): Promise<string> {
  const text = typeof name === 'string' ? name.trim() : Number.isSafeInteger(name) ? String(name) : '';
  if (!isName(text)) {
    throw new GigeError(
      'GIGE_BAD_JOB',
      `${show(name)} is not a job's name. A name is that of a folder in ${root}: it has at most ${MAX_NAME} ` +
        'characters, none of / \\ : * ? " < > |, no dot at either end, and is not one that Windows reserves.',
    );
  }
  const folder = path.resolve(root, text);
  if (!(await leadsOutOf(root, folder))) return folder;
  throw new GigeError('GIGE_BAD_JOB', `${folder} is a link that leads out of ${root}. Copy the job there.`);
}

/** The names of the jobs in `root`, sorted. A damaged job is listed too. */
export async function listJobs(root: string): Promise<string[]> {
  const entries = await fs
    .readdir(root)
    .catch((cause) => (isMissing(cause) ? [] : failOn('read', root, cause)));
  const names: string[] = [];
  for (const name of entries.filter((entry) => entry === entry.trim()).sort()) {
    const file = jobFolder(root, name).then((folder) => fs.stat(path.join(folder, JOB_FILE)));
    if (await file.catch(() => undefined)) names.push(name);
  }
  return names;
}
