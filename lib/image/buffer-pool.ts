const MAX_FREE_BUFFERS = 4;

/** Reuses large buffers, because the first access to a new megabyte costs more than demosaicing it. */
export class BufferPool {
  /** From the smallest to the largest. */
  private readonly free: ArrayBufferLike[] = [];

  constructor(private readonly create: (bytes: number) => ArrayBufferLike) {}

  /**
   * Sizes are rounded up to a power of two, so that frames of changing sizes leave little garbage: V8 is slow to
   * collect shared memory. The part that is never accessed costs nothing.
   */
  take(bytes: number): Uint8Array {
    const index = this.free.findIndex(({ byteLength }) => byteLength >= bytes);
    if (index >= 0) return new Uint8Array(this.free.splice(index, 1)[0]!, 0, bytes);
    this.free.pop();
    return new Uint8Array(this.create(2 ** Math.ceil(Math.log2(bytes))), 0, bytes);
  }

  release({ buffer }: Uint8Array): void {
    this.free.push(buffer);
    this.free.sort((a, b) => a.byteLength - b.byteLength);
    if (this.free.length > MAX_FREE_BUFFERS) this.free.shift();
  }
}
