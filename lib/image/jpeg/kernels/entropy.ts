// Huffman coding. JPEG's bits run from the top of each byte, and WebAssembly has no big-endian store. So they are
// first written downwards in memory, eight bytes at a time without a branch, and `drain` turns them round.
import { NONZERO } from './transform';

// A code book has a word for everything that can be written: the Huffman code and the value's own bits, above six
// bits for their length. ../tables.ts fills it.
const LENGTH_BITS = 6;
/** The word for a DC difference of 0, amid those from -2048 to 2047. */
const DC_ZERO: usize = 4 * 2048;
/** The word for an AC value of 0, amid those from -1024 to 1023. Each value has 16, one for each run of zeros. */
const AC_ZERO: usize = 4 * (4096 + 16 * 1024);
/** The size of a code book. */
export const BOOK_BYTES: usize = 4 * (4096 + 16 * 2048);
const LONGEST_RUN = 15;
/** The most that a block can take: 64 words of 26 bits. */
export const BLOCK_BYTES: usize = 208;

/** The latest bits, of which the lowest `pendingCount` do not yet fill a byte. */
let pending: u64 = 0;
let pendingCount: u32 = 0;
/** Eight bytes below the end of the next byte. */
let cursor: usize = 0;
let top: usize = 0;

/** Starts a scan. Its bytes wait below `end` until they are drained. */
export function startScan(end: usize): void {
  top = end;
  cursor = end - 8;
  pendingCount = 0;
}

function append(bits: u64, word: u32): u64 {
  return (bits << u64(word)) | u64(word >> LENGTH_BITS);
}

function lengthOf(word: u32): u32 {
  return word & ((1 << LENGTH_BITS) - 1);
}

function write(word: u32): void {
  const count = pendingCount + lengthOf(word);
  pending = append(pending, word);
  store<u64>(cursor, pending << u64(0 - count));
  cursor -= count >> 3;
  pendingCount = count & 7;
}

/** Writes a block, given the address of its lane in a group. `predictor` holds its component's last DC value. */
export function writeBlock(block: usize, book: usize, predictor: usize): void {
  const dc = <i32>load<i16>(block);
  let word = load<u32>(book + DC_ZERO + ((dc - load<i32>(predictor)) << 2));
  store<i32>(predictor, dc);
  let left = (u64(load<u32>(block, NONZERO)) | (u64(load<u32>(block, NONZERO + 16)) << 32)) >> 1;
  const words = book + AC_ZERO;
  // The loop is `write` with its state in registers, and then finds the next word.
  let bits = pending;
  let count = pendingCount;
  let to = cursor;
  let next = 0;
  while (true) {
    bits = append(bits, word);
    count += lengthOf(word);
    store<u64>(to, bits << u64(0 - count));
    to -= count >> 3;
    count &= 7;
    if (!left) break;
    const index = <i32>ctz(left);
    const run = index - next;
    if (run > LONGEST_RUN) {
      word = load<u32>(words, 4 * LONGEST_RUN);
      next += LONGEST_RUN + 1;
      continue;
    }
    word = load<u32>(words + (i32(load<i16>(block + (index << 4), 16)) << 6) + (run << 2));
    next = index + 1;
    left &= left - 1;
  }
  pending = bits;
  pendingCount = count;
  cursor = to;
  if (next < 63) write(load<u32>(words));
}

/** Fills the last byte with ones. */
export function endScan(): void {
  write((0x7f << LENGTH_BITS) | 7);
}

/** Moves the whole bytes so far to `to`, with a zero after each 0xff. Returns their end, and may write 16 beyond. */
export function drain(to: usize): usize {
  const bottom = cursor + 8;
  let from = top;
  while (from > bottom) {
    const bytes = i8x16.swizzle(
      v128.load(from - 16),
      i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
    );
    v128.store(to, bytes);
    const available = <i32>min<usize>(from - bottom, 16);
    const plain = ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))));
    if (plain >= available) {
      from -= available;
      to += available;
    } else {
      store<u8>(to + plain + 1, 0);
      from -= plain + 1;
      to += plain + 2;
    }
  }
  cursor = top - 8;
  return to;
}
