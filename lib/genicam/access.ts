// Whether a node exists on this camera, and may be read or written just now.
import { isRegister, isSwissKnife, typeOf } from './description/model';
import type { Graph } from './description/graph';
import type { GenNode, Operand } from './description/model';
import type { Numeric } from './numbers';
import type { Registers } from './registers';
import type { Trail } from './evaluation';

/** What the access rules need from a reader. */
interface ValueSource {
  graph: Graph;
  registers: Registers;
  number(node: GenNode, trail: Trail): Promise<Numeric>;
  holder(node: GenNode, trail: Trail): Promise<{ source: Operand }>;
}

export interface Access {
  state: 'present' | 'unavailable' | 'absent';
  readable: boolean;
  /** Locks aside. */
  writable: boolean;
  /** The condition that makes it unavailable, or locks it. */
  barrier?: string;
}

/** In the order of GenApi's numbers for them. */
export const ACCESS_MODES = ['NI', 'NA', 'WO', 'RO', 'RW'] as const;
export type AccessMode = (typeof ACCESS_MODES)[number];

export function modeOf({ state, readable, writable, barrier }: Access): AccessMode {
  if (state !== 'present') return state === 'absent' ? 'NI' : 'NA';
  if (writable && !barrier) return readable ? 'RW' : 'WO';
  return readable ? 'RO' : 'NA';
}

const ABSENT: Access = { state: 'absent', readable: false, writable: false };

/** A condition that the XML names but does not define counts as not there. */
async function condition(
  reader: ValueSource,
  name: string | undefined,
  trail: Trail,
): Promise<boolean | undefined> {
  const node = name === undefined ? undefined : reader.graph.nodes.get(name);
  return node && Boolean(await reader.number(node, trail));
}

function fromMode(mode: string): Access {
  return { state: 'present', readable: mode.includes('R'), writable: mode.includes('W') };
}

async function accessBeneath(
  reader: ValueSource,
  node: GenNode,
  trail: Trail,
  locks: boolean,
): Promise<Access> {
  if (isRegister(node)) {
    const { AccessMode = 'RO' } = node.tags;
    if (AccessMode === 'NI') return ABSENT;
    return fromMode(reader.registers.attachedPort(node) ? 'RO' : AccessMode);
  }
  if (isSwissKnife(node) || ['category', 'port', 'node'].includes(typeOf(node))) return fromMode('RO');
  const { source } = await reader.holder(node, trail);
  return 'node' in source
    ? accessOf(reader, reader.graph.node(source.node), trail, { locks })
    : fromMode('RW');
}

/** A reader has no use for `locks`, which cost round trips. */
export async function accessOf(
  reader: ValueSource,
  node: GenNode,
  outer: Trail,
  { locks = true } = {},
): Promise<Access> {
  const trail = outer.into(node.name);
  const { pIsImplemented, pIsAvailable, pIsLocked, ImposedAccessMode = 'RW' } = node.tags;
  if ((await condition(reader, pIsImplemented, trail)) === false) return ABSENT;
  if ((await condition(reader, pIsAvailable, trail)) === false) {
    return { ...ABSENT, state: 'unavailable', barrier: pIsAvailable };
  }
  const beneath = await accessBeneath(reader, node, trail, locks);
  if (beneath.state !== 'present') return beneath;
  const imposed = fromMode(ImposedAccessMode);
  const writable = beneath.writable && imposed.writable;
  const barrier =
    locks && writable && (await condition(reader, pIsLocked, trail)) ? pIsLocked : beneath.barrier;
  return {
    state: 'present',
    readable: beneath.readable && imposed.readable,
    writable,
    barrier: writable ? barrier : undefined,
  };
}
