import { monotonicMs } from './clock';
import { GigeError } from './errors';

/** A trigger or pulse that has waited longer than this is refused, not sent. */
export const LATEST_ACTION_MS = 1000;

/** Makes the error for an action that missed its deadline. */
export function lateActionError(): GigeError {
  const message = `not sent, because it could not go out within ${LATEST_ACTION_MS / 1000} s and would have been late.`;
  return new GigeError('GIGE_TIMEOUT', message);
}

/** Throws if an action that was asked for at `askedAt`, on the monotonic clock, would now be late. */
export function assertInTime(askedAt: number): void {
  if (monotonicMs() - askedAt > LATEST_ACTION_MS) throw lateActionError();
}
