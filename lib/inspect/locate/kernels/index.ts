// The kernels of locating, in AssemblyScript. ../kernel-module.ts describes them, and lays out their memory.
export { halve } from './halve';
export { compareTiles, resample, setPicture } from './sample';
export { correlate, directions, nextPeak } from './search';

/** The first address that the caller may use. */
export function firstFree(): usize {
  return __heap_base;
}
