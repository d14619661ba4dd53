// Converts a raw frame to samples or a picture file, on the calling thread. tasks.ts runs it on the thread pool.
import type { Sharp } from 'sharp';
import { GigeError, messageOf } from '../common/errors';
import { BufferPool } from './buffer-pool';
import { CHANNELS, convert, freshBuffer } from './convert';
import { encodeJpeg, LONGEST_JPEG_SIDE } from './jpeg/encode';
import { loadSharp } from './load-sharp';
import { DEFAULT_OUTPUT, DEFAULT_QUALITY, ENCODINGS, parseOptions, RAW_OUTPUTS } from './options';
import type { DevelopOptions, Encoding, RawOutput } from './options';
import { checkInside, checkPicture, checkSize } from './picture';
import type { Picture } from './picture';

/** The result of `develop`. */
export interface Developed<Bytes extends Uint8Array = Buffer> {
  /** Rows of samples without padding, or a file if there is an `encoding`. */
  data: Bytes;
  /** The size after cropping, rotating and resizing. */
  width: number;
  height: number;
  /** The format of the samples, or of what the file decodes to. */
  pixelFormat: string;
  channels: 1 | 3 | 4;
  /** Bits per sample. */
  depth: 8 | 16;
  /** The file format, if `data` is a file. */
  encoding?: Encoding;
}

type Size = Pick<Picture, 'width' | 'height'>;

const FORMAT_NAMES: Record<RawOutput, string> = { gray: 'Mono', rgb: 'RGB', bgr: 'BGR', rgba: 'RGBa' };
/** On camera pictures, higher levels take much longer to save a few percent. */
const PNG_COMPRESSION = 2;
const WEBP_EFFORT = 0;

/** A rotated or resized picture may have this many times the pixels of its frame. */
const MAX_GROWTH = 4;
/** This many pixels are always allowed, so that any frame can fill an 8K screen. */
const ALWAYS_ALLOWED_PIXELS = 40_000_000;

const scratch = new BufferPool((bytes) => new ArrayBuffer(bytes));

function encode(image: Sharp, encoding: Encoding | undefined, depth: number, quality: number): Sharp {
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

function needsTransform({ flip = 'none', rotate = 0, resize }: DevelopOptions): boolean {
  return flip !== 'none' || rotate % 360 !== 0 || resize !== undefined;
}

/** The width and height after rotating and resizing. */
export function finalSize(size: Size, { rotate = 0, resize = {} }: DevelopOptions): [number, number] {
  const cos = Math.abs(Math.cos((rotate * Math.PI) / 180));
  const sin = Math.abs(Math.sin((rotate * Math.PI) / 180));
  const width = Math.round(size.width * cos + size.height * sin);
  const height = Math.round(size.width * sin + size.height * cos);
  const scale = resize.width ? resize.width / width : resize.height ? resize.height / height : 1;
  const scaled = (side: number): number => Math.max(Math.round(side * scale), 1);
  return [resize.width ?? scaled(width), resize.height ?? scaled(height)];
}

/** sharp holds the whole rotated picture before it resizes it, so both sizes count. */
function checkGrowth(frame: Picture, options: DevelopOptions): void {
  const limit = Math.max(ALWAYS_ALLOWED_PIXELS, MAX_GROWTH * frame.width * frame.height);
  for (const [step, resize] of [
    [`turned by ${options.rotate} degrees`, undefined],
    ['resized', options.resize],
  ] as const) {
    const [width, height] = finalSize(options.crop ?? frame, { ...options, resize });
    if (width * height > limit) {
      throw new GigeError(
        'GIGE_LIMIT',
        `${step}, the ${frame.width} x ${frame.height} frame would grow to ${width} x ${height}. ` +
          `Its limit is ${limit} pixels. Crop it, or ask for less.`,
      );
    }
    checkSize(width, height);
  }
}

function transform(image: Sharp, size: Size, options: DevelopOptions): Sharp {
  const { flip = 'none', rotate = 0, resize } = options;
  const [width, height] = finalSize(size, options);
  if (flip === 'horizontal' || flip === 'both') image.flop();
  if (flip === 'vertical' || flip === 'both') image.flip();
  if (rotate % 360 !== 0) image.rotate(rotate);
  return resize ? image.resize(width, height, { fit: 'fill' }) : image;
}

/** Develops a frame. It has read the pixels by the time it returns its promise, and the result is a new buffer. */
export async function develop(source: Picture, asked: DevelopOptions = {}): Promise<Developed<Uint8Array>> {
  const picture = checkPicture(source.pixels, source);
  const options = parseOptions(asked);
  const { layout, depth: frameDepth } = picture.format;
  const { output = DEFAULT_OUTPUT, colorSpace = layout === 'mono' ? 'gray' : 'rgb' } = options;
  const keepsEveryBit = (output === 'png' || output === 'tiff') && frameDepth > 8;
  const { depth = keepsEveryBit ? 16 : 8, quality = DEFAULT_QUALITY } = options;
  const target = RAW_OUTPUTS.find((raw) => raw === output) ?? colorSpace;
  const encoding = ENCODINGS.find((known) => known === output);
  const conversion = { target, depth, ...options };
  const { width, height } = options.crop ?? picture;
  const channels = CHANNELS[target];
  // WebP stores grey as colour.
  const stored = encoding === 'webp' ? 'rgb' : target;
  const pixelFormat = `${FORMAT_NAMES[stored]}${depth}`;
  const resultOf = (data: Uint8Array, size: Size = { width, height }): Developed<Uint8Array> => {
    const result = {
      data,
      width: size.width,
      height: size.height,
      pixelFormat,
      channels: CHANNELS[stored],
      depth,
    };
    return encoding ? Object.assign(result, { encoding }) : result;
  };
  if (!needsTransform(options)) {
    if (!encoding) return resultOf(convert(picture, conversion, freshBuffer));
    if (encoding === 'jpeg' && Math.max(width, height) <= LONGEST_JPEG_SIDE) {
      return resultOf(encodeJpeg(picture, conversion, quality));
    }
  }

  if (options.crop) checkInside('the crop', options.crop, picture);
  checkGrowth(picture, options);
  const sharp = loadSharp();
  const bytes = convert(picture, conversion, (size) => scratch.take(size));
  try {
    const samples = depth === 16 ? new Uint16Array(bytes.buffer, 0, bytes.length / 2) : bytes;
    const image = transform(sharp(samples, { raw: { width, height, channels } }), { width, height }, options);
    // By default sharp converts everything to 8-bit colour.
    if (depth === 16) image.toColourspace(channels === 1 ? 'grey16' : 'rgb16');
    else if (channels === 1) image.toColourspace('b-w');
    const { data, info } = await encode(image, encoding, depth, quality).toUint8Array();
    return resultOf(data, info);
  } catch (cause) {
    if (cause instanceof GigeError) throw cause;
    const what = `a ${width} x ${height} frame could not be made into ${encoding ?? target}`;
    throw new GigeError('GIGE_UNSUPPORTED', `${what}: ${messageOf(cause)}`, { cause });
  } finally {
    scratch.release(bytes);
  }
}
