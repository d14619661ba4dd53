// What turns pixels into millimetres: a plain scale, or a chessboard's result. The editor uses this file too.
import { GigeError } from '../../common/errors';
import { parseJson } from '../../common/json';
import { isRecord, numberIn, onlyKeys, show } from '../../common/values';
import { LONGEST_SIDE } from '../../image/picture';
import type { Point } from '../geometry';
import { invert, project } from './homography';
import type { Homography } from './homography';
import { distort, undistort } from './lens';
import type { Lens } from './lens';

/** One scale for the whole picture. */
export interface Scale {
  millimetresPerPixel: number;
}

/** What a chessboard gives. Its `millimetresPerPixel` holds at the board's middle, and is for people to read. */
export interface BoardCalibration extends Scale {
  /** How far the board's corners lie from where this calibration puts them, in pixels. */
  rms: number;
  /** The size of the picture, in pixels. */
  width: number;
  height: number;
  lens: Lens;
  /** From undistorted pixels to millimetres on the board. */
  homography: Homography;
}

/** Either kind of calibration. A chessboard's has a `homography`. */
export type Calibration = Scale | BoardCalibration;

const SCALE = { min: 1e-6, max: 1e6 };
const SIDE = { min: 1, max: LONGEST_SIDE, whole: true };
const FINITE = { min: -1e12, max: 1e12 };
const MILLIMETRES = '(mm|millimet(re|er)s?)';
const PIXELS = '(px|pixels?)';
const SCALE_KEY = new RegExp(`^(scale|pixelsize|${MILLIMETRES}(per|/)${PIXELS})$`, 'i');
const INVERSE_SCALE_KEY = new RegExp(`^${PIXELS}(per|/)${MILLIMETRES}$`, 'i');
const BOARD_KEYS = ['millimetresPerPixel', 'rms', 'width', 'height', 'lens', 'homography'];
const LENS_KEYS = ['x', 'y', 'radius', 'k1', 'k2', 'k3'];

const badOption = (message: string): GigeError => new GigeError('GIGE_BAD_OPTION', message);

function scaleFrom(value: unknown): Scale {
  return { millimetresPerPixel: numberIn("the calibration's millimetres per pixel", value, SCALE) };
}

function namedScaleFrom(given: Record<string, unknown>): Scale {
  const keys = Object.keys(given);
  const [key = ''] = keys;
  const name = key.replace(/[\s_-]/g, '');
  if (keys.length === 1 && SCALE_KEY.test(name)) return scaleFrom(given[key]);
  if (keys.length === 1 && INVERSE_SCALE_KEY.test(name)) {
    return scaleFrom(1 / numberIn("the calibration's pixels per millimetre", given[key], SCALE));
  }
  throw badOption(
    'the calibration must be a scale, such as {"millimetresPerPixel": 0.25}, or all that gige calibrate --json ' +
      `prints. This one has ${keys.slice(0, BOARD_KEYS.length).map(show).join(', ') || 'nothing in it'}.`,
  );
}

function lensFrom(given: unknown): Lens {
  if (!isRecord(given)) throw badOption(`the calibration's lens must be an object, not ${show(given)}.`);
  onlyKeys("the calibration's lens", given, LENS_KEYS);
  const read = (key: string, rule = FINITE): number =>
    numberIn(`the calibration's lens.${key}`, given[key], rule);
  const radius = read('radius', { ...FINITE, min: 1 });
  return { x: read('x'), y: read('y'), radius, k1: read('k1'), k2: read('k2'), k3: read('k3') };
}

function homographyFrom(given: unknown): Homography {
  if (!Array.isArray(given) || given.length !== 9) {
    throw badOption("the calibration's homography must be a list of 9 numbers.");
  }
  const read = (entry: unknown): number =>
    numberIn("each entry of the calibration's homography", entry, FINITE);
  const homography = Array.from(given, read) as Homography;
  if (invert(homography).every(Number.isFinite)) return homography;
  throw badOption("the calibration's homography is damaged: it has no inverse. Calibrate again.");
}

/** Checks what `gige calibrate --json` prints, as an object or as text, or a scale in millimetres per pixel. */
export function parseCalibration(input: unknown): Calibration {
  const isJson = typeof input === 'string' && input.includes('{');
  const given = isJson ? parseJson(input.trim(), 'the calibration', 'GIGE_BAD_OPTION').value : input;
  if (!isRecord(given)) return scaleFrom(given);
  if (!('homography' in given || 'lens' in given)) return namedScaleFrom(given);
  onlyKeys('the calibration', given, BOARD_KEYS);
  return {
    ...scaleFrom(given.millimetresPerPixel),
    rms: numberIn("the calibration's rms", given.rms, { ...FINITE, min: 0 }),
    width: numberIn("the calibration's width", given.width, SIDE),
    height: numberIn("the calibration's height", given.height, SIDE),
    lens: lensFrom(given.lens),
    homography: homographyFrom(given.homography),
  };
}

/** The scale of a picture in which the points `a` and `b` lie `millimetres` apart. */
export function scaleFromPoints(a: Point, b: Point, millimetres: number): Scale {
  const pixels = Math.hypot(b.x - a.x, b.y - a.y);
  if (!(pixels >= 1)) throw badOption('the two points must lie at least a pixel apart.');
  return scaleFrom(numberIn('the length in millimetres', millimetres, SCALE) / pixels);
}

/** Where a point of the picture lies on the plane of the parts. Throws if the calibration does not reach it. */
export function toMillimetres(calibration: Calibration, point: Point): Point {
  if (!('homography' in calibration)) {
    return { x: point.x * calibration.millimetresPerPixel, y: point.y * calibration.millimetresPerPixel };
  }
  const mapped = project(calibration.homography, undistort(calibration.lens, point));
  if (Number.isFinite(mapped.x + mapped.y)) return mapped;
  throw new GigeError(
    'GIGE_OUT_OF_RANGE',
    `the calibration does not reach to ${Math.round(point.x)}, ${Math.round(point.y)}. ` +
      'Calibrate with a board that covers this part of the picture.',
  );
}

/** The inverse of `toMillimetres`. */
export function toPixels(calibration: Calibration, point: Point): Point {
  if ('homography' in calibration)
    return distort(calibration.lens, project(invert(calibration.homography), point));
  return { x: point.x / calibration.millimetresPerPixel, y: point.y / calibration.millimetresPerPixel };
}

/** Throws GIGE_BAD_FRAME for a picture of another size than the chessboard's. A plain scale fits any. */
export function checkCalibratedSize(
  calibration: Calibration,
  picture: { width: number; height: number },
): void {
  if (!('homography' in calibration)) return;
  if (picture.width === calibration.width && picture.height === calibration.height) return;
  throw new GigeError(
    'GIGE_BAD_FRAME',
    `the picture is ${picture.width} x ${picture.height}, but the calibration was made on one of ` +
      `${calibration.width} x ${calibration.height}. Set the camera as it was, or calibrate again.`,
  );
}
