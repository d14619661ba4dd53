// What stands in the way of a read or write, in words that name the way out.
import { GigeError } from '../common/errors';
import { accessOf } from './access';
import type { Access } from './access';
import { choicesOf, inherited } from './feature-info';
import { STREAM_LOCK } from './description/graph';
import { typeOf } from './description/model';
import type { FeatureValue, GenNode } from './description/model';
import { parseNumeric, truncated } from './numbers';
import type { Numeric } from './numbers';
import { entryValue } from './reader';
import type { Reader } from './reader';
import type { Trail } from './evaluation';
import { listChoices } from './typed-value';
import { withinRange } from './writer';

const NAMED_CAUSES = 4;

/** `ExposureAuto (now Continuous)`. */
async function causesOf(reader: Reader, node: GenNode, barrier: string, trail: Trail): Promise<string> {
  const causes: string[] = [];
  for (const name of reader.graph
    .causesOf(barrier)
    .filter((each) => each !== node.name)
    .slice(0, NAMED_CAUSES)) {
    const cause = reader.graph.node(name);
    const value = await reader.number(cause, trail).catch(() => undefined);
    const entry = cause.entries?.find(({ tags }) => parseNumeric(tags.Value ?? '') == value);
    const now = entry?.name ?? (cause.kind === 'Boolean' ? Boolean(value) : value);
    if (name !== STREAM_LOCK) causes.push(value === undefined ? name : `${name} (now ${now})`);
    else if (value) causes.push(`${name} (set while the camera streams)`);
  }
  return causes.join(', ');
}

async function checkPresent(
  reader: Reader,
  node: GenNode,
  { state, barrier }: Access,
  trail: Trail,
): Promise<void> {
  if (state === 'present') return;
  if (state === 'absent')
    throw new GigeError('GIGE_UNAVAILABLE', `${node.name} is not implemented in this camera.`);
  const causes = await causesOf(reader, node, barrier!, trail);
  throw new GigeError(
    'GIGE_UNAVAILABLE',
    `${node.name} is not available just now; that depends on ${causes || barrier}.`,
  );
}

export async function checkReadable(reader: Reader, node: GenNode, trail: Trail): Promise<void> {
  const access = await accessOf(reader, node, trail, { locks: false });
  await checkPresent(reader, node, access, trail);
  if (access.readable || node.kind === 'Command') return;
  throw new GigeError('GIGE_NOT_READABLE', `${node.name} can only be written.`);
}

export async function checkWritable(reader: Reader, node: GenNode, trail: Trail): Promise<void> {
  const access = await accessOf(reader, node, trail);
  await checkPresent(reader, node, access, trail);
  if (!access.writable) throw new GigeError('GIGE_NOT_WRITABLE', `${node.name} is read-only.`);
  if (!access.barrier) return;
  const causes = await causesOf(reader, node, access.barrier, trail);
  throw new GigeError(
    'GIGE_LOCKED',
    `${node.name} is locked by ${causes || `the camera (${access.barrier})`}.`,
  );
}

async function checkEntry(reader: Reader, node: GenNode, name: string, trail: Trail): Promise<bigint> {
  for (const entry of node.entries ?? []) {
    if (entry.name === name && (await accessOf(reader, entry, trail)).state === 'present')
      return entryValue(entry);
  }
  const choices = listChoices(await choicesOf(reader, node, trail)) || 'none';
  throw new GigeError(
    'GIGE_UNAVAILABLE',
    `${node.name} ${name} is not available; the choices now are ${choices}.`,
  );
}

async function checkNumber(reader: Reader, node: GenNode, value: Numeric, trail: Trail): Promise<Numeric> {
  const subject = `${node.name} ${value}`;
  const range = await reader.range(node, trail);
  const within = withinRange(subject, value, range, inherited(reader.graph, node, 'Unit'));
  const valid = await reader.validValues(node, range, trail);
  if (valid && !valid.some((each) => each == value)) {
    throw new GigeError('GIGE_OUT_OF_RANGE', `${subject} is not one of ${listChoices(valid.map(String))}.`);
  }
  const step = truncated(range.increment ?? 1n);
  if (typeof value !== 'bigint' || step <= 1n) return within;
  const excess = (((value - truncated(range.min ?? 0n)) % step) + step) % step;
  if (excess === 0n) return value;
  const nearest = [value - excess, value - excess + step].filter((each) => each <= (range.max ?? each));
  throw new GigeError(
    'GIGE_OUT_OF_RANGE',
    `${subject} is not on a step of ${step}: use ${nearest.join(' or ')}.`,
  );
}

/** What to hand to the writer for a typed value. */
export async function checkValue(
  reader: Reader,
  node: GenNode,
  value: FeatureValue,
  trail: Trail,
): Promise<Numeric | string | Buffer> {
  switch (typeOf(node)) {
    case 'enumeration':
      return checkEntry(reader, node, String(value), trail);
    case 'integer':
      return checkNumber(reader, node, BigInt(value), trail);
    case 'float':
      return checkNumber(reader, node, Number(value), trail);
    case 'boolean':
      return BigInt(value);
    case 'register':
      return Buffer.from(String(value).slice('0x'.length), 'hex');
    default:
      return String(value);
  }
}
