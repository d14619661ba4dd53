import { GigeError } from '../common/errors';
import type { Access } from './access';
import { inheritedTag } from './feature-info';
import { STREAM_LOCK } from './description/graph';
import { typeOf } from './description/model';
import type { FeatureValue, GenNode } from './description/model';
import { parseNumeric, truncated } from './numbers';
import type { Numeric } from './numbers';
import { entryValue } from './reader';
import type { Reader } from './reader';
import type { EvalContext } from './eval-context';
import { listChoices } from './typed-value';
import { withinRange } from './writer';

const MAX_LISTED_CAUSES = 4;

/** The checks before a read or write of one feature. Their errors say what to change. */
export class FeatureChecks {
  constructor(
    private readonly reader: Reader,
    private readonly node: GenNode,
    private readonly context: EvalContext,
  ) {}

  async readable(): Promise<void> {
    const { readable } = await this.available({ locks: false });
    if (readable || this.node.kind === 'Command') return;
    throw new GigeError('GIGE_NOT_READABLE', `${this.node.name} can only be written.`);
  }

  async writable(): Promise<void> {
    const { writable, blockedBy } = await this.available({ locks: true });
    if (!writable) throw new GigeError('GIGE_NOT_WRITABLE', `${this.node.name} is read-only.`);
    if (!blockedBy) return;
    const causes = (await this.listCauses(blockedBy)) || `the camera (${blockedBy})`;
    throw new GigeError('GIGE_LOCKED', `${this.node.name} is locked by ${causes}.`);
  }

  /** Checks a value against the limits or entries, and returns it in the form that the writer takes. */
  async value(value: FeatureValue): Promise<Numeric | string | Buffer> {
    const type = typeOf(this.node);
    if (type === 'enumeration') return this.entry(String(value));
    if (type === 'integer') return this.number(BigInt(value));
    if (type === 'float') return this.number(Number(value));
    if (type === 'boolean') return BigInt(value);
    return type === 'register' ? Buffer.from(String(value).slice('0x'.length), 'hex') : String(value);
  }

  private async available(options: { locks: boolean }): Promise<Access> {
    const access = await this.reader.access.of(this.node, this.context, options);
    if (access.state === 'available') return access;
    const problem = access.blockedBy
      ? `is not available just now; that depends on ${(await this.listCauses(access.blockedBy)) || access.blockedBy}`
      : 'is not implemented in this camera';
    throw new GigeError('GIGE_UNAVAILABLE', `${this.node.name} ${problem}.`);
  }

  /** Lists the features behind a condition with their values, such as `ExposureAuto (now Continuous)`. */
  private async listCauses(condition: string): Promise<string> {
    const { reader, node, context } = this;
    const causes: string[] = [];
    const names = reader.graph.causesOf(condition).filter((each) => each !== node.name);
    for (const name of names.slice(0, MAX_LISTED_CAUSES)) {
      const cause = reader.graph.node(name);
      const value = await reader.number(cause, context).catch(() => undefined);
      const entry = cause.entries?.find(({ tags }) => parseNumeric(tags.Value ?? '') == value);
      const now = entry?.name ?? (cause.kind === 'Boolean' ? Boolean(value) : value);
      if (name !== STREAM_LOCK) causes.push(value === undefined ? name : `${name} (now ${now})`);
      else if (value) causes.push(`${name} (set while the camera streams)`);
    }
    return causes.join(', ');
  }

  private async entry(name: string): Promise<bigint> {
    const { reader, node, context } = this;
    const named = node.entries?.filter((entry) => entry.name === name) ?? [];
    const [entry] = await reader.access.availableEntries(named, context);
    if (entry) return entryValue(entry);
    const choices = listChoices(await reader.access.choices(node.entries ?? [], context)) || 'none';
    const message = `${node.name} ${name} is not available; the choices now are ${choices}.`;
    throw new GigeError('GIGE_UNAVAILABLE', message);
  }

  private async number(value: Numeric): Promise<Numeric> {
    const { reader, node, context } = this;
    const subject = `${node.name} ${value}`;
    const range = await reader.range(node, context);
    const within = withinRange(subject, value, range, inheritedTag(reader.graph, node, 'Unit'));
    const valid = await reader.validValues(node, range, context);
    if (valid && !valid.some((each) => each == value)) {
      throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is not one of ${listChoices(valid.map(String))}.`);
    }
    const step = truncated(range.increment ?? 1n);
    if (typeof value !== 'bigint' || step <= 1n) return within;
    const excess = (((value - truncated(range.min ?? 0n)) % step) + step) % step;
    if (excess === 0n) return value;
    const nearest = [value - excess, value - excess + step].filter((each) => each <= (range.max ?? each));
    const message = `${subject} is not on a step of ${step}: use ${nearest.join(' or ')}.`;
    throw new GigeError('GIGE_OUT_OF_RANGE', message);
  }
}
