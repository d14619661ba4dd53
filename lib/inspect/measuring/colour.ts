// The measure `colour`: how far a region's mean colour is from the taught one.
import type { Colour } from '../fields';
import { fromReference, notTaught } from './measurer';
import type { Measurer, RegionPixels } from './measurer';

function meanColour(pixels: RegionPixels): Colour {
  const mask = pixels.mask();
  let [red, green, blue, hidden, seen] = [0, 0, 0, 0, 0];
  for (const samples of pixels.rgbBands()) {
    const band = mask?.subarray(seen);
    for (let i = 0; i < samples.length; i += 3) {
      if (band !== undefined && band[i / 3] === 0) {
        hidden++;
        continue;
      }
      red += samples[i]!;
      green += samples[i + 1]!;
      blue += samples[i + 2]!;
    }
    seen += samples.length / 3;
  }
  return [red, green, blue].map((sum) => sum / (seen - hidden)) as Colour;
}

/** Linear sRGB to CIE XYZ (ITU-R BT.709 primaries). Each row adds up to the D65 white. */
const RGB_TO_XYZ = [
  [0.412453, 0.35758, 0.180423],
  [0.212671, 0.71516, 0.072169],
  [0.019334, 0.119193, 0.950227],
] as const;

function toLab(colour: Colour): [number, number, number] {
  const [red, green, blue] = colour
    .map((level) => level / 255)
    .map((level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4)) as Colour;
  const [x, y, z] = RGB_TO_XYZ.map(([r, g, b]) => (r * red + g * green + b * blue) / (r + g + b)).map(
    (ratio) => (ratio > (6 / 29) ** 3 ? Math.cbrt(ratio) : ratio / (3 * (6 / 29) ** 2) + 4 / 29),
  ) as Colour;
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

/** CIE 1976 delta E: the Euclidean distance between two sRGB colours in L*a*b*. */
function colourDistance(one: Colour, other: Colour): number {
  const target = toLab(other);
  return Math.hypot(...toLab(one).map((part, index) => part - target[index]!));
}

/** The distance from the colour that the region stores, or else from the reference's. */
export const colour: Measurer<Colour> = {
  learn: (region) => (region.colour ? undefined : fromReference(meanColour)),
  teach: (pixels) => ({ colour: meanColour(pixels).map((level) => Number(level.toFixed(2))) as Colour }),
  measure(pixels, region, learnt) {
    const seen = meanColour(pixels);
    return { value: colourDistance(seen, region.colour ?? learnt ?? notTaught('colour')), colour: seen };
  },
};
