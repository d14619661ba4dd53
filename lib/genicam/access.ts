// The access rules: whether a node is implemented and available, and can be read or written.
import { isRegister, isSwissKnife, typeOf } from './description/model';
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

/** Evaluates a condition node. One that the XML names but does not define is ignored. */
async function condition(
  reader: NodeReader,
  name: string | undefined,
  context: EvalContext,
): Promise<boolean | undefined> {
  const node = name === undefined ? undefined : reader.graph.nodes.get(name);
  return node && Boolean(await reader.number(node, context));
}

function fromMode(mode: string): Access {
  return { state: 'available', readable: mode.includes('R'), writable: mode.includes('W') };
}

async function underlyingAccess(
  reader: NodeReader,
  node: GenNode,
  context: EvalContext,
  locks: boolean,
): Promise<Access> {
  if (isRegister(node)) {
    const { AccessMode = 'RO' } = node.tags;
    if (AccessMode === 'NI') return NOT_IMPLEMENTED;
    return fromMode(reader.registers.chunkOrEventPort(node) ? 'RO' : AccessMode);
  }
  if (isSwissKnife(node) || ['category', 'port', 'node'].includes(typeOf(node))) return fromMode('RO');
  const { source } = await reader.valueSource(node, context);
  return 'node' in source
    ? accessOf(reader, reader.graph.node(source.node), context, { locks })
    : fromMode('RW');
}

/** Evaluates the access to a node. A read can skip the `locks`, which cost round trips. */
export async function accessOf(
  reader: NodeReader,
  node: GenNode,
  outer: EvalContext,
  { locks = true } = {},
): Promise<Access> {
  const context = outer.enter(node.name);
  const { pIsImplemented, pIsAvailable, pIsLocked, ImposedAccessMode = 'RW' } = node.tags;
  if ((await condition(reader, pIsImplemented, context)) === false) return NOT_IMPLEMENTED;
  if ((await condition(reader, pIsAvailable, context)) === false) {
    return { ...NOT_IMPLEMENTED, state: 'unavailable', blockedBy: pIsAvailable };
  }
  const underlying = await underlyingAccess(reader, node, context, locks);
  if (underlying.state !== 'available') return underlying;
  const imposed = fromMode(ImposedAccessMode);
  const writable = underlying.writable && imposed.writable;
  const blockedBy =
    locks && writable && (await condition(reader, pIsLocked, context)) ? pIsLocked : underlying.blockedBy;
  return {
    state: 'available',
    readable: underlying.readable && imposed.readable,
    writable,
    blockedBy: writable ? blockedBy : undefined,
  };
}

/** Returns those of an enumeration's entries that can be chosen now. */
export async function availableEntries(
  reader: NodeReader,
  entries: GenNode[],
  context: EvalContext,
): Promise<GenNode[]> {
  const available: GenNode[] = [];
  for (const entry of entries) {
    if ((await accessOf(reader, entry, context)).state === 'available') available.push(entry);
  }
  return available;
}
