import { ignoreRefusal } from '../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue } from '../genicam';

/** A selector, and the value that it is moved to. */
export interface SelectorValue {
  selector: string;
  value: FeatureValue;
}

/** A feature under given values of its selectors, such as Gain with GainSelector at Red. */
export interface SelectedFeature {
  name: string;
  selectors: SelectorValue[];
}

/** Moves selectors for the length of an operation, and puts them back. */
export class Selection {
  /** Outermost first. An inner selector may have a value for each outer one, so they are put back in reverse. */
  private readonly moved: (SelectorValue & { former?: FeatureValue })[] = [];

  constructor(private readonly features: FeatureMap) {}

  /** Afterwards `wanted` holds, and every other selector is as it was found. */
  async select(wanted: readonly SelectorValue[]): Promise<void> {
    const isSameSelector = (depth: number): boolean =>
      depth < wanted.length && this.moved[depth]?.selector === wanted[depth]!.selector;
    let depth = 0;
    while (isSameSelector(depth) && this.moved[depth]!.value === wanted[depth]!.value) depth++;
    await this.putBack(isSameSelector(depth) ? depth + 1 : depth);

    for (const { selector, value } of wanted.slice(depth)) {
      let moved = this.moved[depth++];
      if (!moved) {
        const former = await ignoreRefusal(this.features.get(selector));
        this.moved.push((moved = { selector, former, value: former ?? NaN }));
      }
      if (moved.value === value) continue;
      await this.features.set(selector, value);
      moved.value = value;
    }
  }

  /** Reads from the camera, not the cache. Undefined if the camera refuses. */
  read({ name, selectors }: SelectedFeature): Promise<FeatureValue | undefined> {
    return ignoreRefusal(this.select(selectors).then(() => this.features.get(name, { fresh: true })));
  }

  /** Access and limits under the feature's selectors. Undefined if the camera refuses those. */
  info({ name, selectors }: SelectedFeature): Promise<FeatureInfo | undefined> {
    return ignoreRefusal(this.select(selectors).then(() => this.features.info(name)));
  }

  private async putBack(depth: number): Promise<void> {
    while (this.moved.length > depth) {
      const { selector, value, former } = this.moved.pop()!;
      // Some cameras power up with a selector outside its own range, to which there is no way back.
      if (former !== undefined && former !== value) await ignoreRefusal(this.features.set(selector, former));
    }
  }
}

/** Runs `work`, and then puts back every selector that it moved. */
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
