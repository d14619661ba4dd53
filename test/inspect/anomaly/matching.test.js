const assert = require('node:assert/strict');
const fc = require('fast-check');
const { FEATURES, SCALES } = require('../../../dist/lib/inspect/anomaly/descriptors');
const { residualsOf } = require('../../../dist/lib/inspect/anomaly/matching');
const { hash } = require('../../../dist/lib/simulator/random');

const within = (index, count) => Math.max(0, Math.min(index, count - 1));

/** Unrelated descriptors of the largest values, from the cells that lie `dx` and `dy` further on. */
function gridOf(seed, width, height, dx = 0, dy = 0) {
  return Int16Array.from({ length: width * height * FEATURES }, (_, at) => {
    const cell = Math.floor(at / FEATURES);
    const from = within(Math.floor(cell / width) + dy, height) * width + within((cell % width) + dx, width);
    return hash(seed, from * FEATURES + (at % FEATURES)) < 0.5 ? -3600 : 3600;
  });
}

describe('matching with the good pictures', () => {
  it('explains every cell of one that is shifted within reach, in a grid of any size', () => {
    const [side, shift] = [fc.integer({ min: 1, max: 13 }), fc.integer({ min: -3, max: 3 })];
    const check = (scale, width, height, dx, dy) => {
      fc.pre(Math.max(Math.abs(dx), Math.abs(dy)) <= scale.reach);
      const size = { width: width << scale.level, height: height << scale.level };
      const goods = [1, 2, 3].map((seed) => gridOf(seed, width, height));
      const isExplained = (seed) =>
        residualsOf(gridOf(seed, width, height, dx, dy), goods, size, scale, 1).every((rest) => rest === 0);
      assert.deepEqual([isExplained(2), isExplained(4)], [true, false]);
    };
    fc.assert(fc.property(fc.constantFrom(...SCALES), side, side, shift, shift, check), { seed: 1 });
  });
});
