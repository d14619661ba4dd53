// A frame's pixels with what is needed to read them, and the checks on both.
import { GigeError } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { isRecord, numberIn, onlyKeys, show } from '../common/values';
import { imageBytes, PIXEL_FORMATS, pixelFormatByName } from './pixel-formats';
import type { PixelFormat } from './pixel-formats';
import { pixelsPerChroma } from './yuv';

export const LONGEST_SIDE = 65_535;
/** Above the largest sensors sold, and within what sharp takes by default. */
export const MOST_PIXELS = 250_000_000;

export interface Geometry {
  width: number;
  height: number;
  pixelFormat: string;
}

export interface Picture extends Geometry {
  pixels: Uint8Array;
}

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A picture whose size and format have been checked against its bytes. */
export interface CheckedPicture extends Picture {
  format: PixelFormat;
}

function formatOf(name: unknown): PixelFormat {
  if (typeof name !== 'string') {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `pixelFormat must be a name such as "BayerRG8", not ${show(name)}.`,
    );
  }
  const format = pixelFormatByName(name);
  if (format) return format;
  const names = PIXEL_FORMATS.map((known) => known.name);
  const wayOut =
    didYouMean(name, names) || ' Set the camera to a Mono, Bayer, RGB, BGR or YUV format of 8 to 16 bits.';
  throw new GigeError('GIGE_BAD_FRAME', `the pixel format ${show(name)} is not supported.${wayOut}`);
}

/** Throws GIGE_BAD_FRAME with the cause, unless `pixels` are exactly the image that `geometry` describes. */
export function checkPicture(pixels: unknown, geometry: unknown): CheckedPicture {
  if (!ArrayBuffer.isView(pixels)) {
    throw new GigeError('GIGE_BAD_FRAME', `the pixels must be a Buffer or typed array, not ${show(pixels)}.`);
  }
  if (!isRecord(geometry)) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `the pixels need {width, height, pixelFormat}, not ${show(geometry)}.`,
    );
  }
  const side = { min: 1, max: LONGEST_SIDE, whole: true, code: 'GIGE_BAD_FRAME' } as const;
  const width = numberIn("the frame's width", geometry.width, side);
  const height = numberIn("the frame's height", geometry.height, side);
  const format = formatOf(geometry.pixelFormat);
  const expected = imageBytes(format.code, width, height);
  if (pixels.byteLength !== expected) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `a ${width} x ${height} ${format.name} frame has ${expected} bytes, but this one has ${pixels.byteLength}.`,
    );
  }
  const step = pixelsPerChroma(format);
  if (width % step !== 0) {
    const rule = step === 2 ? 'an even width' : `a width that is a multiple of ${step}`;
    throw new GigeError('GIGE_BAD_FRAME', `a ${format.name} frame has ${rule}, not ${width}.`);
  }
  checkSize(width, height);
  const bytes =
    pixels instanceof Uint8Array ? pixels : new Uint8Array(pixels.buffer, pixels.byteOffset, expected);
  return { pixels: bytes, width, height, pixelFormat: format.name, format };
}

/** Throws GIGE_LIMIT for a picture that is larger than any that we take or make. */
export function checkSize(width: number, height: number): void {
  if (width * height <= MOST_PIXELS && Math.max(width, height) <= LONGEST_SIDE) return;
  throw new GigeError(
    'GIGE_LIMIT',
    `${width} x ${height} is above the limit of ${MOST_PIXELS} pixels, and ${LONGEST_SIDE} on a side.`,
  );
}

export function parseRectangle(what: string, value: unknown): Rectangle {
  if (!isRecord(value)) {
    throw new GigeError('GIGE_BAD_OPTION', `${what} must be {x, y, width, height}, not ${show(value)}.`);
  }
  onlyKeys(what, value, ['x', 'y', 'width', 'height']);
  const read = (key: string, min: number, missing?: number): number =>
    numberIn(`${what}'s ${key}`, value[key] ?? missing, { min, max: LONGEST_SIDE, whole: true });
  return { x: read('x', 0, 0), y: read('y', 0, 0), width: read('width', 1), height: read('height', 1) };
}

export function checkInside(what: string, { x, y, width, height }: Rectangle, frame: Geometry): void {
  if (x + width <= frame.width && y + height <= frame.height) return;
  throw new GigeError(
    'GIGE_BAD_OPTION',
    `${what} of ${width} x ${height} at ${x}, ${y} reaches outside the ${frame.width} x ${frame.height} frame.`,
  );
}
