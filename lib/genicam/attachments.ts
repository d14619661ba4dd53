// Which features are read from a frame's chunks, and which from an event.
import type { Graph } from './description/graph';
import { addTo, typeOf } from './description/model';
import type { GenNode } from './description/model';
import { parseNumeric } from './numbers';
import { attachmentOf } from './registers';

const VALUE_TYPES = ['integer', 'float', 'boolean', 'enumeration', 'string'];

export class Attachments {
  /** By id, which the XML gives in hex without 0x. */
  readonly ports = { chunk: new Map<number, GenNode[]>(), event: new Map<number, GenNode[]>() };
  /** Chunk ports whose id is another node's value. */
  readonly indirect: GenNode[] = [];
  private readonly features = new Map<GenNode, GenNode[]>();

  constructor(private readonly graph: Graph) {
    for (const node of graph.nodes.values()) {
      const kind = node.kind === 'Port' && attachmentOf(node);
      const id = node.tags.ChunkID ?? node.tags.EventID;
      if (kind && id) addTo(this.ports[kind], parseInt(id, 16), node);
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

  /** By the convention, the constant EventExposureEnd holds the id of ExposureEnd. Older files only have the port. */
  eventName(id: number): string | undefined {
    const holdsId = ({ tags }: GenNode): boolean => parseNumeric(tags.Value ?? '') == id;
    for (const node of this.graph.nodes.values()) {
      if (
        node.kind === 'Integer' &&
        /^Event[A-Z]/.test(node.name) &&
        this.graph.features.has(node.name) &&
        holdsId(node)
      ) {
        return node.name.slice('Event'.length);
      }
    }
    const entry = this.graph.nodes.get('EventSelector')?.entries?.find(holdsId);
    const port = this.ports.event.get(id)?.[0];
    return port
      ? port.name.replace(/^(Gev)?Event_?|_?(Event)?(Data)?_?Port$/g, '') || entry?.name
      : entry?.name;
  }
}
