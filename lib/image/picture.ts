// The types that describe a picture, and the checks on its size and format.
import { GigeError } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { isRecord, numberIn, onlyKeys, show } from '../common/values';
import { imageBytes, PIXEL_FORMATS, pixelFormatByName } from './pixel-formats';
import type { PixelFormat } from './pixel-formats';
import { pixelsPerChroma } from './yuv';

/** The largest width or height of a picture. */
export const LONGEST_SIDE = 65_535;
/** Above the largest sensors sold, and within what sharp takes by default. */
const MAX_PIXELS = 250_000_000;
const SIDE = { min: 1, max: LONGEST_SIDE, whole: true, code: 'GIGE_BAD_FRAME' } as const;

/** What is needed to read a frame's pixels: its size and its format. */
export interface Geometry {
  width: number;
  height: number;
  /** A name such as `BayerRG8`. */
  pixelFormat: string;
}

/** A frame's pixels, with their size and format. */
export interface Picture extends Geometry {
  /** The rows from the top, without padding. */
  pixels: Uint8Array;
}

/** Rows of 8-bit samples without padding: one sample per pixel for grey, three for RGB. */
export interface Plane {
  samples: Uint8Array;
  width: number;
  height: number;
}

/** A part of a picture, in pixels from its top left corner. */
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

const badFrame = (message: string): GigeError => new GigeError('GIGE_BAD_FRAME', message);

function formatOf(name: unknown): PixelFormat {
  if (typeof name !== 'string') {
    throw badFrame(`pixelFormat must be a name such as "BayerRG8", not ${show(name)}.`);
  }
  const format = pixelFormatByName(name);
  if (format) return format;
  const names = PIXEL_FORMATS.map((known) => known.name);
  const advice =
    didYouMean(name, names) || ' Set the camera to a Mono, Bayer, RGB, BGR or YUV format of 8 to 16 bits.';
  throw badFrame(`the pixel format ${show(name)} is not supported.${advice}`);
}

/** Throws GIGE_BAD_FRAME with the cause, unless `pixels` are exactly the image that `geometry` describes. */
export function checkPicture(pixels: unknown, geometry: unknown): CheckedPicture {
  if (!ArrayBuffer.isView(pixels)) {
    throw badFrame(`the pixels must be a Buffer or typed array, not ${show(pixels)}.`);
  }
  if (!isRecord(geometry)) {
    throw badFrame(`the pixels need {width, height, pixelFormat}, not ${show(geometry)}.`);
  }
  const width = numberIn("the frame's width", geometry.width, SIDE);
  const height = numberIn("the frame's height", geometry.height, SIDE);
  const format = formatOf(geometry.pixelFormat);
  const expected = imageBytes(format.code, width, height);
  if (pixels.byteLength !== expected) {
    throw badFrame(
      `a ${width} x ${height} ${format.name} frame has ${expected} bytes, but this one has ${pixels.byteLength}.`,
    );
  }
  const step = pixelsPerChroma(format);
  if (width % step !== 0) {
    const rule = step === 2 ? 'an even width' : `a width that is a multiple of ${step}`;
    throw badFrame(`a ${format.name} frame has ${rule}, not ${width}.`);
  }
  checkSize(width, height);
  const bytes =
    pixels instanceof Uint8Array ? pixels : new Uint8Array(pixels.buffer, pixels.byteOffset, expected);
  return { pixels: bytes, width, height, pixelFormat: format.name, format };
}

/** Throws GIGE_LIMIT for a picture that is too large to read or to make. */
export function checkSize(width: number, height: number): void {
  if (width * height <= MAX_PIXELS && Math.max(width, height) <= LONGEST_SIDE) return;
  throw new GigeError(
    'GIGE_LIMIT',
    `${width} x ${height} is above the limit of ${MAX_PIXELS} pixels, and ${LONGEST_SIDE} on a side.`,
  );
}

/** Checks a rectangle that a user gave. `what` names it in errors. */
export function parseRectangle(what: string, value: unknown): Rectangle {
  if (!isRecord(value)) {
    throw new GigeError('GIGE_BAD_OPTION', `${what} must be {x, y, width, height}, not ${show(value)}.`);
  }
  onlyKeys(what, value, ['x', 'y', 'width', 'height']);
  const read = (key: string, min: number, missing?: number): number =>
    numberIn(`${what}'s ${key}`, value[key] ?? missing, { min, max: LONGEST_SIDE, whole: true });
  return { x: read('x', 0, 0), y: read('y', 0, 0), width: read('width', 1), height: read('height', 1) };
}

/** Throws GIGE_BAD_OPTION if the rectangle reaches outside the frame. */
export function checkInside(what: string, { x, y, width, height }: Rectangle, frame: Geometry): void {
  if (x + width <= frame.width && y + height <= frame.height) return;
  throw new GigeError(
    'GIGE_BAD_OPTION',
    `${what} of ${width} x ${height} at ${x}, ${y} reaches outside the ${frame.width} x ${frame.height} frame.`,
  );
}
