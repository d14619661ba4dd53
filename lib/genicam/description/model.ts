// A description as plain data. It holds no camera's state, so cameras of one model can share it.

/** Each kind of node, and the interface that it presents. */
export const NODE_TYPES = {
  Integer: 'integer',
  IntReg: 'integer',
  MaskedIntReg: 'integer',
  IntConverter: 'integer',
  IntSwissKnife: 'integer',
  IntKey: 'integer',
  SmartFeature: 'integer',
  AdvFeatureLock: 'integer',
  Float: 'float',
  FloatReg: 'float',
  Converter: 'float',
  SwissKnife: 'float',
  Boolean: 'boolean',
  Enumeration: 'enumeration',
  String: 'string',
  StringReg: 'string',
  TextDesc: 'string',
  Register: 'register',
  ConfRom: 'register',
  Command: 'command',
  Category: 'category',
  Port: 'port',
  Node: 'node',
  EnumEntry: 'node',
} as const;

export type NodeKind = keyof typeof NODE_TYPES;
export type FeatureType = (typeof NODE_TYPES)[NodeKind];

/** Integers beyond 2^53 are decimal strings; a block of bytes is `0x` and its hex digits. */
export type FeatureValue = number | string | boolean;

/** A number in the XML's own spelling, or the node that gives one. */
export type Operand = { literal: string } | { node: string };

/** In the order of GenApi's numbers for them. */
export const VISIBILITIES = ['Beginner', 'Expert', 'Guru', 'Invisible'] as const;
export type Visibility = (typeof VISIBILITIES)[number];

export interface GenNode {
  kind: NodeKind;
  name: string;
  /** The children that occur once and hold text, by tag. */
  tags: Record<string, string | undefined>;
  /** The children that may repeat. */
  pFeature?: string[];
  pSelected?: string[];
  pInvalidator?: string[];
  pValueCopy?: string[];
  entries?: GenNode[];
  /** Summed. A pIndex is multiplied by its offset, or by the register's length when it has none. */
  address?: { term: Operand; stride?: Operand | 'length' }[];
  indexed?: { index: string; value: Operand }[];
  /** What a formula's names stand for. */
  symbols?: Map<string, { node: string } | { formula: string }>;
}

export interface Description {
  vendor: string;
  model: string;
  /** Before schema 1.1, byte order was defined for register commands. */
  legacy: boolean;
  nodes: Map<string, GenNode>;
  /** What is wrong with the file. The features concerned fail when used; the others work. */
  warnings: string[];
}

export const typeOf = (node: GenNode): FeatureType => NODE_TYPES[node.kind];

export const isRegister = ({ kind }: GenNode): boolean => kind.endsWith('Reg') || kind === 'Register';

export const isConverter = ({ kind }: GenNode): boolean => kind.endsWith('Converter');

export const isSwissKnife = ({ kind }: GenNode): boolean => kind.endsWith('SwissKnife');

export const visibilityOf = ({ tags }: GenNode): Visibility =>
  VISIBILITIES.find((each) => each === tags.Visibility) ?? 'Beginner';

/** Other nodes see such an enumeration as its entry's NumericValue, not as the code in its register. */
export const hasNumericEntries = ({ entries = [] }: GenNode): boolean =>
  entries.some(({ tags }) => tags.NumericValue !== undefined);

/** `<pMin>` or `<Min>`, whichever the node has. */
export function operandOf({ tags }: GenNode, tag: string): Operand | undefined {
  const [node, literal] = [tags[`p${tag}`], tags[tag]];
  if (node !== undefined) return { node };
  return literal === undefined ? undefined : { literal };
}

const namesIn = (items: (object | string | undefined)[]): string[] =>
  items.flatMap((item) => (typeof item === 'object' && 'node' in item ? [item.node as string] : []));

/** The nodes that hold this node's value. */
export function holdersOf({ tags, indexed = [] }: GenNode): string[] {
  const direct = [tags.pValue, tags.pValueDefault].filter((name) => name !== undefined);
  return [...direct, ...namesIn(indexed.map(({ value }) => value))];
}

/** Every node that reading this one's value can touch. */
export function inputsOf(node: GenNode): string[] {
  const { tags, address = [], symbols } = node;
  return [
    ...holdersOf(node),
    ...[tags.pIndex, tags.pLength, tags.pPort].filter((name) => name !== undefined),
    ...namesIn(address.flatMap(({ term, stride }) => [term, stride])),
    ...namesIn([...(symbols?.values() ?? [])]),
  ];
}

/** `starts` and all that `next` leads to from them. Cycles are harmless. */
export function reach<Item>(starts: Iterable<Item>, next: (item: Item) => Iterable<Item>): Set<Item> {
  const found = new Set(starts);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
