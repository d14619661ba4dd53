// The routes behind the dialogs.
import type { NodeAPI } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { discover } from '../../lib/gvcp/discovery';
import { latestFrame } from './frames';
import type { OfferedPicture } from './frames';
import { previewOf } from './previews';
import { route } from './route';

export { offerPicture } from './frames';
export { route } from './route';

/** The newest frame of a picture widget's `source`. */
export function pictureOf(RED: NodeAPI, source: unknown): OfferedPicture {
  const node = RED.nodes.getNode(String(source));
  const frame = node && latestFrame(node);
  if (frame) return frame.input ?? frame.picture;
  throw new GigeError('GIGE_NO_IMAGE', 'No frame has arrived yet.');
}

export function registerRoutes(RED: NodeAPI): void {
  route(RED, 'POST', 'scan', 'read', async () => ({ cameras: await discover() }));
  route(RED, 'GET', 'pictures/:source', 'read', ({ params, query }) => {
    const node = RED.nodes.getNode(String(params.source));
    if (!node) return { known: false };
    return previewOf(node, query.size === 'thumbnail' ? 'thumbnail' : 'dialog', Number(query.after));
  });
}
