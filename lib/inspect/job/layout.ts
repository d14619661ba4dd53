// What a job's folder holds, and checks of its files.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { GigeError } from '../../common/errors';

/** The file that describes a job. */
export const JOB_FILE = 'job.json';
/** The folder of the good pictures. */
export const GOOD_FOLDER = 'good';

/** Whether a file operation failed because there is no such file. */
export function isMissing(error: unknown): boolean {
  const { code } = (error instanceof GigeError ? Object(error.cause) : error) as NodeJS.ErrnoException;
  return code === 'ENOENT';
}

/** Whether `file` is a link to something that is not within `folder`, or to nothing. */
export async function leadsOutOf(folder: string, file: string): Promise<boolean> {
  const stats = await fs.lstat(file).catch(() => undefined);
  if (!stats?.isSymbolicLink()) return false;
  const target = await fs.realpath(file).catch(() => '');
  return !target.startsWith(path.join(await fs.realpath(folder), path.sep));
}

/** Throws GIGE_BAD_JOB if any of `names` in `folder` is a link through which a change would leave the job. */
export async function checkLinks(folder: string, names: string[]): Promise<void> {
  for (const file of names.map((name) => path.join(folder, name))) {
    if (await leadsOutOf(folder, file)) {
      throw new GigeError(
        'GIGE_BAD_JOB',
        `${file} is a link that leads out of the job, so it is not changed.`,
      );
    }
  }
}
