// Frees frames while they are young. Left alone, V8 frees large buffers only by a full collection, every 32 to
// 64 MB, whichever thread has allocated them. On Node-RED's heap that costs as much as receiving them.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collect = (options: { type: 'minor' }) => unknown;

/** Well within the 8 MB by which V8 may let the heap and its buffers grow after a full collection. */
const EVERY_BYTES = 4 * 2 ** 20;
/** glibc does not learn from blocks above 32 MB. */
const LARGEST_COUNTED_BLOCK = 31 * 2 ** 20;

let collect: Collect | undefined;
let bytes = 0;
/** Those that have brought a buffer since the last collection was asked for, and the one that asked. */
let sources = new WeakSet<object>();
let isDue = false;

/** Only a new context gets `gc`. The flag is put back at once, so that Function nodes see no change. */
function findCollector(): Collect | undefined {
  if (globalThis.gc || process.env.GIGE_KEEP_V8_FLAGS) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const found = runInNewContext('globalThis.gc') as Collect | undefined;
  setFlagsFromString('--no-expose-gc');
  return found;
}

/**
 * glibc hands freed memory back to the kernel, and the next frames pay for each of its pages again. It keeps
 * twice the size of the largest block that it has seen freed, so it is shown one. The block is never touched.
 */
function keepFreedMemory(): void {
  Buffer.allocUnsafeSlow(LARGEST_COUNTED_BLOCK);
}

function collectYoung(): void {
  isDue = false;
  bytes = 0;
  if (!collect) keepFreedMemory();
  collect ??= findCollector() ?? (() => undefined);
  collect({ type: 'minor' });
}

/**
 * Call for each buffer that has moved into this thread from `source`, such as a camera. A buffer that lives
 * through two collections is old, and each source's latest is still in use. So the next collection waits
 * until a source comes round again.
 */
export function noteMovedIn(source: object, { byteLength }: ArrayBufferLike): void {
  bytes += byteLength;
  if (!isDue && bytes >= EVERY_BYTES && sources.has(source)) {
    isDue = true;
    sources = new WeakSet();
    // Afterwards, so that the frame at hand is not held up.
    setTimeout(collectYoung, 0).unref();
  }
  sources.add(source);
}
