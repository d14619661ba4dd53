// How long a scan listens, in milliseconds. Browser-safe.

/** The standard gives a camera one second to answer. */
export const DEFAULT_SCAN_MS = 1200;
/** The scan times that a user may choose. */
export const SCAN_MS = { min: 10, max: 60_000, whole: true };
