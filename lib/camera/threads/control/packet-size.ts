// Finds the largest packet that gets from the camera to this machine.

/** What plain Ethernet carries. */
export const ETHERNET_MTU = 1500;
/** What every IPv4 path carries. */
export const SAFE_PACKET_SIZE = 576;
const JUMBO_MTU = 9000;
const MAX_BISECTIONS = 6;
/** Nearly every camera takes a multiple of this. */
const STEP = 4;
const JUST_ABOVE = 100;

interface Probe {
  /** Sets a size and fires a test packet. Returns the size that the camera took, if the packet arrived. */
  test(size: number): Promise<number | undefined>;
  current: number;
  /** The camera's own limit, where its description has one. */
  most?: number;
}

/** Undefined when no test packet arrived at all, which says nothing: many cameras never send one. */
export async function findPacketSize(probe: Probe): Promise<number | undefined> {
  const top = Math.min(probe.most ?? JUMBO_MTU, JUMBO_MTU);
  // The camera's present size is the one that it is sure to accept.
  const sizes = [...new Set([top, ETHERNET_MTU, probe.current, SAFE_PACKET_SIZE])]
    .filter((size) => size <= top && size >= SAFE_PACKET_SIZE)
    .sort((a, b) => b - a);
  let good: number | undefined;
  let bad: number | undefined;
  for (const size of sizes) {
    good = await probe.test(size);
    if (good !== undefined) break;
    bad = size;
  }
  if (good === undefined || bad === undefined) return good;

  let best = good;
  let low = good;
  for (let round = 0; round < MAX_BISECTIONS; round++) {
    // Most paths end at exactly 1500, and one failure just above that spares the search.
    const size: number = low === ETHERNET_MTU ? low + JUST_ABOVE : Math.floor((low + bad) / 2 / STEP) * STEP;
    if (size <= low || size >= bad) break;
    const taken = await probe.test(size);
    if (taken === undefined) bad = size;
    else [best, low] = [Math.max(best, taken), size];
  }
  return best;
}
