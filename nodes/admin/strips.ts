// The recent frames of each open dialog. Nothing is kept, and no frame is noticed, while no dialog asks.
import { followFrames, latestFrame } from './latest-frames';
import type { LatestFrame, OfferedPicture } from './latest-frames';
import { STRIP_LEASE_MS } from './replies';

/** The bounds of one strip, and how many there may be. A strip keeps its newest frame, however large. */
export const STRIP_LIMITS = { frames: 24, bytes: 32 * 2 ** 20, strips: 4 };
/** How many frames enter between two requests, so that a fast camera does not push out what the user points at. */
const MAX_ARRIVALS = 6;

interface Strip {
  /** What the dialog shows. It changes only when the dialog asks, and so not while its picture is frozen. */
  listed: LatestFrame[];
  arrived: LatestFrame[];
  owner?: object;
  unfollow?: () => void;
  lease: NodeJS.Timeout;
}

const strips = new Map<string, Strip>();

function newest(frames: LatestFrame[], count: number): LatestFrame[] {
  const kept = frames.slice(-count);
  let bytes = kept.reduce((sum, { picture }) => sum + picture.pixels.byteLength, 0);
  while (kept.length > 1 && bytes > STRIP_LIMITS.bytes) bytes -= kept.shift()!.picture.pixels.byteLength;
  return kept;
}

/** Frees a strip's frames. */
export function closeStrip(id: string): void {
  const strip = strips.get(id);
  strips.delete(id);
  strip?.unfollow?.();
  clearTimeout(strip?.lease);
}

/** Keeps a strip for another lease, as it is. */
export function renewStrip(id: string): void {
  strips.get(id)?.lease.refresh();
}

function openStrip(id: string): Strip {
  const [oldest = ''] = strips.keys();
  if (strips.size >= STRIP_LIMITS.strips) closeStrip(oldest);
  const strip = { listed: [], arrived: [], lease: setTimeout(closeStrip, STRIP_LEASE_MS, id).unref() };
  strips.set(id, strip);
  return strip;
}

/** Adds the frames that `owner` has offered since the last call, and gives the numbers of all, oldest first. */
export function advanceStrip(id: string, owner: object): number[] {
  const strip = strips.get(id) ?? openStrip(id);
  strip.lease.refresh();
  const latest = latestFrame(owner);
  // A dialog tries several sources in turn, and stays with the first that has a frame.
  if (strip.owner !== owner && (latest || !strip.owner)) {
    strip.unfollow?.();
    strip.owner = owner;
    strip.unfollow = followFrames(owner, (frame) => {
      strip.arrived = newest([...strip.arrived, frame], MAX_ARRIVALS);
    });
  }
  const frames = new Set([...strip.listed, ...strip.arrived.splice(0), ...(latest ? [latest] : [])]);
  strip.listed = newest([...frames], STRIP_LIMITS.frames);
  return strip.listed.map(({ sequence }) => sequence);
}

/** A frame of a strip, by its number. Undefined if it has left the strip. */
export function frameInStrip(id: unknown, sequence: unknown): OfferedPicture | undefined {
  return strips.get(String(id))?.listed.find((frame) => frame.sequence === sequence)?.picture;
}
