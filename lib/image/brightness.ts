import { toGrey8 } from './convert';
import { checkInside } from './picture';
import type { Picture, Rectangle } from './picture';

/** A larger region is measured on evenly spread rows that have about this many pixels. */
const SAMPLED_PIXELS = 65_536;

/** The mean grey value of a region or of the whole picture, in percent of white. */
export function brightness(picture: Picture, region?: Rectangle): number {
  const area = region ?? { x: 0, y: 0, width: picture.width, height: picture.height };
  checkInside('the region', area, picture);
  const { x, y, width, height } = area;
  const rows = Math.min(height, Math.ceil(SAMPLED_PIXELS / width));
  let sum = 0;
  for (let row = 0; row < rows; row++) {
    const crop = { x, y: y + Math.floor(((row + 0.5) * height) / rows), width, height: 1 };
    const grey = toGrey8(picture, { method: 'bilinear', crop });
    for (let at = 0; at < width; at++) sum += grey[at]!;
  }
  return (100 * sum) / (255 * rows * width);
}
