// Opens and saves jobs for the dialog.
import path from 'node:path';
import type { NodeAPI } from 'node-red';
import { about, GigeError } from '../../../lib/common/errors';
import { isRecord, show } from '../../../lib/common/values';
import { jobFolder, listJobs, readJob } from '../../../lib/inspect';
import type { StoredJob, Subject } from '../../../lib/inspect';
import { keyOf, listGood } from '../../../lib/inspect/job/store';
import { jobsFolder } from '../jobs';
import type { JobReply } from '../replies';
import { goodAddresses } from './addresses';
import type { Addresses } from './addresses';
import type { Resources } from './resources';

/** All new pictures are in memory while a job is saved. */
const MAX_ADDED_BYTES = 512 * 2 ** 20;

function replyFor({ name, job, good }: StoredJob): JobReply {
  return { name, file: job, good: good.map(({ file }) => path.basename(file)), revision: keyOf(job, good) };
}

/** The job `name` of the jobs folder. */
export async function openJob(RED: NodeAPI, name: unknown): Promise<JobReply> {
  return replyFor(await readJob(await jobFolder(jobsFolder(RED), name)));
}

/** The job as the dialog opened it, or undefined for a new one. Throws if saving would overwrite anything else. */
async function jobToReplace(RED: NodeAPI, name: string, revision: unknown): Promise<JobReply | undefined> {
  const names = await listJobs(jobsFolder(RED));
  // Names that differ only in case are one folder on Windows and macOS.
  const taken = names.find((other) => other.toLowerCase() === name.toLowerCase());
  if (taken === undefined) {
    // They would come before the new pictures, and so replace the reference.
    const [stray] = await listGood(path.join(jobsFolder(RED), name));
    if (!stray) return undefined;
    const message = `${path.dirname(stray.file)} holds pictures already. Move them, or choose another name.`;
    throw new GigeError('GIGE_BAD_JOB', message);
  }
  const stored = revision === undefined ? undefined : await openJob(RED, name);
  if (stored && stored.revision === revision) return stored;
  throw new GigeError(
    'GIGE_BAD_JOB',
    stored
      ? `job ${show(name)} has been changed since you opened it. Save yours under another name.`
      : `there is a job named ${show(taken)} already. Choose another name.`,
  );
}

/** Makes the job `name` what the request describes. `revision` is that of the job that it replaces. */
export async function saveJob(
  RED: NodeAPI,
  { inspector }: Resources,
  addresses: Addresses,
  request: Record<string, unknown>,
): Promise<JobReply> {
  const folder = await jobFolder(jobsFolder(RED), request.name);
  const name = path.basename(folder);
  if (!isRecord(request.job))
    throw new GigeError('GIGE_BAD_OPTION', 'job must be the content of a job.json.');
  const { good: stored = [] } = (await jobToReplace(RED, name, request.revision)) ?? {};
  const kept = new Set<unknown>();
  const add: Subject[] = [];
  let bytes = 0;
  for (const address of goodAddresses(request)) {
    if (address.job === name && stored.includes(address.good as string)) {
      kept.add(address.good);
      continue;
    }
    const { subject } = await addresses.subject(address);
    add.push(subject);
    bytes += (subject instanceof Uint8Array ? subject : subject.pixels).length;
    if (bytes <= MAX_ADDED_BYTES) continue;
    throw new GigeError(
      'GIGE_LIMIT',
      `one save may add ${MAX_ADDED_BYTES / 2 ** 20} MB of pictures. Remove some.`,
    );
  }
  const job = { locate: null, calibration: null, ...request.job };
  const remove = stored.filter((file) => !kept.has(file));
  return inspector.saveJob(folder, { job, add, remove }).then(replyFor, (error: unknown) => {
    throw about(`job ${show(name)} was not saved`, error);
  });
}
