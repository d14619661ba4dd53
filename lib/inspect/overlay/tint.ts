// The colours of a heat map. The editor uses this file too.
import type { Colour } from '../fields';

/** Heat shows from this share of the region's limit, so that a good part stays clear. */
export const COOL_SHARE = 0.7;
const FULL_OPACITY = 0.7;

/** The tint of a spot that has this share of the limit: clear, then yellow, and red from the limit on. */
export function tintOf(share: number): { colour: Colour; opacity: number } {
  const heat = Math.min(Math.max((share - COOL_SHARE) / (1 - COOL_SHARE), 0), 1);
  return { colour: [255, 220 * (1 - heat ** 4), 0], opacity: FULL_OPACITY * heat };
}
