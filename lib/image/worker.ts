// The entry point of each thread of the pool. It runs the tasks of any file that exports `tasks`.
import { createRequire } from 'node:module';
import { serve } from '../common/thread';

type Tasks = Record<string, (...args: unknown[]) => unknown>;

const load = createRequire(__filename);
const loaded = new Map<string, Tasks>();

function tasksOf(file: string): Tasks {
  if (!loaded.has(file)) loaded.set(file, (load(file) as { tasks: Tasks }).tasks);
  return loaded.get(file)!;
}

const api = {
  load: (files: string[]): void => files.forEach(tasksOf),
  run: (file: string, task: string, args: unknown[]): unknown => tasksOf(file)[task]!(...args),
};

/** The calls that the thread answers. */
export type WorkerApi = typeof api;

serve(api);
