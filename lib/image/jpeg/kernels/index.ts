// A baseline JPEG encoder (ITU-T T.81) in AssemblyScript, for grey and for YCbCr 4:2:0. It takes a picture in strips
// and leaves the file in its memory. ../encode.ts describes the exports.
import { toYCbCr } from './colour';
import { BLOCK_BYTES, BOOK_BYTES, drain, endScan, startScan, writeBlock } from './entropy';
import { GROUP_BYTES, QUANTISER_BYTES, transform } from './transform';

/** The side of a minimum coded unit in colour: four blocks of luma, and one each of Cb and Cr. */
const UNIT: usize = 16;
const BLOCK: usize = 8;
const LANE: usize = 4;
const SLACK: usize = 64;
const PAGE_BITS: usize = 16;

// Of each pair, the first is for luma and the second for chroma.
const quantisers = memory.data(2 * <i32>QUANTISER_BYTES, 64);
const books = memory.data(2 * <i32>BOOK_BYTES, 64);
const groups = memory.data(4 * <i32>GROUP_BYTES, 64);
const predictors = memory.data(3 * 4, 4);

let width: usize = 0;
let channels: usize = 0;
let stride: usize = 0;
/** The most that a row of units can take, before 0xff bytes are doubled. */
let bandBytes: usize = 0;
let input: usize = 0;
let fileStart: usize = 0;
let fileEnd: usize = 0;

function growTo(end: usize): void {
  const missing = <i32>(end >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
}

function roundUp(value: usize, step: usize): usize {
  return (value + step - 1) & ~(step - 1);
}

/** Where the caller puts the two quantisers. */
export function quantisersAddress(): usize {
  return quantisers;
}

/** Where the caller puts the two code books. */
export function booksAddress(): usize {
  return books;
}

/** Where the caller puts each strip. */
export function inputAddress(): usize {
  return input;
}

/** Starts a file, and returns its address. */
export function begin(
  columns: usize,
  planes: usize,
  planeBytes: usize,
  stripRows: usize,
  headerBytes: usize,
): usize {
  width = columns;
  channels = planes;
  stride = planeBytes;
  bandBytes = (roundUp(width, UNIT) / UNIT) * 6 * BLOCK_BYTES + SLACK;
  input = roundUp(__heap_base, SLACK);
  fileStart = input + stripRows * channels * stride + bandBytes;
  fileEnd = fileStart + headerBytes;
  growTo(fileEnd);
  startScan(fileStart);
  memory.fill(predictors, 0, 3 * 4);
  return fileStart;
}

/** Repeats the last column and row up to whole units, which costs fewer bits than any edge would. */
function pad(rows: usize): void {
  const rowBytes = channels * stride;
  if (width % UNIT != 0) {
    for (let end = input + width; end < input + rows * rowBytes; end += stride) {
      v128.store(end, v128.load8_splat(end - 1));
    }
  }
  for (let row = rows; row % UNIT != 0; row++) {
    memory.copy(input + row * rowBytes, input + (rows - 1) * rowBytes, rowBytes);
  }
}

function encodeGreyBand(band: usize): void {
  for (let x: usize = 0; x < width; x += BLOCK) {
    const lane = (x / BLOCK) % 4;
    if (lane == 0) transform(groups, band + x, stride, quantisers);
    writeBlock(groups + lane * LANE, books, predictors);
  }
}

function encodeColourBand(band: usize): void {
  const rowBytes = 3 * stride;
  for (let row: usize = 0; row < UNIT; row += 2) toYCbCr(band + row * rowBytes, stride, width);
  const upper = groups;
  const lower = groups + GROUP_BYTES;
  const blue = groups + 2 * GROUP_BYTES;
  const red = groups + 3 * GROUP_BYTES;
  for (let x: usize = 0; x < width; x += UNIT) {
    const lumaLane = (x / BLOCK) % 4;
    const chromaLane = (x / UNIT) % 4;
    if (lumaLane == 0) {
      transform(upper, band + stride + x, rowBytes, quantisers);
      transform(lower, band + BLOCK * rowBytes + stride + x, rowBytes, quantisers);
    }
    if (chromaLane == 0) {
      transform(blue, band + x / 2, 2 * rowBytes, quantisers + QUANTISER_BYTES);
      transform(red, band + 2 * stride + x / 2, 2 * rowBytes, quantisers + QUANTISER_BYTES);
    }
    writeBlock(upper + lumaLane * LANE, books, predictors);
    writeBlock(upper + (lumaLane + 1) * LANE, books, predictors);
    writeBlock(lower + lumaLane * LANE, books, predictors);
    writeBlock(lower + (lumaLane + 1) * LANE, books, predictors);
    writeBlock(blue + chromaLane * LANE, books + BOOK_BYTES, predictors + 4);
    writeBlock(red + chromaLane * LANE, books + BOOK_BYTES, predictors + 8);
  }
}

function appendToFile(): void {
  growTo(fileEnd + 2 * bandBytes);
  fileEnd = drain(fileEnd);
}

/** Encodes the strip that lies in the input, and destroys it. */
export function encodeStrip(rows: usize): void {
  pad(rows);
  for (let row: usize = 0; row < rows; row += channels == 1 ? BLOCK : UNIT) {
    if (channels == 1) encodeGreyBand(input + row * stride);
    else encodeColourBand(input + row * 3 * stride);
    appendToFile();
  }
}

/** Ends the file, and returns the address after it. */
export function finish(): usize {
  endScan();
  appendToFile();
  store<u8>(fileEnd, 0xff);
  store<u8>(fileEnd, 0xd9, 1);
  return fileEnd + 2;
}
