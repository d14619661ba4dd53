import { GigeError } from '../common/errors';
import { convertInBands } from './convert';
import { LIMITS, parseOptions } from './options';
import type { Gains, Levels } from './options';
import { checkInside, checkPicture, parseRectangle } from './picture';
import type { Picture, Rectangle } from './picture';
import { levelsFor } from './tone';

/** Below this share of white, a colour is mostly noise and the error of the black level. */
const DARKEST = 0.02;
/** A clipped colour hides its real level, so such pixels are left out, as long as they are few. */
const MAX_CLIPPED_SHARE = 0.25;
const CLIPPED_FROM = 0.99;

/** Finds the gains that make a patch grey. The smallest is 1, so that clipped highlights stay white. */
export function greyGains(source: Picture, rectangle: Rectangle, levels: Levels = {}): Gains {
  const picture = checkPicture(source.pixels, source);
  const { format } = picture;
  const patch = parseRectangle('the grey patch', rectangle);
  checkInside('the grey patch', patch, picture);
  if (format.layout === 'mono') return { red: 1, green: 1, blue: 1 };

  const { black, white } = levelsFor(format, parseOptions(levels));
  const shift = 16 - format.depth;
  const clipped = CLIPPED_FROM * (2 ** format.depth - 1);
  const sums = [0, 0, 0];
  let count = 0;
  for (const band of convertInBands(picture, { method: 'bilinear', target: 'rgb', depth: 16, crop: patch })) {
    const samples = new Uint16Array(band.buffer, 0, band.length / 2);
    for (let at = 0; at < samples.length; at += 3) {
      if (Math.max(samples[at]!, samples[at + 1]!, samples[at + 2]!) >> shift >= clipped) continue;
      for (let colour = 0; colour < 3; colour++) sums[colour]! += samples[at + colour]! >> shift;
      count++;
    }
  }

  const badPatch = (cause: string): GigeError =>
    new GigeError('GIGE_BAD_OPTION', `the grey patch at ${patch.x}, ${patch.y} is ${cause}.`);
  if (count < (1 - MAX_CLIPPED_SHARE) * patch.width * patch.height) {
    throw badPatch('overexposed. Choose a darker patch, or shorten the exposure');
  }
  const means = sums.map((sum) => (sum / count - black) / (white - black));
  if (Math.min(...means) < DARKEST)
    throw badPatch('too dark in one colour. Choose a lighter patch, or lengthen the exposure');
  const gain = (colour: number): number =>
    Math.min(Number((Math.max(...means) / means[colour]!).toFixed(3)), LIMITS.gain.max);
  return { red: gain(0), green: gain(1), blue: gain(2) };
}
