import type { NodeAPI } from 'node-red';
import { GigeError, hasCode } from '../../lib/common/errors';
import { acquireImageWorker, parseOptions } from '../../lib/image';
import { parseRectangle } from '../../lib/image/picture';
import { pictureOf, route } from '../admin';

/** Each request holds a copy of a frame. */
const MAX_REQUESTS = 4;

/** Adds the route that measures the grey patch which the user clicked in the dialog. */
export function registerDemosaicRoutes(RED: NodeAPI): void {
  let measuring = 0;
  route(
    RED,
    'POST',
    'demosaic/grey',
    'read',
    async ({ body: { source, patch, black, white, levelDepth } }) => {
      const picture = pictureOf(RED, source);
      const rectangle = parseRectangle('the grey patch', patch);
      const levels = parseOptions({ black, white, levelDepth });
      if (measuring >= MAX_REQUESTS)
        throw new GigeError('GIGE_QUEUE_FULL', 'Other patches are being measured. Try again.');
      const worker = acquireImageWorker({ background: true });
      measuring++;
      try {
        return await worker.greyGains(picture, rectangle, levels);
      } catch (error) {
        // An unsuitable patch is a normal reply, since the browser would log a failed request as an error.
        if (hasCode(error, 'GIGE_BAD_OPTION')) return { refusal: error.message };
        throw error;
      } finally {
        measuring--;
        await worker.close();
      }
    },
  );
}
