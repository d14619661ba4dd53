// Writes GenICam nodes for the simulator's registers.
import type { Registers } from '../registers';

/** A register by its key, or a part of one, or one of a row that a selector chooses from. */
export interface Place {
  key: string;
  /** The selector, and the bytes from one of its values to the next. */
  by?: [selector: string, stride: number];
  /** The lowest and the highest bit, counted from the least significant. */
  bits?: [number, number];
  access?: 'RO' | 'WO';
}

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

export type Entries = Record<string, number>;

export function tag(name: string, content: string | number | undefined, attributes = ''): string {
  return content === undefined ? '' : `<${name}${attributes && ` ${attributes}`}>${content}</${name}>`;
}

export function hexOf(value: number): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

/** Names for 0, 1, 2 and so on, or from `first`. */
export function counted(names: readonly string[], first = 0): Entries {
  return Object.fromEntries(names.map((name, index) => [name, first + index]));
}

/** `Sequence1`, `Sequence2` and so on. */
export function numbered(prefix: string, count: number, from = 0): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${from + index}`);
}

function escape(formula: string): string {
  return formula.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function limit(name: 'Min' | 'Max', value: number | string | undefined): string {
  return tag(typeof value === 'string' ? `p${name}` : name, value);
}

export function entriesOf(entries: Entries): string {
  return Object.entries(entries)
    .map(([name, value]) => `\n  ${tag('EnumEntry', tag('Value', value), `Name="${name}"`)}`)
    .join('');
}

export class XmlWriter {
  private readonly nodes = new Map<string, () => string>();
  private readonly categories = new Map<string, string[]>();
  private readonly selected = new Map<string, string[]>();
  private listed: string[] = [];

  /** `sizingLock` is the node that locks whatever changes the size of a frame. */
  constructor(
    private readonly registers: Registers,
    private readonly sizingLock: string,
  ) {}

  /** The features that follow belong to it. */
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
    this.node(
      type,
      name,
      tag('ToolTip', tip) + tag('pIsAvailable', traits.available) + tag('pIsLocked', traits.locked) + body,
    );
  }

  /** Variables are named after their nodes. */
  formula(name: string, formula: string, type = 'IntSwissKnife'): string {
    const variables = [...new Set(formula.match(/\b[A-Z]\w+/g))].map((node) =>
      tag('pVariable', node, `Name="${node}"`),
    );
    return this.node(type, name, variables.join('') + tag('Formula', escape(formula)));
  }

  addressOf(key: string): string {
    return hexOf(this.registers.spec(key).address);
  }

  /** A register node at any address. */
  memory(type: string, name: string, address: string, length: number, access: string, rest = ''): string {
    const body =
      tag('Length', length) + tag('AccessMode', access) + tag('pPort', 'Device') + tag('Cachable', 'NoCache');
    return this.node(type, name, address + body + rest);
  }

  register(name: string, where: Place | string): string {
    const { key, by, bits, access }: Place = typeof where === 'string' ? { key: where } : where;
    const spec = this.registers.spec(key);
    // As in JAI's files, a formula works out the address of a selected register.
    const address = by
      ? tag('pAddress', this.formula(`${name}Address`, `${this.addressOf(key)} + ${by[1]} * ${by[0]}Index`))
      : tag('Address', this.addressOf(key));
    if (by) this.select(by[0], name);
    const mask = !bits
      ? ''
      : bits[0] === bits[1]
        ? tag('Bit', 31 - bits[0])
        : tag('LSB', 31 - bits[0]) + tag('MSB', 31 - bits[1]);
    const order = tag('Sign', (spec.min ?? 0) < 0 ? 'Signed' : 'Unsigned') + tag('Endianess', 'BigEndian');
    return this.memory(
      bits ? 'MaskedIntReg' : 'IntReg',
      `${name}Reg`,
      address,
      4,
      access ?? spec.access ?? 'RW',
      mask + order,
    );
  }

  integer(name: string, where: Place | string, tip: string, given: Traits = {}): void {
    const { min, max, step } = this.registers.spec(typeof where === 'string' ? where : where.key);
    const traits = { min: min ?? (max === undefined ? undefined : 0), max, step, ...given };
    const limits = limit('Min', traits.min) + limit('Max', traits.max) + tag('Inc', traits.step);
    const looks = tag('Unit', traits.unit) + tag('Representation', traits.representation);
    this.valued('Integer', name, where, tip, limits + looks, traits);
  }

  /** The register holds the value times `scale`. */
  float(name: string, where: Place | string, tip: string, scale: number, traits: Traits = {}): void {
    const { min = 0, max = 0 } = this.registers.spec(typeof where === 'string' ? where : where.key);
    const converter = this.converter('Converter', name, where, `FROM * ${scale}`, `TO / ${scale}`);
    const body =
      tag('pValue', converter) + tag('Min', min / scale) + tag('Max', max / scale) + tag('Unit', traits.unit);
    this.feature('Float', name, tip, tag('Streamable', 'Yes') + body, traits);
  }

  converter(type: string, name: string, where: Place | string, to: string, from: string): string {
    const body = tag('FormulaTo', to) + tag('FormulaFrom', from) + tag('pValue', this.register(name, where));
    return this.node(type, `${name}Converter`, body + tag('Slope', 'Increasing'));
  }

  enumeration(name: string, where: Place | string, tip: string, entries: Entries, traits: Traits = {}): void {
    this.valued('Enumeration', name, where, tip, '', traits, entriesOf(entries));
  }

  boolean(name: string, where: Place | string, tip: string, traits: Traits = {}): void {
    this.valued('Boolean', name, where, tip, tag('OnValue', 1) + tag('OffValue', 0), traits);
  }

  /** `value` is a number, or the node that gives it. */
  command(name: string, key: string, tip: string, value: number | string = 1, traits: Traits = {}): void {
    const written = tag(typeof value === 'string' ? 'pCommandValue' : 'CommandValue', value);
    this.valued('Command', name, { key, access: 'WO' }, tip, written, traits);
  }

  /** It lives in the host. `<name>Index` has its value. */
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
    return this.node(
      'IntReg',
      `${name}Reg`,
      body + tag('Cachable', 'NoCache') + tag('Sign', 'Unsigned') + tag('Endianess', order),
    );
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

  private selectedBy(name: string): string {
    return (this.selected.get(name) ?? []).map((feature) => tag('pSelected', feature)).join('');
  }

  private valued(
    type: string,
    name: string,
    where: Place | string,
    tip: string,
    after: string,
    traits: Traits,
    before = '',
  ): void {
    const { sizing, kept, access } = this.registers.spec(typeof where === 'string' ? where : where.key);
    const isSetting =
      type !== 'Command' && access === undefined && (kept === 'userSet' || name.startsWith('Line'));
    const body =
      tag('Streamable', isSetting ? 'Yes' : undefined) +
      before +
      tag('pValue', this.register(name, where)) +
      after;
    this.feature(type, name, tip, body, { locked: sizing ? this.sizingLock : undefined, ...traits });
  }
}
