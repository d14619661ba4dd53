// The properties of gige-record. The editor uses this file too.
import { DEFAULT_LIMITS } from '../../lib/recording/options';

/** The values of `keep`. */
export const KEEP_CHOICES = ['all', 'fails'] as const;
/** The range of `passEvery`. */
export const PASS_EVERY = { min: 0, max: 1e9, whole: true };
/** What a missing or blank property means. */
export const DEFAULTS = { folder: 'recordings', keep: 'all', passEvery: 0, ...DEFAULT_LIMITS };
