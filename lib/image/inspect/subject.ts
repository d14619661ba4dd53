// What can be inspected: a picture in any pixel format, or the bytes of a picture file.
import { GigeError, messageOf } from '../../common/errors';
import { loadSharp } from '../load-sharp';
import { MOST_PIXELS } from '../picture';
import type { Picture } from '../picture';

export type Subject = Picture | Uint8Array;

/** How JPEG, PNG, WebP and TIFF files begin. sharp reads more, such as SVG, which no camera flow makes. */
const SIGNATURE = /^(\xff\xd8\xff|\x89PNG|RIFF....WEBP|II\*\0|MM\0\*)/s;

export function isPictureFile(bytes: Uint8Array): boolean {
  return SIGNATURE.test(String.fromCharCode(...bytes.subarray(0, 12)));
}

export async function pictureFrom(subject: Subject): Promise<Picture> {
  if (!(subject instanceof Uint8Array)) return subject;
  if (!isPictureFile(subject)) {
    throw new GigeError('GIGE_BAD_FRAME', `the ${subject.length} bytes are no JPEG, PNG, WebP or TIFF file.`);
  }
  const sharp = loadSharp();
  try {
    const file = sharp(subject, { limitInputPixels: MOST_PIXELS }).removeAlpha();
    const { data, info } = await file.toColourspace('srgb').raw().toBuffer({ resolveWithObject: true });
    return { pixels: data, width: info.width, height: info.height, pixelFormat: 'RGB8' };
  } catch (error) {
    throw new GigeError('GIGE_BAD_FRAME', `the picture file is damaged: ${messageOf(error).split('\n')[0]}`);
  }
}
