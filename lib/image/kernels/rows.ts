// Working memory. A frame passes through a few rows at a time, so that they stay in the cache.

/** Room on both sides of a row: for mirrored pixels, and for vectors that run over its ends. */
const SLACK: usize = 256;
const PAGE_BITS: usize = 16;

let top: usize = 0;

/** Frees all that has been allocated. */
export function releaseAll(): void {
  top = (__heap_base + 63) & ~63;
}

/** The distance between rows of `bytes` each. */
export function strideOf(bytes: usize): usize {
  return (bytes + 2 * SLACK + 63) & ~63;
}

/** The address of the first of `count` rows. */
export function allocate(bytes: usize, count: usize = 1): usize {
  const start = top + SLACK;
  top += strideOf(bytes) * count;
  const missing = <i32>(top >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  return start;
}

/** Reflects an index about the first and last pixel, which keeps the colour of a mosaic's site. */
export function mirror(index: i32, size: i32): i32 {
  if (size == 1) return 0;
  while (<u32>index >= <u32>size) index = index < 0 ? -index : 2 * (size - 1) - index;
  return index;
}

/** The latest rows of a plane. `count` is a power of two. */
@unmanaged
export class Ring {
  start: usize;
  stride: usize;
  mask: i32;

  static create(bytes: usize, count: i32): Ring {
    const ring = changetype<Ring>(allocate(offsetof<Ring>()));
    ring.start = allocate(bytes, count);
    ring.stride = strideOf(bytes);
    ring.mask = count - 1;
    return ring;
  }

  row(y: i32): usize {
    return this.start + <usize>(y & this.mask) * this.stride;
  }
}
