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

/** The XML tag of a node. */
export type NodeKind = keyof typeof NODE_TYPES;
/** The type of a feature's value. */
export type FeatureType = (typeof NODE_TYPES)[NodeKind];

/** A feature's value. An integer beyond 2^53 is a decimal string, and a block of bytes a `0x` string. */
export type FeatureValue = number | string | boolean;

/** A number as the XML spells it, or the name of the node that gives one. */
export type Operand = { literal: string } | { node: string };

/** GenApi's visibilities, in the order of their numbers. */
export const VISIBILITIES = ['Beginner', 'Expert', 'Guru', 'Invisible'] as const;
/** For which users the vendor means a feature. */
export type Visibility = (typeof VISIBILITIES)[number];

/** A GenApi node: a feature, or a register or formula behind one. */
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

/** A camera's parsed GenICam file. */
export interface Description {
  vendor: string;
  model: string;
  /** Before schema 1.1, byte order was defined for register commands. */
  isSchema10: boolean;
  nodes: Map<string, GenNode>;
  /** What is wrong with the file. The features concerned fail when used; the others work. */
  warnings: string[];
}

/** Returns the type of a node's value. */
export const typeOf = (node: GenNode): FeatureType => NODE_TYPES[node.kind];

/** Whether the node has a value or is a command, unlike a category or a port. */
export const isFeatureKind = (node: GenNode): boolean => !['category', 'port', 'node'].includes(typeOf(node));

/** Whether the node is a register of any type. */
export const isRegister = ({ kind }: GenNode): boolean => kind.endsWith('Reg') || kind === 'Register';

/** Whether the node is a Converter or IntConverter. */
export const isConverter = ({ kind }: GenNode): boolean => kind.endsWith('Converter');

/** Whether the node is a SwissKnife or IntSwissKnife: a read-only formula. */
export const isSwissKnife = ({ kind }: GenNode): boolean => kind.endsWith('SwissKnife');

/** Returns a node's visibility, which is Beginner unless it says otherwise. */
export const visibilityOf = ({ tags }: GenNode): Visibility =>
  VISIBILITIES.find((each) => each === tags.Visibility) ?? 'Beginner';

/** Whether other nodes see this enumeration as its entry's NumericValue, not as the code in its register. */
export const hasNumericEntries = ({ entries = [] }: GenNode): boolean =>
  entries.some(({ tags }) => tags.NumericValue !== undefined);

/** Returns, for example, `<pMin>` or `<Min>`, whichever the node has. */
export function operandOf({ tags }: GenNode, tag: string): Operand | undefined {
  const [node, literal] = [tags[`p${tag}`], tags[tag]];
  if (node !== undefined) return { node };
  return literal === undefined ? undefined : { literal };
}

const namesIn = (items: (object | string | undefined)[]): string[] =>
  items.flatMap((item) => (typeof item === 'object' && 'node' in item ? [item.node as string] : []));

/** Returns the nodes from which this one takes its value. */
export function valueSourcesOf({ tags, indexed = [] }: GenNode): string[] {
  const direct = [tags.pValue, tags.pValueDefault].filter((name) => name !== undefined);
  return [...direct, ...namesIn(indexed.map(({ value }) => value))];
}

/** Returns the nodes that are read directly to get this one's value. */
export function inputsOf(node: GenNode): string[] {
  const { tags, address = [], symbols } = node;
  return [
    ...valueSourcesOf(node),
    ...[tags.pIndex, tags.pLength, tags.pPort].filter((name) => name !== undefined),
    ...namesIn(address.flatMap(({ term, stride }) => [term, stride])),
    ...namesIn([...(symbols?.values() ?? [])]),
  ];
}

/** Returns `starts` and all that `next` leads to from them. Cycles are harmless. */
export function reachableFrom<Item>(starts: Iterable<Item>, next: (item: Item) => Iterable<Item>): Set<Item> {
  const found = new Set(starts);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

/** Appends an item to the list under `key`. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
