/** Memory that is used again, since the first touch of a fresh megabyte costs more than demosaicing it. */
export class Spares<Memory extends ArrayBufferLike> {
  private readonly spares: Memory[] = [];

  constructor(
    private readonly create: (bytes: number) => Memory,
    private readonly most = 4,
  ) {}

  /** At least `bytes`, and at most twice as many. */
  take(bytes: number): Memory {
    const index = this.spares.findLastIndex(
      ({ byteLength }) => byteLength >= bytes && byteLength <= 2 * bytes,
    );
    return index < 0 ? this.create(bytes) : this.spares.splice(index, 1)[0]!;
  }

  giveBack(memory: Memory): void {
    if (this.spares.push(memory) > this.most) this.spares.shift();
  }
}
