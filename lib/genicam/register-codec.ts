// Converts between numbers and a register's bytes.
import { GigeError } from '../common/errors';
import type { GenNode } from './description/model';
import type { Numeric } from './numbers';

const MAX_INTEGER_BYTES = 8;

const isBigEndian = ({ tags }: GenNode): boolean => tags.Endianess === 'BigEndian';

/** Turns the register's order into big-endian, and back. */
const reordered = (node: GenNode, bytes: Buffer): Buffer =>
  isBigEndian(node) ? bytes : Buffer.from(bytes).reverse();

const badLength = ({ kind, name }: GenNode, length: number): GigeError =>
  new GigeError('GIGE_BAD_DESCRIPTION', `the ${kind} ${name} cannot be ${length} bytes long.`);

function fieldOf(node: GenNode, length: number): { shift: bigint; width: number } {
  if (length < 1 || length > MAX_INTEGER_BYTES) throw badLength(node, length);
  const { Bit, LSB = Bit, MSB = Bit } = node.tags;
  const size = 8 * length;
  if (node.kind !== 'MaskedIntReg' || (LSB ?? MSB) === undefined) return { shift: 0n, width: size };
  // In a big-endian register, bit 0 is the top bit.
  const ends = [LSB ?? MSB, MSB ?? LSB].map((bit) =>
    isBigEndian(node) ? size - 1 - Number(bit) : Number(bit),
  );
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  if (!ends.every(Number.isInteger) || low < 0 || high >= size) {
    throw new GigeError('GIGE_BAD_DESCRIPTION', `the bits of ${node.name} lie outside its ${length} bytes.`);
  }
  return { shift: BigInt(low), width: high - low + 1 };
}

const wordOf = (node: GenNode, bytes: Buffer): bigint =>
  BigInt(`0x${reordered(node, bytes).toString('hex')}`);

/** Returns the range of values that an integer register can hold. */
export function rangeOf(node: GenNode, length: number): { min: bigint; max: bigint } {
  const count = 1n << BigInt(fieldOf(node, length).width);
  return node.tags.Sign === 'Signed'
    ? { min: -count / 2n, max: count / 2n - 1n }
    : { min: 0n, max: count - 1n };
}

/** Decodes an integer, bit field or float register. */
export function decodeNumber(node: GenNode, bytes: Buffer): Numeric {
  if (node.kind === 'FloatReg') {
    if (bytes.length === 4) return reordered(node, bytes).readFloatBE();
    if (bytes.length === 8) return reordered(node, bytes).readDoubleBE();
    throw badLength(node, bytes.length);
  }
  const { shift, width } = fieldOf(node, bytes.length);
  const field = wordOf(node, bytes) >> shift;
  return node.tags.Sign === 'Signed' ? BigInt.asIntN(width, field) : BigInt.asUintN(width, field);
}

/** Encodes a float register of 4 or 8 bytes. */
export function encodeFloat(node: GenNode, value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  if (length === 4) bytes.writeFloatBE(value);
  else if (length === 8) bytes.writeDoubleBE(value);
  else throw badLength(node, length);
  return reordered(node, bytes);
}

/** Returns the `former` bytes with the node's bits set to `value`. */
export function encodeInteger(node: GenNode, value: bigint, former: Buffer): Buffer {
  const { shift, width } = fieldOf(node, former.length);
  const mask = ((1n << BigInt(width)) - 1n) << shift;
  const word = (wordOf(node, former) & ~mask) | ((value << shift) & mask);
  return reordered(node, Buffer.from(word.toString(16).padStart(2 * former.length, '0'), 'hex'));
}
