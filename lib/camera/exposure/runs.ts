// Lets one auto exposure run on a camera at a time, since two would work against each other.
import { parseTriggerPlan } from '../../signals/trigger-plan';
import type { Connection } from '../connection/connection';

/** A camera's client. Its connection may change while the camera is being located. */
interface Client {
  readonly connection: Connection;
}

const runs = new Map<AbortController, Client>();

function runsOn({ connection }: Client): AbortController[] {
  return [...runs].flatMap(([run, client]) => (client.connection === connection ? run : []));
}

/** Whether any client runs auto exposure on the camera of this one. */
export function isExposing(client: Client): boolean {
  return runsOn(client).some((run) => !run.signal.aborted);
}

/** Ends the auto exposure of the client's camera, whoever started it. */
export function stopExposing(client: Client): void {
  for (const run of runsOn(client)) run.abort();
}

/** Ends the runs of a client that closes. */
export function releaseExposure(client: Client): void {
  for (const [run, owner] of runs) if (owner === client) run.abort();
}

/** Runs `work` in place of the camera's present auto exposure. */
export async function runExposure<Value>(
  client: Client,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Value>,
): Promise<Value> {
  stopExposing(client);
  const run = new AbortController();
  const abort = (): void => run.abort();
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  runs.set(run, client);
  try {
    return await work(run.signal);
  } finally {
    runs.delete(run);
    signal?.removeEventListener('abort', abort);
  }
}

function setsExposure(plan: unknown): boolean {
  try {
    return parseTriggerPlan(plan).exposure !== undefined;
  } catch {
    return false;
  }
}

/** A warning for each stored trigger plan that holds an exposure. */
export function planWarnings({ connection }: Client): string[] {
  return [...connection.clients]
    .flatMap(({ storedSteps }) => [...storedSteps])
    .filter(({ step }) => 'change' in step && step.change === 'trigger' && setsExposure(step.plan))
    .map(
      ({ owner }) =>
        `The plan of ${owner} sets its own exposure again at the next deploy. Empty its Exposure.`,
    );
}
