/** Lets frames through at `perSecond` on average, with no burst after a pause. 0 lets all through. */
export class RateLimit {
  private readonly gapMs: number;
  private due = -Infinity;

  constructor(perSecond: number) {
    this.gapMs = perSecond > 0 ? 1000 / perSecond : 0;
  }

  admits(time: number): boolean {
    const early = this.due - time;
    // Earlier than a whole gap means that the clock was set back.
    if (early > 0 && early <= this.gapMs) return false;
    // Counting from when it was due keeps the average although frames come at their own times.
    this.due = (early <= 0 && -early < this.gapMs ? this.due : time) + this.gapMs;
    return true;
  }
}
