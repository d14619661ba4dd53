/** Memory that is used again, since the first touch of a fresh megabyte costs more than demosaicing it. */
export class Spares<Memory extends ArrayBufferLike> {
  /** From the smallest to the largest. */
  private readonly spares: Memory[] = [];

  constructor(
    private readonly create: (bytes: number) => Memory,
    private readonly most = 4,
  ) {}

  /**
   * At least `bytes`. Sizes are powers of two, so that frames of ever new sizes leave little garbage: V8 is in no
   * hurry to collect shared memory. What is never touched costs nothing.
   */
  take(bytes: number): Memory {
    const index = this.spares.findIndex(({ byteLength }) => byteLength >= bytes);
    if (index >= 0) return this.spares.splice(index, 1)[0]!;
    this.spares.pop();
    return this.create(2 ** Math.ceil(Math.log2(bytes)));
  }

  giveBack(memory: Memory): void {
    this.spares.push(memory);
    this.spares.sort((a, b) => a.byteLength - b.byteLength);
    if (this.spares.length > this.most) this.spares.shift();
  }
}

/** Hands bytes to a thread with one copy, where postMessage would make two of their whole backing store. */
export class SharedCopies {
  private readonly spares = new Spares((bytes) => new SharedArrayBuffer(bytes));

  /** Runs `use` on a copy of `bytes` that all threads see. The copy is valid until `use` has finished. */
  async lend<Value>(bytes: Uint8Array, use: (copy: Uint8Array) => Promise<Value>): Promise<Value> {
    const memory = this.spares.take(bytes.length);
    const copy = new Uint8Array(memory, 0, bytes.length);
    copy.set(bytes);
    try {
      return await use(copy);
    } finally {
      this.spares.giveBack(memory);
    }
  }
}
