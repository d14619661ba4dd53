// Paints pixels one by one with a shader. Pixel values are reflectances.

/** The colour filter in front of the pixels: an RGGB mosaic, none, or one colour. */
export type Filter = 'bayer' | 'mono' | 'red' | 'green' | 'blue';
/** The reflectances of red, green and blue, where 1 is white. */
export type Colour = [number, number, number];

/** The stored value of 100% white. Noise of up to 3 is added later, so no value is above `BRIGHTEST`. */
export const WHITE = 202;
const BRIGHTEST = 252;

/** The colour of the pixel being painted. Shaders change it in place, as a picture has many pixels. */
const pixel = new Float64Array(3);

/** Gives the pixel a colour. */
export function setPixel(red: number, green: number, blue: number): void {
  pixel[0] = red;
  pixel[1] = green;
  pixel[2] = blue;
}

/** Mixes a share of `colour`, lit by `light`, into the pixel. */
export function blend(colour: Colour, light: number, share: number): void {
  if (share > 0) for (let c = 0; c < 3; c++) pixel[c]! += (colour[c]! * light - pixel[c]!) * share;
}

/** Limits a value to the range from 0 to 1. */
export function clamp(value: number): number {
  return value < 0 ? 0 : value > 1 ? 1 : value;
}

/** The same as Math.hypot, which is several times slower. */
export function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

/** Paints the rectangle that begins at an even `left` and `top`. */
export function paint(
  filter: Filter,
  left: number,
  top: number,
  width: number,
  height: number,
  shade: (x: number, y: number) => void,
): Uint8Array {
  const pixels = new Uint8Array(width * height);
  const fixed = ['red', 'green', 'blue'].indexOf(filter);
  const mono = filter === 'mono';
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      shade(left + x, top + y);
      const seen = mono
        ? 0.3 * pixel[0]! + 0.59 * pixel[1]! + 0.11 * pixel[2]!
        : pixel[fixed < 0 ? (x & 1) + (y & 1) : fixed]!;
      pixels[y * width + x] = Math.min(BRIGHTEST, Math.round(seen * WHITE));
    }
  }
  return pixels;
}
