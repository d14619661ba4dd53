import { show } from '../../common/values';
import { matcherOf } from '../codes/expect';
import { centreOfCode, readCodes } from '../codes/read-codes';
import { place } from '../geometry';
import type { Point } from '../geometry';
import type { Measurer } from './measurer';

const within = (position: number, size: number): number =>
  Math.min(Math.max(Math.round(position), 0), size - 1);

/** The number of codes in the region, and the text of the one that was expected, or else of the most central. */
export const code: Measurer = {
  mayLeavePicture: true,
  async measure(pixels, { expect }) {
    const { rectangle, placement } = pixels;
    const { width, height } = rectangle;
    const mask = pixels.mask();
    // A mask hides the codes whose centres it covers. Painting over it could spoil another's quiet zone.
    const isHidden = ({ x, y }: Point): boolean => mask?.[within(y, height) * width + within(x, width)] === 0;
    const toPicture = ({ x, y }: Point): Point =>
      place({ x: rectangle.x + x, y: rectangle.y + y }, placement);
    const codes = (await readCodes(pixels.grey()))
      .filter((read) => !isHidden(centreOfCode(read)))
      .map((read) => ({ ...read, corners: read.corners.map(toPicture) }));
    if (!codes[0]) return { value: 0, reason: 'no code was read.' };
    const matches = matcherOf(expect ?? '*');
    const { text, format } = codes.find((each) => matches(each.text)) ?? codes[0];
    const reason = `the code reads ${show(text)}, but ${show(expect)} is expected.`;
    return { value: codes.length, text, format, codes, ...(!matches(text) && { reason }) };
  },
};
