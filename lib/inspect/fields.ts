// The fields of a region that only some measures use, and how each is read. The editor uses this file too.
import { GigeError } from '../common/errors';
import { isRecord, numberIn, oneOf, show } from '../common/values';
import type { NumberRule } from '../common/values';
import { LONGEST_SIDE } from '../image/picture';
import { matcherOf } from './codes/expect';
import { EDGE_CHOICES } from './gauges/choices';

/** An sRGB colour, with each channel from 0 to 255. */
export type Colour = [red: number, green: number, blue: number];

/** The taught picture of a region: the region's size, and a grey PNG as a data URL. */
export interface Reference {
  width: number;
  height: number;
  picture: string;
}

/** How the data URL of a taught picture begins. */
export const REFERENCE_PREFIX = 'data:image/png;base64,';
/** The widths and heights that a region may have. */
export const SIDE = { min: 1, max: LONGEST_SIDE, whole: true };

const LEVEL = { min: 0, max: 255, whole: true };
const AREA = { min: 0, max: Number.MAX_SAFE_INTEGER, whole: true };

/** How a field is shown and read. `parse` is never given a blank value. */
export interface Field<Value> {
  kind: 'number' | 'choice' | 'text' | 'taught';
  /** For the kind `choice`. */
  choices?: readonly string[];
  parse(key: string, value: unknown): Value;
}

/** A number within limits. */
function numberField(rule: NumberRule): Field<number> {
  return { kind: 'number', parse: (key, value) => numberIn(key, value, rule) };
}

/** One of a few words. */
function choiceField<const Choice extends string>(choices: readonly Choice[]): Field<Choice> {
  return { kind: 'choice', choices, parse: (key, value) => oneOf(key, value, choices) };
}

function colourFrom(key: string, value: unknown): Colour {
  const hex = typeof value === 'string' ? /^#?(..)(..)(..)$/.exec(value.trim()) : null;
  const channels = hex ? hex.slice(1).map((digits) => `0x${digits}`) : value;
  if (!Array.isArray(channels) || channels.length !== 3) {
    const message = `${key} must be [red, green, blue] or "#rrggbb", not ${show(value)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  return channels.map((level) => numberIn(`each part of ${key}`, level, { min: 0, max: 255 })) as Colour;
}

function referenceFrom(key: string, value: unknown): Reference {
  if (!isRecord(value) || typeof value.picture !== 'string' || !value.picture.startsWith(REFERENCE_PREFIX)) {
    throw new GigeError('GIGE_BAD_OPTION', 'its taught picture is damaged. Teach it again.');
  }
  return {
    width: numberIn(`${key}.width`, value.width, SIDE),
    height: numberIn(`${key}.height`, value.height, SIDE),
    picture: value.picture,
  };
}

function expectFrom(key: string, value: unknown): string {
  if (typeof value !== 'string' && !Number.isSafeInteger(value)) {
    throw new GigeError('GIGE_BAD_OPTION', `${key} must be text in quotes, not ${show(value)}.`);
  }
  // It throws for a faulty regular expression.
  matcherOf(String(value));
  return String(value);
}

/** Every such field, by its key. */
export const FIELDS = {
  low: numberField(LEVEL),
  high: numberField(LEVEL),
  minArea: numberField(AREA),
  maxArea: numberField(AREA),
  edge: choiceField(EDGE_CHOICES),
  expect: { kind: 'text', parse: expectFrom },
  colour: { kind: 'taught', parse: colourFrom },
  reference: { kind: 'taught', parse: referenceFrom },
} satisfies Record<string, Field<unknown>>;

/** The values of `FIELDS` in a region. One that was left out is undefined. */
export type MeasureFields = { [Key in keyof typeof FIELDS]?: ReturnType<(typeof FIELDS)[Key]['parse']> };

/** What teaching adds to a region: the mean `colour` or the `reference` picture of a good part. */
export type Taught = Pick<MeasureFields, 'colour' | 'reference'>;
