// Frees frames while they are young. A buffer that is moved in from another thread never starts V8's cheap
// young collection, so dead frames pile up until they force a full one, every 64 MB. On Node-RED's heap
// that costs twice as much as receiving them.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collect = (options: { type: 'minor' }) => unknown;

/** Well within the 8 MB by which V8 may let the heap and its buffers grow after a full collection. */
const EVERY_BYTES = 4 * 2 ** 20;
/** A buffer that lives through two collections is old, so even large ones are given time to die. */
const LEAST_BUFFERS = 4;

/** glibc does not learn from blocks above 32 MB. */
const LARGEST_COUNTED_BLOCK = 31 * 2 ** 20;

let collect: Collect | undefined;
let bytes = 0;
let buffers = 0;

/** Only a new context gets `gc`. The flag is put back, so that Function nodes see no change. */
function findCollector(): Collect {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const found = runInNewContext('globalThis.gc') as Collect | undefined;
  setFlagsFromString('--no-expose-gc');
  return found ?? (() => undefined);
}

/**
 * glibc hands freed memory back to the kernel, and the next frames pay for each of its pages again. It keeps
 * twice the size of the largest block that it has seen freed, so it is shown one. The block is never touched.
 */
function keepFreedMemory(): void {
  Buffer.allocUnsafeSlow(LARGEST_COUNTED_BLOCK);
}

/**
 * V8 frees dead buffers in the background, and meanwhile holds them against its limit for the heap. With large
 * frames, each young collection would then start a full one.
 */
function collectAtOnce(collect: Collect): void {
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  collect({ type: 'minor' });
  setFlagsFromString('--concurrent-array-buffer-sweeping');
}

/** Call for each buffer that has moved into this thread. */
export function noteMovedIn({ byteLength }: ArrayBufferLike): void {
  bytes += byteLength;
  if (++buffers < LEAST_BUFFERS || bytes < EVERY_BYTES) return;
  bytes = buffers = 0;
  if (!collect) keepFreedMemory();
  // Afterwards, so that the frame at hand is not held up.
  setTimeout(collectAtOnce, 0, (collect ??= findCollector())).unref();
}
