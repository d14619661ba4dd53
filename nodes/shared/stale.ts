/** A picture or a verdict that is older than this is marked as old wherever the editor shows it. */
export const STALE_MS = 3000;
