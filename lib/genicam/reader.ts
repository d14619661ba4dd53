import { GigeError, hasCode } from '../common/errors';
import { show } from '../common/values';
import { ACCESS_MODES, accessModeOf, AccessRules } from './access';
import { evaluate } from './formula/evaluate';
import { parseFormula } from './formula/parse';
import type { Formula } from './formula/parse';
import type { NodeGraph } from './description/graph';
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
import type { Registers, RegisterSpan } from './registers';
import type { EvalContext } from './eval-context';

/** The limits of a number. Each may be absent. */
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
const DEFAULT_RANGE = { Min: -(2n ** 63n), Max: 2n ** 63n - 1n, Inc: 1n };

/** Makes the error for a node that the XML defines wrongly. */
export const badNode = (node: GenNode, why: string): GigeError =>
  new GigeError('GIGE_BAD_DESCRIPTION', `in the XML, ${node.name} ${why}.`);

/** Parses a number, `true` or `false` in the XML of a node. */
export function literalOf(node: GenNode, text: string | undefined): Numeric {
  const value = /^(true|false)$/i.test(text ?? '') ? BigInt(/^t/i.test(text!)) : parseNumeric(text ?? '');
  if (value === undefined) throw badNode(node, `has ${show(text ?? '')} where a number belongs`);
  return value;
}

/** Returns the code of an enumeration entry. */
export const entryValue = (entry: GenNode): bigint => truncated(literalOf(entry, entry.tags.Value));

/** Returns an entry's NumericValue, or else its code. */
export const numericValue = (entry: GenNode): Numeric =>
  literalOf(entry, entry.tags.NumericValue ?? entry.tags.Value);

/** Evaluates the value and the limits of any node. */
export class Reader {
  /** Values written to nodes that the XML stores itself, not in a register, as it does many selectors. */
  readonly variables = new Map<string, Numeric | string>();
  readonly access: AccessRules = new AccessRules(this);
  private readonly formulas = new Map<string, Formula>();

  constructor(
    readonly graph: NodeGraph,
    readonly registers: Registers,
  ) {}

  async number(node: GenNode, outer: EvalContext): Promise<Numeric> {
    const { overrides, values } = outer.state;
    let value = overrides?.get(node.name) ?? values.get(node);
    if (value === undefined) {
      value = await this.compute(node, enterNode(outer, node));
      if (typeOf(node) === 'float') value = Number(value);
      else value = node.kind === 'Integer' ? rounded(value) : truncated(value);
      values.set(node, value);
    }
    return value;
  }

  async operand(node: GenNode, operand: Operand, context: EvalContext): Promise<Numeric> {
    if ('literal' in operand) return literalOf(node, operand.literal);
    return this.referenced(this.graph.node(operand.node), context);
  }

  async text(node: GenNode, outer: EvalContext): Promise<string> {
    const context = enterNode(outer, node);
    if (isRegister(node)) {
      const bytes = await this.bytes(node, context);
      return bytes.toString('utf8', 0, bytes.includes(0) ? bytes.indexOf(0) : undefined);
    }
    if (typeOf(node) !== 'string') return String(await this.number(node, context));
    const { source, slot } = await this.valueSource(node, context);
    if ('node' in source) return this.text(this.graph.node(source.node), context);
    return String(this.variables.get(slot) ?? source.literal);
  }

  async bytes(node: GenNode, context: EvalContext): Promise<Buffer> {
    return this.registers.read(node, await this.span(node, context), context);
  }

  async span(node: GenNode, context: EvalContext): Promise<RegisterSpan> {
    const length = await this.length(node, context);
    if (!node.address) throw badNode(node, 'has no address');
    let address = 0n;
    for (const { term, stride = { literal: '1' } } of node.address) {
      context.countSteps(1);
      const factor =
        stride === 'length' ? BigInt(length) : truncated(await this.operand(node, stride, context));
      address += truncated(await this.operand(node, term, context)) * factor;
    }
    return { address: Number(int64(address)), length, exact: int64(address) };
  }

  /** Where the node's value comes from now. `slot` is its key in `variables` if the source is a literal. */
  async valueSource(node: GenNode, context: EvalContext): Promise<{ source: Operand; slot: string }> {
    let source = operandOf(node, 'Value');
    let slot = node.name;
    if (node.tags.pIndex) {
      const index = await this.operand(node, { node: node.tags.pIndex }, context);
      const row = node.indexed?.find((each) => literalOf(node, each.index) == index);
      source = row?.value ?? operandOf(node, 'ValueDefault') ?? source;
      if (row) slot = `${node.name}[${index}]`;
    }
    if (source) return { source, slot };
    if (/Key|Desc|Rom|Smart|Adv/.test(node.kind)) {
      const message = `${node.name} is a ${node.kind}, which only FireWire cameras can serve.`;
      throw new GigeError('GIGE_UNSUPPORTED', message);
    }
    throw badNode(node, 'has no value');
  }

  /** `given` holds a converter's TO or FROM. */
  async formula(
    node: GenNode,
    tag: string,
    context: EvalContext,
    given: Record<string, Numeric> = {},
  ): Promise<Numeric> {
    const known = new Map(Object.entries(given));
    const run = (text: string, inner: EvalContext): Promise<Numeric> => {
      const formula = this.formulas.get(text) ?? parseFormula(text);
      this.formulas.set(text, formula);
      inner.countSteps(formula.size);
      const lookUp = async (name: string): Promise<Numeric> => {
        const symbol = node.symbols?.get(name);
        let value = known.get(name);
        if (symbol && 'formula' in symbol) value ??= await run(symbol.formula, inner.enter(name));
        value ??= await this.variable(node, name, inner);
        known.set(name, value);
        return node.kind === 'IntSwissKnife' ? truncated(value) : value;
      };
      return evaluate(formula.root, { integer: typeOf(node) === 'integer', lookUp });
    };
    const text = node.tags[tag];
    if (text === undefined) throw badNode(node, `has no ${tag}`);
    return run(text, context);
  }

  /** The limits that the XML states and, if wanted, those that follow from a register's width. */
  async range(node: GenNode, outer: EvalContext, withRegisterRange = true): Promise<Range> {
    const context = outer.enter(node.name);
    if (isRegister(node)) {
      return withRegisterRange && typeOf(node) === 'integer'
        ? rangeOf(node, await this.length(node, context))
        : {};
    }
    if (isConverter(node)) return this.convertedRange(node, context);
    if (node.kind !== 'Integer' && node.kind !== 'Float') return {};

    const range: Range = {};
    let underlying: Range | undefined;
    for (const [key, tag] of Object.entries(RANGE_TAGS) as [keyof Range, string][]) {
      const own = operandOf(node, tag);
      if (!own && !underlying) {
        const { source } = await this.valueSource(node, context);
        underlying =
          'node' in source ? await this.range(this.graph.node(source.node), context, withRegisterRange) : {};
      }
      const limit = own ? await this.operand(node, own, context) : underlying?.[key];
      if (limit === undefined || !Number.isFinite(Number(limit))) continue;
      range[key] = node.kind === 'Float' ? Number(limit) : rounded(limit);
    }
    // A minimum of 0x8000000000000000 is meant as int64.
    if (typeof range.min === 'bigint') range.min = int64(range.min);
    return range;
  }

  /** The values of the node's own or inherited ValidValueSet that lie within `range`. */
  async validValues(node: GenNode, range: Range, outer: EvalContext): Promise<Numeric[] | undefined> {
    const listed = node.tags.ValidValueSet?.split(';').flatMap((text) => parseNumeric(text.trim()) ?? []);
    if (listed?.length) {
      return listed.filter((value) => value >= (range.min ?? value) && value <= (range.max ?? value));
    }
    if (node.kind !== 'Integer' && node.kind !== 'Float') return undefined;
    const context = outer.enter(node.name);
    const { source } = await this.valueSource(node, context);
    return 'node' in source ? this.validValues(this.graph.node(source.node), range, context) : undefined;
  }

  /** The value as a node that refers to this one sees it. */
  private async referenced(node: GenNode, context: EvalContext): Promise<Numeric> {
    const value = await this.number(node, context);
    const entry = hasNumericEntries(node) && node.entries?.find((each) => entryValue(each) == value);
    return entry ? numericValue(entry) : value;
  }

  private async convertedRange(node: GenNode, context: EvalContext): Promise<Range> {
    const { Slope, pValue } = node.tags;
    if (Slope === 'Varying' || !pValue) return {};
    // A register's own limits are of no use: formulas wrap, mask or divide by zero there.
    const raw = await this.range(this.graph.node(pValue), context, false);
    const ends: (Numeric | undefined)[] = [];
    for (const TO of [raw.min, raw.max]) {
      const end =
        TO === undefined
          ? NaN
          : await this.formula(node, 'FormulaFrom', context, { TO }).catch(nanForBadValue);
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

  private async length(node: GenNode, context: EvalContext): Promise<number> {
    const operand = operandOf(node, 'Length');
    if (!operand) throw badNode(node, 'has no length');
    const length = Number(truncated(await this.operand(node, operand, context)));
    if (length >= 0 && length <= MAX_REGISTER_BYTES) return length;
    const message = `${node.name} has ${length} bytes; the limit is ${MAX_REGISTER_BYTES}.`;
    throw new GigeError('GIGE_LIMIT', message);
  }

  private async compute(node: GenNode, context: EvalContext): Promise<Numeric> {
    if (isSwissKnife(node)) return this.formula(node, 'Formula', context);
    if (isRegister(node)) return decodeNumber(node, await this.bytes(node, context));
    const { source, slot } = await this.valueSource(node, context);
    const variable = this.variables.get(slot);
    const held =
      variable === undefined || typeof variable === 'string'
        ? await this.operand(node, source, context)
        : variable;
    if (isConverter(node)) return this.formula(node, 'FormulaFrom', context, { TO: held });
    if (node.kind !== 'Boolean') return held;
    const { OnValue, OffValue = '0' } = node.tags;
    // A value that is neither counts as on, unless the XML says what on is.
    return BigInt(OnValue ? held == literalOf(node, OnValue) : held != literalOf(node, OffValue));
  }

  private async variable(node: GenNode, name: string, context: EvalContext): Promise<Numeric> {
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
      return BigInt(ACCESS_MODES.indexOf(accessModeOf(await this.access.of(target, context))));
    if (attribute === 'Visibility') return BigInt(VISIBILITIES.indexOf(visibilityOf(target)));
    if (attribute === 'CachingMode') {
      const message = `${node.name} uses ${name} in a formula, which is not supported.`;
      throw new GigeError('GIGE_UNSUPPORTED', message);
    }
    if (attribute !== 'Min' && attribute !== 'Max' && attribute !== 'Inc')
      return this.referenced(target, context);
    const { min, max, increment } = await this.range(target, context);
    return { Min: min, Max: max, Inc: increment }[attribute] ?? DEFAULT_RANGE[attribute];
  }
}

/** A polled value changes by itself, so nothing below it may come from the cache. */
function enterNode(context: EvalContext, { name, tags }: GenNode): EvalContext {
  return context.enter(name, tags.PollingTime !== undefined || tags.Cachable === 'NoCache');
}

function nanForBadValue(error: unknown): number {
  if (hasCode(error, 'GIGE_BAD_VALUE')) return NaN;
  throw error;
}
