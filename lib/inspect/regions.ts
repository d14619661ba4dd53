// Parses regions as users write them, and fills in their defaults. The editor uses this file too.
import { unicodeEncodingOf } from '../common/encoding';
import { about, GigeError } from '../common/errors';
import { parseJson } from '../common/json';
import { isBlank, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { LONGEST_SIDE } from '../image/picture';
import type { Rectangle } from '../image/picture';
import { FIELDS, SIDE } from './fields';
import type { MeasureFields } from './fields';
import { MEASURES } from './measures';
import type { Limits, Measure } from './measures';

/** The shapes of a region or a mask. A circle is the ellipse that fills the rectangle. */
const SHAPES = ['rectangle', 'circle'] as const;

/** A rectangle, or with `shape` the ellipse within it. */
export interface Outline extends Rectangle {
  shape?: (typeof SHAPES)[number];
}

/** A part of the picture, the measure to take there, and the limits within which it passes. */
export interface Region extends MeasureFields, Limits, Pick<Outline, 'x' | 'y' | 'shape'> {
  name: string;
  /** Without a width or a height, the region reaches to the edge of the picture. */
  width?: number;
  height?: number;
  /** What is left out of the region, in the coordinates of the picture that it was drawn on. */
  masks?: Outline[];
  measure: Measure;
  low: number;
  high: number;
  minArea: number;
}

/** The values of the fields that a region leaves out. */
export const DEFAULTS = { x: 0, y: 0, low: 128, high: 255, minArea: 1 };

const MAX_REGIONS = 256;
const MAX_MASKS = 64;
const OUTLINE_KEYS = ['x', 'y', 'width', 'height', 'shape'];
const KEYS = ['name', ...OUTLINE_KEYS, 'masks', 'measure', 'min', 'max', ...Object.keys(FIELDS)];
const OFFSET = { min: 0, max: LONGEST_SIDE, whole: true };
/** A round mask may hang over the picture's edge. */
const MASK_OFFSET = { ...OFFSET, min: -LONGEST_SIDE };
const ANY_NUMBER = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };
/** Pairs of fields, of which the first may not be above the second. */
const RANGES = [
  ['min', 'max'],
  ['low', 'high'],
  ['minArea', 'maxArea'],
] as const;

const badOption = (message: string): GigeError => new GigeError('GIGE_BAD_OPTION', message);

/** Decodes a file that a person saved as UTF-8 or UTF-16. `subject` begins the error, as in "the regions are". */
export function decodeText(bytes: Uint8Array, subject: string): string {
  try {
    return new TextDecoder(unicodeEncodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw badOption(`${subject} not UTF-8 or UTF-16 text. Save the file as UTF-8.`);
  }
}

/** Parses JSON as people type it, with any kind of space around it. */
export function parseTypedJson(text: string, subject: string): unknown {
  // Trims a byte order mark too, but keeps the line numbers.
  const json = text.replace(/^\s+/, (space) => space.replace(/[^\n]/g, '')).trimEnd();
  return parseJson(json, subject, 'GIGE_BAD_OPTION').value;
}

/** Parses JSON text or its bytes, without checking the regions. It allows comments and trailing commas. */
export function listFrom(input: unknown): unknown {
  const text = input instanceof Uint8Array ? decodeText(input, 'the regions are') : input;
  if (isBlank(text)) return [];
  return typeof text === 'string' ? parseTypedJson(text, 'the list of regions') : text;
}

function shapeFrom(value: unknown): Outline['shape'] {
  return isBlank(value) ? undefined : oneOf('shape', value, SHAPES);
}

function maskFrom(given: unknown, index: number): Outline {
  const what = `mask ${index + 1}`;
  if (!isRecord(given)) throw badOption(`${what} must be {x, y, width, height}, not ${show(given)}.`);
  onlyKeys(what, given, OUTLINE_KEYS);
  return {
    x: numberIn(`x of ${what}`, given.x ?? DEFAULTS.x, MASK_OFFSET),
    y: numberIn(`y of ${what}`, given.y ?? DEFAULTS.y, MASK_OFFSET),
    width: numberIn(`the width of ${what}`, given.width, SIDE),
    height: numberIn(`the height of ${what}`, given.height, SIDE),
    shape: shapeFrom(given.shape),
  };
}

function masksFrom(value: unknown): Outline[] | undefined {
  if (isBlank(value)) return undefined;
  const list: unknown[] = Array.isArray(value) ? value : [value];
  if (list.length <= MAX_MASKS) return Array.from(list, maskFrom);
  throw new GigeError('GIGE_LIMIT', `${list.length} masks are more than the ${MAX_MASKS} of one region.`);
}

function fieldsFrom(given: Record<string, unknown>): MeasureFields {
  const present = Object.entries(FIELDS).filter(([key]) => !isBlank(given[key]));
  return Object.fromEntries(present.map(([key, field]) => [key, field.parse(key, given[key])]));
}

function limitFrom(key: string, value: unknown): number | undefined {
  if (isBlank(value)) return undefined;
  try {
    return numberIn(key, value, ANY_NUMBER);
  } catch {
    throw badOption(`${key} must be a number such as 12 or 0.5, not ${show(value)}.`);
  }
}

function regionFrom(name: string, { color, ...given }: Record<string, unknown>): Region {
  onlyKeys('a region', given, KEYS);
  const number = (key: string, rule: typeof SIDE): number | undefined =>
    isBlank(given[key]) ? undefined : numberIn(key, given[key], rule);
  const measure =
    typeof given.measure === 'string' ? given.measure.replace(/color/i, 'colour') : given.measure;
  const region: Region = {
    name,
    x: number('x', OFFSET) ?? DEFAULTS.x,
    y: number('y', OFFSET) ?? DEFAULTS.y,
    width: number('width', SIDE),
    height: number('height', SIDE),
    shape: shapeFrom(given.shape),
    masks: masksFrom(given.masks),
    measure: oneOf('measure', measure ?? 'mean', Object.keys(MEASURES) as Measure[]),
    min: limitFrom('min', given.min),
    max: limitFrom('max', given.max),
    low: DEFAULTS.low,
    high: DEFAULTS.high,
    minArea: DEFAULTS.minArea,
    ...fieldsFrom({ ...given, colour: given.colour ?? color }),
  };
  for (const [lower, upper] of RANGES) {
    if ((region[lower] ?? -Infinity) > (region[upper] ?? Infinity)) {
      throw badOption(
        `${lower} ${region[lower]} is above ${upper} ${region[upper]}, so nothing lies between.`,
      );
    }
  }
  return region;
}

/** Names a region in an error message. */
export function labelOf(name: string): string {
  return `region ${show(name)}`;
}

/** Checks a list of regions or a single one, as objects, JSON text or its bytes. Blank input is an empty list. */
export function parseRegions(input: unknown): Region[] {
  const parsed = listFrom(input);
  const list = isRecord(parsed) ? [parsed] : parsed;
  if (!Array.isArray(list)) throw badOption(`the regions must be a list, not ${show(list)}.`);
  if (list.length > MAX_REGIONS) {
    throw new GigeError(
      'GIGE_LIMIT',
      `${list.length} regions are more than the ${MAX_REGIONS} that are allowed.`,
    );
  }
  const names = new Set<string>();
  return Array.from(list, (given: unknown, index) => {
    if (!isRecord(given)) throw badOption(`region ${index + 1} must be an object, not ${show(given)}.`);
    const typed = isBlank(given.name) ? `region${index + 1}` : given.name;
    if (typeof typed !== 'string' && typeof typed !== 'number') {
      throw badOption(`the name of region ${index + 1} must be text, not ${show(typed)}.`);
    }
    const name = String(typed).trim();
    if (names.has(name)) throw badOption(`two regions are named ${show(name)}. Give each its own name.`);
    names.add(name);
    try {
      return regionFrom(name, given);
    } catch (error) {
      throw about(labelOf(name), error);
    }
  });
}

/** The rectangle that a region covers on a picture of this size. It may reach outside. */
export function rectangleOf(
  { x, y, width, height }: Region,
  picture: { width: number; height: number },
): Rectangle {
  width ??= Math.max(1, picture.width - x);
  height ??= Math.max(1, picture.height - y);
  return { x, y, width, height };
}

/** The limits that a region is judged by: its own, or else its measure's. */
export function limitsOf({ measure, min, max }: Region): Limits {
  const { defaultLimits } = MEASURES[measure];
  return { min: min ?? defaultLimits?.min, max: max ?? defaultLimits?.max };
}

/** Warns of limits that cannot be meant, such as a percentage where a fraction belongs. */
export function cautionAbout({ measure, min, max }: Region): string | undefined {
  const { largest = Infinity } = MEASURES[measure];
  const range = `${measure} runs from 0 to ${largest}`;
  if (min !== undefined && min > largest) return `${range}, so with min ${min} it never passes.`;
  if (max !== undefined && max > largest && (min ?? 0) <= 0)
    return `${range}, so with max ${max} it never fails.`;
  return undefined;
}
