// Where the jobs are, and which of them a message is judged by.
import { cpSync, existsSync, readdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { isBlank, oneOf } from '../../lib/common/values';
import { jobFolder } from '../../lib/inspect';
import type { LoadedJob } from '../../lib/inspect';
import { JOB_TYPES } from '../../lib/inspect/options';
import { typedValue } from '../shared/input';
import type { Message } from '../shared/input';

/** The properties of gige-inspect that choose its job. */
export interface JobProperties {
  job?: unknown;
  jobType?: unknown;
}

/** A running gige-inspect node, as gige-cycle sees it. */
export interface InspectNode extends Node {
  /** Its property `job`, to notice when that is edited. */
  ownJob?: string;
  /** Judges by the job `name` from this call on, or without one as its properties say. Resolves once that is learnt. */
  useJob(name?: string): Promise<Partial<LoadedJob>>;
  /** Goes back to its own properties. */
  releaseJob(): void;
  isLearning(): boolean;
}

/** How a node finds its job. */
export interface JobChooser {
  /** The folder, if it does not depend on the message. */
  fixed?: string;
  folderFor(msg: Message): string | Promise<string>;
}

const DEMO_JOBS = path.join(__dirname, '..', '..', '..', 'jobs');

const userDirectory = (RED: NodeAPI): string => RED.settings.userDir ?? process.cwd();

/** The folder that holds the jobs: `gigeJobs` in settings.js, or else `jobs` in the user directory. */
export function jobsFolder(RED: NodeAPI): string {
  const chosen: unknown = Reflect.get(RED.settings, 'gigeJobs');
  return path.resolve(userDirectory(RED), typeof chosen === 'string' && !isBlank(chosen) ? chosen : 'jobs');
}

/** The folder of a name or a path that the flow's author wrote. Never give it what came in a message or a request. */
function configuredFolder(RED: NodeAPI, job: string): string {
  return path.resolve(/[/\\]/.test(job) ? userDirectory(RED) : jobsFolder(RED), job.trim());
}

/** The example flows' jobs come with the package. One is copied when it is first named, so that users can change it. */
function installDemoJob(name: string, folder: string): void {
  if (existsSync(folder) || !readdirSync(DEMO_JOBS).includes(name)) return;
  const unfinished = path.join(path.dirname(folder), `.${name}.part`);
  cpSync(path.join(DEMO_JOBS, name), unfinished, { recursive: true });
  renameSync(unfinished, folder);
}

/** The folder of a name that came in a changeover. */
export async function productFolder(RED: NodeAPI, name: string): Promise<string> {
  const folder = await jobFolder(jobsFolder(RED), name);
  installDemoJob(name, folder);
  return folder;
}

/** Reads a node's `job`. Text and environment variables may be paths; what a message can set stays in the jobs folder. */
export function jobChooser(RED: NodeAPI, node: Node, { job, jobType }: JobProperties): JobChooser {
  const type = oneOf("The job's type", jobType || 'str', JOB_TYPES);
  const missing = (): GigeError => new GigeError('GIGE_BAD_JOB', `${type}.${String(job)} names no job.`);
  if (type === 'str' || type === 'env') {
    const value: unknown = RED.util.evaluateNodeProperty(String(job), type, node, {});
    if (isBlank(value)) throw missing();
    const fixed = configuredFolder(RED, String(value));
    installDemoJob(String(value), fixed);
    return { fixed, folderFor: () => fixed };
  }
  return {
    async folderFor(msg) {
      const name = await typedValue(RED, node, msg, job, type);
      if (isBlank(name)) throw missing();
      const root = jobsFolder(RED);
      const isInRoot = typeof name === 'string' && path.dirname(name) === root;
      return jobFolder(root, isInRoot ? path.basename(name) : name);
    },
  };
}
