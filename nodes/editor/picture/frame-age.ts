import type { PictureReply } from '../../admin/replies';
import { STALE_MS } from '../../shared/stale';

/** How often a displayed age is refreshed. */
export const AGE_REFRESH_MS = 500;

const UNITS = [
  [3600, 'h'],
  [60, 'min'],
] as const;

/** The age of the displayed picture. The browser counts it, so it keeps growing when Node-RED stops answering. */
export class FrameAge {
  private arrivedAt?: number;

  /** Takes the age from a reply about the picture on show. */
  update({ ageMs, preview, error }: PictureReply): void {
    // If the newest frame has no preview, its age is not that of the displayed picture.
    if (ageMs !== undefined && (preview || !error)) this.arrivedAt = performance.now() - ageMs;
  }

  /** Such as "12 s", once the picture no longer counts as live. */
  staleFor(): string | undefined {
    const ms = performance.now() - (this.arrivedAt ?? Infinity);
    if (ms <= STALE_MS) return undefined;
    const [seconds, unit] = UNITS.find(([length]) => ms >= 2000 * length) ?? [1, 's'];
    return `${Math.floor(ms / 1000 / seconds)} ${unit}`;
  }
}
