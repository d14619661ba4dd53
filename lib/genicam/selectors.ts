// Which selector governs which features. Half of all files leave out some pSelected, so it is also inferred.
import type { Graph } from './graph';
import { addTo, reach, typeOf } from './model';

/** Vendors also put pSelected on real settings, such as a mode, merely to have a GUI refresh. */
const DECLARED_SELECTOR = /Select|Index$|Idx$|Port$/;
/** Named like selectors, but each is a setting in its own right. */
const NO_SELECTOR = /(Test(Image|Pattern)|Default(Set)?|ImageSource|Mode)Selector$|^Current/;
/** Bounds the work on a file that is nothing but selectors. */
const MAX_SELECTORS = 256;

export class Selectors {
  readonly governs = new Map<string, string[]>();
  private readonly governedBy = new Map<string, string[]>();

  constructor(private readonly graph: Graph) {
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

  /** Outermost first, as LUTSelector before LUTIndex. */
  of(name: string): string[] {
    const direct = (feature: string): string[] => this.governedBy.get(feature) ?? [];
    const order = (selector: string): number =>
      2 * direct(selector).length + Number(this.graph.node(selector).kind !== 'Enumeration');
    return [...reach(direct(name), direct)]
      .filter((each) => each !== name)
      .sort((a, b) => order(a) - order(b));
  }

  private featuresUnder(selector: string): string[] {
    const { graph } = this;
    const others = (names: Iterable<string>): string[] =>
      [...new Set(names)].filter((name) => name !== selector && graph.features.has(name));
    const declared = others(graph.node(selector).pSelected ?? []);
    if (declared.length > 0) return declared;

    // A selector that lives in the XML shows in the addresses and indexes that are made from it.
    const dependents = others(graph.dependents(reach([selector], (name) => graph.holders(name))));
    if (dependents.length > 0) return dependents;

    // One that lives in the camera leaves no trace but the naming convention: LineSelector and LineSource.
    const stem = selector.replace(/Selector$/, '');
    const siblings = graph.categoryOf(selector)?.pFeature ?? [];
    return others(siblings).filter((name) => name.startsWith(stem) && !/Selector$|All$|Default/.test(name));
  }
}
