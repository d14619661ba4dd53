// The editor uses this file too.

/** The least score at which a part counts as found, unless the job gives another. */
export const DEFAULT_MIN_SCORE = 0.5;
