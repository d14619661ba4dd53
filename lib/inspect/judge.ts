// Measures the regions of a picture and compares them with their limits, or teaches them.
import { about, GigeError, toErrorData } from '../common/errors';
import type { ErrorData } from '../common/errors';
import { convert, convertInBands, freshBuffer } from '../image/convert';
import type { CheckedPicture, Picture, Plane, Rectangle } from '../image/picture';
import { meanColour } from './colour';
import { MEASURES } from './measures';
import type { Measurement, RegionPixels, Taught } from './measures';
import { differenceFrom, makeReference } from './reference';
import { labelOf } from './regions';
import type { Region } from './regions';

/** The outcome for one region. */
export interface RegionResult extends Omit<Measurement, 'value'> {
  /** Null when the region could not be measured. */
  value: number | null;
  /** Whether the value is within the region's limits. */
  pass: boolean;
  /** Why the region could not be measured. */
  error?: ErrorData;
}

/** The outcome for one frame, as in `msg.inspection`. */
export interface Inspection {
  /** True only if every region was measured and passed. */
  pass: boolean;
  /** The result of each region, by its name. */
  regions: Record<string, RegionResult>;
  /** The names of the regions that did not pass. */
  failed: string[];
  /** Why the frame could not be judged. */
  error?: ErrorData;
}

/** What `Inspector.inspect` returns: the inspection, and the pictures that were made for it. */
export interface Verdict {
  inspection: Inspection;
  /** A JPEG with the regions and their values drawn in. */
  annotated?: Buffer;
  /** The decoded pixels, if a picture file was inspected. */
  decoded?: Picture;
}

/** The rectangle that a region covers. It may reach outside the picture. */
export function rectangleOf({ x, y, width, height }: Region, picture: Picture): Rectangle {
  width ??= Math.max(1, picture.width - x);
  height ??= Math.max(1, picture.height - y);
  return { x, y, width, height };
}

/** Returns a function that reads one region at a time. All share one buffer, so many regions cost no more memory. */
function regionReader(picture: CheckedPicture, regions: Region[]): (region: Region) => RegionPixels {
  const rectangles = regions.map((region) => rectangleOf(region, picture));
  const largestArea = Math.max(...rectangles.map(({ width, height }) => width * height));
  let buffer: Buffer | undefined;
  const allocate = (bytes: number): Buffer =>
    (buffer ??= freshBuffer(Math.min(largestArea, picture.width * picture.height))).subarray(0, bytes);

  return (region) => {
    const crop = rectangleOf(region, picture);
    const { x, y, width, height } = crop;
    if (x + width > picture.width || y + height > picture.height) {
      throw new GigeError(
        'GIGE_OUT_OF_RANGE',
        `${width} x ${height} at ${x}, ${y} reaches outside the ${picture.width} x ${picture.height} picture. Move it or make it smaller.`,
      );
    }
    const grey = (): Plane => {
      const samples =
        picture.pixelFormat === 'Mono8' && width === picture.width
          ? picture.pixels.subarray(y * width, (y + height) * width)
          : convert(picture, { target: 'gray', depth: 8, crop }, allocate);
      return { samples, width, height };
    };
    return {
      rectangle: crop,
      grey,
      meanColour: () => meanColour(convertInBands(picture, { target: 'rgb', depth: 8, crop })),
      makeReference: () => makeReference(grey()),
      differenceFrom: (reference) => differenceFrom(reference, grey()),
    };
  };
}

/** The failed inspection of a frame that could not be judged at all. */
export function unjudged(error: unknown): Inspection {
  return { pass: false, regions: {}, failed: [], error: toErrorData(error) };
}

/** Judges every region. One that cannot be measured fails, and the others are still measured. */
export async function judge(picture: CheckedPicture, regions: Region[]): Promise<Inspection> {
  if (regions.length === 0) {
    return unjudged(new GigeError('GIGE_BAD_OPTION', 'there are no regions to judge by. Add at least one.'));
  }
  const read = regionReader(picture, regions);
  const results: [string, RegionResult][] = [];
  for (const region of regions) {
    const { name, min = -Infinity, max = Infinity } = region;
    try {
      const { value, ...details } = await MEASURES[region.measure].measure(read(region), region);
      results.push([name, { value, pass: value >= min && value <= max, ...details }]);
    } catch (error) {
      results.push([name, { value: null, pass: false, error: toErrorData(about(labelOf(name), error)) }]);
    }
  }
  const failed = results.filter(([, { pass }]) => !pass).map(([name]) => name);
  const error = results.find(([, result]) => result.error)?.[1].error;
  return { pass: failed.length === 0, regions: Object.fromEntries(results), failed, ...(error && { error }) };
}

/** Returns what each region has to store of a good part. Most measures need nothing. */
export async function teach(picture: CheckedPicture, regions: Region[]): Promise<Taught[]> {
  const read = regionReader(picture, regions);
  const results: Taught[] = [];
  for (const region of regions) {
    try {
      const pixels = read(region);
      results.push((await MEASURES[region.measure].teach?.(pixels)) ?? {});
    } catch (error) {
      throw about(labelOf(region.name), error);
    }
  }
  return results;
}
