import { isFeatureKind, isRegister, isSwissKnife } from './description/model';
import type { NodeGraph } from './description/graph';
import type { GenNode, Operand } from './description/model';
import type { Numeric } from './numbers';
import type { Registers } from './registers';
import type { EvalContext } from './eval-context';

/** What the access rules need from a reader. */
interface NodeReader {
  graph: NodeGraph;
  registers: Registers;
  number(node: GenNode, context: EvalContext): Promise<Numeric>;
  valueSource(node: GenNode, context: EvalContext): Promise<{ source: Operand }>;
}

/** The access to a node at this moment. */
export interface Access {
  state: 'available' | 'unavailable' | 'not implemented';
  readable: boolean;
  /** Whether it is writable when it is not locked. */
  writable: boolean;
  /** The condition node that makes it unavailable, or locks it. */
  blockedBy?: string;
}

/** GenApi's access modes, in the order of their numbers. */
export const ACCESS_MODES = ['NI', 'NA', 'WO', 'RO', 'RW'] as const;
/** NI is not implemented, and NA not available. */
export type AccessMode = (typeof ACCESS_MODES)[number];

/** Returns the access as a GenApi mode. A locked node is RO. */
export function accessModeOf({ state, readable, writable, blockedBy }: Access): AccessMode {
  if (state !== 'available') return state === 'not implemented' ? 'NI' : 'NA';
  if (writable && !blockedBy) return readable ? 'RW' : 'WO';
  return readable ? 'RO' : 'NA';
}

const NOT_IMPLEMENTED: Access = { state: 'not implemented', readable: false, writable: false };

function fromMode(mode: string): Access {
  return { state: 'available', readable: mode.includes('R'), writable: mode.includes('W') };
}

/** Evaluates whether a node is implemented and available, and can be read or written. */
export class AccessRules {
  constructor(private readonly reader: NodeReader) {}

  /** A read can skip the `locks`, which cost round trips. */
  async of(node: GenNode, outer: EvalContext, { locks = true } = {}): Promise<Access> {
    const context = outer.enter(node.name);
    const { pIsImplemented, pIsAvailable, pIsLocked, ImposedAccessMode = 'RW' } = node.tags;
    if ((await this.condition(pIsImplemented, context)) === false) return NOT_IMPLEMENTED;
    if ((await this.condition(pIsAvailable, context)) === false) {
      return { state: 'unavailable', readable: false, writable: false, blockedBy: pIsAvailable };
    }
    const underlying = await this.underlying(node, context, locks);
    if (underlying.state !== 'available') return underlying;
    const imposed = fromMode(ImposedAccessMode);
    const readable = underlying.readable && imposed.readable;
    const writable = underlying.writable && imposed.writable;
    if (!writable) return { state: 'available', readable, writable };
    const isLocked = locks && (await this.condition(pIsLocked, context));
    return { state: 'available', readable, writable, blockedBy: isLocked ? pIsLocked : underlying.blockedBy };
  }

  /** Returns those of an enumeration's entries that can be chosen now. */
  async availableEntries(entries: GenNode[], context: EvalContext): Promise<GenNode[]> {
    const available: GenNode[] = [];
    for (const entry of entries) {
      if ((await this.of(entry, context)).state === 'available') available.push(entry);
    }
    return available;
  }

  /** Returns the distinct names of the available entries. */
  async choices(entries: GenNode[], context: EvalContext): Promise<string[]> {
    return [...new Set((await this.availableEntries(entries, context)).map(({ name }) => name))];
  }

  /** A condition that the XML names but does not define is ignored. */
  private async condition(name: string | undefined, context: EvalContext): Promise<boolean | undefined> {
    const node = name === undefined ? undefined : this.reader.graph.nodes.get(name);
    return node && Boolean(await this.reader.number(node, context));
  }

  private async underlying(node: GenNode, context: EvalContext, locks: boolean): Promise<Access> {
    const { graph, registers } = this.reader;
    if (isRegister(node)) {
      const { AccessMode = 'RO' } = node.tags;
      if (AccessMode === 'NI') return NOT_IMPLEMENTED;
      return fromMode(registers.chunkOrEventPort(node) ? 'RO' : AccessMode);
    }
    if (isSwissKnife(node) || !isFeatureKind(node)) return fromMode('RO');
    const { source } = await this.reader.valueSource(node, context);
    return 'node' in source ? this.of(graph.node(source.node), context, { locks }) : fromMode('RW');
  }
}
