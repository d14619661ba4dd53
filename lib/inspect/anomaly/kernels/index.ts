// The kernels of anomaly detection. A grid holds its cells row by row, and each cell is a whole number of vectors.
export { addRow, averageColumns, blur, halve } from './filters';
export { contrast, energies, join, opponents } from './features';
export { addProducts, quantise, squaredLengths, transform } from './algebra';
export { blockSums, differences } from './light';
export { residuals } from './matching';
export { planesBytes, scratchBytes, search, toPlanes } from './search';

/** The first address after the module's own data. */
export function firstFree(): usize {
  return __heap_base;
}
