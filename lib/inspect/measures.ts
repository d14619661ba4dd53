// The measures that a region can be judged by. The editor uses this file too, so it must run in a browser.
// To add one, give it an entry in DEFINITIONS, and a label and a tip in nodes/inspect/texts.json.
import { GigeError } from '../common/errors';
import type { Plane, Rectangle } from '../image/picture';
import { findBlobs } from './blobs';
import type { Blob, BlobRule } from './blobs';
import { colourDistance } from './colour';
import type { Colour } from './colour';

/** The taught picture of a region: the region's size, and a grey PNG as a data URL. */
export interface Reference {
  width: number;
  height: number;
  picture: string;
}

/** What teaching adds to a region: the mean `colour` or the `reference` picture of a good part. */
export interface Taught {
  colour?: Colour;
  reference?: Reference;
}

/** The fields of a region that only some measures use. */
export type MeasureFields = BlobRule & Taught;

/** The pixels of one region, in the forms that the measures need. */
export interface RegionPixels {
  rectangle: Rectangle;
  grey(): Plane;
  meanColour(): Colour;
  makeReference(): Promise<Reference>;
  differenceFrom(reference: Reference): Promise<number>;
}

/** A measured value, with the details that some measures add. */
export interface Measurement {
  value: number;
  /** For `colour`: the region's mean colour. */
  colour?: Colour;
  /** For `blobs`: the largest ones. */
  blobs?: Blob[];
}

interface MeasureDefinition {
  /** The largest value that it can give, if there is one. */
  largest?: number;
  /** The fields that the dialog shows for it. */
  fields?: (keyof MeasureFields)[];
  measure(pixels: RegionPixels, fields: MeasureFields): Measurement | Promise<Measurement>;
  teach?(pixels: RegionPixels): Taught | Promise<Taught>;
  /** Limits to start from, given the value of one good part. */
  suggestLimits(value: number): { min?: number; max?: number };
}

const DEFINITIONS = {
  mean: {
    largest: 255,
    measure: (pixels) => ({ value: brightness(pixels.grey()).mean }),
    suggestLimits: (value) => around(value, Math.max(5, value / 10)),
  },
  stddev: {
    largest: 127.5,
    measure: (pixels) => ({ value: brightness(pixels.grey()).stddev }),
    suggestLimits: (value) => around(value, Math.max(2, value / 4)),
  },
  sharpness: {
    measure: (pixels) => ({ value: sharpness(pixels.grey()) }),
    suggestLimits: (value) => ({ min: value / 2 }),
  },
  coverage: {
    largest: 1,
    fields: ['low', 'high'],
    measure: (pixels, { low, high }) => ({ value: coverage(pixels.grey(), low, high) }),
    suggestLimits: (value) => around(value, 0.05),
  },
  colour: {
    fields: ['colour'],
    measure(pixels, fields) {
      const colour = pixels.meanColour();
      return { value: colourDistance(colour, fields.colour ?? notTaught('colour')), colour };
    },
    teach: (pixels) => ({ colour: pixels.meanColour().map((level) => Number(level.toFixed(2))) as Colour }),
    suggestLimits: () => ({ max: 10 }),
  },
  blobs: {
    fields: ['low', 'high', 'minArea', 'maxArea'],
    measure(pixels, rule) {
      const { count, largest } = findBlobs(pixels.grey(), rule, pixels.rectangle);
      return { value: count, blobs: largest };
    },
    suggestLimits: (value) => around(value, 0),
  },
  difference: {
    largest: 255,
    fields: ['reference'],
    async measure(pixels, { reference }) {
      return { value: await pixels.differenceFrom(reference ?? notTaught('picture')) };
    },
    teach: async (pixels) => ({ reference: await pixels.makeReference() }),
    suggestLimits: () => ({ max: 5 }),
  },
} satisfies Record<string, MeasureDefinition>;

/** The name of a measure. */
export type Measure = keyof typeof DEFINITIONS;
/** Every measure, by name. docs/reference/inspection.md gives the OpenCV call that each agrees with. */
export const MEASURES: Record<Measure, MeasureDefinition> = DEFINITIONS;

function around(value: number, margin: number): { min: number; max: number } {
  return { min: value - margin, max: value + margin };
}

function notTaught(what: string): never {
  throw new GigeError('GIGE_NOT_TAUGHT', `no ${what} has been taught. Show a good part and press Teach.`);
}

function histogram({ samples }: Plane): Uint32Array {
  const counts = new Uint32Array(256);
  for (let i = 0; i < samples.length; i++) counts[samples[i]!]!++;
  return counts;
}

function brightness(grey: Plane): { mean: number; stddev: number } {
  const counts = histogram(grey);
  const pixels = grey.samples.length;
  const mean = counts.reduce((sum, count, level) => sum + count * level, 0) / pixels;
  const variance = counts.reduce((sum, count, level) => sum + count * (level - mean) ** 2, 0) / pixels;
  return { mean, stddev: Math.sqrt(variance) };
}

function coverage(grey: Plane, low: number, high: number): number {
  const inRange = histogram(grey).subarray(low, high + 1);
  return inRange.reduce((sum, count) => sum + count, 0) / grey.samples.length;
}

/** The variance of the four-neighbour Laplacian. The region is mirrored about its outermost pixels. */
function sharpness({ samples, width, height }: Plane): number {
  const [lastX, lastY] = [width - 1, height - 1];
  let sum = 0;
  let squares = 0;
  for (let y = 0; y < height; y++) {
    const row = y * width;
    const above = (y > 0 ? y - 1 : Math.min(1, lastY)) * width;
    const below = (y < lastY ? y + 1 : Math.max(0, lastY - 1)) * width;
    for (let x = 0; x < width; x++) {
      const left = x > 0 ? x - 1 : Math.min(1, lastX);
      const right = x < lastX ? x + 1 : Math.max(0, lastX - 1);
      const around = samples[above + x]! + samples[below + x]! + samples[row + left]! + samples[row + right]!;
      const response = around - 4 * samples[row + x]!;
      sum += response;
      squares += response * response;
    }
  }
  return Math.max(0, squares / samples.length - (sum / samples.length) ** 2);
}
