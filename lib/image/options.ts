// The options for developing a frame, and their checks. The editor uses this file too.
import { GigeError } from '../common/errors';
import { isBlank, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { LONGEST_SIDE, parseRectangle } from './picture';
import type { Rectangle } from './picture';

/** The demosaicing methods, from the fastest to the sharpest. */
export const METHODS = ['bilinear', 'malvar', 'directional'] as const;
/** The outputs that are plain samples. */
export const RAW_OUTPUTS = ['gray', 'rgb', 'bgr', 'rgba'] as const;
/** The outputs that are picture files. */
export const ENCODINGS = ['png', 'jpeg', 'webp', 'tiff'] as const;
/** Every output. `image` is samples in an object that other image nodes take. */
export const OUTPUTS = [...RAW_OUTPUTS, ...ENCODINGS, 'image'] as const;
/** The values of `colorSpace`. */
export const COLOR_SPACES = ['gray', 'rgb'] as const;
/** The values of `flip`. */
export const FLIPS = ['none', 'horizontal', 'vertical', 'both'] as const;

/** A demosaicing method. */
export type Method = (typeof METHODS)[number];
/** One of RAW_OUTPUTS. */
export type RawOutput = (typeof RAW_OUTPUTS)[number];
/** One of ENCODINGS. */
export type Encoding = (typeof ENCODINGS)[number];

/** The sharpest method. docs/reference/images.md compares them. */
export const DEFAULT_METHOD: Method = 'directional';
/** The output if none is given. */
export const DEFAULT_OUTPUT = 'rgb';
/** The JPEG and WebP quality if none is given. */
export const DEFAULT_QUALITY = 85;

/** White balance: a factor for each colour. */
export interface Gains {
  red: number;
  green: number;
  blue: number;
}

/** The range of raw values that is stretched to the full output range. */
export interface Levels {
  /** The value that becomes black. */
  black?: number;
  /** The value that becomes white. */
  white?: number;
  /** The bit depth in which `black` and `white` are counted; by default the frame's own. */
  levelDepth?: number;
}

/** The corrections that apply to each sample by itself. */
export interface Tone extends Levels {
  /** The white balance. A mono frame ignores it. */
  gains?: Gains;
  /** Above 1 lightens: 2.2 makes a linear sensor look right on a screen. */
  gamma?: number;
}

/** How to develop a frame. The steps run in this order: tone, demosaic, crop, flip, rotate, resize, encode. */
export interface DevelopOptions extends Tone {
  /** The demosaicing method; `directional` by default. */
  method?: Method;
  /** The kind of samples or file to make; `rgb` by default. */
  output?: (typeof OUTPUTS)[number];
  /** For files and `image`. By default a mono frame stays grey. */
  colorSpace?: (typeof COLOR_SPACES)[number];
  /** Bits per sample. By default 8, but 16 for PNG and TIFF from a frame of more than 8. */
  depth?: 8 | 16;
  /** For JPEG and WebP: 1 to 100. */
  quality?: number;
  /** The part of the frame to keep. */
  crop?: Rectangle;
  /** Mirrors the picture. */
  flip?: (typeof FLIPS)[number];
  /** Degrees clockwise. */
  rotate?: number;
  /** With one side given, the other keeps the proportions. */
  resize?: { width?: number; height?: number };
}

/** The range of each numeric option. */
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
  const given: Record<string, unknown> = {};
  for (const key of Object.keys(value)) if (!isBlank(value[key])) given[key] = value[key];
  return given;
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

const KEYS = Object.keys(PARSERS);

/** Checks options, or throws GIGE_BAD_OPTION. Numbers may be given as text, and blank values are dropped. */
export function parseOptions(input: unknown, keys = KEYS): DevelopOptions {
  const given = recordOf('options', input ?? {}, keys);
  for (const key of Object.keys(given)) given[key] = PARSERS[key as keyof DevelopOptions](given[key]);
  const options: DevelopOptions = given;
  const { black = 0, white = Infinity, depth, output } = options;
  if (black >= white) throw new GigeError('GIGE_BAD_OPTION', `black ${black} must be below white ${white}.`);
  if (depth === 16 && (output === 'jpeg' || output === 'webp')) {
    throw new GigeError('GIGE_BAD_OPTION', `${output} holds 8 bits a sample, not 16. Choose png or tiff.`);
  }
  return options;
}
