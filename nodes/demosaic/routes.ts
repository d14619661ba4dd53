// Measures the grey patch that the user clicked in the dialog.
import type { NodeAPI } from 'node-red';
import { GigeError, hasCode } from '../../lib/common/errors';
import { acquireImageWorker, parseOptions } from '../../lib/image';
import { parseRectangle } from '../../lib/image/picture';
import { pictureOf, route } from '../admin';

/** Each holds a copy of a frame. */
const MOST_AT_ONCE = 4;

export function registerGreyRoute(RED: NodeAPI): void {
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
      if (measuring >= MOST_AT_ONCE)
        throw new GigeError('GIGE_QUEUE_FULL', 'Other patches are being measured. Try again.');
      const worker = acquireImageWorker();
      measuring++;
      try {
        return await worker.greyGains(picture, rectangle, levels);
      } catch (error) {
        // A click on an unfit patch is no failure of the request, which the browser would log as one.
        if (hasCode(error, 'GIGE_BAD_OPTION')) return { refusal: error.message };
        throw error;
      } finally {
        measuring--;
        await worker.close();
      }
    },
  );
}
