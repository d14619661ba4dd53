import type { NodeGraph } from './graph';
import { addTo, reachableFrom, typeOf } from './model';

/** Vendors also put pSelected on real settings, such as a mode, merely to have a GUI refresh. */
const DECLARED_SELECTOR = /Select|Index$|Idx$|Port$/;
/** Named like selectors, but each is a setting in its own right. */
const NO_SELECTOR = /(Test(Image|Pattern)|Default(Set)?|ImageSource|Mode)Selector$|^Current/;
/** These bound the work on a file that is nothing but selectors. */
const MAX_SELECTORS = 256;
const MAX_VISITS = 500_000;

/** Which selector governs which features. Many files leave out pSelected, so it is also inferred. */
export class Selectors {
  readonly governs = new Map<string, string[]>();
  private readonly governedBy = new Map<string, string[]>();
  private visited = 0;

  constructor(private readonly graph: NodeGraph) {
    const candidates = [...graph.features].filter((name) => {
      const node = graph.node(name);
      const named = node.pSelected ? DECLARED_SELECTOR.test(name) : name.endsWith('Selector');
      return named && !NO_SELECTOR.test(name) && ['enumeration', 'integer'].includes(typeOf(node));
    });
    for (const selector of candidates.slice(0, MAX_SELECTORS)) {
      const features = this.featuresUnder(selector);
      if (features.length > 0) this.governs.set(selector, features);
      for (const feature of features) addTo(this.governedBy, feature, selector);
    }
  }

  /** The selectors that govern a feature, outermost first: LUTSelector before LUTIndex. */
  of(name: string): string[] {
    const direct = (feature: string): string[] => this.governedBy.get(feature) ?? [];
    const order = (selector: string): number =>
      2 * direct(selector).length + Number(this.graph.node(selector).kind !== 'Enumeration');
    return [...reachableFrom(direct(name), direct)]
      .filter((each) => each !== name)
      .sort((a, b) => order(a) - order(b));
  }

  /** The nodes whose address, index or formula depends on the selector, without its aliases. */
  private addressedBy(selector: string): string[] {
    if (this.visited > MAX_VISITS) return [];
    const { graph } = this;
    const holders = reachableFrom([selector], (name) => graph.holders(name));
    const aliases = reachableFrom(holders, (name) => graph.valueUsersOf(name));
    const dependents = graph.dependents(holders);
    this.visited += dependents.size;
    return [...dependents].filter((name) => !aliases.has(name));
  }

  private featuresUnder(selector: string): string[] {
    const { graph } = this;
    const others = (names: Iterable<string>): string[] =>
      [...new Set(names)].filter((name) => name !== selector && graph.features.has(name));
    const declared = graph.node(selector).pSelected ?? [];
    const known = others([...declared, ...this.addressedBy(selector)]);
    if (known.length > 0) return known;

    // If the camera applies the selector, only the names show it: LineSelector and LineSource.
    const stem = selector.replace(/Selector$/, '');
    const siblings = graph.categoryOf(selector)?.pFeature ?? [];
    return others(siblings).filter(
      (name) => name.startsWith(stem) && !/Selector$|All$|Default|ModeActive$/.test(name),
    );
  }
}
