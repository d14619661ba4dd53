// From a picture and its regions to a verdict.
import { about, GigeError, toErrorData } from '../common/errors';
import type { ErrorData } from '../common/errors';
import { convert, convertInBands, freshBuffer } from '../image/convert';
import { checkPicture } from '../image/picture';
import type { CheckedPicture, Picture, Rectangle } from '../image/picture';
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

export interface Verdict {
  inspection: Inspection;
  /** A JPEG with the regions and their values drawn in. */
  annotated?: Buffer;
  /** The pixels of a subject that was a picture file. */
  decoded?: Picture;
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

/** Reads the regions of one picture into the same memory, so that their number costs none. */
class RegionReader {
  readonly picture: CheckedPicture;
  private readonly largestArea: number;
  private memory?: Buffer;

  constructor(picture: Picture, regions: Region[]) {
    this.picture = checkPicture(picture.pixels, picture);
    const areas = regions
      .map((region) => rectangleOf(region, picture))
      .map(({ width, height }) => width * height);
    this.largestArea = Math.min(Math.max(...areas), picture.width * picture.height);
  }

  /** Valid until the next call. */
  grey(crop: Rectangle): Plane {
    const { picture } = this;
    const { y, width, height } = crop;
    if (picture.pixelFormat === 'Mono8' && width === picture.width)
      return { samples: picture.pixels.subarray(y * width, (y + height) * width), width, height };
    const memory = (this.memory ??= freshBuffer(this.largestArea));
    const samples = convert(picture, { target: 'gray', depth: 8, crop }, (bytes) =>
      memory.subarray(0, bytes),
    );
    return { samples, width, height };
  }

  meanColour(crop: Rectangle): Colour {
    return meanColour(convertInBands(this.picture, { target: 'rgb', depth: 8, crop }));
  }
}

function taught<Value>(value: Value | undefined, what: string): Value {
  if (value !== undefined) return value;
  throw new GigeError('GIGE_NOT_TAUGHT', `no ${what} has been taught. Show a good part and press Teach.`);
}

async function measure(
  region: Region,
  reader: RegionReader,
): Promise<Partial<RegionResult> & { value: number }> {
  const place = placeOf(region, reader.picture);
  const grey = (): Plane => reader.grey(place);
  switch (region.measure) {
    case 'mean':
    case 'stddev':
      return { value: brightness(grey())[region.measure] };
    case 'sharpness':
      return { value: sharpness(grey()) };
    case 'coverage':
      return { value: coverage(grey(), region.low, region.high) };
    case 'colour': {
      const colour = reader.meanColour(place);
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

async function judgeRegion(region: Region, reader: RegionReader): Promise<RegionResult> {
  try {
    const { value, ...details } = await measure(region, reader);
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
  const reader = new RegionReader(picture, regions);
  const results: [string, RegionResult][] = [];
  for (const region of regions) results.push([region.name, await judgeRegion(region, reader)]);
  const failed = results.filter(([, { pass }]) => !pass).map(([name]) => name);
  const error = results.find(([, result]) => result.error)?.[1].error;
  return { pass: failed.length === 0, regions: Object.fromEntries(results), failed, ...(error && { error }) };
}

async function teachRegion(region: Region, reader: RegionReader): Promise<Taught> {
  try {
    const place = placeOf(region, reader.picture);
    if (region.measure === 'difference') return { reference: await makeReference(reader.grey(place)) };
    if (region.measure !== 'colour') return {};
    return {
      colour: reader.meanColour(place).map((level) => Number(level.toFixed(2))) as Colour,
    };
  } catch (error) {
    throw about(labelOf(region.name), error);
  }
}

/** What each region has to remember of a good part. Most measures need nothing. */
export async function teach(picture: Picture, regions: Region[]): Promise<Taught[]> {
  const reader = new RegionReader(picture, regions);
  const results: Taught[] = [];
  for (const region of regions) results.push(await teachRegion(region, reader));
  return results;
}
