import { GigeError } from '../common/errors';
import { show } from '../common/values';
import { hasNumericEntries, isConverter, isRegister, isSwissKnife, typeOf } from './description/model';
import type { GenNode } from './description/model';
import { toJsonNumber, rounded } from './numbers';
import type { Numeric } from './numbers';
import { entryValue, literalOf, numericValue } from './reader';
import type { Range, Reader } from './reader';
import { encodeFloat, encodeInteger, rangeOf } from './register-codec';
import type { EvalContext } from './eval-context';

/** Vendors' tools save six digits, so a saved limit can lie this far beyond the real one. */
const FLOAT_TOLERANCE = 1e-5;

/** A limit as a message quotes it, without the noise of single precision. */
const formatLimit = (limit: Numeric): string =>
  String(typeof limit === 'number' && !Number.isInteger(limit) ? Number(limit.toPrecision(7)) : limit);

/** Returns `value` if it is within the range, and else throws an error that begins with `subject`. */
export function withinRange(subject: string, value: Numeric, { min, max }: Range, unit = ''): Numeric {
  const beyond = min !== undefined && value < min ? min : max !== undefined && value > max ? max : undefined;
  if (beyond === undefined) return value;
  if (typeof value === 'number' && Math.abs(value - Number(beyond)) <= Math.abs(value) * FLOAT_TOLERANCE) {
    return Number(beyond);
  }
  const side = value < beyond ? 'below the minimum' : 'above the maximum';
  const limit = `${formatLimit(beyond)}${unit && ` ${unit}`}`;
  throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is ${side} of ${limit}.`);
}

/** The nearest whole number that the range's increment allows. */
function roundToIncrement(value: Numeric, { min = 0n, max, increment = 1n }: Range): bigint {
  const [base, step] = [rounded(min), rounded(increment)];
  if (step <= 1n) return rounded(value);
  const steps =
    typeof value === 'bigint' && (value - base) % step === 0n
      ? (value - base) / step
      : rounded((Number(value) - Number(base)) / Number(step));
  const closest = base + steps * step;
  return max !== undefined && closest > max && value <= max ? closest - step : closest;
}

function nearest<Item>(items: Item[], numberOf: (item: Item) => Numeric, to: Numeric): Item | undefined {
  const distance = (item: Item): number => Math.abs(Number(numberOf(item)) - Number(to));
  return items.toSorted((a, b) => distance(a) - distance(b))[0];
}

/** Writes a value through converters down to the register or variable that holds it. */
export class Writer {
  constructor(private readonly reader: Reader) {}

  /** `subject` is the feature and value that the user gave, for messages. The caller has checked those. */
  async number(node: GenNode, value: Numeric, subject: string, outer: EvalContext): Promise<void> {
    const context = outer.enter(node.name);
    if (isRegister(node)) return this.register(node, value, subject, context);
    if (isSwissKnife(node)) {
      throw new GigeError('GIGE_NOT_WRITABLE', `${subject} cannot be written: ${node.name} is a formula.`);
    }
    let held = value;
    if (isConverter(node)) held = await this.reader.formula(node, 'FormulaTo', context, { FROM: value });
    if (node.kind === 'Boolean')
      held = literalOf(node, value ? (node.tags.OnValue ?? '1') : (node.tags.OffValue ?? '0'));
    if (!Number.isFinite(Number(held))) {
      throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is outside what the camera can take.`);
    }

    const { source, slot } = await this.reader.valueSource(node, context);
    if ('literal' in source) this.setVariable(node, slot, held, context);
    for (const name of [...('node' in source ? [source.node] : []), ...(node.pValueCopy ?? [])]) {
      const target = this.reader.graph.node(name);
      if (hasNumericEntries(target)) {
        await this.number(target, await this.nearestEntry(target, held, context), subject, context);
        continue;
      }
      const converts = isConverter(node) || node.kind === 'Float';
      const fitted = converts ? await this.fit(target, held, subject, context) : held;
      const typed = typeOf(target) === 'float' ? Number(fitted) : rounded(fitted);
      await this.number(target, typed, subject, context);
    }
  }

  async text(node: GenNode, text: string, outer: EvalContext): Promise<void> {
    const context = outer.enter(node.name);
    if (isRegister(node)) return this.bytes(node, Buffer.from(text), show(text), context);
    const { source, slot } = await this.reader.valueSource(node, context);
    if ('node' in source) await this.text(this.reader.graph.node(source.node), text, context);
    else this.setVariable(node, slot, text, context);
  }

  /** Text is padded with NULs; a block must be given whole. */
  async bytes(node: GenNode, bytes: Buffer, subject: string, context: EvalContext): Promise<void> {
    const { address, length } = await this.reader.span(node, context);
    if (bytes.length > length || (bytes.length < length && node.kind === 'Register')) {
      const message = `${subject} has ${bytes.length} bytes, but the camera holds ${length}.`;
      throw new GigeError('GIGE_OUT_OF_RANGE', message);
    }
    await this.send(node, address, Buffer.concat([bytes], length), context);
  }

  /** A converted value goes to the nearest step of its target, and must be within that one's limits. */
  private async fit(
    target: GenNode,
    value: Numeric,
    subject: string,
    context: EvalContext,
  ): Promise<Numeric> {
    const range = await this.reader.range(target, context, false);
    const fitted = typeOf(target) === 'float' ? Number(value) : roundToIncrement(value, range);
    const within = withinRange(
      `${subject} needs a raw value of ${toJsonNumber(fitted)}, which`,
      fitted,
      range,
    );
    const valid = (await this.reader.validValues(target, range, context)) ?? [];
    return nearest(valid, (each) => each, value) ?? within;
  }

  /** The register's code for the available entry whose NumericValue is closest. */
  private async nearestEntry(node: GenNode, value: Numeric, context: EvalContext): Promise<bigint> {
    const available = await this.reader.access.availableEntries(node.entries ?? [], context);
    const entry = nearest(available, numericValue, value);
    if (entry) return entryValue(entry);
    throw new GigeError('GIGE_UNAVAILABLE', `no entry of ${node.name} is available just now.`);
  }

  private async register(
    node: GenNode,
    value: Numeric,
    subject: string,
    context: EvalContext,
  ): Promise<void> {
    const span = await this.reader.span(node, context);
    if (node.kind === 'FloatReg') {
      return this.send(node, span.address, encodeFloat(node, Number(value), span.length), context);
    }
    const { min, max } = rangeOf(node, span.length);
    const count = max - min + 1n;
    // Files mix up signs: -1 goes to an unsigned register, and 0xFFFFFFFF to a signed one.
    if (value < -count / 2n || value >= count) {
      const message = `${subject} does not fit the camera's register, which holds ${min} to ${max}.`;
      throw new GigeError('GIGE_OUT_OF_RANGE', message);
    }
    const isField = count < 1n << BigInt(8 * span.length);
    const former = isField
      ? await this.reader.registers.readForUpdate(node, span)
      : Buffer.alloc(span.length);
    await this.send(node, span.address, encodeInteger(node, rounded(value), former), context);
  }

  private async send(node: GenNode, address: number, bytes: Buffer, context: EvalContext): Promise<void> {
    if (this.reader.registers.chunkOrEventPort(node)) {
      const message = `${node.name} is part of a chunk or event, and cannot be written.`;
      throw new GigeError('GIGE_NOT_WRITABLE', message);
    }
    context.invalidate();
    await this.reader.registers.write(node, address, bytes);
  }

  private setVariable(node: GenNode, slot: string, value: Numeric | string, context: EvalContext): void {
    this.reader.variables.set(slot, value);
    this.reader.registers.changed([node.name]);
    context.invalidate();
  }
}
