// One small case with a known answer for the kernels of locating and of anomalies: quick enough to run on ARM too.
const assert = require('node:assert/strict');
const { learnAnomaly, reduce, scoreAnomaly } = require('../../dist/lib/inspect/anomaly');
const { findPattern, learnPattern, warp } = require('../../dist/lib/inspect/locate');
const { randomSamples } = require('../image/reference');

const SIDE = 128;
const CENTRE = (SIDE - 1) / 2;
const AREA = { x: 32, y: 32, width: 64, height: 64 };
const AT_REST = { x: CENTRE, y: CENTRE, angle: 0 };
const inside = (depth) => Math.min(Math.max(depth + 0.5, 0), 1);

/** The part's cosine and sine, and where it takes the reference's origin. */
function placementOf({ x, y, angle }) {
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  return { cos, sin, shift: { x: x - CENTRE * (cos - sin), y: y - CENTRE * (sin + cos) } };
}

/** A bright plate with a hole off its centre, and a little noise. `stain` is a place on the plate. */
function plate(pose, seed, stain) {
  const { cos, sin } = placementOf(pose);
  const samples = Uint8Array.from(randomSamples(SIDE * SIDE, 2, seed), (noise, at) => {
    const [dx, dy] = [(at % SIDE) - pose.x, Math.floor(at / SIDE) - pose.y];
    const [x, y] = [cos * dx + sin * dy, cos * dy - sin * dx];
    const depth = Math.min(26 - Math.abs(x), 20 - Math.abs(y), Math.hypot(x - 12, y + 6) - 7);
    const stained = stain ? inside(4 - Math.hypot(x - stain.x, y - stain.y)) : 0;
    return 40 + 160 * inside(depth) - 70 * stained + noise;
  });
  return { samples, width: SIDE, height: SIDE };
}

describe('the kernels of inspection', () => {
  const MOVED = { x: 70.3, y: 58.6, angle: 25 };

  it('find a part that is shifted and turned, and cut it out upright', () => {
    const [reference, moved] = [plate(AT_REST, 1), plate(MOVED, 2)];
    const pose = findPattern(learnPattern(reference, AREA), moved, 180);
    for (const key of ['x', 'y', 'angle'])
      assert.ok(Math.abs(pose[key] - MOVED[key]) < 0.3, JSON.stringify(pose));

    const expected = warp(reference, 1, AREA, placementOf(AT_REST)).samples;
    assert.deepEqual(expected.subarray(0, 64), reference.samples.subarray(32 * SIDE + 32, 32 * SIDE + 96));
    const { samples } = warp(moved, 1, AREA, placementOf(MOVED));
    const error = samples.reduce((total, sample, at) => total + Math.abs(sample - expected[at]), 0);
    assert.ok(error < 4 * samples.length, `a mean error of ${error / samples.length}`);
  });

  it('pass a good part, and point at the stain of another', () => {
    const sampleOf = (seed, stain) =>
      reduce(warp(plate(AT_REST, seed, stain), 1, AREA, placementOf(AT_REST)));
    const model = learnAnomaly([1, 2, 3].map((seed) => sampleOf(seed)));
    assert.ok(scoreAnomaly(model, sampleOf(4)).value < 1);
    const { value, worst } = scoreAnomaly(model, sampleOf(5, { x: -12, y: 8 }));
    assert.ok(value > 1, `a score of ${value}`);
    assert.ok(Math.hypot(64 * worst.x - 20, 64 * worst.y - 40) < 6, JSON.stringify(worst));
  });
});
