// Loads the kernels of locating, and hands out their memory.
import { instantiateKernels } from '../../common/wasm';

/** The exports of kernels/index.ts. Pictures and lists are given by their addresses. */
interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  firstFree(): number;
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

const PAGE_BYTES = 65_536;
/** Room around each allocation, for vectors that run over its ends. */
const SLACK = 64;

let loaded: Kernels | undefined;
let top = 0;

/** The kernels, which are loaded once in each thread. */
export function kernels(): Kernels {
  return (loaded ??= instantiateKernels<Kernels>(__dirname));
}

/** Frees all that has been allocated. Each piece of work starts with this. */
export function releaseAll(): void {
  top = kernels().firstFree();
}

/** The address of `bytes` of memory, not cleared. The memory may grow, which detaches earlier views. */
export function allocate(bytes: number): number {
  const { memory } = kernels();
  const address = SLACK * Math.ceil(top / SLACK + 1);
  top = address + bytes;
  const missing = top + SLACK - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return address;
}

/** A view of the kernels' memory, until the next allocation. */
export function bytesAt(address: number, length: number): Uint8Array {
  return new Uint8Array(kernels().memory.buffer, address, length);
}

/** Copies `data` to the kernels' memory, with `spare` bytes after it, and returns its address. */
export function upload(data: Uint8Array | Float32Array, spare = 0): number {
  const address = allocate(data.byteLength + spare);
  bytesAt(address, data.byteLength).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  return address;
}
