// A camera's frames for the editor, for as long as the editor keeps asking for them.
import type { Camera, Frame } from '../../lib/camera';
import { offerPicture } from './latest-frames';
import { LEASE_MS } from './replies';

export interface Viewer {
  /** It runs the stream; otherwise it only sees frames that flow anyway. */
  isLive: boolean;
  lease: NodeJS.Timeout;
  unsubscribe(): void;
}

const viewers = new WeakMap<Camera, Viewer>();

export function stopViewing(camera: Camera): void {
  const viewer = viewers.get(camera);
  viewers.delete(camera);
  clearTimeout(viewer?.lease);
  viewer?.unsubscribe();
}

export function startViewing(camera: Camera, isLive: boolean): Viewer {
  const onFrame = ({ pixels, info }: Frame): void => {
    const { width, height, pixelFormat } = info;
    offerPicture(viewer, { pixels, width, height, pixelFormat, frame: info });
  };
  const unsubscribe = isLive ? camera.stream(onFrame) : camera.watch(onFrame);
  stopViewing(camera);
  const viewer = { isLive, unsubscribe, lease: setTimeout(stopViewing, LEASE_MS, camera).unref() };
  viewers.set(camera, viewer);
  return viewer;
}

/** The owner of the camera's newest frame. Asking renews it. */
export function viewerOf(camera: Camera): Viewer {
  const viewer = viewers.get(camera) ?? startViewing(camera, false);
  viewer.lease.refresh();
  return viewer;
}
