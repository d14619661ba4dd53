// Finds a taught pattern at any shift and angle, and cuts out the regions that follow it.
export { DEFAULT_MIN_SCORE } from './defaults';
export { warp, warpEvenly } from './warp';
export { findPattern } from './find';
export { learnPattern } from './learn';
export type { Pattern } from './learn';
