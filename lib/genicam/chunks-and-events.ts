import type { NodeGraph } from './description/graph';
import { addTo, typeOf } from './description/model';
import type { GenNode } from './description/model';
import { parseNumeric } from './numbers';
import { portKindOf } from './registers';

const VALUE_TYPES = ['integer', 'float', 'boolean', 'enumeration', 'string'];

/** Finds the features that are read from a frame's chunks or from an event. */
export class ChunkAndEventPorts {
  /** By id, which the XML gives in hex without 0x. */
  readonly byId = { chunk: new Map<number, GenNode[]>(), event: new Map<number, GenNode[]>() };
  /** Chunk ports whose id is another node's value. */
  readonly indirect: GenNode[] = [];
  private readonly features = new Map<GenNode, GenNode[]>();

  constructor(private readonly graph: NodeGraph) {
    for (const node of graph.nodes.values()) {
      const kind = node.kind === 'Port' && portKindOf(node);
      const id = node.tags.ChunkID ?? node.tags.EventID;
      if (kind && id) addTo(this.byId[kind], parseInt(id, 16), node);
      else if (kind) this.indirect.push(node);
    }
  }

  featuresOn(port: GenNode): GenNode[] {
    let features = this.features.get(port);
    if (!features) {
      const all = [...this.graph.dependents([port.name])]
        .map((name) => this.graph.node(name))
        .filter((node) => VALUE_TYPES.includes(typeOf(node)));
      features = all.filter(({ name }) => this.graph.features.has(name));
      // Some files leave these out of the category tree.
      if (features.length === 0) features = all.filter(({ name }) => !this.graph.isUsed(name));
      this.features.set(port, features);
    }
    return features;
  }

  /** The constant EventExposureEnd holds the id of ExposureEnd. Older files only have the port. */
  eventName(id: number): string | undefined {
    const holdsId = ({ tags }: GenNode): boolean => parseNumeric(tags.Value ?? '') == id;
    for (const node of this.graph.nodes.values()) {
      const isIdConstant = node.kind === 'Integer' && /^Event[A-Z]/.test(node.name);
      if (isIdConstant && this.graph.features.has(node.name) && holdsId(node))
        return node.name.slice('Event'.length);
    }
    const entry = this.graph.nodes.get('EventSelector')?.entries?.find(holdsId);
    const port = this.byId.event.get(id)?.[0];
    return port?.name.replace(/^(Gev)?Event_?|_?(Event)?(Data)?_?Port$/g, '') || entry?.name;
  }
}
