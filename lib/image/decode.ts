// Decodes picture files, within limits on their size.
import type { Metadata } from 'sharp';
import { GigeError, messageOf } from '../common/errors';
import { asBuffer } from '../common/thread';
import { decodeBmp, isBmp } from './bmp';
import { loadSharp } from './load-sharp';
import { ENCODINGS } from './options';
import type { Encoding } from './options';
import { checkSize } from './picture';
import type { Picture } from './picture';

/** The largest picture file that is read from a disk. */
export const MAX_FILE_BYTES = 2 ** 29;

/** How the files that gige-demosaic writes begin. sharp reads more, such as SVG, which no camera flow makes. */
const SIGNATURES: Readonly<Record<Encoding, RegExp>> = {
  jpeg: /^ffd8ff/,
  png: /^89504e470d0a1a0a/,
  webp: /^52494646.{8}57454250/,
  tiff: /^(49492a00|4d4d002a)/,
};
/** Any file may decode to this many bytes: a grey picture of 151 megapixels fits. */
const ALWAYS_DECODED_BYTES = 160_000_000;
/** Above that, the compression ratio is limited. A black picture reaches 1,000 as PNG and 1,700 as lossy WebP. */
const MAX_COMPRESSION = 4000;

/** The file format that `bytes` begin with, if it is one that this package writes. */
export function encodingOf(bytes: Uint8Array): Encoding | undefined {
  const start = Buffer.from(bytes.subarray(0, 12)).toString('hex');
  return ENCODINGS.find((encoding) => SIGNATURES[encoding].test(start));
}

/** Whether `bytes` begin as a JPEG, PNG, WebP, TIFF or BMP file does. */
export function isPictureFile(bytes: Uint8Array): boolean {
  return encodingOf(bytes) !== undefined || isBmp(asBuffer(bytes));
}

function checkDecodedSize({ width, height, channels, depth }: Metadata, fileBytes: number): void {
  checkSize(width, height);
  const sampleBytes = depth.endsWith('char') ? 1 : depth.endsWith('short') ? 2 : 4;
  const bytes = width * height * channels * sampleBytes;
  if (bytes <= Math.max(ALWAYS_DECODED_BYTES, MAX_COMPRESSION * fileBytes)) return;
  throw new GigeError(
    'GIGE_LIMIT',
    `a file of ${fileBytes} bytes would decode to ${width} x ${height} pixels and ${Math.round(bytes / 1e6)} MB. ` +
      `The limit is ${ALWAYS_DECODED_BYTES / 1e6} MB, or ${MAX_COMPRESSION} times the file's size. Send a smaller picture, or the raw frame.`,
  );
}

/**
 * Decodes a picture file to RGB8 or Mono8, after its header has shown that it is within the limits. With
 * `keepsDeepGrey`, 16-bit grey becomes Mono16.
 */
export async function decodePicture(bytes: Uint8Array, { keepsDeepGrey = false } = {}): Promise<Picture> {
  const whole = asBuffer(bytes);
  if (isBmp(whole)) return decodeBmp(whole);
  const encoding = encodingOf(bytes);
  if (!encoding) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `the ${bytes.length} bytes are no JPEG, PNG, WebP, TIFF or BMP file.`,
    );
  }
  const sharp = loadSharp();
  try {
    const file = sharp(bytes, { limitInputPixels: false });
    const header = await file.metadata();
    if (header.format !== encoding) throw new Error(`it begins as ${encoding}, but is ${header.format}`);
    checkDecodedSize(header, bytes.length);
    const isGrey = header.channels < 3;
    const isDeep = keepsDeepGrey && isGrey && header.depth === 'ushort';
    file.removeAlpha().toColourspace(isDeep ? 'grey16' : 'srgb');
    if (isGrey && !isDeep) file.extractChannel(0);
    const { data, info } = await file.raw({ depth: isDeep ? 'ushort' : 'uchar' }).toUint8Array();
    const pixelFormat = isDeep ? 'Mono16' : isGrey ? 'Mono8' : 'RGB8';
    return { pixels: data, width: info.width, height: info.height, pixelFormat };
  } catch (error) {
    if (error instanceof GigeError) throw error;
    throw new GigeError('GIGE_BAD_FRAME', `the picture file is damaged: ${messageOf(error).split('\n')[0]}`);
  }
}
