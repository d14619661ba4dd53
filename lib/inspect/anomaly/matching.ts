// Explains each cell by the cells near it in the good pictures. What remains unexplained is its residual.
import { copyBytes } from '../../common/copy-bytes';
import { FEATURES, gridOf } from './descriptors';
import type { Scale } from './descriptors';
import { smoothed } from './heat';
import { wasm } from './kernel-module';
import type { Size } from './reduce';
import { whiten } from './whitening';
import type { Whitening } from './whitening';

/** One standard deviation in a quantised descriptor, and in a residual. */
export const UNIT = 64;

/** Descriptors in the form that is compared: whitened, and rounded to 16 bits. */
export function encode(descriptors: Float32Array, whitening: Whitening): Int16Array {
  wasm.releaseAll();
  const [from, to] = [whiten(descriptors, whitening), wasm.allocate(2 * descriptors.length)];
  wasm.kernels.quantise(to, from, descriptors.length / FEATURES, UNIT);
  return new Int16Array(wasm.bytesAt(to, 2 * descriptors.length).slice().buffer);
}

/** The residual of each cell of `query`, from the cells of `goods` that lie within reach. `spread` is their whitening's. */
export function residualsOf(
  query: Int16Array,
  goods: Int16Array[],
  size: Size,
  scale: Scale,
  spread: number,
): Float32Array {
  const { width, height } = gridOf(size, scale);
  const { kernels } = wasm;
  // Searching writes whole vectors.
  const pitch = 16 * Math.ceil((width * height) / 4);
  wasm.releaseAll();
  const [cells, bank] = [wasm.upload(query), wasm.allocate(goods.length * query.byteLength)];
  const [costs, shifts] = [wasm.allocate(goods.length * pitch), wasm.allocate(goods.length * pitch)];
  const [scratch, result] = [
    wasm.allocate(kernels.scratchBytes(width, height)),
    wasm.allocate(4 * query.length),
  ];
  const planesBytes = kernels.planesBytes(width, height);
  const [planes, goodPlanes] = [wasm.allocate(planesBytes), wasm.allocate(planesBytes)];
  kernels.toPlanes(planes, cells, width, height);
  for (const [index, good] of goods.entries()) {
    const address = bank + index * good.byteLength;
    copyBytes(wasm.bytesAt(address, good.byteLength), good);
    kernels.toPlanes(goodPlanes, address, width, height);
    kernels.search(
      costs + index * pitch,
      shifts + index * pitch,
      planes,
      goodPlanes,
      width,
      height,
      scale.reach,
      scratch,
    );
  }
  kernels.residuals(
    result,
    cells,
    bank,
    costs,
    shifts,
    pitch,
    goods.length,
    width,
    height,
    (1 + spread) * UNIT ** 2,
    wasm.allocate(query.byteLength / height),
  );
  return wasm.floatsAt(result, query.length).slice();
}

/** The squared length of each residual, once it has been whitened, times its cell's weight. */
export function distancesOf(
  residuals: Float32Array,
  whitening: Whitening,
  weights: Float32Array,
  size: Size,
  scale: Scale,
): Float32Array {
  const count = residuals.length / FEATURES;
  wasm.releaseAll();
  const [from, to] = [whiten(residuals, whitening), wasm.allocate(4 * count)];
  wasm.kernels.squaredLengths(to, from, count);
  const distances = wasm.floatsAt(to, count).map((distance, cell) => distance * weights[cell]!);
  return scale.isPooled
    ? smoothed(distances.map(Math.sqrt), gridOf(size, scale)).map((root) => root ** 2)
    : distances;
}
