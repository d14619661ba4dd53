const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Inspector } = require('../../../dist/lib');
const { centreOf, place, placementOf } = require('../../../dist/lib/inspect/geometry');
const { boundsOf, Mask } = require('../../../dist/lib/inspect/measuring/mask');
const { hash } = require('../../../dist/lib/simulator/random');
const { drawn, flat } = require('../../support/jobs');

function holds(outline, { x, y }) {
  const centre = centreOf(outline);
  const [u, v] = [(2 * (x - centre.x)) / outline.width, (2 * (y - centre.y)) / outline.height];
  return (outline.shape === 'circle' ? Math.hypot(u, v) : Math.max(Math.abs(u), Math.abs(v))) <= 1;
}

describe('masks', () => {
  it('fills and bounds turned outlines as a test of each pixel does', () => {
    const [offset, side] = [fc.integer({ min: -10, max: 25 }), fc.integer({ min: 1, max: 30 })];
    const shape = fc.constantFrom('circle', 'rectangle');
    const outlines = fc.record({ x: offset, y: offset, width: side, height: side, shape });
    const angles = fc.oneof(fc.constantFrom(0, 90, 180), fc.integer({ min: -180, max: 180 }));
    const area = { x: 3, y: 2, width: 24, height: 20 };
    const property = fc.property(outlines, angles, (outline, angle) => {
      const placement = placementOf(area, { x: 12.3183, y: 9.1416, angle });
      const [outside, inside] = [new Mask(area), new Mask(area)];
      outside.clear('outside', outline, placement);
      inside.clear('inside', outline, placement);
      const bounds = boundsOf(outline, placement);
      outside.values.forEach((value, at) => {
        const point = { x: area.x + (at % area.width), y: area.y + Math.floor(at / area.width) };
        const placed = place(point, placement);
        assert.deepEqual([value, inside.values[at]], holds(outline, placed) ? [1, 0] : [0, 1]);
        const grown = {
          ...bounds,
          x: bounds.x - 1,
          y: bounds.y - 1,
          width: bounds.width + 2,
          height: bounds.height + 2,
        };
        if (holds(outline, point)) assert.ok(holds(grown, placed));
      });
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  describe('in a region', () => {
    let inspector;
    before(() => (inspector = new Inspector()));
    after(() => inspector.close());

    const judge = async (picture, region) =>
      (await inspector.inspect(picture, [{ name: 'it', ...region }])).inspection.regions.it;
    const outline = { x: 10, y: 6, width: 300, height: 240, shape: 'circle' };
    const masks = [
      { x: 101, y: 80, width: 30, height: 21 },
      { x: -20, y: 90, width: 90, height: 70, shape: 'circle' },
    ];
    const isMeasured = (point) => holds(outline, point) && !masks.some((mask) => holds(mask, point));
    const noise = (seed) =>
      drawn((x, y) => 255 * hash(isMeasured({ x, y }) ? 1 : seed, y * 320 + x), 320, 250);
    const [one, other] = [noise(2), noise(3)];

    for (const measure of ['mean', 'stddev', 'sharpness', 'coverage', 'colour', 'blobs', 'difference']) {
      it(`keeps what is left out from changing ${measure}`, async () => {
        const [taught] = await inspector.teach(noise(4), [{ ...outline, measure }]);
        const region = { ...outline, measure, low: 200, ...taught };
        const masked = await judge(one, { ...region, masks });
        assert.equal(masked.pass, true);
        assert.deepEqual(await judge(other, { ...region, masks }), masked);
        assert.notDeepEqual(await judge(other, region), await judge(one, region));
      });
    }

    it('counts only the pixels that are measured', async () => {
      const picture = drawn((x, y) => (isMeasured({ x, y }) ? 200 : 0), 320, 250);
      assert.equal((await judge(picture, { ...outline, masks })).value, 200);
      assert.equal((await judge(picture, { ...outline, masks, measure: 'coverage' })).value, 1);
      const { blobs } = await judge(flat(200, 320, 250), { ...outline, masks, measure: 'blobs' });
      assert.equal(blobs[0].area, picture.pixels.filter(Boolean).length);
    });

    it('refuses masks that are faulty or leave nothing', async () => {
      const all = { width: 32, height: 24 };
      assert.match((await judge(flat(1), { masks: [all] })).error.message, /masks cover all of it/);
      for (const [region, cause] of [
        [{ masks: [{ width: 4 }] }, /the height of mask 1/],
        [{ masks: [all, { ...all, shape: 'star' }] }, /shape "star" is not one of/],
        [{ masks: Array(65).fill(all) }, /65 masks/],
      ]) {
        assert.match((await inspector.inspect(flat(1), [region])).inspection.error.message, cause);
      }
    });
  });
});
