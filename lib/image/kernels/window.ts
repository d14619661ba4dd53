// The working rows of the directional method (see directional.ts).
//
// All planes lie one after another in a window, which slides on by a row for each row of the picture. A plane's newest
// row thus replaces the oldest of the next plane. Rows are a fixed distance apart, so every value that a step reads
// is a constant offset from one address. A ring for each plane would spend a third of all instructions on addresses.
import { allocate } from './rows';
import { copyBytes } from './unpack';

// How many rows each step lags behind the row last read.
export const DIFFERENCES_LAG = 2;
export const CHANGE_LAG = 3;
export const ROUGHNESS_LAG = 4;
export const GREEN_LAG = 6;
export const BENDS_LAG = 8;
export const DIAGONAL_LAG = 11;
/** The lag of the last step, which is also how far this method reads around a pixel. */
export const DIRECTIONAL_REACH = 12;

/**
 * From a row to the next: enough for the widest picture, and an odd number of cache lines so that rows do not compete
 * for the same ones. What a narrower picture leaves untouched costs no memory.
 */
export const ROW = (1 << 17) + 37 * 64;
/** Room before a row, for reading to the left of its first value. */
const LEFT = 64;

// The planes. Each lies after the one before by the lag of its own oldest row, less that of the other's newest, plus 1.
// Those in pairs have one plane for the own sites and one for the green sites to their right.
export const RAW_OWN = LEFT + GREEN_LAG * ROW;
export const RAW_GREEN = RAW_OWN + (CHANGE_LAG + 1 + 1) * ROW;
export const ACROSS_OWN = RAW_GREEN + (GREEN_LAG + 1) * ROW;
export const ACROSS_GREEN = ACROSS_OWN + (GREEN_LAG - DIFFERENCES_LAG + 1) * ROW;
export const DOWN_OWN = ACROSS_GREEN + (GREEN_LAG + 2 - DIFFERENCES_LAG + 1) * ROW;
export const DOWN_GREEN = DOWN_OWN + (GREEN_LAG + 1 - DIFFERENCES_LAG + 1) * ROW;
export const CHANGE_ACROSS_OWN = DOWN_GREEN + (ROUGHNESS_LAG + 1 - DIFFERENCES_LAG + 1) * ROW;
export const CHANGE_ACROSS_GREEN = CHANGE_ACROSS_OWN + (ROUGHNESS_LAG + 1 - CHANGE_LAG + 1) * ROW;
export const CHANGE_DOWN_OWN = CHANGE_ACROSS_GREEN + (ROUGHNESS_LAG + 1 - CHANGE_LAG + 1) * ROW;
export const CHANGE_DOWN_GREEN = CHANGE_DOWN_OWN + (ROUGHNESS_LAG + 1 - CHANGE_LAG + 1) * ROW;
// The others have values at the own sites only.
export const ROUGH_ACROSS = CHANGE_DOWN_GREEN + (DIRECTIONAL_REACH - CHANGE_LAG + 1) * ROW;
export const ROUGH_DOWN = ROUGH_ACROSS + (DIRECTIONAL_REACH + 1 - ROUGHNESS_LAG + 1) * ROW;
export const GREEN = ROUGH_DOWN + (DIRECTIONAL_REACH + 1 - ROUGHNESS_LAG + 1) * ROW;
export const MINUS_OWN = GREEN + (DIAGONAL_LAG + 3 - GREEN_LAG + 1) * ROW;
export const GREEN_BEND = MINUS_OWN + (DIAGONAL_LAG + 3 - GREEN_LAG + 1) * ROW;
export const DIFFERENCE_BEND = GREEN_BEND + (DIAGONAL_LAG + 3 - BENDS_LAG + 1) * ROW;
export const GREEN_BEND_SUM = DIFFERENCE_BEND + (DIAGONAL_LAG - BENDS_LAG + 1) * ROW;
export const DIFFERENCE_BEND_SUM = GREEN_BEND_SUM + ROW;
export const SLOPE = DIFFERENCE_BEND_SUM + (DIRECTIONAL_REACH + 1 - DIAGONAL_LAG + 1) * ROW;
export const MINUS_OTHER = SLOPE + (DIRECTIONAL_REACH + 1 - DIAGONAL_LAG + 1) * ROW;

const WINDOW_ROWS = MINUS_OTHER / ROW - DIAGONAL_LAG + 1;
/** After so many rows the window is copied back to its start. */
const SLIDE_ROWS = 64;

let start: usize = 0;
let window: usize = 0;
let usedBytes = 0;

/** Allocates the window, for rows of `bytes` each. */
export function reserveWindow(bytes: i32): void {
  usedBytes = bytes;
  start = window = allocate((DIRECTIONAL_REACH + WINDOW_ROWS + SLIDE_ROWS) * ROW) + DIRECTIONAL_REACH * ROW;
}

/** Makes room for the next row of every plane. */
export function slideWindow(): void {
  window += ROW;
  if (window < start + SLIDE_ROWS * ROW) return;
  for (let row = LEFT; row < WINDOW_ROWS * ROW; row += ROW) copyBytes(start + row, window + row, usedBytes);
  window = start;
}

/** The address from which the planes' offsets lead to the row that lags `lag` behind the last. */
export function rowAt(lag: i32): usize {
  return window - lag * ROW;
}
