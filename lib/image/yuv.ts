// What the YUV kernel needs to know of a format: where its samples lie, and how they become RGB.
import type { PixelFormat, YuvEncoding } from './pixel-formats';

/** The shares of red and blue in the luma, and the ranges of the stored values. */
const ENCODINGS: Readonly<
  Record<YuvEncoding, { red: number; blue: number; black: number; lumaRange: number; chromaRange: number }>
> = {
  full601: { red: 0.299, blue: 0.114, black: 0, lumaRange: 255, chromaRange: 255 },
  limited601: { red: 0.299, blue: 0.114, black: 16, lumaRange: 219, chromaRange: 224 },
  limited709: { red: 0.2126, blue: 0.0722, black: 16, lumaRange: 219, chromaRange: 224 },
};
const LANES = 8;
/** As an index of a swizzle, it gives a zero byte. */
const NO_BYTE = 0x80;

const tables = new Map<string, Int16Array>();

/** How many pixels share their chroma: 1 in all but YUV 4:2:2 and 4:1:1. */
export function pixelsPerChroma({ layout, yuv }: PixelFormat): number {
  return yuv ? layout.length - 2 : 1;
}

function makeTable(format: PixelFormat, encoding: YuvEncoding): Int16Array {
  const { layout } = format;
  const shared = pixelsPerChroma(format);
  const lumaOffsets = [...layout].flatMap((sample, offset) => (sample === 'y' ? [offset] : []));
  const groupOf = (pixel: number): number => Math.floor(pixel / shared) * layout.length;
  const { red, blue, black, lumaRange, chromaRange } = ENCODINGS[encoding];
  const green = 1 - red - blue;
  const chromaFactor = (factor: number): number => Math.round(2 ** 13 * factor * (255 / chromaRange));
  const vectors: ((pixel: number) => number)[] = [
    (pixel) => (NO_BYTE << 8) | (groupOf(pixel) + lumaOffsets[pixel % shared]!),
    (pixel) => ((groupOf(pixel) + layout.indexOf('u')) << 8) | NO_BYTE,
    (pixel) => ((groupOf(pixel) + layout.indexOf('v')) << 8) | NO_BYTE,
    () => 32 - Math.round(64 * black * (255 / lumaRange)),
    () => Math.round(2 ** 14 * (255 / lumaRange)),
    () => chromaFactor(2 * (1 - red)),
    () => chromaFactor((2 * blue * (1 - blue)) / green),
    () => chromaFactor((2 * red * (1 - red)) / green),
    () => chromaFactor(2 * (1 - blue)),
  ];
  return Int16Array.from(vectors.flatMap((lane) => Array.from({ length: LANES }, (_, pixel) => lane(pixel))));
}

/** The vectors that kernels/yuv.ts reads, in its order. Undefined for a format that is not YUV. */
export function yuvTable(format: PixelFormat): Int16Array | undefined {
  const { name, yuv } = format;
  if (yuv && !tables.has(name)) tables.set(name, makeTable(format, yuv));
  return tables.get(name);
}
