// The counters and the last rejects. They outlive a redeploy of their node.
import type { LazyPicture, Part } from './messages';
import type { Counters } from './state';

const MOST_REJECTS = 8;
const MOST_BYTES = 32 * 2 ** 20;
/** Regions may come in messages, with ever new names. */
const MOST_NAMES = 100;

interface Reject {
  id: string;
  text: string;
  atMs: number;
  picture?: LazyPicture;
}

const zero = (): Counters => ({ parts: 0, passed: 0, failed: 0, reasons: {}, regions: {} });

function withOneMore(before: Record<string, number>, names: string[]): Record<string, number> {
  const counts = new Map(Object.entries(before));
  for (const name of names) {
    if (counts.has(name) || counts.size < MOST_NAMES) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return Object.fromEntries(counts);
}

function bytesOf({ picture }: Reject): number {
  if (!picture) return 0;
  const { source } = picture;
  return (source instanceof Uint8Array ? source : source.pixels).buffer.byteLength;
}

export class History {
  counters?: Counters;
  /** The newest first. */
  readonly rejects: Reject[] = [];

  /** Counts a part, where no gige-cycle does. */
  count({ pass, reason, regions }: Part): Counters {
    const before = this.counters ?? zero();
    const failed = regions.filter((region) => !region.pass).map(({ name }) => name);
    return (this.counters = {
      parts: before.parts + 1,
      passed: before.passed + Number(pass),
      failed: before.failed + Number(!pass),
      reasons: withOneMore(before.reasons, pass ? [] : [reason]),
      regions: withOneMore(before.regions, reason === 'inspection' ? failed : []),
    });
  }

  /** The newest reject keeps its picture whatever its size. Older ones lose theirs beyond the limit. */
  addReject(reject: Reject): void {
    this.rejects.unshift(reject);
    this.rejects.splice(MOST_REJECTS);
    let bytes = 0;
    for (const each of this.rejects) {
      bytes += bytesOf(each);
      if (bytes > MOST_BYTES && each !== reject) delete each.picture;
    }
  }

  reset(): void {
    this.counters &&= zero();
    this.rejects.length = 0;
  }
}
