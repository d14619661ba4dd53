// The measures `distance` and `diameter`. They read the picture itself, because a turned copy would be blurred.
import { hasCode } from '../../common/errors';
import { measureDiameter } from '../gauges/diameter';
import { measureDistance } from '../gauges/distance';
import type { EdgeChoice } from '../gauges/choices';
import type { GaugeInput } from '../gauges/surface';
import type { Measurement, Measurer } from './measurer';

function measurerOf(gauge: (input: GaugeInput, edge?: EdgeChoice) => Measurement): Measurer {
  return {
    mayLeavePicture: true,
    measure(pixels, { edge }) {
      const { rectangle, placement, calibration } = pixels;
      try {
        const input = { grey: pixels.wholeGrey(), rectangle, placement, calibration, mask: pixels.mask() };
        return { ...gauge(input, edge), unit: calibration ? 'mm' : 'px' };
      } catch (error) {
        // A missing edge is the part's doing, and no fault.
        if (hasCode(error, 'GIGE_NO_MATCH')) return { value: null, reason: error.message };
        throw error;
      }
    },
  };
}

/** Between two straight edges. */
export const distance = measurerOf(measureDistance);

/** Of a round edge. */
export const diameter = measurerOf(measureDiameter);
