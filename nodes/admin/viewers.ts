// A camera's frames for the editor, for as long as the editor keeps asking for them.
import type { Camera, Frame } from '../../lib/camera';
import { offerFrame } from './latest-frames';
import { LEASE_MS } from './replies';

/** The editor's subscription to a camera's frames. */
export interface Viewer {
  /** True if the viewer keeps the stream running. Otherwise it only sees frames that nodes asked for. */
  isLive: boolean;
  lease: NodeJS.Timeout;
  unsubscribe(): void;
}

const viewers = new WeakMap<Camera, Viewer>();

/** Ends the editor's subscription to the camera's frames. */
export function stopViewing(camera: Camera): void {
  const viewer = viewers.get(camera);
  viewers.delete(camera);
  clearTimeout(viewer?.lease);
  viewer?.unsubscribe();
}

/** Subscribes to the camera's frames, replacing an earlier subscription. */
export function startViewing(camera: Camera, isLive: boolean): Viewer {
  const onFrame = (frame: Frame): void => offerFrame(viewer, frame);
  const unsubscribe = isLive ? camera.stream(onFrame, { isMonitor: true }) : camera.watch(onFrame);
  stopViewing(camera);
  const viewer = { isLive, unsubscribe, lease: setTimeout(stopViewing, LEASE_MS, camera).unref() };
  viewers.set(camera, viewer);
  return viewer;
}

/** The camera's viewer, which is started if necessary. Each call renews its lease. */
export function viewerOf(camera: Camera): Viewer {
  const viewer = viewers.get(camera) ?? startViewing(camera, false);
  viewer.lease.refresh();
  return viewer;
}
