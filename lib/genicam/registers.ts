// The bytes behind register nodes: which command fetches them, and how long they may be remembered.
import { GigeError } from '../common/errors';
import type { Graph } from './description/graph';
import { typeOf } from './description/model';
import type { GenNode } from './description/model';
import type { Trail } from './evaluation';

export interface Port {
  read(address: number, length: number, via: 'register' | 'memory'): Promise<Buffer>;
  write(address: number, bytes: Buffer, via: 'register' | 'memory'): Promise<void>;
}

export type RegisterAccess = 'auto' | 'register' | 'memory';

export interface Span {
  address: number;
  length: number;
  /** The address before it became a double. */
  exact?: bigint;
}

const WORD_BYTES = 4;
/** GenApi gives every chunk port a pseudo register that holds the chunk's length. */
const CHUNK_LENGTH_REGISTER = 2n ** 63n - 16n;

/** Chunk and event ports are backed by bytes that arrive with a frame or an event. */
export function attachmentOf({ tags }: GenNode): 'chunk' | 'event' | undefined {
  if (tags.ChunkID ?? tags.pChunkID) return 'chunk';
  return tags.EventID ? 'event' : undefined;
}

export class Registers {
  private readonly cache = new Map<string, { address: number; bytes: Buffer }>();
  /** The last bytes written to registers that cannot be read, for the other bit fields in them. */
  private readonly unreadable = new Map<number, Buffer>();
  /** Counts what makes a value stale, so that a read that was under way meanwhile is not cached. */
  private changes = 0;

  constructor(
    private readonly graph: Graph,
    private readonly port: Port,
    private readonly access: RegisterAccess,
    private readonly legacy: boolean,
  ) {}

  /** The chunk or event port that the register is on, if it is not in the camera's memory. */
  attachedPort(node: GenNode): GenNode | undefined {
    const port = this.graph.nodes.get(node.tags.pPort ?? '');
    return port && attachmentOf(port) ? port : undefined;
  }

  async read(node: GenNode, span: Span, trail: Trail): Promise<Buffer> {
    const port = this.attachedPort(node);
    if (port) return this.swapped(node, readAttached(port, span, trail));

    const cached = trail.fresh ? undefined : this.cache.get(node.name);
    if (cached?.address === span.address && cached.bytes.length === span.length) return cached.bytes;
    const { changes } = this;
    const key = `${span.address}+${span.length}`;
    const bytes = trail.pass.registers.get(key) ?? (await this.fetch(node, span));
    trail.pass.registers.set(key, bytes);
    const inOrder = this.swapped(node, bytes);
    if (changes === this.changes && this.mayCache(node)) {
      this.cache.set(node.name, { address: span.address, bytes: inOrder });
    }
    return inOrder;
  }

  /** What the register holds before one of its bit fields is changed. */
  async readForUpdate(node: GenNode, span: Span): Promise<Buffer> {
    if (node.tags.AccessMode !== 'WO') return this.swapped(node, await this.fetch(node, span));
    const last = this.unreadable.get(span.address);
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
      if (node.tags.AccessMode === 'WO' && node.kind === 'MaskedIntReg') this.unreadable.set(address, bytes);
    } finally {
      // Also after a failure: only the acknowledgement may have been lost.
      const overlapping = [...this.cache]
        .filter(
          ([, held]) => held.address < address + span.length && address < held.address + held.bytes.length,
        )
        .map(([name]) => name);
      this.changed([node.name, ...overlapping]);
    }
  }

  changed(names: string[]): void {
    this.changes++;
    if (this.cache.size === 0) return;
    for (const name of this.graph.staleAfter(names)) this.cache.delete(name);
  }

  clear(): void {
    this.changes++;
    this.cache.clear();
  }

  private mayCache({ tags, pInvalidator = [] }: GenNode): boolean {
    const drifts = (name: string): boolean => this.graph.nodes.get(name)?.tags.PollingTime !== undefined;
    return tags.Cachable !== 'NoCache' && !pInvalidator.some(drifts);
  }

  /**
   * Some cameras that claim schema 1.1 still swap bytes in memory commands. A register command gives a
   * big-endian word on all of them, so it serves for every big-endian register.
   */
  private usesRegisterCommands(node: GenNode, { address, length }: Span): boolean {
    const isNumber = typeOf(node) === 'integer' || typeOf(node) === 'float';
    if (this.access === 'memory' || !isNumber || address % WORD_BYTES || length % WORD_BYTES) return false;
    if (this.access === 'register') return true;
    return length === WORD_BYTES && (this.legacy || node.tags.Endianess === 'BigEndian');
  }

  private async fetch(node: GenNode, span: Span): Promise<Buffer> {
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

function readAttached(port: GenNode, { address, length, exact }: Span, trail: Trail): Buffer {
  const data = trail.pass.attached?.get(port);
  const carrier = attachmentOf(port) === 'chunk' ? 'a frame' : 'an event';
  if (!data) throw new GigeError('GIGE_UNAVAILABLE', `its value only comes with ${carrier}.`);
  if (exact === CHUNK_LENGTH_REGISTER) {
    const bytes = Buffer.alloc(8);
    bytes.writeUInt32LE(data.length);
    return bytes.subarray(0, length);
  }
  // A negative address counts back from the end.
  const start = address < 0 ? data.length + address : address;
  if (start < 0 || start + length > data.length) {
    throw new GigeError(
      'GIGE_UNAVAILABLE',
      `it lies outside the ${data.length} bytes that came with ${carrier}.`,
    );
  }
  return Buffer.from(data.buffer, data.byteOffset + start, length);
}
