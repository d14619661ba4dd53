// The options of auto exposure. The dialogs use this file too, so it must not need Node.js.
import { parseMicroseconds } from '../../common/duration';
import { GigeError } from '../../common/errors';
import { isBlank, isRecord, numberIn, onlyKeys, show } from '../../common/values';
import { parseRectangle } from '../../image/picture';
import type { Rectangle } from '../../image/picture';

/** Options of `Camera.autoExpose`. */
export interface ExposureOptions {
  /** The mean grey value to reach, in percent of white: 5 to 95, by default 40. */
  target?: number | string;
  /** What is measured, in pixels of the frame, also as the text "x, y, width, height". By default all of it. */
  region?: Rectangle | string;
  /** A time such as "100us". By default the camera's shortest. */
  minExposure?: number | string;
  /** By default the camera's longest, up to 100 ms. */
  maxExposure?: number | string;
  /** In the unit of the camera's gain, which "6 dB" insists on. By default 0, or the camera's least above that. */
  minGain?: number | string;
  /** By default the camera's greatest. */
  maxGain?: number | string;
  /** Milliseconds to wait for each frame, by default 10,000. Continuous auto exposure waits for ever. */
  timeout?: number | string;
}

/** A limit, and whether it was given with a unit, which a camera that counts in steps cannot follow. */
export interface Limit {
  value: number;
  hasUnit: boolean;
}

/** Checked options. */
export interface ExposureGoal {
  target: number;
  region?: Rectangle;
  time: { min?: Limit; max?: Limit };
  gain: { min?: Limit; max?: Limit };
  timeoutMs: number;
}

/** The names of the options. */
export const EXPOSURE_OPTIONS = [
  'target',
  'region',
  'minExposure',
  'maxExposure',
  'minGain',
  'maxGain',
  'timeout',
] as const;
/** The brightness that is aimed at unless another is given. */
export const DEFAULT_TARGET = 40;
const DEFAULT_TIMEOUT_MS = 10_000;

/** A region from an object, its JSON, or four numbers. */
export function parseRegion(value: unknown): Rectangle {
  if (typeof value !== 'string') return parseRectangle('the region', value);
  const named = [...value.matchAll(/(\w+)"?\s*:\s*"?([^\s,"}]+)/g)].map((match) => match.slice(1, 3));
  if (named.length > 0) return parseRectangle('the region', Object.fromEntries(named));
  const [x, y, width, height, ...more] = value.trim().split(/[\s,;]+/);
  if (height !== undefined && more.length === 0) return parseRectangle('the region', { x, y, width, height });
  throw new GigeError('GIGE_BAD_OPTION', `the region must be "x, y, width, height", not ${show(value)}.`);
}

function timeLimit(name: string, given: unknown): Limit {
  return { value: parseMicroseconds(name, given, 'GIGE_BAD_OPTION'), hasUnit: /s\s*$/i.test(String(given)) };
}

function gainLimit(name: string, given: unknown): Limit {
  const number = typeof given === 'string' ? given.replace(/db\s*$/i, '') : given;
  return { value: numberIn(name, number, { min: -1e6, max: 1e8 }), hasUnit: number !== given };
}

function limitsOf(
  options: Record<string, unknown>,
  kind: string,
  parse: typeof timeLimit,
): ExposureGoal['time'] {
  const [low, high] = [`min${kind}`, `max${kind}`];
  const [min, max] = [low, high].map((name) => (name in options ? parse(name, options[name]) : undefined));
  if (!min || !max || min.value <= max.value) return { min, max };
  const message = `${low} ${show(options[low])} is above ${high} ${show(options[high])}.`;
  throw new GigeError('GIGE_BAD_OPTION', message);
}

/** Checks the options as far as is possible without the camera. A blank one takes its default. */
export function parseExposureOptions(input: unknown = {}): ExposureGoal {
  if (!isRecord(input))
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `auto exposure takes options such as {"target": 50}, not ${show(input)}.`,
    );
  onlyKeys('auto exposure', input, EXPOSURE_OPTIONS);
  const options = Object.fromEntries(Object.entries(input).filter(([, value]) => !isBlank(value)));
  const { target = DEFAULT_TARGET, region, timeout = DEFAULT_TIMEOUT_MS } = options;
  const percent = typeof target === 'string' ? target.replace(/%\s*$/, '') : target;
  return {
    target: numberIn('The target brightness in percent', percent, { min: 5, max: 95 }),
    region: region === undefined ? undefined : parseRegion(region),
    time: limitsOf(options, 'Exposure', timeLimit),
    gain: limitsOf(options, 'Gain', gainLimit),
    timeoutMs: numberIn('The time-out in ms', timeout, { min: 1, max: 86_400_000 }),
  };
}
