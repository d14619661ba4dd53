import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { GigeError } from './errors';

/** Throws GIGE_CLOSED if the signal is aborted. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new GigeError('GIGE_CLOSED', 'stopped before the work was done.');
}

/**
 * Lets many listen to one signal without a warning. `AbortSignal.any` would too, but on Node.js 20 a signal
 * never forgets those derived from it, so each attempt to reach an absent camera would leave memory behind.
 */
export function allowManyListeners(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal) setMaxListeners(Infinity, signal);
  return signal;
}

/** Waits for `ms`. It ends early, and without an error, when `signal` is aborted. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal: allowManyListeners(signal) }).catch(() => undefined);
}
