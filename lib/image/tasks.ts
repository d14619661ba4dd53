import { Moved } from '../common/thread';
import { brightness } from './brightness';
import { develop } from './develop';
import type { DevelopOptions } from './options';
import type { Picture } from './picture';
import { preview } from './preview';
import { greyGains } from './white-balance';

/** What worker-client.ts runs on the thread pool. */
export const tasks = {
  async develop(picture: Picture, options: DevelopOptions) {
    const developed = await develop(picture, options);
    return new Moved(developed, [developed.data.buffer as ArrayBuffer]);
  },
  brightness,
  greyGains,
  preview,
};
