// Reads uncompressed BMP files. Camera makers' viewers save them, and sharp reads none.
import { GigeError } from '../common/errors';
import { checkSize } from './picture';
import type { Picture } from './picture';

const FILE_HEADER_BYTES = 14;
/** The sizes of Windows' versions of the second header. All begin alike. */
const INFO_HEADER_BYTES = [40, 52, 56, 108, 124];
const [UNCOMPRESSED, BIT_FIELDS] = [0, 3];
/** Where the masks of red, green and blue lie, and the ones that say no more than the usual order. */
const MASKS_AT = 54;
const USUAL_MASKS = Buffer.from('0000ff0000ff0000ff000000', 'hex');

/** Whether a file begins as a BMP file does. */
export function isBmp(file: Buffer): boolean {
  if (file.length < MASKS_AT || file.toString('latin1', 0, 2) !== 'BM') return false;
  return INFO_HEADER_BYTES.includes(file.readUInt32LE(FILE_HEADER_BYTES));
}

/** Gives Mono8 if the file has a palette of greys, and otherwise RGB8. */
export function decodeBmp(file: Buffer): Picture {
  const [start, width, signedHeight] = [file.readUInt32LE(10), file.readInt32LE(18), file.readInt32LE(22)];
  const [bits, compression, height] = [file.readUInt16LE(28), file.readUInt32LE(30), Math.abs(signedHeight)];
  const hasUsualMasks = bits === 32 && USUAL_MASKS.equals(file.subarray(MASKS_AT, MASKS_AT + 12));
  const isPlain = compression === UNCOMPRESSED || (compression === BIT_FIELDS && hasUsualMasks);
  if (!isPlain || ![8, 24, 32].includes(bits)) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      'only uncompressed BMP files of 8, 24 or 32 bits a pixel can be read. Save this one as PNG.',
    );
  }
  const step = bits / 8;
  const stride = 4 * Math.ceil((width * step) / 4);
  if (width < 1 || height < 1 || start + stride * (height - 1) + width * step > file.length) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `the picture file is damaged: it lacks ${width} x ${height} pixels.`,
    );
  }
  checkSize(width, height);

  // Each entry is blue, green, red and a spare byte. One that is missing is black.
  const paletteAt = FILE_HEADER_BYTES + file.readUInt32LE(FILE_HEADER_BYTES);
  const palette = bits === 8 ? Buffer.concat([file.subarray(paletteAt, start)], 4 * 256) : undefined;
  const isGrey = palette?.every((value, at) => at % 4 === 3 || value === palette[at & ~3]);
  const channels = isGrey ? 1 : 3;
  const pixels = new Uint8Array(width * height * channels);
  const colours = palette ?? file;
  for (let y = 0, to = 0; y < height; y++) {
    const row = start + stride * (signedHeight < 0 ? y : height - 1 - y);
    for (let x = 0; x < width; x++) {
      const blue = palette ? 4 * file[row + x]! : row + x * step;
      for (let channel = channels - 1; channel >= 0; channel--) pixels[to++] = colours[blue + channel]!;
    }
  }
  return { pixels, width, height, pixelFormat: isGrey ? 'Mono8' : 'RGB8' };
}
