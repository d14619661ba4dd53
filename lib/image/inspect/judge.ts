// From a picture and its regions to a verdict.
import { about, GigeError, toErrorData } from '../../common/errors';
import type { ErrorData } from '../../common/errors';
import { toGrey8, toRgb8 } from '../convert';
import type { Picture, Rectangle } from '../picture';
import { findBlobs } from './blobs';
import type { Blob } from './blobs';
import { brightness, colourDistance, coverage, meanColour, sharpness } from './measures';
import type { Plane } from './measures';
import { differenceFrom, makeReference } from './reference';
import { labelOf } from './regions';
import type { Colour, Region, Taught } from './regions';

export interface RegionResult {
  /** Null when the region could not be measured; `error` then says why. */
  value: number | null;
  pass: boolean;
  colour?: Colour;
  blobs?: Blob[];
  error?: ErrorData;
}

export interface Inspection {
  pass: boolean;
  regions: Record<string, RegionResult>;
  /** The names of the regions that did not pass. */
  failed: string[];
  /** Why the frame could not be judged. */
  error?: ErrorData;
}

export function rectangleOf({ x, y, width, height }: Region, picture: Picture): Rectangle {
  return {
    x,
    y,
    width: width ?? Math.max(1, picture.width - x),
    height: height ?? Math.max(1, picture.height - y),
  };
}

function placeOf(region: Region, picture: Picture): Rectangle {
  const place = rectangleOf(region, picture);
  const { x, y, width, height } = place;
  if (x + width <= picture.width && y + height <= picture.height) return place;
  throw new GigeError(
    'GIGE_OUT_OF_RANGE',
    `${width} x ${height} at ${x}, ${y} reaches outside the ${picture.width} x ${picture.height} picture. Move it or make it smaller.`,
  );
}

function planeOf(convert: typeof toGrey8, picture: Picture, crop: Rectangle): Plane {
  return { samples: convert(picture, { crop }), width: crop.width, height: crop.height };
}

function taught<Value>(value: Value | undefined, what: string): Value {
  if (value !== undefined) return value;
  throw new GigeError('GIGE_NOT_TAUGHT', `no ${what} has been taught. Show a good part and press Teach.`);
}

async function measure(region: Region, picture: Picture): Promise<Partial<RegionResult> & { value: number }> {
  const place = placeOf(region, picture);
  const grey = (): Plane => planeOf(toGrey8, picture, place);
  switch (region.measure) {
    case 'mean':
    case 'stddev':
      return { value: brightness(grey())[region.measure] };
    case 'sharpness':
      return { value: sharpness(grey()) };
    case 'coverage':
      return { value: coverage(grey(), region.low, region.high) };
    case 'colour': {
      const colour = meanColour(planeOf(toRgb8, picture, place));
      return { value: colourDistance(colour, taught(region.colour, 'colour')), colour };
    }
    case 'blobs': {
      const { count, largest } = findBlobs(grey(), region, place);
      return { value: count, blobs: largest };
    }
    case 'difference':
      return { value: await differenceFrom(taught(region.reference, 'picture'), grey()) };
  }
}

async function judgeRegion(region: Region, picture: Picture): Promise<RegionResult> {
  try {
    const { value, ...details } = await measure(region, picture);
    return {
      value,
      pass: value >= (region.min ?? -Infinity) && value <= (region.max ?? Infinity),
      ...details,
    };
  } catch (error) {
    return { value: null, pass: false, error: toErrorData(about(labelOf(region.name), error)) };
  }
}

/** The verdict on a frame that was not looked at. */
export function unjudged(error: unknown): Inspection {
  return { pass: false, regions: {}, failed: [], error: toErrorData(error) };
}

export async function judge(picture: Picture, regions: Region[]): Promise<Inspection> {
  if (regions.length === 0) {
    return unjudged(new GigeError('GIGE_BAD_OPTION', 'there are no regions to judge by. Add at least one.'));
  }
  const results: [string, RegionResult][] = [];
  for (const region of regions) results.push([region.name, await judgeRegion(region, picture)]);
  const failed = results.filter(([, { pass }]) => !pass).map(([name]) => name);
  const error = results.find(([, result]) => result.error)?.[1].error;
  return { pass: failed.length === 0, regions: Object.fromEntries(results), failed, ...(error && { error }) };
}

/** What a region has to remember of a good part. Most measures need nothing. */
export async function learn(picture: Picture, region: Region): Promise<Taught> {
  try {
    const place = placeOf(region, picture);
    if (region.measure === 'difference')
      return { reference: await makeReference(planeOf(toGrey8, picture, place)) };
    if (region.measure !== 'colour') return {};
    return {
      colour: meanColour(planeOf(toRgb8, picture, place)).map((level) => Number(level.toFixed(2))) as Colour,
    };
  } catch (error) {
    throw about(labelOf(region.name), error);
  }
}
