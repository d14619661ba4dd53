import { toleranceOf } from './search';

/** How many measurements in a row must be off, at first and at most. */
const PATIENCE = { least: 3, most: 48 };

/** Tells continuous auto exposure when the light has changed, rather than a part gone by. It knows no clock. */
export class DriftWatch {
  private patience = PATIENCE.least;
  /** -1 for too dark, 1 for too bright, and how many measurements in a row were so. */
  private side = 0;
  private count = 0;
  private lastDrift = 0;

  constructor(private readonly target: number) {}

  /** `expected` is the brightness at which the last search ended. */
  hasDrifted(brightness: number, expected: number): boolean {
    // Twice the search's tolerance, so that noise at its edge starts no search.
    const isOff = Math.abs(brightness - expected) > 2 * toleranceOf(this.target);
    const side = isOff ? Math.sign(brightness - expected) : 0;
    this.count = side === this.side ? this.count + 1 : 1;
    this.side = side;
    if (!isOff && this.count >= PATIENCE.most) [this.patience, this.lastDrift] = [PATIENCE.least, 0];
    if (!isOff || this.count < this.patience) return false;
    // A scene that swings back and forth is followed ever more slowly, until it is not followed at all.
    if (side === -this.lastDrift) this.patience = Math.min(2 * this.patience, PATIENCE.most);
    [this.lastDrift, this.count] = [side, 0];
    return true;
  }
}
