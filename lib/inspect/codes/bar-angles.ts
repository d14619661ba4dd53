import type { Plane } from '../../image/picture';

const QUARTER_TURN = 90;
/** Edges within this many degrees of each other count as one direction. */
const TOLERANCE = 3;
const MOST_SAMPLES = 200_000;

const apart = (a: number, b: number): number => Math.min(Math.abs(a - b), QUARTER_TURN - Math.abs(a - b));

/** The strength of the picture's edges for each whole degree of direction, within a quarter turn. */
function edgeHistogram({ samples, width, height }: Plane): Float64Array {
  const histogram = new Float64Array(QUARTER_TURN);
  const step = Math.ceil(Math.sqrt((width * height) / MOST_SAMPLES));
  for (let y = 1; y < height - 1; y += step) {
    for (let x = 1; x < width - 1; x += step) {
      const i = y * width + x;
      // Scharr's weights, which keep the direction true on narrow bars.
      const falling = samples[i + width + 1]! - samples[i - width - 1]!;
      const rising = samples[i - width + 1]! - samples[i + width - 1]!;
      const dx = 10 * (samples[i + 1]! - samples[i - 1]!) + 3 * (falling + rising);
      const dy = 10 * (samples[i + width]! - samples[i - width]!) + 3 * (falling - rising);
      const degrees = Math.round((Math.atan2(dy, dx) * 180) / Math.PI + 360);
      histogram[degrees % QUARTER_TURN]! += dx * dx + dy * dy;
    }
  }
  return histogram;
}

/** The `count` likeliest angles of a slanted bar code, in degrees clockwise: those of the strongest slanted edges. */
export function barAngles(grey: Plane, count: number): number[] {
  const histogram = edgeHistogram(grey);
  const strengthAround = (angle: number): number =>
    histogram.reduce(
      (sum, strength, other) => sum + strength * Math.max(0, TOLERANCE - apart(angle, other)),
      0,
    );
  const byStrength = Array.from(histogram, (_, angle) => ({ angle, strength: strengthAround(angle) })).sort(
    (a, b) => b.strength - a.strength,
  );
  const angles = [0];
  for (const { angle } of byStrength) {
    if (angles.every((taken) => apart(angle, taken) > TOLERANCE)) angles.push(angle);
  }
  return angles.slice(1, count + 1);
}
