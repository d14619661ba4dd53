import { numberIn } from '../../common/values';

/** A maximum rate in frames a second, where 0 is none. */
export function checkMaxRate(value: unknown): number {
  return numberIn('The maximum rate', value, { min: 0, max: 1e6 });
}

/** Lets frames through at `perSecond` on average, with no burst after a pause. Times are monotonic. */
export class RateLimit {
  private readonly gapMs: number;
  /** It admits no frame before this time. */
  due = -Infinity;

  constructor(perSecond: number) {
    this.gapMs = 1000 / perSecond;
  }

  admits(time: number): boolean {
    if (time < this.due) return false;
    // Counting from when it was due keeps the average although frames come at their own times.
    this.due = (time - this.due < this.gapMs ? this.due : time) + this.gapMs;
    return true;
  }
}
