// What the dialog and the parser know of each measure. The editor uses this file too, so it must run in a browser.
// The code that measures is in measuring/.
import type { MeasureFields } from './fields';

/** The values between which a region passes. Both ends are included. */
export interface Limits {
  min?: number;
  max?: number;
}

interface MeasureDefinition {
  /** The largest value that it can give, if there is one. */
  largest?: number;
  /** The fields that the dialog shows for it. */
  fields?: (keyof MeasureFields)[];
  /** The limits that apply where a region gives none of its own. */
  defaultLimits?: Limits;
  /** Limits to start from, given the value of one good part. */
  suggestLimits(value: number): Limits;
}

const DEFINITIONS = {
  mean: {
    largest: 255,
    suggestLimits: (value) => around(value, Math.max(5, value / 10)),
  },
  stddev: {
    largest: 127.5,
    suggestLimits: (value) => around(value, Math.max(2, value / 4)),
  },
  sharpness: {
    suggestLimits: (value) => ({ min: value / 2 }),
  },
  coverage: {
    largest: 1,
    fields: ['low', 'high'],
    suggestLimits: (value) => around(value, 0.05),
  },
  colour: {
    fields: ['colour'],
    suggestLimits: () => ({ max: 10 }),
  },
  blobs: {
    fields: ['low', 'high', 'minArea', 'maxArea'],
    suggestLimits: (value) => around(value, 0),
  },
  difference: {
    largest: 255,
    fields: ['reference'],
    suggestLimits: () => ({ max: 5 }),
  },
  distance: {
    fields: ['edge'],
    suggestLimits: (value) => around(value, value / 50),
  },
  diameter: {
    fields: ['edge'],
    suggestLimits: (value) => around(value, value / 50),
  },
  code: {
    fields: ['expect'],
    suggestLimits: () => ({ min: 1 }),
  },
  anomaly: {
    defaultLimits: { max: 1 },
    suggestLimits: () => ({ max: 1 }),
  },
} satisfies Record<string, MeasureDefinition>;

/** The name of a measure. */
export type Measure = keyof typeof DEFINITIONS;
/** Every measure, by name. */
export const MEASURES: Record<Measure, MeasureDefinition> = DEFINITIONS;

function around(value: number, margin: number): Limits {
  return { min: value - margin, max: value + margin };
}
