// Parses regions as users write them, and fills in their defaults. The editor uses this file too.
import { unicodeEncodingOf } from '../common/encoding';
import { about, GigeError } from '../common/errors';
import { parseJson } from '../common/json';
import { isBlank, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { LONGEST_SIDE } from '../image/picture';
import type { Colour } from './colour';
import { MEASURES } from './measures';
import type { Measure, MeasureFields, Reference } from './measures';

/** A rectangle of the picture, the measure to take there, and the limits within which it passes. */
export interface Region extends MeasureFields {
  name: string;
  x: number;
  y: number;
  /** Without a width or a height, the region reaches to the edge of the picture. */
  width?: number;
  height?: number;
  measure: Measure;
  min?: number;
  max?: number;
}

/** How the data URL of a taught picture begins. */
export const REFERENCE_PREFIX = 'data:image/png;base64,';
/** The values of the fields that a region leaves out. */
export const DEFAULTS = { x: 0, y: 0, low: 128, high: 255, minArea: 1 };

const MAX_REGIONS = 256;
const KEYS = [
  ...['name', 'x', 'y', 'width', 'height', 'measure', 'min', 'max'],
  ...['low', 'high', 'minArea', 'maxArea', 'colour', 'reference'],
];
const OFFSET = { min: 0, max: LONGEST_SIDE, whole: true };
const SIDE = { min: 1, max: LONGEST_SIDE, whole: true };
const LEVEL = { min: 0, max: 255, whole: true };
const AREA = { min: 0, max: Number.MAX_SAFE_INTEGER, whole: true };
const ANY_NUMBER = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };
/** Pairs of fields, of which the first may not be above the second. */
const RANGES = [
  ['min', 'max'],
  ['low', 'high'],
  ['minArea', 'maxArea'],
] as const;

const badOption = (message: string): GigeError => new GigeError('GIGE_BAD_OPTION', message);

function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder(unicodeEncodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw badOption('the regions are not UTF-8 or UTF-16 text. Save the file as UTF-8.');
  }
}

/** Parses JSON text or its bytes, without checking the regions. It allows comments and trailing commas. */
export function listFrom(input: unknown): unknown {
  const text = input instanceof Uint8Array ? decodeText(input) : input;
  if (isBlank(text)) return [];
  if (typeof text !== 'string') return text;
  // Trims a byte order mark too, but keeps the line numbers.
  const json = text.replace(/^\s+/, (space) => space.replace(/[^\n]/g, '')).trimEnd();
  return parseJson(json, 'the list of regions', 'GIGE_BAD_OPTION').value;
}

function colourFrom(value: unknown): Colour {
  const hex = typeof value === 'string' ? /^#?(..)(..)(..)$/.exec(value.trim()) : null;
  const channels = hex ? hex.slice(1).map((digits) => `0x${digits}`) : value;
  if (!Array.isArray(channels) || channels.length !== 3) {
    throw badOption(`colour must be [red, green, blue] or "#rrggbb", not ${show(value)}.`);
  }
  return channels.map((level) => numberIn('each part of colour', level, { min: 0, max: 255 })) as Colour;
}

function referenceFrom(value: unknown): Reference {
  if (!isRecord(value) || typeof value.picture !== 'string' || !value.picture.startsWith(REFERENCE_PREFIX)) {
    throw badOption('its taught picture is damaged. Teach it again.');
  }
  return {
    width: numberIn('reference.width', value.width, SIDE),
    height: numberIn('reference.height', value.height, SIDE),
    picture: value.picture,
  };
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
  const colour = given.colour ?? color;
  const measure =
    typeof given.measure === 'string' ? given.measure.replace(/color/i, 'colour') : given.measure;
  const region: Region = {
    name,
    x: number('x', OFFSET) ?? DEFAULTS.x,
    y: number('y', OFFSET) ?? DEFAULTS.y,
    width: number('width', SIDE),
    height: number('height', SIDE),
    measure: oneOf('measure', measure ?? 'mean', Object.keys(MEASURES) as Measure[]),
    min: limitFrom('min', given.min),
    max: limitFrom('max', given.max),
    low: number('low', LEVEL) ?? DEFAULTS.low,
    high: number('high', LEVEL) ?? DEFAULTS.high,
    minArea: number('minArea', AREA) ?? DEFAULTS.minArea,
    maxArea: number('maxArea', AREA),
    colour: isBlank(colour) ? undefined : colourFrom(colour),
    reference: isBlank(given.reference) ? undefined : referenceFrom(given.reference),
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
    throw new GigeError('GIGE_LIMIT', `${list.length} regions are more than the ${MAX_REGIONS} of one node.`);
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

/** Warns of limits that cannot be meant, such as a percentage where a fraction belongs. */
export function cautionAbout({ measure, min, max }: Region): string | undefined {
  const { largest = Infinity } = MEASURES[measure];
  const range = `${measure} runs from 0 to ${largest}`;
  if (min !== undefined && min > largest) return `${range}, so with min ${min} it never passes.`;
  if (max !== undefined && max > largest && (min ?? 0) <= 0)
    return `${range}, so with max ${max} it never fails.`;
  return undefined;
}
