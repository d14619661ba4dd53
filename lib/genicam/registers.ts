import { GigeError } from '../common/errors';
import type { NodeGraph } from './description/graph';
import { typeOf } from './description/model';
import type { GenNode } from './description/model';
import type { Selectors } from './description/selectors';
import type { EvalContext } from './eval-context';

/** A camera's memory. `via` chooses between GVCP's register and memory commands. */
export interface Port {
  read(address: number, length: number, via: 'register' | 'memory'): Promise<Buffer>;
  write(address: number, bytes: Buffer, via: 'register' | 'memory'): Promise<void>;
}

/** Which commands read and write numbers. Change it for a camera whose values read byte-swapped. */
export type RegisterAccess = 'auto' | 'register' | 'memory';

/** Where a register is. */
export interface RegisterSpan {
  address: number;
  length: number;
  /** The address before it became a double. */
  exact?: bigint;
}

const WORD_BYTES = 4;
/** GenApi gives every chunk port a pseudo register that holds the chunk's length. */
const CHUNK_LENGTH_REGISTER = 2n ** 63n - 16n;

/** Tells whether a port reads the bytes of a chunk or of an event; undefined for the device port. */
export function portKindOf({ tags }: GenNode): 'chunk' | 'event' | undefined {
  if (tags.ChunkID ?? tags.pChunkID) return 'chunk';
  return tags.EventID ? 'event' : undefined;
}

/** Reads, writes and caches the bytes behind register nodes. */
export class Registers {
  private readonly cache = new Map<string, { address: number; bytes: Buffer }>();
  /** The last bytes written to registers that cannot be read, for the other bit fields in them. */
  private readonly writeOnly = new Map<number, Buffer>();
  /** Counts invalidations, so that a read that overlaps one is not cached. */
  private changes = 0;

  constructor(
    private readonly graph: NodeGraph,
    private readonly selectors: Selectors,
    private readonly port: Port,
    private readonly access: RegisterAccess,
    private readonly isSchema10: boolean,
  ) {}

  /** The chunk or event port that the register is on, if it is not in the camera's memory. */
  chunkOrEventPort(node: GenNode): GenNode | undefined {
    const port = this.graph.nodes.get(node.tags.pPort ?? '');
    return port && portKindOf(port) ? port : undefined;
  }

  async read(node: GenNode, span: RegisterSpan, context: EvalContext): Promise<Buffer> {
    const port = this.chunkOrEventPort(node);
    if (port) return this.swapped(node, readPortData(port, span, context));

    const cached = context.bypassCache ? undefined : this.cache.get(node.name);
    if (cached?.address === span.address && cached.bytes.length === span.length) return cached.bytes;
    const { changes } = this;
    const key = `${span.address}+${span.length}`;
    const bytes = context.state.registers.get(key) ?? (await this.fetch(node, span));
    context.state.registers.set(key, bytes);
    const inOrder = this.swapped(node, bytes);
    if (changes === this.changes && this.mayCache(node)) {
      this.cache.set(node.name, { address: span.address, bytes: inOrder });
    }
    return inOrder;
  }

  /** What the register holds before one of its bit fields is changed. */
  async readForUpdate(node: GenNode, span: RegisterSpan): Promise<Buffer> {
    if (node.tags.AccessMode !== 'WO') return this.swapped(node, await this.fetch(node, span));
    const last = this.writeOnly.get(span.address);
    return last?.length === span.length ? last : Buffer.alloc(span.length);
  }

  /** What was written is never cached, even under WriteThrough: cameras round and clamp. */
  async write(node: GenNode, address: number, bytes: Buffer): Promise<void> {
    const span = { address, length: bytes.length };
    const wire = this.swapped(node, bytes);
    try {
      if (!this.usesRegisterCommands(node, span)) await this.port.write(address, wire, 'memory');
      else {
        for (let at = 0; at < wire.length; at += WORD_BYTES) {
          await this.port.write(address + at, wire.subarray(at, at + WORD_BYTES), 'register');
        }
      }
      if (node.tags.AccessMode === 'WO' && node.kind === 'MaskedIntReg') this.writeOnly.set(address, bytes);
    } finally {
      // Also after a failure: only the acknowledgement may have been lost.
      const stale = [node.name];
      for (const [name, held] of this.cache) {
        if (held.address < address + span.length && address < held.address + held.bytes.length)
          stale.push(name);
      }
      this.changed(stale);
    }
  }

  changed(names: string[]): void {
    this.changes++;
    if (this.cache.size === 0) return;
    for (const name of this.graph.staleAfter(names, this.selectors.governs)) this.cache.delete(name);
  }

  clear(): void {
    this.changes++;
    this.cache.clear();
  }

  private mayCache({ tags, pInvalidator = [] }: GenNode): boolean {
    const isPolled = (name: string): boolean => this.graph.nodes.get(name)?.tags.PollingTime !== undefined;
    return tags.Cachable !== 'NoCache' && !pInvalidator.some(isPolled);
  }

  /**
   * Some cameras that claim schema 1.1 still swap bytes in memory commands. A register command gives a
   * big-endian word on all of them, so it serves for every big-endian register.
   */
  private usesRegisterCommands(node: GenNode, { address, length }: RegisterSpan): boolean {
    const isNumber = typeOf(node) === 'integer' || typeOf(node) === 'float';
    if (this.access === 'memory' || !isNumber || address % WORD_BYTES || length % WORD_BYTES) return false;
    if (this.access === 'register') return true;
    return length === WORD_BYTES && (this.isSchema10 || node.tags.Endianess === 'BigEndian');
  }

  private async fetch(node: GenNode, span: RegisterSpan): Promise<Buffer> {
    if (!this.usesRegisterCommands(node, span)) return this.port.read(span.address, span.length, 'memory');
    const words: Buffer[] = [];
    for (let at = 0; at < span.length; at += WORD_BYTES) {
      words.push(await this.port.read(span.address + at, WORD_BYTES, 'register'));
    }
    return Buffer.concat(words);
  }

  /** A port may swap the bytes of each word. */
  private swapped(node: GenNode, bytes: Buffer): Buffer {
    const swaps = this.graph.nodes.get(node.tags.pPort ?? '')?.tags.SwapEndianess === 'Yes';
    return swaps && bytes.length % WORD_BYTES === 0 ? Buffer.from(bytes).swap32() : bytes;
  }
}

function readPortData(port: GenNode, { address, length, exact }: RegisterSpan, context: EvalContext): Buffer {
  const data = context.state.portData?.get(port);
  const carrier = portKindOf(port) === 'chunk' ? 'a frame' : 'an event';
  if (!data) throw new GigeError('GIGE_UNAVAILABLE', `its value only comes with ${carrier}.`);
  if (exact === CHUNK_LENGTH_REGISTER) {
    const bytes = Buffer.alloc(8);
    bytes.writeUInt32LE(data.length);
    return bytes.subarray(0, length);
  }
  // A negative address counts back from the end.
  const start = address < 0 ? data.length + address : address;
  if (start < 0 || start + length > data.length) {
    const message = `it lies outside the ${data.length} bytes that came with ${carrier}.`;
    throw new GigeError('GIGE_UNAVAILABLE', message);
  }
  return Buffer.from(data.buffer, data.byteOffset + start, length);
}
