// What is measured at each pixel.
import { addScaled, VECTOR, within } from './filters';

/** Turns `count` pixels of red, green and blue into brightness, red against blue, and green against both. */
export function opponents(pixels: usize, count: i32): void {
  for (let at = pixels; at < pixels + count * VECTOR; at += VECTOR) {
    const red = load<f32>(at);
    const green = load<f32>(at, 4);
    const blue = load<f32>(at, 8);
    v128.store(at, f32x4((red + green + blue) / 3, (red - blue) / 2, (2 * green - red - blue) / 4, 0));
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
 * Gives each pixel eight squares: of the slope of brightness in four directions, of its curvature in a dark and in a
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
      v128.store(to, f32x4.mul(slopes, slopes));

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
      const colours = f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy));
      v128.store(to, v128.shuffle<f32>(f32x4.mul(lines, lines), colours, 0, 1, 5, 6), VECTOR);
    }
  }
}

/** Replaces `count` energies by their fourth roots, so that a strong edge does not drown a faint mark. */
export function compress(values: usize, count: i32, faint: f32, factor: f32): void {
  for (let at = values; at < values + 4 * count; at += VECTOR) {
    const root = f32x4.sqrt(f32x4.sqrt(f32x4.add(v128.load(at), f32x4.splat(faint))));
    v128.store(at, f32x4.mul(root, f32x4.splat(factor)));
  }
}
