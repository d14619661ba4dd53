const assert = require('node:assert/strict');
const { learnAnomaly, reduce, scoreAnomaly } = require('../../../dist/lib/inspect/anomaly');
const { limitOf } = require('../../../dist/lib/inspect/anomaly/tolerance');
const { hash } = require('../../../dist/lib/simulator/random');

const [WIDTH, HEIGHT] = [96, 64];
const SPOT = { x: 60, y: 24 };

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const isIn = (x, y, spot, radius) => Math.hypot(x - spot.x, y - spot.y) < radius;
const inside = (depth) => 1 / (1 + Math.exp(-2 * depth));

/** A region whose pixels are `levelAt(x, y)`, one level or three, with uniform noise. */
function region(levelAt, { seed = 0, noise = 6, width = WIDTH, height = HEIGHT } = {}) {
  const levels = upTo(width * height).flatMap((at) => levelAt(at % width, Math.floor(at / width)));
  const samples = Uint8ClampedArray.from(levels, (level, at) => level + noise * (hash(seed, at) - 0.5));
  return { samples: new Uint8Array(samples.buffer), width, height };
}

/** A plate with a hole, up to a pixel and a half from its place: successive seeds spread evenly over that.
 * `paint` changes its levels. */
function plate(seed, paint = (level) => level, options = {}) {
  const [dx, dy] = [0.755, 0.57].map((step) => 3 * ((0.5 + seed * step) % 1) - 1.5);
  const levelAt = (x, y) => {
    const hole = options.isBlind ? 9 : Math.hypot(x - dx - 32, y - dy - 32) - 7;
    return paint(
      40 + 120 * inside(Math.min(34 - Math.abs(x - dx - 48), 22 - Math.abs(y - dy - 32), hole)),
      x,
      y,
    );
  };
  return region(levelAt, { seed, ...options });
}

const stained = (level, x, y) => (isIn(x, y, SPOT, 4) ? level - 40 : level);
const maskOf = (isMeasured) =>
  Uint8Array.from(upTo(WIDTH * HEIGHT), (at) => isMeasured(at % WIDTH, Math.floor(at / WIDTH)));
const learn = (regions, mask) => learnAnomaly(regions.map((each) => reduce(each, mask)));
const score = (model, seen, mask) => scoreAnomaly(model, reduce(seen, mask));
const plates = (count, paint) => upTo(count).map((seed) => plate(seed, paint));

function assertPasses(model, seen, mask) {
  const { value } = score(model, seen, mask);
  assert.ok(value >= 0 && value <= 1, `a good part scores ${value}`);
}

function assertFails(model, seen, mask) {
  const { value } = score(model, seen, mask);
  assert.ok(value > 1 && value < Infinity, `a bad part scores ${value}`);
}

describe('anomalies', () => {
  let model;
  before(() => (model = learn(plates(20))));

  it('passes nine in ten good parts', () => {
    const passed = upTo(30).filter((seed) => score(model, plate(100 + seed)).value <= 1);
    assert.ok(passed.length >= 27, `${passed.length} of 30`);
  });

  it('shows a stain in the heat map and as the worst spot', () => {
    const { value, worst, heatMap } = score(model, plate(100, stained));
    assert.ok(value > 1.5, String(value));
    assert.ok(isIn(worst.x * WIDTH, worst.y * HEIGHT, SPOT, 4), JSON.stringify(worst));
    assert.equal(Math.max(...heatMap.values), value);
    assert.ok(heatMap.values[(heatMap.height - 3) * heatMap.width + 2] < 1);
  });

  it('catches a thin scratch, a wide faint stain, a missing hole and a missing part', () => {
    assertFails(
      model,
      plate(100, (level, x, y) => (x - y === 30 && y > 20 && y < 40 ? level + 40 : level)),
    );
    assertFails(
      model,
      plate(100, (level, x, y) => level - 25 * Math.exp(-((x - 62) ** 2 + (y - 32) ** 2) / 200)),
    );
    assertFails(model, plate(100, undefined, { isBlind: true }));
    assertFails(
      model,
      region(() => 40),
    );
  });

  it('catches a change of hue at the same brightness', () => {
    const orange = (level) => [level + 30, level, level - 30];
    const coloured = learn(plates(8, orange));
    assertPasses(coloured, plate(100, orange));
    assertFails(
      coloured,
      plate(100, (level, x, y) => (isIn(x, y, SPOT, 6) ? [level, level + 30, level - 30] : orange(level))),
    );
  });

  it('forgives a little more or less light, but not half of it', () => {
    for (const gain of [0.85, 1.15])
      assertPasses(
        model,
        plate(100, (level) => gain * level),
      );
    assertFails(
      model,
      plate(100, (level) => level / 2),
    );
  });

  it('judges a weave that lies differently each time', () => {
    const weave = (seed, isWorn) =>
      region(
        (x, y) =>
          120 +
          (isWorn && isIn(x, y, SPOT, 8)
            ? 0
            : 40 * Math.sin(x + 9 * hash(seed, -1)) * Math.sin(0.8 * y + 9 * hash(seed, -2))),
        { seed },
      );
    const cloth = learn(upTo(10).map((seed) => weave(seed)));
    assertPasses(cloth, weave(100));
    assertFails(cloth, weave(100, true));
  });

  it('gives the same model and score each time, also from a posted copy', () => {
    assert.deepEqual(learn(plates(20)), model);
    assert.deepEqual(score(structuredClone(model), plate(100)), score(model, plate(100)));
  });

  describe('good pictures', () => {
    for (const count of [2, 3, 5, 200]) {
      it(`learns from ${count}`, () => {
        const taught = learn(plates(count));
        assertPasses(taught, plate(300));
        assertFails(taught, plate(300, stained));
        assert.ok(taught.scales[0].goods.length <= 24);
      });
    }

    it('rejects no sensor noise when all are identical', () => {
      const clean = plate(0, undefined, { noise: 0 });
      const taught = learn([clean, clean, clean]);
      assert.equal(score(taught, clean).value, 0);
      assertPasses(taught, plate(0, undefined, { noise: 10 }));
      assertFails(taught, plate(0, stained));
    });

    it('learns from black, from white, and from pictures that differ in one pixel', () => {
      for (const level of [0, 255]) {
        const taught = learn([
          region(() => level, { noise: 0 }),
          region((x, y) => (x + y ? level : Math.abs(level - 1)), { noise: 0 }),
        ]);
        assertPasses(
          taught,
          region(() => level, { noise: 0 }),
        );
        assertFails(
          taught,
          region((x, y) => (isIn(x, y, SPOT, 4) ? 128 : level)),
        );
      }
    });

    it('counts a copy once', () => assert.deepEqual(learn([...plates(20), ...plates(20)]), model));

    it('is not blinded by one picture of something else', () => {
      const odd = region((x, y) => 255 * hash(x >> 2, y >> 2));
      assertFails(learn([...plates(19), odd]), plate(100, stained));
      const scores = upTo(19).map((index) => 0.9 + index / 90);
      assert.ok(limitOf([...scores, 50]) < 1.05 * limitOf([...scores, 1]));
    });
  });

  describe('unknown pixels', () => {
    it('ignores what a mask hides, and judges what lies beside it', () => {
      const mask = maskOf((x, y) => isIn(x, y, { x: 48, y: 32 }, 31) && !isIn(x, y, SPOT, 6));
      const masked = learn(plates(8), mask);
      assert.deepEqual(score(masked, plate(100, stained), mask), score(masked, plate(100), mask));
      assertPasses(masked, plate(100), mask);
      assertFails(
        masked,
        plate(100, (level, x, y) => stained(level, x, y - 14)),
        mask,
      );
    });

    it('raises no alarm where a corner is out of view, in a good picture or later', () => {
      const corner = (size) => maskOf((x, y) => x + y > size);
      const cut = (seed, size, paint = (level) => level) =>
        plate(seed, (level, x, y) => (x + y > size ? paint(level, x, y) : 0));
      const taught = learnAnomaly(
        upTo(10).map((seed) => reduce(cut(seed, 4 * seed - 1), corner(4 * seed - 1))),
      );
      for (const each of [model, taught]) {
        assertPasses(each, cut(100, 45), corner(45));
        assertFails(each, cut(100, 45, stained), corner(45));
      }
    });

    it('gives no score to a part that is mostly out of view, however much belt shows', () => {
      const beltOnly = maskOf((x, y) => x < 40 || x > 86 || y < 7 || y > 57);
      assert.ok(beltOnly.reduce((a, b) => a + b) > 0.6 * beltOnly.length);
      assert.equal(score(model, plate(100), beltOnly), undefined);
    });

    it('refuses a mask that leaves nothing at the working size', () => {
      const large = { samples: new Uint8Array(1024 * 1024), width: 1024, height: 1024 };
      const line = new Uint8Array(1024 * 1024).fill(1, 0, 1024);
      assert.throws(() => learn([large], line), { code: 'GIGE_BAD_OPTION', message: /too thin/ });
    });
  });

  describe('sizes', () => {
    for (const [width, height] of [
      [1, 1],
      [3, 2],
      [17, 40],
      [9000, 2],
      [1, 9000],
    ]) {
      it(`judges ${width} x ${height}`, () => {
        const grey = (seed, levelAt = () => 100) => region(levelAt, { seed, width, height });
        const taught = learn(upTo(4).map((seed) => grey(seed)));
        assertPasses(taught, grey(100));
        assertFails(
          taught,
          grey(100, (x, y) => (x + y < 50 ? 220 : 100)),
        );
      });
    }

    it('averages a large region by area to a bounded size', () => {
      const [width, height] = [4096, 4096];
      const samples = Buffer.alloc(3 * width * height, Buffer.from([0, 50, 200, 100, 50, 0]));
      const sample = reduce({ samples, width, height });
      assert.deepEqual([sample.width, sample.height], [256, 256]);
      assert.deepEqual(
        Buffer.from(sample.pixels),
        Buffer.alloc(4 * 256 * 256, Buffer.from([50, 50, 100, 255])),
      );
    });
  });
});
