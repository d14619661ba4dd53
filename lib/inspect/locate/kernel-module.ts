import { KernelMemory } from '../../common/kernel-memory';
import type { MemoryExports } from '../../common/kernel-memory';

/** The exports of kernels/index.ts. Pictures and lists are given by their addresses. */
interface Kernels extends MemoryExports {
  halve(to: number, from: number, width: number, height: number): void;
  /** For `resample` and `compareTiles`. They read up to a row beyond it. */
  setPicture(address: number, width: number, height: number): void;
  resample(to: number, count: number, channels: number, x: number, y: number, cos: number, sin: number): void;
  compareTiles(
    to: number,
    centres: number,
    vectors: number,
    count: number,
    faint: number,
    x: number,
    y: number,
    cos: number,
    sin: number,
  ): void;
  /** A direction has the length `unit`, and less where the gradient is not well above `faint`. */
  directions(
    to: number,
    stride: number,
    from: number,
    width: number,
    height: number,
    faint: number,
    unit: number,
  ): void;
  /** An edge is an offset in bytes and a direction. Rows are scored in whole groups of 16. */
  correlate(
    scores: number,
    field: number,
    stride: number,
    width: number,
    height: number,
    edges: number,
    count: number,
    least: number,
  ): void;
  nextPeak(scores: number, stride: number, index: number, end: number, least: number): number;
}

/** The kernels of locating, and their memory. */
export const wasm = new KernelMemory<Kernels>(__dirname);
