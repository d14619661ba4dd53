// Cuts a rectangle of the reference out of a picture in which the part lies shifted and turned.
import type { Plane, Rectangle } from '../../image/picture';
import { place } from '../geometry';
import type { Placement } from '../geometry';
import { wasm } from './kernel-module';

/** The first and the number of the pixels, along a side of `size`, that interpolation between `places` reads. */
function span(places: number[], size: number): [number, number] {
  const clamp = (value: number): number => Math.min(Math.max(value, 0), size - 1);
  const first = clamp(Math.floor(Math.min(...places)));
  return [first, clamp(Math.ceil(Math.max(...places))) - first + 1];
}

/**
 * The pixels of `area`, a rectangle of the reference, as they lie in `source`. They are interpolated bilinearly, so
 * a shift by whole pixels changes none. Outside the source stands its nearest pixel.
 */
export function warp(source: Plane, channels: 1 | 3, area: Rectangle, placement: Placement): Plane {
  const { width, height } = area;
  const corners = [area.x, area.x + width - 1].flatMap((x) =>
    [area.y, area.y + height - 1].map((y) => place({ x, y }, placement)),
  );
  const [left, columns] = span(
    corners.map(({ x }) => x),
    source.width,
  );
  const [top, rows] = span(
    corners.map(({ y }) => y),
    source.height,
  );
  const rowBytes = columns * channels;

  wasm.releaseAll();
  const input = wasm.allocate((rows + 1) * rowBytes);
  const output = wasm.allocate(width * height * channels);
  const window = wasm.bytesAt(input, rows * rowBytes);
  for (let row = 0; row < rows; row++) {
    const start = ((top + row) * source.width + left) * channels;
    window.set(source.samples.subarray(start, start + rowBytes), row * rowBytes);
  }
  wasm.kernels.setPicture(input, columns, rows);
  for (let row = 0; row < height; row++) {
    const { x, y } = place({ x: area.x, y: area.y + row }, placement);
    const to = output + row * width * channels;
    wasm.kernels.resample(to, width, channels, x - left, y - top, placement.cos, placement.sin);
  }
  return { samples: wasm.bytesAt(output, width * height * channels).slice(), width, height };
}

/**
 * Interpolation blurs most halfway between two pixels, and not at all on one. This is the mean of four warps that
 * lie half a pixel apart, and blurs about equally at every place.
 */
export function warpEvenly(source: Plane, channels: 1 | 3, area: Rectangle, placement: Placement): Plane {
  const { x, y } = placement.shift;
  const [a, b, c, d] = [-0.25, 0.25].flatMap((right) =>
    [-0.25, 0.25].map(
      (down) => warp(source, channels, area, { ...placement, shift: { x: x + right, y: y + down } }).samples,
    ),
  ) as [Uint8Array, Uint8Array, Uint8Array, Uint8Array];
  for (let at = 0; at < a.length; at++) a[at] = (a[at]! + b[at]! + c[at]! + d[at]! + 2) >> 2;
  return { samples: a, width: area.width, height: area.height };
}
