import type { Registers, RegisterSpec } from '../registers';

/** Refers to a register by its key: to all of it, to some bits, or to one of several that a selector chooses from. */
export interface RegisterRef {
  key: string;
  /** The selector, and the bytes from one of its values to the next. */
  by?: [selector: string, stride: number];
  /** The lowest and the highest bit, counted from the least significant. */
  bits?: [number, number];
  access?: 'RO' | 'WO';
}

/** The optional properties of a feature. */
export interface Traits {
  /** Nodes that lock the feature, or make it available. */
  locked?: string;
  available?: string;
  /** A number, or the node that gives it. */
  min?: number | string;
  max?: number | string;
  step?: number;
  unit?: string;
  representation?: string;
}

/** The entries of an enumeration, with their values. */
export type Entries = Record<string, number>;

const NO_CACHE = tag('Cachable', 'NoCache');
/** The sign and byte order of most registers. */
export const BIG_ENDIAN = tag('Sign', 'Unsigned') + tag('Endianess', 'BigEndian');

/** An XML element, or nothing if it has no content. */
export function tag(name: string, content: string | number | undefined, attributes = ''): string {
  return content === undefined ? '' : `<${name}${attributes && ` ${attributes}`}>${content}</${name}>`;
}

/** A number in the XML's hexadecimal notation. */
export function hexOf(value: number): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

/** Enumeration entries with consecutive values, from `first`. */
export function counted(names: readonly string[], first = 0): Entries {
  return Object.fromEntries(names.map((name, index) => [name, first + index]));
}

/** Names such as `Sequence1`, `Sequence2` and so on. */
export function numbered(prefix: string, count: number, from = 0): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${from + index}`);
}

function escape(formula: string): string {
  return formula.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function limit(name: 'Min' | 'Max', value: number | string | undefined): string {
  return tag(typeof value === 'string' ? `p${name}` : name, value);
}

/** The EnumEntry elements of an enumeration. */
export function entriesOf(entries: Entries): string {
  return Object.entries(entries)
    .map(([name, value]) => `\n  ${tag('EnumEntry', tag('Value', value), `Name="${name}"`)}`)
    .join('');
}

/** Writes the GenICam nodes that describe the simulator's registers. */
export class XmlWriter {
  private readonly nodes = new Map<string, () => string>();
  private readonly categories = new Map<string, string[]>();
  private readonly selected = new Map<string, string[]>();
  private listed: string[] = [];

  constructor(private readonly registers: Registers) {}

  /** Opens a category, which lists the features that are written next. */
  category(name: string): void {
    this.listed = this.categories.get(name) ?? [];
    this.categories.set(name, this.listed);
  }

  /** A node that no category lists. A later one of the same name replaces it. */
  node(type: string, name: string, body: string): string {
    this.nodes.set(name, () => tag(type, body + this.selectedBy(name), `Name="${name}"`));
    return name;
  }

  feature(type: string, name: string, tip: string, body: string, traits: Traits = {}): void {
    if (!this.listed.includes(name)) this.listed.push(name);
    const access = tag('pIsAvailable', traits.available) + tag('pIsLocked', traits.locked);
    this.node(type, name, tag('ToolTip', tip) + access + body);
  }

  /** An Integer feature that takes its value from another node. */
  alias(name: string, node: string, tip: string): void {
    this.feature('Integer', name, tip, tag('pValue', node));
  }

  /** An integer formula. Each capitalised word in it is the name of a node. */
  formula(name: string, formula: string): string {
    const nodes = [...new Set(formula.match(/\b[A-Z]\w+/g))];
    const variables = nodes.map((node) => tag('pVariable', node, `Name="${node}"`));
    return this.node('IntSwissKnife', name, variables.join('') + tag('Formula', escape(formula)));
  }

  addressOf(key: string): string {
    return hexOf(this.registers.spec(key).address);
  }

  /** The node `<name>Reg`, at an address or at the one that another node gives. */
  memory(
    type: string,
    name: string,
    address: number | string,
    length: number,
    access: string,
    rest = '',
  ): string {
    const where = typeof address === 'string' ? tag('pAddress', address) : tag('Address', hexOf(address));
    const size = tag('Length', length) + tag('AccessMode', access);
    return this.node(type, `${name}Reg`, where + size + tag('pPort', 'Device') + NO_CACHE + rest);
  }

  register(name: string, where: RegisterRef | string): string {
    const { key, by, bits, access }: RegisterRef = typeof where === 'string' ? { key: where } : where;
    const spec = this.registers.spec(key);
    // As in JAI's files, a formula works out the address of a selected register.
    const address = by
      ? this.formula(`${name}Address`, `${this.addressOf(key)} + ${by[1]} * ${by[0]}Index`)
      : spec.address;
    if (by) this.select(by[0], name);
    const order = tag('Sign', (spec.min ?? 0) < 0 ? 'Signed' : 'Unsigned') + tag('Endianess', 'BigEndian');
    const mode = access ?? spec.access ?? 'RW';
    if (!bits) return this.memory('IntReg', name, address, 4, mode, order);
    const [lsb, msb] = bits.map((bit) => 31 - bit);
    const mask = lsb === msb ? tag('Bit', lsb) : tag('LSB', lsb) + tag('MSB', msb);
    return this.memory('MaskedIntReg', name, address, 4, mode, mask + order);
  }

  integer(name: string, where: RegisterRef | string, tip: string, given: Traits = {}): void {
    const { min, max, step } = this.specOf(where);
    const traits = { min: min ?? (max === undefined ? undefined : 0), max, step, ...given };
    const limits = limit('Min', traits.min) + limit('Max', traits.max) + tag('Inc', traits.step);
    const display = tag('Unit', traits.unit) + tag('Representation', traits.representation);
    this.registerFeature('Integer', name, where, tip, limits + display, traits);
  }

  /** The register holds the value times `scale`. */
  float(name: string, where: RegisterRef | string, tip: string, scale: number, traits: Traits = {}): void {
    const { min = 0, max = 0 } = this.specOf(where);
    const converter = this.converter('Converter', name, where, `FROM * ${scale}`, `TO / ${scale}`);
    const body =
      tag('pValue', converter) + tag('Min', min / scale) + tag('Max', max / scale) + tag('Unit', traits.unit);
    this.feature('Float', name, tip, tag('Streamable', 'Yes') + body, traits);
  }

  converter(type: string, name: string, where: RegisterRef | string, to: string, from: string): string {
    const body = tag('FormulaTo', to) + tag('FormulaFrom', from) + tag('pValue', this.register(name, where));
    return this.node(type, `${name}Converter`, body + tag('Slope', 'Increasing'));
  }

  enumeration(
    name: string,
    where: RegisterRef | string,
    tip: string,
    entries: Entries,
    traits: Traits = {},
  ): void {
    this.registerFeature('Enumeration', name, where, tip, '', traits, entriesOf(entries));
  }

  boolean(name: string, where: RegisterRef | string, tip: string, traits: Traits = {}): void {
    this.registerFeature('Boolean', name, where, tip, tag('OnValue', 1) + tag('OffValue', 0), traits);
  }

  /** `value` is a number, or the node that gives it. */
  command(name: string, key: string, tip: string, value: number | string = 1, traits: Traits = {}): void {
    const written = tag(typeof value === 'string' ? 'pCommandValue' : 'CommandValue', value);
    this.registerFeature('Command', name, { key, access: 'WO' }, tip, written, traits);
  }

  /** A selector that has no register. The node `<name>Index` holds its value. */
  selector(name: string, tip: string, entries: Entries): void {
    const index = this.node('Integer', `${name}Index`, tag('Value', Object.values(entries)[0]));
    this.feature('Enumeration', name, tip, entriesOf(entries) + tag('pValue', index));
  }

  select(selector: string, feature: string): void {
    this.selected.set(selector, [...(this.selected.get(selector) ?? []), feature]);
  }

  constant(name: string, tip: string, value: number): void {
    this.feature('Integer', name, tip, tag('ImposedAccessMode', 'RO') + tag('Value', value));
  }

  /** A node on a port other than the camera's memory. */
  onPort(port: string, name: string, address: number, length: number, order: string): string {
    const body =
      tag('Address', address) + tag('Length', length) + tag('AccessMode', 'RO') + tag('pPort', port);
    const format = tag('Sign', 'Unsigned') + tag('Endianess', order);
    return this.node('IntReg', `${name}Reg`, body + NO_CACHE + format);
  }

  /** The nodes, without the root element. */
  toString(): string {
    const category = (name: string, features: Iterable<string>): string =>
      tag('Category', [...features].map((feature) => tag('pFeature', feature)).join(''), `Name="${name}"`);
    return [
      category('Root', this.categories.keys()),
      ...[...this.categories].map(([name, features]) => category(name, features)),
      ...[...this.nodes.values()].map((write) => write()),
      '<Port Name="Device"/>',
    ].join('\n');
  }

  private specOf(where: RegisterRef | string): RegisterSpec {
    return this.registers.spec(typeof where === 'string' ? where : where.key);
  }

  private selectedBy(name: string): string {
    return (this.selected.get(name) ?? []).map((feature) => tag('pSelected', feature)).join('');
  }

  private registerFeature(
    type: string,
    name: string,
    where: RegisterRef | string,
    tip: string,
    after: string,
    traits: Traits,
    before = '',
  ): void {
    const { changesSize, savedIn, access } = this.specOf(where);
    const isSetting =
      type !== 'Command' && access === undefined && (savedIn === 'userSet' || name.startsWith('Line'));
    const streamable = isSetting ? tag('Streamable', 'Yes') : '';
    const body = streamable + before + tag('pValue', this.register(name, where)) + after;
    this.feature(type, name, tip, body, { locked: changesSize ? 'SizingLocked' : undefined, ...traits });
  }
}
