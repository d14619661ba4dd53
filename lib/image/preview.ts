import { toGrey8 } from './convert';
import { develop, finalSize } from './develop';
import { preloadSharp } from './load-sharp';
import type { DevelopOptions } from './options';
import type { Picture } from './picture';

const PREVIEW_QUALITY = 75;
const FINE_QUALITY = 96;
/** The figures are taken from about this many pixels, on evenly spread rows. */
const SAMPLED_PIXELS = 100_000;

/** The options of `preview`, which chooses the method, output, depth and quality itself. */
export interface PreviewOptions extends DevelopOptions {
  maxWidth?: number;
  /** For a picture that is zoomed into, where the JPEG's blocks would pass for defects. */
  isFine?: boolean;
}

/** A small JPEG, with figures for setting exposure and focus. */
export interface Preview<Bytes extends Uint8Array = Buffer> {
  jpeg: Bytes;
  /** The size of the JPEG. */
  width: number;
  height: number;
  /** Pixel counts for 256 levels of the frame's brightness, before any tone correction. */
  histogram: number[];
  /** The root mean square of the Laplacian at full resolution, in percent of the mean brightness. Higher is sharper. */
  focus: number;
}

function measure(picture: Picture): Pick<Preview, 'histogram' | 'focus'> {
  const { width, height } = picture;
  const grey = toGrey8(picture, { method: 'bilinear' });
  const rowStep = Math.ceil((width * height) / SAMPLED_PIXELS);
  const histogram = new Array<number>(256).fill(0);
  let brightness = 0;
  let energy = 0;
  let count = 0;
  for (let y = 0; y < height; y += rowStep) {
    for (let x = 0, at = y * width; x < width; x++, at++) {
      const value = grey[at]!;
      histogram[value]!++;
      if (x < 2 || y < 2 || x >= width - 2 || y >= height - 2) continue;
      // Two pixels apart, so that what remains of the mosaic does not pass for detail.
      const around = grey[at - 2]! + grey[at + 2]! + grey[at - 2 * width]! + grey[at + 2 * width]!;
      energy += (4 * value - around) ** 2;
      brightness += value;
      count++;
    }
  }
  const focus = brightness === 0 ? 0 : (100 * Math.sqrt(energy / count)) / (brightness / count);
  return { histogram, focus: Number(focus.toFixed(2)) };
}

/** Makes the preview that the editor shows of a frame. */
export async function preview(
  picture: Picture,
  { maxWidth = 640, isFine, ...options }: PreviewOptions = {},
): Promise<Preview<Uint8Array>> {
  // A preview's error is not logged, so it must not use up the one full explanation that loadSharp gives.
  const failure = preloadSharp();
  if (failure) throw failure;
  const figures = measure(picture);
  const [fullWidth, fullHeight] = finalSize(options.crop ?? picture, options);
  // A line-scan frame may be far taller than wide.
  const scale = Math.min(maxWidth / fullWidth, (2 * maxWidth) / fullHeight);
  const side = (full: number): number => Math.max(Math.round(full * scale), 1);
  const { data, width, height } = await develop(picture, {
    ...options,
    depth: 8,
    // Scaling down by half hides what the better methods add.
    method: scale <= 0.5 ? 'bilinear' : 'malvar',
    output: 'jpeg',
    quality: isFine ? FINE_QUALITY : PREVIEW_QUALITY,
    resize: scale < 1 ? { width: side(fullWidth), height: side(fullHeight) } : options.resize,
  });
  return { jpeg: data, width, height, ...figures };
}
