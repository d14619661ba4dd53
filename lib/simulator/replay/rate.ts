// The pace of a replay that has no trigger. Browser-safe.
import { isBlank, numberIn } from '../../common/values';

/** In pictures a second. The most is the sensor's own rate. */
export const REPLAY_RATE = { min: 0.01, max: 90 };
/** Slow enough for a job on a small box, and for the eye. */
const DEFAULT_RATE = 10;

/** Checks a rate, of which blank is the default. */
export function parseReplayRate(value: unknown): number {
  return isBlank(value) ? DEFAULT_RATE : numberIn('The replay rate', value, REPLAY_RATE);
}
