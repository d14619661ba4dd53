// A small picture for the editor, with the figures by which exposure and focus are set.
import { toGrey8 } from './convert';
import { develop } from './develop';
import type { Tone } from './options';
import type { Picture } from './picture';

const PREVIEW_QUALITY = 75;
/** The figures are taken from about this many pixels, on evenly spread rows. */
const SAMPLED_PIXELS = 100_000;

export interface PreviewOptions extends Tone {
  maxWidth?: number;
}

export interface Preview<Bytes extends Uint8Array = Buffer> {
  jpeg: Bytes;
  /** Of the JPEG. */
  width: number;
  height: number;
  /** 256 counts, by the frame's own brightness before any tone. */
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

export async function preview(
  picture: Picture,
  { maxWidth = 640, ...tone }: PreviewOptions = {},
): Promise<Preview<Uint8Array>> {
  const figures = measure(picture);
  // A line-scan frame may be far taller than wide.
  const scale = Math.min(maxWidth / picture.width, (2 * maxWidth) / picture.height);
  const side = (full: number): number => Math.max(Math.round(full * scale), 1);
  const { data, width, height } = await develop(picture, {
    ...tone,
    // Scaling down by half hides what the better methods add.
    method: scale <= 0.5 ? 'bilinear' : 'malvar',
    output: 'jpeg',
    quality: PREVIEW_QUALITY,
    resize: scale < 1 ? { width: side(picture.width), height: side(picture.height) } : undefined,
  });
  return { jpeg: data, width, height, ...figures };
}
