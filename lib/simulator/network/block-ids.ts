import type { Faults } from '../faults';

const IDS_IN_A_ROW = 6;
const JUMP = 1000;

/** Numbers the blocks of the stream, in each of the ways that the fault `blockIds` offers. */
export class BlockIds {
  private count = 1;
  private taken = 0;

  constructor(
    private readonly faults: Faults,
    private readonly isExtended: () => boolean,
  ) {}

  /** The id that the next block will have. */
  get next(): number {
    return this.after(0);
  }

  /** The id of the block that follows so many more, if the count goes on evenly. */
  after(blocks: number): number {
    const count = this.count + blocks;
    if (this.isExtended()) return count;
    return this.faults.blockIds === 'throughZero' ? count & 0xffff : ((count - 1) % 0xffff) + 1;
  }

  take(): number {
    const { blockIds } = this.faults;
    const id = this.next;
    const endsRow = ++this.taken % IDS_IN_A_ROW === 0;
    if (blockIds === 'constant' || (endsRow && blockIds === 'restarting')) this.count = 1;
    else this.count += endsRow && blockIds === 'jumping' ? JUMP : 1;
    return id;
  }

  restart(): void {
    this.count = this.faults.firstBlockId || 1;
  }
}
