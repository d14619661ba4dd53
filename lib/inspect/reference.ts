// The taught picture of a `difference` region, in a form that is small enough to live in a flow.
import { createHash } from 'node:crypto';
import { GigeError } from '../common/errors';
import { loadSharp } from '../image/load-sharp';
import { meanAbsoluteDifference } from './measures';
import type { Plane } from './measures';
import { REFERENCE_PREFIX } from './regions';
import type { Reference } from './regions';
import { encodingOf } from './input';

/** A region of up to 256 x 256 is kept pixel for pixel, and no region costs a flow more than about 90 kB. */
const MOST_CELLS = 65_536;

/** Averages square blocks, the smallest that leave at most MOST_CELLS. Blocks at the edge may be cut short. */
function condense(grey: Plane): Plane {
  let side = 1;
  while (Math.ceil(grey.width / side) * Math.ceil(grey.height / side) > MOST_CELLS) side++;
  if (side === 1) return grey;
  const [width, height] = [Math.ceil(grey.width / side), Math.ceil(grey.height / side)];
  const sums = new Uint32Array(width * height);
  const counts = new Uint32Array(width * height);
  const { samples } = grey;
  for (let y = 0, at = 0; y < grey.height; y++) {
    for (let x = 0, cell = Math.floor(y / side) * width; x < grey.width; x += side, cell++) {
      const count = Math.min(side, grey.width - x);
      let sum = 0;
      for (const end = at + count; at < end; at++) sum += samples[at]!;
      sums[cell]! += sum;
      counts[cell]! += count;
    }
  }
  return { samples: Uint8Array.from(sums, (sum, cell) => Math.round(sum / counts[cell]!)), width, height };
}

export async function makeReference(grey: Plane): Promise<Reference> {
  const { samples, width, height } = condense(grey);
  const png = await loadSharp()(samples, { raw: { width, height, channels: 1 } })
    .toColourspace('b-w')
    .png({ compressionLevel: 9, adaptiveFiltering: true })
    .toBuffer();
  return { width: grey.width, height: grey.height, picture: REFERENCE_PREFIX + png.toString('base64') };
}

/** Twice the regions of one node would fit, so that changing between recipes decodes nothing again. */
const MOST_REMEMBERED = 512;
/** By a hash of the text, which may come in a message and be of any length. */
const decoded = new Map<string, Plane>();

async function decode({ picture }: Reference): Promise<Plane | undefined> {
  const key = createHash('sha256').update(picture).digest('base64');
  if (decoded.has(key)) return decoded.get(key);
  const png = Buffer.from(picture.slice(REFERENCE_PREFIX.length), 'base64');
  // sharp chooses its decoder by the bytes, whatever the URL calls them.
  if (encodingOf(png) !== 'png') return undefined;
  const sharp = loadSharp();
  try {
    const image = sharp(png, { limitInputPixels: MOST_CELLS }).extractChannel(0);
    const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
    if (decoded.size >= MOST_REMEMBERED) decoded.clear();
    decoded.set(key, { samples: data, width: info.width, height: info.height });
    return decoded.get(key);
  } catch {
    return undefined;
  }
}

export async function differenceFrom(reference: Reference, grey: Plane): Promise<number> {
  if (reference.width !== grey.width || reference.height !== grey.height) {
    throw new GigeError(
      'GIGE_NOT_TAUGHT',
      `it was taught at ${reference.width} x ${reference.height} and is now ${grey.width} x ${grey.height}. Teach it again.`,
    );
  }
  const [taught, seen] = [await decode(reference), condense(grey)];
  if (taught?.width !== seen.width || taught.height !== seen.height) {
    throw new GigeError('GIGE_NOT_TAUGHT', 'its taught picture is damaged. Teach it again.');
  }
  return meanAbsoluteDifference(taught.samples, seen.samples);
}
