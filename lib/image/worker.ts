// The entry point of the image thread. worker-client.ts calls it.
import { Moved, serve } from '../common/thread';
import { develop } from './develop';
import type { DevelopOptions } from './options';
import type { Picture } from './picture';
import { preview } from './preview';
import { greyGains } from './white-balance';

const api = {
  async develop(picture: Picture, options: DevelopOptions) {
    const developed = await develop(picture, options);
    return new Moved(developed, [developed.data.buffer as ArrayBuffer]);
  },
  greyGains,
  preview,
};

/** The calls that the thread answers. */
export type ImageApi = typeof api;

serve(api);
