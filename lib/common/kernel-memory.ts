// Hands out the memory of a WebAssembly module whose kernels take their data by address.
import { copyBytes } from './copy-bytes';
import { instantiateKernels } from './wasm';

/** What the module must export. */
export interface MemoryExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  /** The first address after the module's own data. */
  firstFree(): number;
}

const PAGE_BYTES = 65_536;
/** Room around each allocation, for vectors that run over its ends. */
const SLACK = 64;

/** The kernels of one folder, loaded at their first use in each thread, and their memory. */
export class KernelMemory<Kernels extends MemoryExports> {
  private loaded?: Kernels;
  private top = 0;

  constructor(private readonly folder: string) {}

  get kernels(): Kernels {
    return (this.loaded ??= instantiateKernels<Kernels>(this.folder));
  }

  /** Frees all that has been allocated. Each piece of work starts with this. */
  releaseAll(): void {
    this.top = this.kernels.firstFree();
  }

  /** The address of `bytes` of memory, not cleared. The memory may grow, which detaches earlier views. */
  allocate(bytes: number): number {
    const { memory } = this.kernels;
    const address = SLACK * Math.ceil(this.top / SLACK + 1);
    this.top = address + bytes;
    const missing = this.top + SLACK - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    return address;
  }

  /** A view of the memory, until the next allocation. */
  bytesAt(address: number, length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.kernels.memory.buffer, address, length);
  }

  /** A view of the memory, until the next allocation. */
  floatsAt(address: number, length: number): Float32Array<ArrayBuffer> {
    return new Float32Array(this.kernels.memory.buffer, address, length);
  }

  /** Copies `data` to the memory, with `spare` bytes after it, and returns its address. */
  upload(data: ArrayBufferView, spare = 0): number {
    const address = this.allocate(data.byteLength + spare);
    copyBytes(this.bytesAt(address, data.byteLength), data);
    return address;
  }
}
