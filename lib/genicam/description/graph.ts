import { GigeError } from '../../common/errors';
import { addTo, valueSourcesOf, inputsOf, isFeatureKind, reachableFrom } from './model';
import type { Description, GenNode } from './model';

/** The feature that the host sets while it streams, and by which descriptions lock other features. */
export const STREAM_LOCK = 'TLParamsLocked';

/** The references between the nodes of a description. It holds no camera's state. */
export class NodeGraph {
  readonly nodes: ReadonlyMap<string, GenNode>;
  /** The names of the members of the category tree, in its order. */
  readonly features: ReadonlySet<string>;
  private readonly categories = new Map<string, GenNode>();
  private readonly directDependents = new Map<string, string[]>();
  private readonly invalidates = new Map<string, string[]>();
  private readonly valueUsers = new Map<string, string[]>();

  constructor({ nodes }: Description) {
    this.nodes = nodes;
    for (const node of nodes.values()) {
      for (const member of node.pFeature ?? []) this.categories.set(member, node);
      for (const input of inputsOf(node)) addTo(this.directDependents, input, node.name);
      for (const name of node.pInvalidator ?? []) addTo(this.invalidates, name, node.name);
      for (const name of valueSourcesOf(node)) addTo(this.valueUsers, name, node.name);
    }
    this.features = this.listFeatures();
  }

  node(name: string): GenNode {
    const node = this.nodes.get(name);
    if (node) return node;
    throw new GigeError('GIGE_BAD_DESCRIPTION', `the XML refers to ${name}, which does not exist.`);
  }

  /** The named nodes and every node whose value is made from theirs. */
  dependents(names: Iterable<string>): Set<string> {
    return reachableFrom(names, (name) => this.directDependents.get(name) ?? []);
  }

  /** The named nodes and every node that their values are made from. */
  sources(names: Iterable<string>): Set<string> {
    return reachableFrom(names, (name) => (this.nodes.has(name) ? inputsOf(this.node(name)) : []));
  }

  /** The nodes whose cached values a write to `written` may invalidate. It may return more than needed. */
  staleAfter(written: Iterable<string>, selectedBy: ReadonlyMap<string, string[]>): Set<string> {
    const stale = new Set(written);
    const declared = new Set<string>();
    for (const name of stale) {
      for (const user of this.directDependents.get(name) ?? []) stale.add(user);
      const selected = this.nodes.get(name)?.pSelected ?? selectedBy.get(name) ?? [];
      for (const other of [...(this.invalidates.get(name) ?? []), ...selected]) {
        // The XML may name a feature where it means the register beneath.
        const beneath = reachableFrom([other], (each) => (declared.has(each) ? [] : this.holders(each)));
        for (const each of beneath) {
          declared.add(each);
          stale.add(each);
        }
      }
    }
    return stale;
  }

  /** The features that a condition depends on, which a user can change to lift it. */
  causesOf(condition: string): string[] {
    const isCause = (name: string): boolean => name === STREAM_LOCK || this.features.has(name);
    const causes = new Set<string>();
    const visited = new Set<string>();
    reachableFrom([condition], (name) => {
      // A condition may read a feature's register instead of the feature.
      const above = reachableFrom([name], (each) =>
        isCause(each) || visited.has(each) ? [] : this.valueUsersOf(each),
      );
      const owners = [...above].filter(isCause);
      for (const each of above) visited.add(each);
      for (const owner of owners) causes.add(owner);
      const node = this.nodes.get(name);
      return owners.length > 0 || !node || node.address ? [] : inputsOf(node);
    });
    return [...causes];
  }

  /** The nodes that take their value from this one, as through pValue. */
  valueUsersOf(name: string): string[] {
    return this.valueUsers.get(name) ?? [];
  }

  isUsed(name: string): boolean {
    return this.directDependents.has(name);
  }

  categoryOf(name: string): GenNode | undefined {
    return this.categories.get(name);
  }

  /** The nodes from which this one takes its value, as through pValue. */
  holders(name: string): string[] {
    return this.nodes.has(name) ? valueSourcesOf(this.node(name)) : [];
  }

  private listFeatures(): Set<string> {
    const seen = new Set<string>();
    const waiting = ['Root'];
    for (let name = waiting.pop(); name !== undefined; name = waiting.pop()) {
      if (seen.has(name) || !this.nodes.has(name)) continue;
      seen.add(name);
      for (const member of this.node(name).pFeature?.toReversed() ?? []) waiting.push(member);
    }
    // Without a tree, the features are the nodes that hold no other node's value.
    const names =
      seen.size > 1 ? [...seen] : [...this.nodes.keys()].filter((name) => !this.valueUsers.has(name));
    return new Set(names.filter((name) => isFeatureKind(this.node(name))));
  }
}
