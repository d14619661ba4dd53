// The checks before a read or write. Their errors say what to change.
import { GigeError } from '../common/errors';
import { accessOf, availableEntries } from './access';
import type { Access } from './access';
import { choicesOf, inheritedTag } from './feature-info';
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

/** Lists the features behind a condition with their values, such as `ExposureAuto (now Continuous)`. */
async function causesOf(
  reader: Reader,
  node: GenNode,
  condition: string,
  context: EvalContext,
): Promise<string> {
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

async function checkAvailable(
  reader: Reader,
  node: GenNode,
  access: Access,
  context: EvalContext,
): Promise<void> {
  if (access.state === 'available') return;
  if (access.state === 'not implemented')
    throw new GigeError('GIGE_UNAVAILABLE', `${node.name} is not implemented in this camera.`);
  const causes = (await causesOf(reader, node, access.blockedBy!, context)) || access.blockedBy;
  throw new GigeError(
    'GIGE_UNAVAILABLE',
    `${node.name} is not available just now; that depends on ${causes}.`,
  );
}

/** Throws unless the node can be read now. */
export async function checkReadable(reader: Reader, node: GenNode, context: EvalContext): Promise<void> {
  const access = await accessOf(reader, node, context, { locks: false });
  await checkAvailable(reader, node, access, context);
  if (access.readable || node.kind === 'Command') return;
  throw new GigeError('GIGE_NOT_READABLE', `${node.name} can only be written.`);
}

/** Throws unless the node can be written now. */
export async function checkWritable(reader: Reader, node: GenNode, context: EvalContext): Promise<void> {
  const access = await accessOf(reader, node, context);
  await checkAvailable(reader, node, access, context);
  if (!access.writable) throw new GigeError('GIGE_NOT_WRITABLE', `${node.name} is read-only.`);
  if (!access.blockedBy) return;
  const causes =
    (await causesOf(reader, node, access.blockedBy, context)) || `the camera (${access.blockedBy})`;
  throw new GigeError('GIGE_LOCKED', `${node.name} is locked by ${causes}.`);
}

async function checkEntry(
  reader: Reader,
  node: GenNode,
  name: string,
  context: EvalContext,
): Promise<bigint> {
  const named = node.entries?.filter((entry) => entry.name === name) ?? [];
  const [entry] = await availableEntries(reader, named, context);
  if (entry) return entryValue(entry);
  const choices = listChoices(await choicesOf(reader, node, context)) || 'none';
  const message = `${node.name} ${name} is not available; the choices now are ${choices}.`;
  throw new GigeError('GIGE_UNAVAILABLE', message);
}

async function checkNumber(
  reader: Reader,
  node: GenNode,
  value: Numeric,
  context: EvalContext,
): Promise<Numeric> {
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

/** Checks a value against the feature's limits or entries, and returns it in the form that the writer takes. */
export async function checkValue(
  reader: Reader,
  node: GenNode,
  value: FeatureValue,
  context: EvalContext,
): Promise<Numeric | string | Buffer> {
  switch (typeOf(node)) {
    case 'enumeration':
      return checkEntry(reader, node, String(value), context);
    case 'integer':
      return checkNumber(reader, node, BigInt(value), context);
    case 'float':
      return checkNumber(reader, node, Number(value), context);
    case 'boolean':
      return BigInt(value);
    case 'register':
      return Buffer.from(String(value).slice('0x'.length), 'hex');
    default:
      return String(value);
  }
}
