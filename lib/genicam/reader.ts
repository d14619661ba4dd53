// Works out the value and the limits of any node.
import { GigeError } from '../common/errors';
import { show } from '../common/values';
import { ACCESS_MODES, accessOf, modeOf } from './access';
import { evaluate } from './formula/evaluate';
import { parseFormula } from './formula/parse';
import type { Formula } from './formula/parse';
import type { Graph } from './description/graph';
import { MAX_REGISTER_BYTES } from './limits';
import {
  VISIBILITIES,
  hasNumericEntries,
  isConverter,
  isRegister,
  isSwissKnife,
  operandOf,
  typeOf,
  visibilityOf,
} from './description/model';
import type { GenNode, Operand } from './description/model';
import { int64, parseNumeric, rounded, truncated } from './numbers';
import type { Numeric } from './numbers';
import { decodeNumber, rangeOf } from './register-codec';
import type { Registers, Span } from './registers';
import type { Trail } from './evaluation';

export interface Range {
  min?: Numeric;
  max?: Numeric;
  increment?: Numeric;
}

const CONSTANTS = new Map([
  ['PI', Math.PI],
  ['E', Math.E],
]);
const ATTRIBUTE = /^(.+?)\.(?:Entry\.(.+)|(Value|Min|Max|Inc|AccessMode|Visibility|CachingMode))$/;
const RANGE_TAGS = { min: 'Min', max: 'Max', increment: 'Inc' } as const;
const WIDEST = { Min: -(2n ** 63n), Max: 2n ** 63n - 1n, Inc: 1n };

export const badNode = (node: GenNode, why: string): GigeError =>
  new GigeError('GIGE_BAD_DESCRIPTION', `in the XML, ${node.name} ${why}.`);

export function literalOf(node: GenNode, text: string | undefined): Numeric {
  const value = /^(true|false)$/i.test(text ?? '') ? BigInt(/^t/i.test(text!)) : parseNumeric(text ?? '');
  if (value === undefined) throw badNode(node, `has ${show(text ?? '')} where a number belongs`);
  return value;
}

export const entryValue = (entry: GenNode): bigint => truncated(literalOf(entry, entry.tags.Value));

export const numericValue = (entry: GenNode): Numeric =>
  literalOf(entry, entry.tags.NumericValue ?? entry.tags.Value);

export class Reader {
  /** What has been written to values that live in the XML and not in the camera, as many selectors do. */
  readonly variables = new Map<string, Numeric | string>();
  private readonly formulas = new Map<string, Formula>();

  constructor(
    readonly graph: Graph,
    readonly registers: Registers,
  ) {}

  async number(node: GenNode, outer: Trail): Promise<Numeric> {
    const { assumed, values } = outer.pass;
    let value = assumed?.get(node.name) ?? values.get(node);
    if (value === undefined) {
      value = await this.compute(node, enter(outer, node));
      if (typeOf(node) === 'float') value = Number(value);
      else value = node.kind === 'Integer' ? rounded(value) : truncated(value);
      values.set(node, value);
    }
    return value;
  }

  async operand(node: GenNode, operand: Operand, trail: Trail): Promise<Numeric> {
    if ('literal' in operand) return literalOf(node, operand.literal);
    return this.referenced(this.graph.node(operand.node), trail);
  }

  async text(node: GenNode, outer: Trail): Promise<string> {
    const trail = enter(outer, node);
    if (isRegister(node)) {
      const bytes = await this.bytes(node, trail);
      return bytes.toString('utf8', 0, bytes.includes(0) ? bytes.indexOf(0) : undefined);
    }
    if (typeOf(node) !== 'string') return String(await this.number(node, trail));
    const { source, slot } = await this.holder(node, trail);
    if ('node' in source) return this.text(this.graph.node(source.node), trail);
    return String(this.variables.get(slot) ?? source.literal);
  }

  async bytes(node: GenNode, trail: Trail): Promise<Buffer> {
    return this.registers.read(node, await this.span(node, trail), trail);
  }

  async span(node: GenNode, trail: Trail): Promise<Span> {
    const length = await this.length(node, trail);
    if (!node.address) throw badNode(node, 'has no address');
    let address = 0n;
    for (const { term, stride = { literal: '1' } } of node.address) {
      trail.pass.spend(1);
      const factor =
        stride === 'length' ? BigInt(length) : truncated(await this.operand(node, stride, trail));
      address += truncated(await this.operand(node, term, trail)) * factor;
    }
    return { address: Number(int64(address)), length, exact: int64(address) };
  }

  /** Where the node's value is just now. `slot` names it among the variables, should it be a literal. */
  async holder(node: GenNode, trail: Trail): Promise<{ source: Operand; slot: string }> {
    let source = operandOf(node, 'Value');
    let slot = node.name;
    if (node.tags.pIndex) {
      const index = await this.operand(node, { node: node.tags.pIndex }, trail);
      const row = node.indexed?.find((each) => literalOf(node, each.index) == index);
      source = row?.value ?? operandOf(node, 'ValueDefault') ?? source;
      if (row) slot = `${node.name}[${index}]`;
    }
    if (source) return { source, slot };
    if (/Key|Desc|Rom|Smart|Adv/.test(node.kind)) {
      throw new GigeError(
        'GIGE_UNSUPPORTED',
        `${node.name} is a ${node.kind}, which only FireWire cameras can serve.`,
      );
    }
    throw badNode(node, 'has no value');
  }

  /** `given` holds a converter's TO or FROM. */
  async formula(
    node: GenNode,
    tag: string,
    trail: Trail,
    given: Record<string, Numeric> = {},
  ): Promise<Numeric> {
    const known = new Map(Object.entries(given));
    const run = (text: string, along: Trail): Promise<Numeric> => {
      const formula = this.formulas.get(text) ?? parseFormula(text);
      this.formulas.set(text, formula);
      along.pass.spend(formula.size);
      const lookUp = async (name: string): Promise<Numeric> => {
        const symbol = node.symbols?.get(name);
        let value = known.get(name);
        if (symbol && 'formula' in symbol) value ??= await run(symbol.formula, along.into(name));
        value ??= await this.variable(node, name, along);
        known.set(name, value);
        return node.kind === 'IntSwissKnife' ? truncated(value) : value;
      };
      return evaluate(formula.root, { integer: typeOf(node) === 'integer', lookUp });
    };
    const text = node.tags[tag];
    if (text === undefined) throw badNode(node, `has no ${tag}`);
    return run(text, trail);
  }

  /** The limits that the XML states and, with `natural`, those that follow from a register's width. */
  async range(node: GenNode, outer: Trail, natural = true): Promise<Range> {
    const trail = outer.into(node.name);
    if (isRegister(node)) {
      return natural && typeOf(node) === 'integer' ? rangeOf(node, await this.length(node, trail)) : {};
    }
    if (isConverter(node)) return this.convertedRange(node, trail);
    if (node.kind !== 'Integer' && node.kind !== 'Float') return {};

    const range: Range = {};
    let beneath: Range | undefined;
    for (const [key, tag] of Object.entries(RANGE_TAGS) as [keyof Range, string][]) {
      const own = operandOf(node, tag);
      if (!own && !beneath) {
        const { source } = await this.holder(node, trail);
        beneath = 'node' in source ? await this.range(this.graph.node(source.node), trail, natural) : {};
      }
      const limit = own ? await this.operand(node, own, trail) : beneath?.[key];
      if (limit === undefined || !Number.isFinite(Number(limit))) continue;
      range[key] = node.kind === 'Float' ? Number(limit) : rounded(limit);
    }
    // A minimum of 0x8000000000000000 is meant as int64.
    if (typeof range.min === 'bigint') range.min = int64(range.min);
    return range;
  }

  /** Those of the ValidValueSet, the node's own or its holder's, that lie within `range`. */
  async validValues(node: GenNode, range: Range, outer: Trail): Promise<Numeric[] | undefined> {
    const listed = node.tags.ValidValueSet?.split(';').flatMap((text) => parseNumeric(text.trim()) ?? []);
    if (listed?.length) {
      return listed.filter((value) => value >= (range.min ?? value) && value <= (range.max ?? value));
    }
    if (node.kind !== 'Integer' && node.kind !== 'Float') return undefined;
    const trail = outer.into(node.name);
    const { source } = await this.holder(node, trail);
    return 'node' in source ? this.validValues(this.graph.node(source.node), range, trail) : undefined;
  }

  /** The value as a node that refers to this one sees it. */
  private async referenced(node: GenNode, trail: Trail): Promise<Numeric> {
    const value = await this.number(node, trail);
    const entry = hasNumericEntries(node) && node.entries?.find((each) => entryValue(each) == value);
    return entry ? numericValue(entry) : value;
  }

  private async convertedRange(node: GenNode, trail: Trail): Promise<Range> {
    const { Slope, pValue } = node.tags;
    if (Slope === 'Varying' || !pValue) return {};
    // The ends of a bare register say nothing: formulas wrap, mask or divide by zero there.
    const raw = await this.range(this.graph.node(pValue), trail, false);
    const ends: (Numeric | undefined)[] = [];
    for (const TO of [raw.min, raw.max]) {
      const end =
        TO === undefined ? NaN : await this.formula(node, 'FormulaFrom', trail, { TO }).catch(noNumber);
      const isInteger = node.kind === 'IntConverter';
      ends.push(!Number.isFinite(Number(end)) ? undefined : isInteger ? truncated(end) : Number(end));
    }
    const [first, last] = ends;
    if (first !== undefined && last !== undefined) {
      return first <= last ? { min: first, max: last } : { min: last, max: first };
    }
    if (Slope === 'Increasing') return { min: first, max: last };
    return Slope === 'Decreasing' ? { min: last, max: first } : {};
  }

  private async length(node: GenNode, trail: Trail): Promise<number> {
    const operand = operandOf(node, 'Length');
    if (!operand) throw badNode(node, 'has no length');
    const length = Number(truncated(await this.operand(node, operand, trail)));
    if (length >= 0 && length <= MAX_REGISTER_BYTES) return length;
    throw new GigeError(
      'GIGE_LIMIT',
      `${node.name} has ${length} bytes; the limit is ${MAX_REGISTER_BYTES}.`,
    );
  }

  private async compute(node: GenNode, trail: Trail): Promise<Numeric> {
    if (isSwissKnife(node)) return this.formula(node, 'Formula', trail);
    if (isRegister(node)) return decodeNumber(node, await this.bytes(node, trail));
    const { source, slot } = await this.holder(node, trail);
    const variable = this.variables.get(slot);
    const held =
      variable === undefined || typeof variable === 'string'
        ? await this.operand(node, source, trail)
        : variable;
    if (isConverter(node)) return this.formula(node, 'FormulaFrom', trail, { TO: held });
    if (node.kind !== 'Boolean') return held;
    const { OnValue, OffValue = '0' } = node.tags;
    // A value that is neither counts as on, unless the XML says what on is.
    return BigInt(OnValue ? held == literalOf(node, OnValue) : held != literalOf(node, OffValue));
  }

  private async variable(node: GenNode, name: string, trail: Trail): Promise<Numeric> {
    const [, stem = name, entryName, attribute] = ATTRIBUTE.exec(name) ?? [];
    // Files declare either the whole dotted name or only its stem.
    const symbol = node.symbols?.get(name) ?? node.symbols?.get(stem);
    if (!symbol || !('node' in symbol)) {
      const constant = CONSTANTS.get(name.toUpperCase());
      if (constant === undefined) throw badNode(node, `uses ${name} in a formula without declaring it`);
      return constant;
    }
    const target = this.graph.node(symbol.node);
    if (entryName !== undefined && target.entries) {
      const entry = target.entries.find((each) => each.name === entryName);
      if (!entry) throw badNode(node, `uses ${name}, but ${target.name} has no such entry`);
      return entryValue(entry);
    }
    if (attribute === 'AccessMode')
      return BigInt(ACCESS_MODES.indexOf(modeOf(await accessOf(this, target, trail))));
    if (attribute === 'Visibility') return BigInt(VISIBILITIES.indexOf(visibilityOf(target)));
    if (attribute === 'CachingMode')
      throw new GigeError(
        'GIGE_UNSUPPORTED',
        `${node.name} uses ${name} in a formula, which is not supported.`,
      );
    if (attribute !== 'Min' && attribute !== 'Max' && attribute !== 'Inc')
      return this.referenced(target, trail);
    const { min, max, increment } = await this.range(target, trail);
    return { Min: min, Max: max, Inc: increment }[attribute] ?? WIDEST[attribute];
  }
}

/** A polled value drifts, so nothing beneath it may come from the cache. */
function enter(trail: Trail, { name, tags }: GenNode): Trail {
  return trail.into(name, tags.PollingTime !== undefined || tags.Cachable === 'NoCache');
}

function noNumber(error: unknown): number {
  if (error instanceof GigeError && error.code === 'GIGE_BAD_VALUE') return NaN;
  throw error;
}
