// Keeps a reference to each node's newest frame. No work is done until an editor asks for a preview.
import type { Frame } from '../../lib/camera';
import { monotonicMs } from '../../lib/common/clock';
import type { PreviewOptions } from '../../lib/image/preview';

/** A frame that dialogs and thumbnails can show. */
export interface OfferedPicture {
  pixels: Uint8Array;
  width: number;
  height: number;
  pixelFormat: string;
  frame?: { offsetX?: unknown; offsetY?: unknown };
  /** How the node develops it, so that the thumbnail on the canvas shows the node's result. */
  options?: PreviewOptions;
}

/** The newest frame of a node or viewer, with its sequence number and arrival time. */
export interface LatestFrame {
  picture: OfferedPicture;
  sequence: number;
  atMs: number;
}

/** Keyed by node or viewer, so that a frame is freed with its owner. */
const latest = new WeakMap<object, LatestFrame>();
const followers = new WeakMap<object, Set<(frame: LatestFrame) => void>>();
// Starts from the clock, so that the numbers do not repeat for an editor that stays open across a restart.
let sequence = Date.now();

/** Stores `picture` as the newest frame of `owner`. Call it for each frame. */
export function offerPicture(owner: object, picture: OfferedPicture): void {
  const frame = { picture, sequence: ++sequence, atMs: monotonicMs() };
  latest.set(owner, frame);
  followers.get(owner)?.forEach((follow) => follow(frame));
}

/** Calls `follow` with each frame that `owner` offers, until the returned function is called. */
export function followFrames(owner: object, follow: (frame: LatestFrame) => void): () => void {
  const all = followers.get(owner) ?? new Set();
  followers.set(owner, all.add(follow));
  return () => void all.delete(follow);
}

/** `offerPicture` for a frame as a camera delivers it. */
export function offerFrame(owner: object, { pixels, info }: Frame): void {
  const { width, height, pixelFormat } = info;
  offerPicture(owner, { pixels, width, height, pixelFormat, frame: info });
}

/** The frame that `owner` offered last, if any. */
export function latestFrame(owner: object): LatestFrame | undefined {
  return latest.get(owner);
}
