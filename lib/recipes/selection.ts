// Moves selectors for the length of an operation, and puts them back.
import { tolerating } from '../common/errors';
import type { FeatureMap, FeatureValue } from '../genicam';

export interface Choice {
  selector: string;
  value: FeatureValue;
}

export class Selection {
  /** Outermost first. An inner selector may have a value for each outer one, so they unwind in reverse. */
  private readonly held: (Choice & { former?: FeatureValue })[] = [];

  constructor(private readonly features: FeatureMap) {}

  /** Afterwards `choices` hold, and every other selector is as it was found. */
  async select(choices: readonly Choice[]): Promise<void> {
    const sameSelector = (depth: number): boolean => this.held[depth]?.selector === choices[depth]?.selector;
    let depth = 0;
    while (depth < choices.length && sameSelector(depth) && this.held[depth]!.value === choices[depth]!.value)
      depth++;
    await this.unwind(depth < choices.length && sameSelector(depth) ? depth + 1 : depth);

    for (const { selector, value } of choices.slice(depth)) {
      let held = this.held[depth++];
      if (!held) {
        const former = await tolerating(this.features.get(selector));
        this.held.push((held = { selector, former, value: former ?? NaN }));
      }
      if (held.value === value) continue;
      await this.features.set(selector, value);
      held.value = value;
    }
  }

  private async unwind(depth: number): Promise<void> {
    while (this.held.length > depth) {
      const { selector, value, former } = this.held.pop()!;
      // Some cameras power up with a selector outside its own range, to which there is no way back.
      if (former !== undefined && former !== value) await tolerating(this.features.set(selector, former));
    }
  }
}

export async function withSelection<Result>(
  features: FeatureMap,
  work: (selection: Selection) => Promise<Result>,
): Promise<Result> {
  const selection = new Selection(features);
  try {
    return await work(selection);
  } finally {
    await selection.select([]);
  }
}
