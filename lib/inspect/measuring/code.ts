// The measure `code`.
import { createContext, Script } from 'node:vm';
import type { Context } from 'node:vm';
import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import { matcherOf } from '../codes/expect';
import { centreOfCode, readCodes } from '../codes/read-codes';
import type { Code } from '../codes/read-codes';
import { place } from '../geometry';
import type { Point } from '../geometry';
import type { Measurer } from './measurer';

/** A regular expression such as /^(\d+)+$/ can take years over one text, and would keep its thread from all nodes. */
const MATCH_TIMEOUT_MS = 1000;
let sandbox: Context | undefined;
const callTest = new Script('test()');

/** The first of `codes` that matches `expect`. */
function expectedOf(codes: Code[], expect?: string): Code | undefined {
  if (expect === undefined || codes.length === 0) return codes[0];
  const matches = matcherOf(expect);
  sandbox ??= createContext();
  sandbox.test = () => codes.find(({ text }) => matches(text));
  try {
    return callTest.runInContext(sandbox, { timeout: MATCH_TIMEOUT_MS }) as Code | undefined;
  } catch {
    throw new GigeError('GIGE_LIMIT', `expect ${show(expect)} takes too long to match. Make it simpler.`);
  }
}

const within = (position: number, size: number): number =>
  Math.min(Math.max(Math.round(position), 0), size - 1);

/** The number of codes in the region, and the text of the one that was expected, or else of the most central. */
export const code: Measurer = {
  mayLeavePicture: true,
  async measure(pixels, { expect, min = 1 }) {
    const { rectangle, placement } = pixels;
    const { width, height } = rectangle;
    const mask = pixels.mask();
    // A mask hides the codes whose centres it covers. Painting over it could spoil another's quiet zone.
    const isHidden = ({ x, y }: Point): boolean => mask?.[within(y, height) * width + within(x, width)] === 0;
    const toPicture = ({ x, y }: Point): Point =>
      place({ x: rectangle.x + x, y: rectangle.y + y }, placement);
    const inView = (all: Code[]): Code[] => all.filter((read) => !isHidden(centreOfCode(read)));
    const enough = (all: Code[]): boolean =>
      inView(all).length >= min && expectedOf(inView(all), expect) !== undefined;
    const codes = inView(await readCodes(pixels.grey(), enough)).map((read) => ({
      ...read,
      corners: read.corners.map(toPicture),
    }));
    if (!codes[0]) return { value: 0, reason: 'no code was read.' };
    const expected = expectedOf(codes, expect);
    const { text, format } = expected ?? codes[0];
    const reason = `the code reads ${show(text)}, but ${show(expect)} is expected.`;
    return { value: codes.length, text, format, codes, ...(!expected && { reason }) };
  },
};
