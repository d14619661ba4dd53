// Converts any pixel format to grey or RGB samples, by running the kernels on strips that fit the CPU's cache.
import { copyBytes } from '../common/copy-bytes';
import { GigeError } from '../common/errors';
import { isRecord, onlyKeys, show } from '../common/values';
import { LAYOUTS, loadKernels, ORDERS, PACKINGS, TARGETS } from './kernel-module';
import type { Target } from './kernel-module';
import { DEFAULT_METHOD, METHODS, parseOptions } from './options';
import type { Method, RawOutput, Tone } from './options';
import { checkInside, checkPicture } from './picture';
import type { CheckedPicture, Geometry, Picture, Rectangle } from './picture';
import type { PixelFormat } from './pixel-formats';
import { toneTables } from './tone';
import { yuvTable } from './yuv';

const STRIP_BYTES = 256 * 1024;
const BAND_PIXELS = 2 ** 20;
/** Every format starts on a whole byte after this many pixels. */
const GROUP_PIXELS = 4;
const ALIGNMENT = 32;
/** The offset in its page at which glibc places a large allocation. */
const BLOCK_START = 16;

/** Samples per pixel of each raw output. */
export const CHANNELS: Readonly<Record<RawOutput, 1 | 3 | 4>> = { gray: 1, rgb: 3, bgr: 3, rgba: 4 };

/** What to make of a picture. */
export interface Conversion<Kind extends Target = RawOutput> extends Tone {
  method?: Method;
  target: Kind;
  /** 16-bit samples are little-endian. */
  depth: 8 | 16;
  crop?: Rectangle;
}

/**
 * On AMD's Zen 3 a copy takes 15 times as long if its target lies 16 bytes further into a page than its source.
 * So a strip starts a multiple of 32 bytes away from its place in the caller's buffer. JavaScript cannot see
 * that buffer's address: where BLOCK_START is a wrong guess, a copy may still be slow, but is never wrong.
 */
function alignedWith(other: number, address: number): number {
  return address + (other % ALIGNMENT);
}

/** The kernels read the byte order of YUV from its table. */
function kernelLayout({ layout, yuv }: PixelFormat): number {
  if (yuv) return LAYOUTS.indexOf(yuv === 'full601' ? 'fullYuv' : 'limitedYuv');
  return LAYOUTS.findIndex((known) => known === layout);
}

/** A conversion that has been checked and can run, strip by strip. */
interface Strips {
  /** The height of all strips but the last. */
  rows: number;
  /** A strip is valid until `take` returns. `alignment` is the address that the first will be copied to. */
  forEach(alignment: number, take: (strip: Uint8Array, bytesBefore: number) => void): void;
}

/**
 * Converts a picture or a crop of it to rows that lie `rowBytes` apart, in strips of a multiple of `rowMultiple`.
 * A row of `planes` has its red, green and blue in a third of those bytes each.
 */
export function convertStrips(
  picture: CheckedPicture,
  conversion: Conversion<Target>,
  rowBytes: number,
  rowMultiple = 1,
): Strips {
  const { pixels, width, height, format } = picture;
  const { method = DEFAULT_METHOD, target, depth, crop = { x: 0, y: 0, width, height } } = conversion;
  checkInside('the crop', crop, picture);
  const tones = toneTables(format, conversion, depth);

  const kernels = loadKernels();
  const { packing, order = 'RG', signed = false } = format;
  const planes = format.layout === 'planar' ? 3 : 1;
  const bits = format.bits / planes;
  kernels.setSource(
    width,
    height,
    kernelLayout(format),
    PACKINGS.indexOf(packing),
    bits,
    format.depth,
    ORDERS.indexOf(order),
    signed,
  );
  const reach = kernels.setWork(
    crop.x,
    crop.y,
    crop.width,
    METHODS.indexOf(method),
    TARGETS.indexOf(target),
    depth,
    Boolean(tones),
  );
  const bytesOf = (pixelCount: number): number => Math.ceil((pixelCount * bits) / 8);
  const leastRows = Math.max(STRIP_BYTES / (rowBytes + planes * bytesOf(width)), 2 * reach);
  const stripRows = rowMultiple * Math.ceil(leastRows / rowMultiple);
  kernels.reserve(
    planes * bytesOf((stripRows + 2 * reach) * width + GROUP_PIXELS) + ALIGNMENT,
    stripRows * rowBytes + ALIGNMENT,
  );
  const memory = new Uint8Array(kernels.memory.buffer);
  if (tones) new Uint16Array(memory.buffer, kernels.tonesAddress()).set(tones);
  const yuv = yuvTable(format);
  if (yuv) new Int16Array(memory.buffer, kernels.yuvAddress()).set(yuv);

  const forEach: Strips['forEach'] = (alignment, take) => {
    const bottom = crop.y + crop.height;
    for (let top = crop.y; top < bottom; top += stripRows) {
      const rows = Math.min(stripRows, bottom - top);
      const firstPixel = Math.floor((Math.max(top - reach, 0) * width) / GROUP_PIXELS) * GROUP_PIXELS;
      const [start, end] = [bytesOf(firstPixel), bytesOf(Math.min(top + rows + reach, height) * width)];
      const done = (top - crop.y) * rowBytes;
      const from = alignedWith(BLOCK_START + pixels.byteOffset + start, kernels.inputAddress());
      const to = alignedWith(alignment + done, kernels.outputAddress());
      for (let plane = 0; plane < planes; plane++) {
        const offset = plane * bytesOf(width * height);
        copyBytes(memory, pixels.subarray(offset + start, offset + end), from + plane * (end - start));
      }
      kernels.developStrip(from, firstPixel, end - start, to, top, rows, rowBytes);
      take(memory.subarray(to, to + rows * rowBytes), done);
    }
  };
  return { rows: stripRows, forEach };
}

/** Converts a picture or a crop of it. `allocate` provides the result's memory, of exactly the size asked for. */
export function convert<Result extends Uint8Array>(
  picture: CheckedPicture,
  conversion: Conversion,
  allocate: (bytes: number) => Result,
): Result {
  const { width, height } = conversion.crop ?? picture;
  const rowBytes = (width * CHANNELS[conversion.target] * conversion.depth) / 8;
  const strips = convertStrips(picture, conversion, rowBytes);
  const result = allocate(rowBytes * height);
  strips.forEach(BLOCK_START + result.byteOffset, (strip, bytesBefore) => result.set(strip, bytesBefore));
  return result;
}

/** Converts the crop in bands from the top, so that memory does not grow with it. Each band overwrites the last. */
export function* convertInBands(
  picture: CheckedPicture,
  conversion: Conversion & { crop: Rectangle },
): Generator<Buffer> {
  const { x, y, width, height } = conversion.crop;
  const bandRows = Math.ceil(BAND_PIXELS / width);
  let memory: Buffer | undefined;
  const allocate = (bytes: number): Buffer => (memory ??= freshBuffer(bytes)).subarray(0, bytes);
  for (let top = 0; top < height; top += bandRows) {
    const crop = { x, y: y + top, width, height: Math.min(bandRows, height - top) };
    yield convert(picture, { ...conversion, crop }, allocate);
  }
}

/** A Buffer outside Node's shared pool, so that it can be transferred to another thread. */
export function freshBuffer(bytes: number): Buffer {
  return Buffer.allocUnsafeSlow(bytes);
}

/** The options of `demosaic`. */
export interface DemosaicOptions<Result extends Uint8Array = Buffer> {
  /** The demosaicing method; `directional` by default. */
  method?: Method;
  /** A buffer to write the result to, instead of a new one: width x height x 3 bytes or more. */
  into?: Result;
}

function checkInto(into: unknown, { pixels, width, height }: Picture): void {
  const needed = width * height * CHANNELS.rgb;
  if (!(into instanceof Uint8Array || into instanceof Uint8ClampedArray) || into.length < needed) {
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `into must be a Buffer or Uint8Array of ${needed} bytes for ${width} x ${height} RGB, not ${show(into)}.`,
    );
  }
  const apart =
    into.byteOffset >= pixels.byteOffset + pixels.length || pixels.byteOffset >= into.byteOffset + needed;
  if (into.buffer === pixels.buffer && !apart) {
    throw new GigeError('GIGE_BAD_OPTION', 'into overlaps the pixels. Give it memory of its own.');
  }
}

/** Converts a frame in any supported pixel format to 8-bit RGB. Deeper samples keep their top 8 bits. */
export function demosaic<Result extends Uint8Array = Buffer>(
  pixels: Uint8Array | Uint16Array,
  geometry: Geometry,
  options: DemosaicOptions<Result> = {},
): Result {
  const picture = checkPicture(pixels, geometry);
  if (!isRecord(options)) {
    throw new GigeError('GIGE_BAD_OPTION', `options must be {method, into}, not ${show(options)}.`);
  }
  onlyKeys('options', options, ['method', 'into']);
  const { method } = parseOptions({ method: options.method });
  const into = (options.into ?? undefined) as Result | undefined;
  if (into !== undefined) checkInto(into, picture);
  const allocate = (bytes: number): Uint8Array => into ?? freshBuffer(bytes);
  return convert(picture, { method, target: 'rgb', depth: 8 }, allocate) as Result;
}

type EightBitOptions = Pick<Conversion, 'method' | 'crop'>;

function to8Bit(target: RawOutput, source: Picture, options: EightBitOptions): Buffer {
  const picture = checkPicture(source.pixels, source);
  return convert(picture, { ...parseOptions(options), target, depth: 8 }, freshBuffer);
}

/** Converts to 8-bit RGB. A crop has the same values as in the whole picture, and costs only its own area. */
export function toRgb8(picture: Picture, options: EightBitOptions = {}): Buffer {
  return to8Bit('rgb', picture, options);
}

/** The same for grey, which is the luma of ITU-R BT.601. */
export function toGrey8(picture: Picture, options: EightBitOptions = {}): Buffer {
  return to8Bit('gray', picture, options);
}
