import type { Failure } from './verdict';

/** Regions may come in messages, so their names are not bounded by the flow. */
const MAX_NAMES = 1000;

/** `msg.counters`. */
export interface Counts {
  parts: number;
  passed: number;
  failed: number;
  /** Fails by their reason. They add up to `failed`. */
  reasons: Record<string, number>;
  /** Failed inspections by region. One part may count in several. */
  regions: Record<string, number>;
  /** Results that answered no part under way. */
  discarded: number;
}

function countIn(counts: Map<string, number>, name: string): void {
  if (counts.has(name) || counts.size < MAX_NAMES) counts.set(name, (counts.get(name) ?? 0) + 1);
}

/** Counts verdicts. */
export class Counters {
  discarded = 0;
  private passed = 0;
  private failed = 0;
  private readonly reasons = new Map<string, number>();
  private readonly regions = new Map<string, number>();

  add(failure?: Failure): void {
    if (!failure) return void this.passed++;
    this.failed++;
    countIn(this.reasons, failure.reason);
    for (const region of failure.regions ?? []) countIn(this.regions, region);
  }

  read(): Counts {
    const { passed, failed, discarded } = this;
    const [reasons, regions] = [Object.fromEntries(this.reasons), Object.fromEntries(this.regions)];
    return { parts: passed + failed, passed, failed, reasons, regions, discarded };
  }
}
