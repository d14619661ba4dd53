// The measure `anomaly`.
import { GigeError } from '../../common/errors';
import { learnAnomaly, reduce, scoreAnomaly, WORKING_PIXELS } from '../anomaly';
import type { AnomalyModel, Sample } from '../anomaly';
import { place } from '../geometry';
import type { Measurer, RegionPixels } from './measurer';

/** A larger region is averaged down so far that the blur of interpolation hardly shows, and would take too long. */
const MOST_EVENED = 2 * WORKING_PIXELS;

function sampleOf(pixels: RegionPixels, knowsColour = true): Sample {
  const { width, height } = pixels.rectangle;
  const inColour = knowsColour && pixels.isColour;
  const evened = width * height <= MOST_EVENED ? pixels.evened(inColour ? 3 : 1) : undefined;
  return reduce(evened ?? (inColour ? pixels.rgb() : pixels.grey()), pixels.mask());
}

/** How unlike the job's good pictures the region is. */
export const anomaly: Measurer<AnomalyModel & { knowsColour: boolean }> = {
  mayLeavePicture: true,
  learn() {
    const samples: Sample[] = [];
    let knowsColour = false;
    return {
      add(pixels) {
        samples.push(sampleOf(pixels));
        knowsColour ||= pixels.isColour;
      },
      finish: () => ({ ...learnAnomaly(samples), knowsColour }),
    };
  },
  measure(pixels, _region, model) {
    if (!model) {
      throw new GigeError(
        'GIGE_NOT_TAUGHT',
        'anomaly learns from the good pictures of a job, and there are none. Add about 20.',
      );
    }
    const found = scoreAnomaly(model, sampleOf(pixels, model.knowsColour));
    if (!found) return { value: null, reason: 'too much of it has followed the part out of the picture.' };
    const { x, y, width, height } = pixels.rectangle;
    const worst = { x: x + found.worst.x * width - 0.5, y: y + found.worst.y * height - 0.5 };
    return { ...found, worst: place(worst, pixels.placement) };
  },
};
