// What is measured at each pixel.
import { addScaled, VECTOR, within } from './filters';

/**
 * Turns `count` pixels of red, green and blue into brightness, red against blue, and green against both. It takes the
 * root of each level plus `dark` first, so that a mark counts for more on a dark ground than beside a highlight.
 */
export function opponents(pixels: usize, count: i32, dark: f32): void {
  // A step of one level at middle grey stays 1.
  const factor = f32x4.splat(sqrt<f32>(dark + 128) * 2);
  for (let at = pixels; at < pixels + count * VECTOR; at += VECTOR) {
    const levels = f32x4.pmax(f32x4.add(v128.load(at), f32x4.splat(dark)), f32x4.splat(0));
    const roots = f32x4.mul(f32x4.sqrt(levels), factor);
    const red = f32x4.extract_lane(roots, 0);
    const green = f32x4.extract_lane(roots, 1);
    const blue = f32x4.extract_lane(roots, 2);
    v128.store(at, f32x4((red + green + blue) / 3, (red - blue) / 2, (green + green - red - blue) / 4, 0));
  }
}

/** Scharr's derivative, from the differences across the middle and the two sides. */
function slope(middle: v128, sides: v128): v128 {
  return addScaled(f32x4.mul(middle, f32x4.splat(10.0 / 32)), sides, 3.0 / 32);
}

function brightness(pixel: v128): f32 {
  return f32x4.extract_lane(pixel, 0);
}

/**
 * Gives each pixel eight magnitudes: of the slope of brightness in four directions, of its curvature in a dark and in a
 * bright line or spot, and of the slope of each colour.
 */
export function energies(to: usize, from: usize, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) {
    const above = from + within(y - 1, height) * width * VECTOR;
    const row = from + y * width * VECTOR;
    const below = from + within(y + 1, height) * width * VECTOR;
    for (let x = 0; x < width; x++, to += 2 * VECTOR) {
      const left = within(x - 1, width) * VECTOR;
      const middle = x * VECTOR;
      const right = within(x + 1, width) * VECTOR;
      const falling = f32x4.sub(v128.load(below + right), v128.load(above + left));
      const rising = f32x4.sub(v128.load(above + right), v128.load(below + left));
      const dx = slope(f32x4.sub(v128.load(row + right), v128.load(row + left)), f32x4.add(falling, rising));
      const dy = slope(
        f32x4.sub(v128.load(below + middle), v128.load(above + middle)),
        f32x4.sub(falling, rising),
      );
      const alongX = f32x4.mul(f32x4.splat(brightness(dx)), f32x4(1, 0, Mathf.SQRT1_2, Mathf.SQRT1_2));
      const slopes = addScaled(alongX, f32x4(0, 1, Mathf.SQRT1_2, -Mathf.SQRT1_2), brightness(dy));
      v128.store(to, f32x4.abs(slopes));

      // The Hessian's eigenvalues are mean ± spread.
      const twice = load<f32>(row + middle) * 2;
      const xx = load<f32>(row + left) + load<f32>(row + right) - twice;
      const yy = load<f32>(above + middle) + load<f32>(below + middle) - twice;
      const xy =
        (load<f32>(above + left) +
          load<f32>(below + right) -
          load<f32>(above + right) -
          load<f32>(below + left)) /
        2;
      const mean = (xx + yy) / 4;
      const spread = sqrt<f32>((xx - yy) * (xx - yy) + xy * xy) / 4;
      const lines = f32x4.pmax(f32x4(spread + mean, spread - mean, 0, 0), f32x4.splat(0));
      const colours = f32x4.sqrt(f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy)));
      v128.store(to, v128.shuffle<f32>(lines, colours, 0, 1, 5, 6), VECTOR);
    }
  }
}

/** The length of a descriptor, as in descriptors.ts. */
export const FEATURES = 40;
/** The size of a descriptor of floats, in bytes. */
export const FLOATS = 4 * FEATURES;
/** The size of a quantised descriptor, in bytes. */
export const WORDS = 2 * FEATURES;

/** Roots keep a strong edge from drowning a faint mark. */
function compressed(at: usize, faint: f32): v128 {
  return f32x4.sqrt(f32x4.add(v128.load(at), f32x4.splat(faint)));
}

/** Joins the energies of two levels and the colour of `count` cells, to half a descriptor each. */
export function join(
  to: usize,
  fine: usize,
  coarse: usize,
  colours: usize,
  count: i32,
  faint: f32,
  weight: f32,
): void {
  for (let at = 0; at < 2 * VECTOR * count; at += 2 * VECTOR, to += FLOATS / 2, colours += VECTOR) {
    v128.store(to, compressed(fine + at, faint));
    v128.store(to, compressed(fine + at + VECTOR, faint), VECTOR);
    v128.store(to, compressed(coarse + at, faint), 2 * VECTOR);
    v128.store(to, compressed(coarse + at + VECTOR, faint), 3 * VECTOR);
    v128.store(to, f32x4.mul(v128.load(colours), f32x4.splat(weight)), 4 * VECTOR);
  }
}

/** Makes `count` descriptors: how each cell differs from its surroundings, and then those. */
export function contrast(to: usize, cells: usize, around: usize, count: i32): void {
  for (let cell = 0; cell < count; cell++, to += FLOATS / 2) {
    for (const end = to + FLOATS / 2; to < end; to += VECTOR, cells += VECTOR, around += VECTOR) {
      v128.store(to, f32x4.sub(v128.load(cells), v128.load(around)));
      v128.store(to + FLOATS / 2, v128.load(around));
    }
  }
}
