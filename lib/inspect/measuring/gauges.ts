// The measures `distance` and `diameter`. They read the picture itself, because a turned copy would be blurred.
import { measureDiameter } from '../gauges/diameter';
import { measureDistance } from '../gauges/distance';
import type { GaugeInput } from '../gauges/surface';
import type { Measurer, RegionPixels } from './measurer';

function inputOf(pixels: RegionPixels): GaugeInput {
  const { rectangle, placement, calibration } = pixels;
  return { grey: pixels.wholeGrey(), rectangle, placement, calibration, mask: pixels.mask() };
}

/** Between two straight edges. */
export const distance: Measurer = {
  mayLeavePicture: true,
  measure: (pixels, { edge }) => measureDistance(inputOf(pixels), edge),
};

/** Of a round edge. */
export const diameter: Measurer = {
  mayLeavePicture: true,
  measure: (pixels, { edge }) => measureDiameter(inputOf(pixels), edge),
};
