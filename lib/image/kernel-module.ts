import { instantiateKernels } from '../common/wasm';
import { RAW_OUTPUTS } from './options';

/** The kernels' enum Layout, in its order. */
export const LAYOUTS = [
  'mono',
  'bayer',
  'rgb',
  'bgr',
  'rgba',
  'bgra',
  'planar',
  'fullYuv',
  'limitedYuv',
] as const;
/** The kernels' enum Packing, in its order. */
export const PACKINGS = ['none', 'pairs', 'stream', 'word32', 'lowBitsFirst', '565'] as const;
/** The kernels' enum Target, in its order. */
export const TARGETS = [...RAW_OUTPUTS, 'planes'] as const;
/** One of TARGETS. */
export type Target = (typeof TARGETS)[number];
/** The Bayer orders, by the position of red among the first 2 x 2 pixels. */
export const ORDERS = ['RG', 'GR', 'GB', 'BG'] as const;

/** The exports of kernels/index.ts. */
interface Kernels {
  memory: { buffer: ArrayBuffer };
  setSource(
    width: number,
    height: number,
    layout: number,
    packing: number,
    bits: number,
    depth: number,
    order: number,
    signed: boolean,
  ): void;
  /** @returns how many rows above and below a strip it needs */
  setWork(
    x: number,
    y: number,
    columns: number,
    method: number,
    target: number,
    depth: number,
    toned: boolean,
  ): number;
  /** Lays out the memory for one strip. It may grow, which detaches earlier views. */
  reserve(inputBytes: number, outputBytes: number): void;
  inputAddress(): number;
  outputAddress(): number;
  tonesAddress(): number;
  yuvAddress(): number;
  /** Strips come in order, from the top. `from`, in the input, holds `pixel` of the first plane; `to` lies in the output. */
  developStrip(
    from: number,
    pixel: number,
    planeBytes: number,
    to: number,
    top: number,
    rows: number,
    rowBytes: number,
  ): void;
}

let loaded: Kernels | undefined;

/** Loads the WebAssembly that is built from kernels/, once in each thread. */
export function loadKernels(): Kernels {
  return (loaded ??= instantiateKernels<Kernels>(__dirname));
}
