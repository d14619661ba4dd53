// Carries a value from a feature down to the register or variable that holds it.
import { GigeError } from '../common/errors';
import { show } from '../common/values';
import { accessOf } from './access';
import { hasNumericEntries, isConverter, isRegister, isSwissKnife, typeOf } from './description/model';
import type { GenNode } from './description/model';
import { plain, rounded } from './numbers';
import type { Numeric } from './numbers';
import { entryValue, literalOf, numericValue } from './reader';
import type { Range, Reader } from './reader';
import { encodeFloat, encodeInteger, rangeOf } from './register-codec';
import type { Trail } from './evaluation';

/** Vendors' tools save six digits, so a saved limit can lie this far beyond the real one. */
const FLOAT_TOLERANCE = 1e-5;

/** A limit as a message quotes it, without the noise of single precision. */
const tidy = (limit: Numeric): string =>
  String(typeof limit === 'number' && !Number.isInteger(limit) ? Number(limit.toPrecision(7)) : limit);

/** `value` if it is within the range; `subject` leads the message if it is not. */
export function withinRange(subject: string, value: Numeric, { min, max }: Range, unit = ''): Numeric {
  const beyond = min !== undefined && value < min ? min : max !== undefined && value > max ? max : undefined;
  if (beyond === undefined) return value;
  if (typeof value === 'number' && Math.abs(value - Number(beyond)) <= Math.abs(value) * FLOAT_TOLERANCE) {
    return Number(beyond);
  }
  const side = value < beyond ? 'below the minimum' : 'above the maximum';
  throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is ${side} of ${tidy(beyond)}${unit && ` ${unit}`}.`);
}

/** The nearest whole number that the range's increment allows. */
export function snapped(value: Numeric, { min = 0n, max, increment = 1n }: Range): bigint {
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
  const miss = (item: Item): number => Math.abs(Number(numberOf(item)) - Number(to));
  return items.toSorted((a, b) => miss(a) - miss(b))[0];
}

export class Writer {
  constructor(private readonly reader: Reader) {}

  /** `subject` is the feature and value that the user gave, for messages. The caller has checked those. */
  async number(node: GenNode, value: Numeric, subject: string, outer: Trail): Promise<void> {
    const trail = outer.into(node.name);
    if (isRegister(node)) return this.register(node, value, subject, trail);
    if (isSwissKnife(node)) {
      throw new GigeError('GIGE_NOT_WRITABLE', `${subject} cannot be written: ${node.name} is a formula.`);
    }
    let held = value;
    if (isConverter(node)) held = await this.reader.formula(node, 'FormulaTo', trail, { FROM: value });
    if (node.kind === 'Boolean')
      held = literalOf(node, value ? (node.tags.OnValue ?? '1') : (node.tags.OffValue ?? '0'));
    if (!Number.isFinite(Number(held))) {
      throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is outside what the camera can take.`);
    }

    const { source, slot } = await this.reader.holder(node, trail);
    if ('literal' in source) this.setVariable(node, slot, held, trail);
    for (const name of [...('node' in source ? [source.node] : []), ...(node.pValueCopy ?? [])]) {
      const target = this.reader.graph.node(name);
      if (hasNumericEntries(target)) {
        await this.number(target, await this.nearestEntry(target, held, trail), subject, trail);
        continue;
      }
      const converts = isConverter(node) || node.kind === 'Float';
      const fitted = converts ? await this.fit(target, held, subject, trail) : held;
      await this.number(
        target,
        typeOf(target) === 'float' ? Number(fitted) : rounded(fitted),
        subject,
        trail,
      );
    }
  }

  async text(node: GenNode, text: string, outer: Trail): Promise<void> {
    const trail = outer.into(node.name);
    if (isRegister(node)) return this.bytes(node, Buffer.from(text), show(text), trail);
    const { source, slot } = await this.reader.holder(node, trail);
    if ('node' in source) await this.text(this.reader.graph.node(source.node), text, trail);
    else this.setVariable(node, slot, text, trail);
  }

  /** Text is padded with NULs; a block must be given whole. */
  async bytes(node: GenNode, bytes: Buffer, subject: string, trail: Trail): Promise<void> {
    const { address, length } = await this.reader.span(node, trail);
    if (bytes.length > length || (bytes.length < length && node.kind === 'Register')) {
      throw new GigeError(
        'GIGE_OUT_OF_RANGE',
        `${subject} has ${bytes.length} bytes, but the camera holds ${length}.`,
      );
    }
    await this.send(node, address, Buffer.concat([bytes], length), trail);
  }

  /** A converted value goes to the nearest step of its target, and must be within that one's limits. */
  private async fit(target: GenNode, value: Numeric, subject: string, trail: Trail): Promise<Numeric> {
    const range = await this.reader.range(target, trail, false);
    const fitted = typeOf(target) === 'float' ? Number(value) : snapped(value, range);
    const within = withinRange(`${subject} needs a raw value of ${plain(fitted)}, which`, fitted, range);
    const valid = (await this.reader.validValues(target, range, trail)) ?? [];
    return nearest(valid, (each) => each, value) ?? within;
  }

  /** The register's code for the available entry whose NumericValue is closest. */
  private async nearestEntry(node: GenNode, value: Numeric, trail: Trail): Promise<bigint> {
    const available: GenNode[] = [];
    for (const entry of node.entries ?? []) {
      if ((await accessOf(this.reader, entry, trail)).state === 'present') available.push(entry);
    }
    const entry = nearest(available, numericValue, value);
    if (entry) return entryValue(entry);
    throw new GigeError('GIGE_UNAVAILABLE', `no entry of ${node.name} is available just now.`);
  }

  private async register(node: GenNode, value: Numeric, subject: string, trail: Trail): Promise<void> {
    const span = await this.reader.span(node, trail);
    if (node.kind === 'FloatReg') {
      return this.send(node, span.address, encodeFloat(node, Number(value), span.length), trail);
    }
    const { min, max } = rangeOf(node, span.length);
    const count = max - min + 1n;
    // Files mix up signs: -1 goes to an unsigned register, and 0xFFFFFFFF to a signed one.
    if (value < -count / 2n || value >= count) {
      throw new GigeError(
        'GIGE_OUT_OF_RANGE',
        `${subject} does not fit the camera's register, which holds ${min} to ${max}.`,
      );
    }
    const isField = count < 1n << BigInt(8 * span.length);
    const former = isField
      ? await this.reader.registers.readForUpdate(node, span)
      : Buffer.alloc(span.length);
    await this.send(node, span.address, encodeInteger(node, rounded(value), former), trail);
  }

  private async send(node: GenNode, address: number, bytes: Buffer, trail: Trail): Promise<void> {
    if (this.reader.registers.attachedPort(node)) {
      throw new GigeError(
        'GIGE_NOT_WRITABLE',
        `${node.name} is part of a chunk or event, and cannot be written.`,
      );
    }
    trail.pass.forget();
    await this.reader.registers.write(node, address, bytes);
  }

  private setVariable(node: GenNode, slot: string, value: Numeric | string, trail: Trail): void {
    this.reader.variables.set(slot, value);
    this.reader.registers.changed([node.name]);
    trail.pass.forget();
  }
}
