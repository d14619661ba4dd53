import { asBuffer } from './thread';

/**
 * Copies `from` to `offset` in `to`, where either may be shared between threads. There `set` takes twice as long, and
 * twenty times if the two are aligned differently. Filling with a buffer is a plain memcpy.
 */
export function copyBytes(to: Uint8Array, from: ArrayBufferView, offset = 0): void {
  const bytes = new Uint8Array(from.buffer, from.byteOffset, from.byteLength);
  asBuffer(to).fill(bytes, offset, offset + bytes.length);
}
