// The newest frame of each node. Keeping it is all that a frame costs until an editor asks for a preview.
import { monotonicMs } from '../../lib/common/clock';
import type { PreviewOptions } from '../../lib/image/preview';

export interface OfferedPicture {
  pixels: Uint8Array;
  width: number;
  height: number;
  pixelFormat: string;
  frame?: { offsetX?: unknown; offsetY?: unknown };
  /** How the node develops it, so that the thumbnail on the canvas shows the node's result. */
  options?: PreviewOptions;
}

export interface LatestFrame {
  picture: OfferedPicture;
  sequence: number;
  atMs: number;
}

/** By node or camera hold, so that a frame goes with its owner. */
const latest = new WeakMap<object, LatestFrame>();
// An editor that outlives a restart must not take a new frame for the one it has.
let sequence = Date.now();

/** Call for each frame. `picture` is what dialogs and thumbnails show. */
export function offerPicture(owner: object, picture: OfferedPicture): void {
  latest.set(owner, { picture, sequence: ++sequence, atMs: monotonicMs() });
}

export function latestFrame(owner: object): LatestFrame | undefined {
  return latest.get(owner);
}
