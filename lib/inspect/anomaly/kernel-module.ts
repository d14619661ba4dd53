import { KernelMemory } from '../../common/kernel-memory';
import type { MemoryExports } from '../../common/kernel-memory';

/** The exports of kernels/index.ts, which explains them. Arrays are given by their addresses. */
interface Kernels extends MemoryExports {
  addRow(sums: number, row: number, count: number, weight: number): void;
  averageColumns(
    to: number,
    width: number,
    sums: number,
    known: number,
    from: number,
    channels: number,
  ): void;
  blur(to: number, from: number, width: number, height: number, size: number): void;
  halve(to: number, from: number, width: number, height: number, size: number): void;
  opponents(pixels: number, count: number, dark: number): void;
  energies(to: number, from: number, width: number, height: number): void;
  join(
    to: number,
    fine: number,
    coarse: number,
    colours: number,
    count: number,
    faint: number,
    weight: number,
  ): void;
  contrast(to: number, cells: number, around: number, count: number): void;
  addProducts(matrix: number, descriptor: number): void;
  transform(to: number, from: number, count: number, mean: number, matrix: number): void;
  quantise(to: number, from: number, count: number, factor: number): void;
  squaredLengths(to: number, from: number, count: number): void;
  blockSums(to: number, pixels: number, reference: number, width: number, height: number, side: number): void;
  differences(to: number, pixels: number, reference: number, count: number, gain: number): number;
  planesBytes(width: number, height: number): number;
  scratchBytes(width: number, height: number): number;
  toPlanes(to: number, grid: number, width: number, height: number): void;
  search(
    costs: number,
    shifts: number,
    query: number,
    good: number,
    width: number,
    height: number,
    reach: number,
    scratch: number,
  ): void;
  residuals(
    to: number,
    query: number,
    goods: number,
    costs: number,
    shifts: number,
    pitch: number,
    count: number,
    width: number,
    height: number,
    usual: number,
    estimates: number,
  ): void;
}

/** The kernels of anomaly detection, and their memory. */
export const wasm = new KernelMemory<Kernels>(__dirname);
