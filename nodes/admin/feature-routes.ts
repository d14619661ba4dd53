import type { NodeAPI } from 'node-red';
import type { Camera } from '../../lib/camera';
import type { Recipe } from '../../lib/recipes';
import { GigeError, isLinkError, messageOf } from '../../lib/common/errors';
import { MAX_DETAILS } from './replies';
import type { Details, OfferReply } from './replies';
import { route } from './route';
import { cameraOf, findCamera } from './sessions';

/** A camera runs one operation at a time, so small batches let a flow's triggers in between. */
const BATCH_SIZE = 8;

function namesIn({ names }: Record<string, unknown>): string[] {
  const isList = Array.isArray(names) && names.every((name) => typeof name === 'string');
  if (isList && names.length <= MAX_DETAILS) return names;
  throw new GigeError('GIGE_BAD_OPTION', `names must be a list of at most ${MAX_DETAILS} features.`);
}

async function detailsOf(camera: Camera, names: string[], batchSize = BATCH_SIZE): Promise<Details> {
  let details: Details = {};
  for (let at = 0; at < names.length; at += batchSize) {
    const batch = names.slice(at, at + batchSize);
    const found = await camera.describe({ names: batch, values: true }).then(
      ({ features }) => features,
      (error: unknown) => {
        if (isLinkError(error)) throw error;
        return batch.length > 1 ? detailsOf(camera, batch, 1) : { [batch[0]!]: { error: messageOf(error) } };
      },
    );
    details = { ...details, ...found };
  }
  return details;
}

/** Adds a route that asks a camera what plans may name. That moves selectors, so it needs write permission. */
export function offerRoute<Offer>(RED: NodeAPI, path: string, ask: (camera: Camera) => Promise<Offer>): void {
  route(RED, 'GET', `cameras/:source/${path}`, 'write', async ({ params }): Promise<OfferReply<Offer>> => {
    const camera = findCamera(RED, params.source)?.camera;
    if (!camera) return {};
    return ask(camera).then(
      (offer) => ({ offer, model: camera.info?.model }),
      (error: unknown) => ({ error: messageOf(error) }),
    );
  });
}

/** Adds the routes of the feature browser, and of the button Auto exposure. */
export function registerFeatureRoutes(RED: NodeAPI): void {
  const onCamera = (
    method: 'GET' | 'POST',
    path: string,
    permission: 'read' | 'write',
    handler: (camera: Camera, body: Record<string, unknown>) => unknown,
  ): void =>
    route(RED, method, `cameras/:source/${path}`, permission, ({ params, body }) =>
      handler(cameraOf(RED, params.source), body),
    );

  onCamera('GET', 'tree', 'read', (camera) => camera.describe({ values: false }));
  onCamera('POST', 'details', 'read', (camera, body) => {
    const names = namesIn(body);
    if (!names.some((name) => name.includes('['))) return detailsOf(camera, names);
    throw new GigeError('GIGE_READ_ONLY', 'reading under a selector sets it, which takes write permission.');
  });
  // These two change selectors and restore them, so they need write permission.
  onCamera('POST', 'selected-details', 'write', (camera, body) => detailsOf(camera, namesIn(body)));
  onCamera('POST', 'export', 'write', (camera) => camera.export());
  onCamera('POST', 'write', 'write', (camera, { recipe }) => camera.write(recipe as Recipe));
  onCamera('POST', 'auto-exposure', 'write', (camera, options) => camera.autoExpose(options));
  onCamera('POST', 'execute', 'write', (camera, { name }) => camera.execute(name as string));
}
