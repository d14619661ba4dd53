// Turns a frame's bytes into the picture that a viewer shows, and where that loses no bit, back again.
import { toGrey8, toRgb8 } from '../image/convert';
import { checkPicture, LONGEST_SIDE } from '../image/picture';
import type { CheckedPicture } from '../image/picture';
import type { PixelFormat } from '../image/pixel-formats';
import type { Raster } from './png';

/** A sample's value goes to the top of its 16 bits, and the camera's unused bits go below it. */
interface Packing {
  unpack(pixels: Uint8Array, samples: DataView, depth: number): void;
  pack(samples: DataView, pixels: Uint8Array, depth: number): void;
}

const rotateLeft = (value: number, by: number, bits: number): number =>
  ((value << by) | (value >> (bits - by))) & ((1 << bits) - 1);

const PACKINGS: Partial<Record<PixelFormat['packing'], Packing>> = {
  none: {
    unpack(pixels, samples, depth) {
      for (let at = 0; at < pixels.length; at += 2) {
        samples.setUint16(at, rotateLeft(pixels[at]! | (pixels[at + 1]! << 8), 16 - depth, 16));
      }
    },
    pack(samples, pixels, depth) {
      for (let at = 0; at < pixels.length; at += 2) {
        const word = rotateLeft(samples.getUint16(at), depth, 16);
        pixels[at] = word;
        pixels[at + 1] = word >> 8;
      }
    },
  },
  pairs: {
    unpack(pixels, samples, depth) {
      for (let from = 0, to = 0; from < pixels.length; from += 3, to += 4) {
        const low = pixels[from + 1]!;
        samples.setUint16(to, (pixels[from]! << 8) | (rotateLeft(low & 15, 12 - depth, 4) << 4));
        samples.setUint16(to + 2, (pixels[from + 2]! << 8) | (rotateLeft(low >> 4, 12 - depth, 4) << 4));
      }
    },
    pack(samples, pixels, depth) {
      const lowBits = (at: number): number => rotateLeft(samples.getUint8(at) >> 4, depth - 8, 4);
      for (let from = 0, to = 0; to < pixels.length; from += 4, to += 3) {
        pixels[to] = samples.getUint8(from);
        pixels[to + 1] = lowBits(from + 1) | (lowBits(from + 3) << 4);
        pixels[to + 2] = samples.getUint8(from + 2);
      }
    },
  },
  stream: {
    unpack(pixels, samples, depth) {
      for (let from = 0, to = 0, held = 0, count = 0; to < samples.byteLength; to += 2) {
        for (; count < depth; count += 8) held |= pixels[from++]! << count;
        samples.setUint16(to, held << (16 - depth));
        held >>= depth;
        count -= depth;
      }
    },
    pack(samples, pixels, depth) {
      for (let from = 0, to = 0, held = 0, count = 0; from < samples.byteLength; from += 2) {
        held |= (samples.getUint16(from) >> (16 - depth)) << count;
        for (count += depth; count >= 8; count -= 8, held >>= 8) pixels[to++] = held;
      }
    },
  },
};

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Swaps red and blue, in place. */
function swapColours({ samples, depth }: Raster): void {
  const size = depth / 8;
  for (let pixel = 0; pixel < samples.length; pixel += 3 * size) {
    for (let at = pixel; at < pixel + size; at++) {
      const first = samples[at]!;
      samples[at] = samples[at + 2 * size]!;
      samples[at + 2 * size] = first;
    }
  }
}

/** Whether a PNG's samples can hold every bit. Alpha is left out: a camera's is often 0, which would show nothing. */
function fitsRaster({ format, width, height }: CheckedPicture): boolean {
  const { layout, packing, signed, bits } = format;
  const endsOnByte = (width * height * bits) % 8 === 0;
  return ['mono', 'bayer', 'rgb', 'bgr'].includes(layout) && packing in PACKINGS && !signed && endsOnByte;
}

/** Bytes of no known format are shown as grey, in the frame's number of rows if it has one. */
function bytesAsRaster(pixels: Uint8Array, rows: unknown): Raster {
  const length = Math.max(pixels.length, 1);
  const isUsable = Number.isInteger(rows) && length / LONGEST_SIDE <= Number(rows);
  const height = isUsable ? Math.min(Number(rows), length, LONGEST_SIDE) : Math.ceil(Math.sqrt(length));
  const width = Math.ceil(length / height);
  return { width, height, channels: 1, depth: 8, samples: Buffer.concat([pixels], width * height) };
}

/** The picture of a frame. `format` is what `fromRaster` needs; without it, the picture has lost bits. */
export function toRaster(
  pixels: Uint8Array,
  frame: Record<string, unknown>,
): { raster: Raster; format?: string } {
  let picture: CheckedPicture;
  try {
    picture = checkPicture(pixels, frame);
  } catch {
    return { raster: bytesAsRaster(pixels, frame.height), format: 'Mono8' };
  }
  const { width, height, format } = picture;
  const channels = format.layout === 'mono' || format.layout === 'bayer' ? 1 : 3;
  const raster: Raster = { width, height, channels, depth: 8, samples: pixels };
  if (!fitsRaster(picture)) {
    raster.samples = (channels === 1 ? toGrey8 : toRgb8)(picture, { method: 'bilinear' });
    return { raster };
  }
  if (format.depth > 8) {
    raster.depth = 16;
    raster.samples = Buffer.allocUnsafe(2 * channels * width * height);
    PACKINGS[format.packing]!.unpack(pixels, viewOf(raster.samples), format.depth);
  }
  if (format.layout === 'bgr') {
    if (raster.samples === pixels) raster.samples = Buffer.from(pixels);
    swapColours(raster);
  }
  return { raster, format: format.name };
}

/** The first `length` bytes that a raster holds in `format`. It may change the raster. */
export function fromRaster(raster: Raster, format: PixelFormat, length: number): Uint8Array {
  if (format.layout === 'bgr') swapColours(raster);
  if (raster.depth === 8) return raster.samples.subarray(0, length);
  const pixels = Buffer.alloc(Math.min(length, raster.samples.length));
  PACKINGS[format.packing]!.pack(viewOf(raster.samples), pixels, format.depth);
  return pixels;
}
