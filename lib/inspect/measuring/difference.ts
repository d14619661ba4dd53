// The measure `difference`. Its taught picture is small enough to live in a flow.
import { createHash } from 'node:crypto';
import { GigeError } from '../../common/errors';
import { encodingOf } from '../../image/decode';
import { loadSharp } from '../../image/load-sharp';
import type { Plane } from '../../image/picture';
import { REFERENCE_PREFIX } from '../fields';
import type { Reference } from '../fields';
import { fromReference, notTaught } from './measurer';
import type { Measurer } from './measurer';

/** A region of up to 256 x 256 is kept pixel for pixel, and no region costs a flow more than about 90 kB. */
const MAX_PIXELS = 65_536;

/** Averages the smallest square blocks that leave at most MAX_PIXELS. Blocks at the edge may be smaller. */
function downscale(grey: Plane): Plane {
  let side = 1;
  while (Math.ceil(grey.width / side) * Math.ceil(grey.height / side) > MAX_PIXELS) side++;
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

/** Stores a region's pixels as a reference. */
async function makeReference(grey: Plane): Promise<Reference> {
  const { samples, width, height } = downscale(grey);
  const png = await loadSharp()(samples, { raw: { width, height, channels: 1 } })
    .toColourspace('b-w')
    .png({ compressionLevel: 9, adaptiveFiltering: true })
    .toBuffer();
  return { width: grey.width, height: grey.height, picture: REFERENCE_PREFIX + png.toString('base64') };
}

/** Enough for two full lists of regions, so that switching between products decodes nothing again. */
const MAX_CACHED = 512;
/** Decoded references. The key is a hash, because a data URL from a message may be of any length. */
const cache = new Map<string, Plane>();

async function decode({ picture }: Reference): Promise<Plane | undefined> {
  const key = createHash('sha256').update(picture).digest('base64');
  if (cache.has(key)) return cache.get(key);
  const png = Buffer.from(picture.slice(REFERENCE_PREFIX.length), 'base64');
  // sharp chooses its decoder by the bytes, whatever the URL calls them.
  if (encodingOf(png) !== 'png') return undefined;
  const sharp = loadSharp();
  try {
    const image = sharp(png, { limitInputPixels: MAX_PIXELS }).extractChannel(0);
    const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, { samples: data, width: info.width, height: info.height });
    return cache.get(key);
  } catch {
    return undefined;
  }
}

/** The mean absolute difference between a region and its reference. Throws GIGE_NOT_TAUGHT if they do not match in size. */
async function differenceFrom(reference: Reference, grey: Plane, mask?: Uint8Array): Promise<number> {
  if (reference.width !== grey.width || reference.height !== grey.height) {
    throw new GigeError(
      'GIGE_NOT_TAUGHT',
      `it was taught at ${reference.width} x ${reference.height} and is now ${grey.width} x ${grey.height}. Teach it again.`,
    );
  }
  const [taught, seen] = [await decode(reference), downscale(grey)];
  if (taught?.width !== seen.width || taught.height !== seen.height) {
    throw new GigeError('GIGE_NOT_TAUGHT', 'its taught picture is damaged. Teach it again.');
  }
  // A block with any masked pixel in it is left out.
  const hidden =
    mask && downscale({ ...grey, samples: mask.map((isMeasured) => (isMeasured ? 0 : 255)) }).samples;
  let sum = 0;
  let count = 0;
  for (let i = 0; i < seen.samples.length; i++) {
    if (hidden !== undefined && hidden[i]! > 0) continue;
    sum += Math.abs(taught.samples[i]! - seen.samples[i]!);
    count++;
  }
  if (count > 0) return sum / count;
  throw new GigeError('GIGE_BAD_OPTION', 'its masks leave too little to compare. Make them smaller.');
}

/** The difference from the picture that the region stores, or else from the job's reference. */
export const difference: Measurer<Reference> = {
  learn: (region) => (region.reference ? undefined : fromReference((pixels) => makeReference(pixels.grey()))),
  teach: async (pixels) => ({ reference: await makeReference(pixels.grey()) }),
  async measure(pixels, region, learnt) {
    const reference = region.reference ?? learnt ?? notTaught('picture');
    return { value: await differenceFrom(reference, pixels.grey(), pixels.mask()) };
  },
};
