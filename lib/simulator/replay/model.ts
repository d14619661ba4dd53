import { pixelFormatByCode } from '../../image/pixel-formats';
import type { SimulatorOptions } from '../options';
import type { ReplayPicture } from './feed';

/** JAI's cameras of the simulated family. */
const JAI_MODEL = /^C[MB]-\d+GE/;

/** Chooses the simulated camera that is most like the one that took `picture`, unless `options` name one. */
export function cameraFor(picture: ReplayPicture, options: SimulatorOptions): SimulatorOptions {
  const isMono = pixelFormatByCode(picture.geometry.pixelFormat)?.layout === 'mono';
  const isOtherMake = !options.model && picture.model && !JAI_MODEL.test(picture.model);
  return {
    ...options,
    model: options.model ?? (isMono ? 'CM-030GE' : 'CB-030GE'),
    generation: options.generation ?? (isOtherMake ? 'standard' : undefined),
  };
}
