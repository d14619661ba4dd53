// The whole way from a raw frame to an output. It works on the calling thread: worker.ts runs it on another.
import type { Sharp } from 'sharp';
import { GigeError, messageOf } from '../common/errors';
import { CHANNELS, convert, freshBuffer } from './convert';
import { loadSharp } from './load-sharp';
import { DEFAULT_OUTPUT, DEFAULT_QUALITY, ENCODINGS, parseOptions, RAW_OUTPUTS } from './options';
import type { DevelopOptions, Encoding, RawOutput } from './options';
import { checkInside, checkPicture, checkSize } from './picture';
import type { CheckedPicture, Picture } from './picture';
import { Spares } from './buffer-pool';

export interface Developed<Bytes extends Uint8Array = Buffer> {
  /** Samples, or a file if there is an `encoding`. */
  data: Bytes;
  width: number;
  height: number;
  /** Of the samples, or of what the file decodes to. */
  pixelFormat: string;
  channels: 1 | 3 | 4;
  depth: 8 | 16;
  encoding?: Encoding;
}

const FORMAT_NAMES: Readonly<Record<RawOutput, string>> = {
  gray: 'Mono',
  rgb: 'RGB',
  bgr: 'BGR',
  rgba: 'RGBa',
};
/** On camera pictures, higher levels take much longer to save a few percent. */
const PNG_COMPRESSION = 2;
const WEBP_EFFORT = 0;

/** A turned or resized picture may have this many times its frame's pixels, */
const MOST_GROWTH = 4;
/** or this many, so that any frame can fill an 8K screen. */
const ALWAYS_ALLOWED_PIXELS = 40_000_000;

const scratch = new Spares((bytes) => new ArrayBuffer(bytes));

function encode(
  image: Sharp,
  encoding: Encoding | undefined,
  { quality = DEFAULT_QUALITY }: DevelopOptions,
  depth: number,
): Sharp {
  switch (encoding) {
    case 'jpeg':
      // Optimal Huffman tables take a second pass over the picture.
      return image.jpeg({ quality, optimiseCoding: false });
    case 'png':
      return image.png({ compressionLevel: PNG_COMPRESSION, adaptiveFiltering: true });
    case 'webp':
      return image.webp({ quality, effort: WEBP_EFFORT });
    case 'tiff':
      // sharp's default is JPEG compression, which loses bits.
      return image.tiff({ compression: 'none' });
    case undefined:
      return image.raw({ depth: depth === 16 ? 'ushort' : 'uchar' });
  }
}

function turnsOrScales({ flip = 'none', rotate = 0, resize }: DevelopOptions): boolean {
  return flip !== 'none' || rotate % 360 !== 0 || resize !== undefined;
}

/** The size after turning and resizing. */
export function finalSize(
  size: { width: number; height: number },
  { rotate = 0, resize = {} }: DevelopOptions,
): [number, number] {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => Math.abs(f((rotate * Math.PI) / 180))) as [
    number,
    number,
  ];
  const width = Math.round(size.width * cos + size.height * sin);
  const height = Math.round(size.width * sin + size.height * cos);
  const scale = resize.width ? resize.width / width : resize.height ? resize.height / height : 1;
  const scaled = (side: number): number => Math.max(Math.round(side * scale), 1);
  return [resize.width ?? scaled(width), resize.height ?? scaled(height)];
}

/** sharp holds the turned picture whole before it resizes it, so both sizes count. */
function checkGrowth(frame: Picture, options: DevelopOptions): void {
  const most = Math.max(ALWAYS_ALLOWED_PIXELS, MOST_GROWTH * frame.width * frame.height);
  for (const [step, resize] of [
    [`turned by ${options.rotate} degrees`, undefined],
    ['resized', options.resize],
  ] as const) {
    const [width, height] = finalSize(options.crop ?? frame, { ...options, resize });
    if (width * height > most) {
      throw new GigeError(
        'GIGE_LIMIT',
        `${step}, the ${frame.width} x ${frame.height} frame would grow to ${width} x ${height}. ` +
          `Its limit is ${most} pixels. Crop it, or ask for less.`,
      );
    }
    checkSize(width, height);
  }
}

function transform(image: Sharp, size: { width: number; height: number }, options: DevelopOptions): Sharp {
  const { flip = 'none', rotate = 0, resize } = options;
  const [width, height] = finalSize(size, options);
  if (flip === 'horizontal' || flip === 'both') image.flop();
  if (flip === 'vertical' || flip === 'both') image.flip();
  if (rotate % 360 !== 0) image.rotate(rotate);
  return resize ? image.resize(width, height, { fit: 'fill' }) : image;
}

function planOf(
  { format }: CheckedPicture,
  options: DevelopOptions,
): { target: RawOutput; depth: 8 | 16; encoding?: Encoding } {
  const { output = DEFAULT_OUTPUT, colorSpace = format.layout === 'mono' ? 'gray' : 'rgb' } = options;
  const keepsEveryBit = (output === 'png' || output === 'tiff') && format.depth > 8;
  return {
    target: RAW_OUTPUTS.find((raw) => raw === output) ?? colorSpace,
    depth: options.depth ?? (keepsEveryBit ? 16 : 8),
    encoding: ENCODINGS.find((encoding) => encoding === output),
  };
}

/** The pixels are read before this returns its promise. The result's bytes are its own. */
export async function develop(source: Picture, asked: DevelopOptions = {}): Promise<Developed<Uint8Array>> {
  const picture = checkPicture(source.pixels, source);
  const options = parseOptions(asked);
  const { target, depth, encoding } = planOf(picture, options);
  const conversion = { ...options, target, depth };
  const { width, height } = options.crop ?? picture;
  const channels = CHANNELS[target];
  // WebP stores grey as colour.
  const stored = encoding === 'webp' ? 'rgb' : target;
  const description = { pixelFormat: `${FORMAT_NAMES[stored]}${depth}`, channels: CHANNELS[stored], depth };
  if (!encoding && !turnsOrScales(options)) {
    return { data: convert(picture, conversion, freshBuffer), width, height, ...description };
  }

  if (options.crop) checkInside('the crop', options.crop, picture);
  checkGrowth(picture, options);
  const sharp = loadSharp();
  const bytes = convert(picture, conversion, (size) => new Uint8Array(scratch.take(size), 0, size));
  try {
    const samples = depth === 16 ? new Uint16Array(bytes.buffer, 0, bytes.length / 2) : bytes;
    const image = transform(sharp(samples, { raw: { width, height, channels } }), { width, height }, options);
    // Left alone, sharp makes 8-bit colour of everything.
    if (depth === 16) image.toColourspace(channels === 1 ? 'grey16' : 'rgb16');
    else if (channels === 1) image.toColourspace('b-w');
    const { data, info } = await encode(image, encoding, options, depth).toUint8Array();
    return { data, width: info.width, height: info.height, ...description, ...(encoding && { encoding }) };
  } catch (cause) {
    if (cause instanceof GigeError) throw cause;
    const what = `a ${width} x ${height} frame could not be made into ${encoding ?? target}`;
    throw new GigeError('GIGE_UNSUPPORTED', `${what}: ${messageOf(cause)}`, { cause });
  } finally {
    scratch.giveBack(bytes.buffer);
  }
}
