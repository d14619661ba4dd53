// The routes behind the dialogs. docs/reference/editor.md lists them.
import type { NodeAPI } from 'node-red';
import { GigeError, toErrorData } from '../../lib/common/errors';
import { discover } from '../../lib/gvcp/discovery/discover';
import { setIp } from '../../lib/gvcp/discovery/set-ip';
import type { SetIpRequest } from '../../lib/gvcp/discovery/set-ip';
import { registerFeatureRoutes } from './feature-routes';
import { latestFrame } from './latest-frames';
import type { OfferedPicture } from './latest-frames';
import { previewOf } from './previews';
import type { CameraReply, PictureReply } from './replies';
import { route } from './route';
import type { RouteRequest } from './route';
import { cameraOf, closeSession, findCamera, openSession } from './sessions';
import { advanceStrip, closeStrip, renewStrip } from './strips';
import { startViewing, stopViewing, viewerOf } from './viewers';

export { offerRoute } from './feature-routes';
export { offerFrame, offerPicture } from './latest-frames';
export { stillOf } from './previews';
export { route } from './route';
export { cameraOf } from './sessions';
export { frameInStrip } from './strips';

/** The newest frame of a node or session. Throws if there is none. */
export function pictureOf(RED: NodeAPI, source: unknown): OfferedPicture {
  const camera = findCamera(RED, source)?.camera;
  const owner = camera ? viewerOf(camera) : RED.nodes.getNode(String(source));
  const frame = owner && latestFrame(owner);
  if (frame) return frame.picture;
  throw new GigeError('GIGE_NO_IMAGE', 'no frame has arrived yet.');
}

async function framesOf(owner: object, { size, after, strip }: RouteRequest['query']): Promise<PictureReply> {
  if (size === 'none') return { known: true };
  const recent = typeof strip === 'string' ? advanceStrip(strip, owner) : undefined;
  const known = size === 'thumbnail' || size === 'large' ? size : 'dialog';
  return { ...(await previewOf(owner, known, Number(after))), recent };
}

async function picture(RED: NodeAPI, { params, query }: RouteRequest): Promise<PictureReply> {
  const camera = findCamera(RED, params.source)?.camera;
  if (!camera) {
    const node = RED.nodes.getNode(String(params.source));
    return node ? framesOf(node, query) : { known: false };
  }
  const viewer = viewerOf(camera);
  const reply = await framesOf(viewer, query);
  const { error } = camera.status;
  return { ...reply, live: viewer.isLive, error: error ? toErrorData(error) : reply.error };
}

/** An offline camera is reported in the reply; the request itself succeeds. */
async function state(RED: NodeAPI, { params, query }: RouteRequest): Promise<CameraReply> {
  // Wait first: only a camera that has answered is recognised as the one that a flow uses under another name.
  const pending = query.wait ? findCamera(RED, params.source) : undefined;
  await pending?.camera.ready().catch(() => undefined);
  const found = findCamera(RED, params.source) ?? pending;
  if (!found) return { state: 'unknown' };
  const { camera, deployed } = found;
  const { state, error } = camera.status;
  return { state, error: error && toErrorData(error), identity: camera.info, deployed };
}

/** Concurrent requests share one scan, so that they cannot flood the network. */
let scanning: Promise<unknown> | undefined;

/** Adds the routes that all dialogs share. A node's own routes are in its folder. */
export function registerRoutes(RED: NodeAPI): void {
  route(RED, 'POST', 'scan', 'read', async () => ({
    cameras: await (scanning ??= discover().finally(() => (scanning = undefined))),
  }));
  route(RED, 'POST', 'set-ip', 'write', ({ body }) => setIp(body as unknown as SetIpRequest));
  route(RED, 'GET', 'pictures/:source', 'read', (request) => picture(RED, request));
  route(RED, 'GET', 'strips/:id', 'read', ({ params }) => renewStrip(String(params.id)));
  route(RED, 'DELETE', 'strips/:id', 'read', ({ params }) => closeStrip(String(params.id)));

  route(RED, 'POST', 'sessions', 'write', ({ body }) => ({ session: openSession(RED, body) }));
  route(RED, 'DELETE', 'sessions/:source', 'write', async ({ params }) => {
    const found = findCamera(RED, params.source);
    if (found) stopViewing(found.camera);
    await closeSession(String(params.source));
  });

  route(RED, 'GET', 'cameras/:source/state', 'read', (request) => state(RED, request));
  route(RED, 'POST', 'cameras/:source/link', 'write', ({ params }) => cameraOf(RED, params.source).link());
  route(RED, 'POST', 'cameras/:source/live', 'write', ({ params }) => {
    startViewing(cameraOf(RED, params.source), true);
  });
  route(RED, 'DELETE', 'cameras/:source/live', 'write', ({ params }) => {
    const found = findCamera(RED, params.source);
    if (found) stopViewing(found.camera);
  });
  registerFeatureRoutes(RED);
}
