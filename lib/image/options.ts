// What can be asked of a frame, and the check on it. Browser-safe.
import { GigeError } from '../common/errors';
import { isBlank, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { LONGEST_SIDE, parseRectangle } from './picture';
import type { Rectangle } from './picture';

export const METHODS = ['bilinear', 'malvar', 'directional'] as const;
export const RAW_OUTPUTS = ['gray', 'rgb', 'bgr', 'rgba'] as const;
export const ENCODINGS = ['png', 'jpeg', 'webp', 'tiff'] as const;
export const OUTPUTS = [...RAW_OUTPUTS, ...ENCODINGS, 'image'] as const;
export const COLOR_SPACES = ['gray', 'rgb'] as const;
export const FLIPS = ['none', 'horizontal', 'vertical', 'both'] as const;

export type Method = (typeof METHODS)[number];
export type RawOutput = (typeof RAW_OUTPUTS)[number];
export type Encoding = (typeof ENCODINGS)[number];
export type Output = (typeof OUTPUTS)[number];

/** The sharpest method, and still quicker than encoding the result. docs/images.md compares them. */
export const DEFAULT_METHOD: Method = 'directional';
export const DEFAULT_OUTPUT: Output = 'rgb';
export const DEFAULT_QUALITY = 85;

export interface Gains {
  red: number;
  green: number;
  blue: number;
}

export interface Levels {
  /** The value that becomes black. */
  black?: number;
  /** The value that becomes white. */
  white?: number;
  /** The bit depth in which `black` and `white` are counted; by default the frame's own. */
  levelDepth?: number;
}

export interface Tone extends Levels {
  gains?: Gains;
  /** Above 1 lightens: 2.2 makes a linear sensor look right on a screen. */
  gamma?: number;
}

/** Applied in this order: tone, demosaic, crop, flip, rotate, resize, encode. */
export interface DevelopOptions extends Tone {
  method?: Method;
  output?: Output;
  /** For files and `image`. By default a mono frame stays grey. */
  colorSpace?: (typeof COLOR_SPACES)[number];
  /** Bits a sample. By default 8, but 16 for PNG and TIFF from a frame of more than 8. */
  depth?: 8 | 16;
  /** For JPEG and WebP. */
  quality?: number;
  crop?: Rectangle;
  flip?: (typeof FLIPS)[number];
  /** Degrees clockwise. */
  rotate?: number;
  /** With one side given, the other keeps the proportions. */
  resize?: { width?: number; height?: number };
}

export const LIMITS = {
  quality: { min: 1, max: 100, whole: true },
  level: { min: 0, max: 65_535 },
  levelDepth: { min: 8, max: 16, whole: true },
  gain: { min: 0, max: 64 },
  gamma: { min: 0.1, max: 10 },
  rotate: { min: -360, max: 360 },
  side: { min: 1, max: LONGEST_SIDE, whole: true },
} as const;

function recordOf(what: string, value: unknown, keys: string[]): Record<string, unknown> {
  if (!isRecord(value)) {
    throw new GigeError('GIGE_BAD_OPTION', `${what} must be {${keys.join(', ')}}, not ${show(value)}.`);
  }
  onlyKeys(what, value, keys);
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => !isBlank(entry)));
}

const PARSERS: { [Key in keyof Required<DevelopOptions>]: (value: unknown) => DevelopOptions[Key] } = {
  method: (value) => oneOf('method', value, METHODS),
  output: (value) => oneOf('output', value, OUTPUTS),
  colorSpace: (value) => oneOf('colorSpace', value, COLOR_SPACES),
  depth: (value) =>
    oneOf('depth', typeof value === 'number' ? String(value) : value, ['8', '16']) === '8' ? 8 : 16,
  quality: (value) => numberIn('quality', value, LIMITS.quality),
  black: (value) => numberIn('black', value, LIMITS.level),
  white: (value) => numberIn('white', value, LIMITS.level),
  levelDepth: (value) => numberIn('levelDepth', value, LIMITS.levelDepth),
  gamma: (value) => numberIn('gamma', value, LIMITS.gamma),
  gains(value) {
    const gains = recordOf('gains', value, ['red', 'green', 'blue']);
    const gain = (colour: string): number => numberIn(`the ${colour} gain`, gains[colour] ?? 1, LIMITS.gain);
    return { red: gain('red'), green: gain('green'), blue: gain('blue') };
  },
  crop: (value) => parseRectangle('the crop', value),
  flip: (value) => oneOf('flip', value, FLIPS),
  rotate: (value) => numberIn('rotate', value, LIMITS.rotate),
  resize(value) {
    const sides = Object.entries(recordOf('resize', value, ['width', 'height']));
    if (sides.length === 0) return undefined;
    return Object.fromEntries(
      sides.map(([side, size]) => [side, numberIn(`the new ${side}`, size, LIMITS.side)]),
    );
  },
};

/** Takes numbers as text too, and leaves out what is blank. Throws GIGE_BAD_OPTION. */
export function parseOptions(input: unknown, keys = Object.keys(PARSERS)): DevelopOptions {
  const given = Object.entries(recordOf('options', input ?? {}, keys));
  const options: DevelopOptions = Object.fromEntries(
    given.map(([key, value]) => [key, PARSERS[key as keyof DevelopOptions](value)]),
  );
  const { black = 0, white = Infinity, depth, output } = options;
  if (black >= white) throw new GigeError('GIGE_BAD_OPTION', `black ${black} must be below white ${white}.`);
  if (depth === 16 && (output === 'jpeg' || output === 'webp')) {
    throw new GigeError('GIGE_BAD_OPTION', `${output} holds 8 bits a sample, not 16. Choose png or tiff.`);
  }
  return options;
}
