// A recorder's limits, and their checks. The editor uses this file too.
import type { NumberRule } from '../common/values';

/** The value of each limit that is not given. 0 means that there is none. */
export const DEFAULT_LIMITS = { maxMegabytes: 1000, maxDays: 0, queueMegabytes: 64 };

/** What each limit is called in errors, and its range. */
export const LIMIT_RULES: Record<keyof typeof DEFAULT_LIMITS, [what: string, rule: NumberRule]> = {
  maxMegabytes: ['The size limit in megabytes', { min: 0, max: 1e9 }],
  maxDays: ['The age limit in days', { min: 0, max: 36_500 }],
  queueMegabytes: ['The queue size in megabytes', { min: 1, max: 4096 }],
};
