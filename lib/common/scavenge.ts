// Frees frames while they are young. Left alone, V8 frees large buffers only by a full collection, every 32 to
// 64 MB, whichever thread has allocated them. On Node-RED's heap that costs as much as receiving them.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MEGABYTE = 2 ** 20;
/** V8 may start a full collection once the heap and its buffers have grown by this much since the last. */
const V8_ALLOWANCE = 8 * MEGABYTE;
const EVERY_BYTES = V8_ALLOWANCE / 2;
/** With larger buffers, those that are dead but not yet freed use up the allowance. */
const LARGE_BYTES = 1.5 * MEGABYTE;
/** Where one live buffer exceeds the allowance, each young collection starts a full one, so they are made rare. */
const HUGE_BUFFERS_A_COLLECTION = 4;
/** glibc does not learn from blocks above 32 MB. */
const LARGEST_COUNTED_BLOCK = 31 * MEGABYTE;

const mayChangeFlags = !process.env.GIGE_KEEP_V8_FLAGS;
let collect: typeof globalThis.gc;
let bytes = 0;
let hasLarge = false;
/** Those that have brought a buffer since the last collection was asked for, and the one that asked. */
let sources = new WeakSet<object>();
let isDue = false;
let isPrepared = false;

/** Runs `work` with a flag turned from its default, which other nodes never get to see. */
function withFlag<Value>(turned: string, restored: string, work: () => Value): Value {
  if (!mayChangeFlags) return work();
  setFlagsFromString(turned);
  try {
    return work();
  } finally {
    setFlagsFromString(restored);
  }
}

function prepare(): void {
  isPrepared = true;
  // Only a new context gets `gc`.
  collect =
    globalThis.gc ??
    withFlag('--expose-gc', '--no-expose-gc', () => runInNewContext('globalThis.gc') as typeof collect);
  // glibc hands freed memory back to the kernel, and the next frames pay for each of its pages again. It keeps
  // twice the size of the largest block that it has seen freed, so it is shown one. The block is never touched.
  Buffer.allocUnsafeSlow(LARGEST_COUNTED_BLOCK);
}

function collectYoung(): void {
  if (!isPrepared) prepare();
  const run = (): void => collect?.({ type: 'minor' });
  // V8 frees dead buffers in the background, and meanwhile holds them against the allowance.
  if (hasLarge) withFlag('--no-concurrent-array-buffer-sweeping', '--concurrent-array-buffer-sweeping', run);
  else run();
  bytes = 0;
  isDue = hasLarge = false;
}

function bytesACollection(bufferBytes: number): number {
  if (bufferBytes >= V8_ALLOWANCE) return HUGE_BUFFERS_A_COLLECTION * bufferBytes;
  // The time to collect is just after a large buffer, which replaces the one before, and not after its JPEG.
  if (hasLarge && bufferBytes <= LARGE_BYTES) return 2 * V8_ALLOWANCE;
  // The last collection's survivor and the next buffer need room too.
  return Math.min(EVERY_BYTES, V8_ALLOWANCE - 2 * bufferBytes);
}

/**
 * Call for each buffer that has moved into this thread from `source`, such as a camera. A buffer that lives
 * through two collections is old, and each source's latest is still in use. So the next collection waits
 * until a source comes round again.
 */
export function noteMovedIn(source: object, { byteLength }: ArrayBufferLike): void {
  bytes += byteLength;
  hasLarge ||= byteLength > LARGE_BYTES;
  if (!isDue && bytes >= bytesACollection(byteLength) && sources.has(source)) {
    isDue = true;
    sources = new WeakSet();
    // Afterwards, so that the frame at hand is not held up.
    setTimeout(collectYoung, 0).unref();
  }
  sources.add(source);
}
