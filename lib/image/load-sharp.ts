import type Sharp from 'sharp';
import { GigeError, messageOf } from '../common/errors';

let loaded: typeof Sharp | undefined;

/** On first use, so that raw frames still flow on a platform for which sharp has no binary. */
export function loadSharp(): typeof Sharp {
  if (loaded) return loaded;
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    loaded = require('sharp') as typeof Sharp;
    // No frame comes twice, so the cache of libvips would only hold memory and cost time.
    loaded.cache(false);
  } catch (cause) {
    const reason = messageOf(cause).split('\n')[0];
    throw new GigeError(
      'GIGE_UNSUPPORTED',
      `encoding, resizing and turning need sharp, which did not load: ${reason}`,
      { cause },
    );
  }
  return loaded;
}
