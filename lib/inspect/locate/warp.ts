// Cuts a rectangle of the reference out of a picture in which the part lies shifted and turned.
import type { Plane, Rectangle } from '../../image/picture';
import { place } from '../geometry';
import type { Placement } from '../geometry';

/**
 * The pixels of `area`, a rectangle of the reference, as they lie in `source`. They are interpolated bilinearly, so
 * a shift by whole pixels changes none. Outside the source stands its nearest pixel.
 */
export function warp(source: Plane, channels: 1 | 3, area: Rectangle, placement: Placement): Plane {
  const { width, height } = area;
  const samples = new Uint8Array(width * height * channels);
  const from = source.samples;
  let to = 0;
  for (let row = 0; row < height; row++) {
    const start = place({ x: area.x, y: area.y + row }, placement);
    for (let column = 0; column < width; column++) {
      const x = Math.min(Math.max(start.x + column * placement.cos, 0), source.width - 1);
      const y = Math.min(Math.max(start.y + column * placement.sin, 0), source.height - 1);
      const right = x - Math.floor(x);
      const down = y - Math.floor(y);
      const above = (Math.floor(y) * source.width + Math.floor(x)) * channels;
      const next = right > 0 ? channels : 0;
      const below = down > 0 ? source.width * channels : 0;
      for (let at = above; at < above + channels; at++) {
        const top = from[at]! + right * (from[at + next]! - from[at]!);
        const bottom = from[at + below]! + right * (from[at + below + next]! - from[at + below]!);
        samples[to++] = top + down * (bottom - top) + 0.5;
      }
    }
  }
  return { samples, width, height };
}
