// The properties of gige-view and their checks. The editor uses this file too.
import { GigeError } from '../../lib/common/errors';
import { show } from '../../lib/common/values';

export const DEFAULTS = { path: '/camera', title: '', staleAfter: 5, maxRate: 30 };
export const STALE_SECONDS = { min: 0.1, max: 86_400 };
export const MAX_RATE = { min: 1, max: 1000 };

/** Returns a path with a slash at its start and none at its end, so the root is ''. */
export function parsePath(value: unknown): string {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '?';
  const names = text.split('/').filter(Boolean);
  if (names.every((name) => /^[\p{L}\p{N}_.~-]+$/u.test(name) && !/^\.\.?$/.test(name))) {
    return names.map((name) => `/${name}`).join('');
  }
  throw new GigeError(
    'GIGE_BAD_OPTION',
    `The path must be one such as /camera or /line-1/caps, of letters, digits and _ . ~ -, not ${show(value)}.`,
  );
}
