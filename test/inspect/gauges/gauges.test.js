const assert = require('node:assert/strict');
const { Inspector } = require('../../../dist/lib');
const { measureDiameter } = require('../../../dist/lib/inspect/gauges/diameter');
const { measureDistance } = require('../../../dist/lib/inspect/gauges/distance');
const { placementOf } = require('../../../dist/lib/inspect/geometry');
const { disc, paint } = require('../../support/painted-shapes');

const { abs, max } = Math;
const STRIP = { x: 14, y: 62, width: 140, height: 30 };
const BOX = { x: 22, y: 12, width: 130, height: 124 };
/** How a picture looks, and the error that it may cause, in pixels. */
const LOOKS = {
  sharp: [{ blur: 0, noise: 0 }, 0.06],
  dark: [{ inside: 40, outside: 210 }, 0.06],
  slanted: [{ angle: 17 }, 0.06],
  'unevenly lit': [{ shading: 0.7 }, 0.1],
  blurred: [{ blur: 3 }, 0.2],
  noisy: [{ noise: 14 }, 0.3],
  faint: [{ inside: 75, noise: 4 }, 0.5],
};

const bar = (width) => (x) => abs(x) < width / 2;
const distanceOf = (grey, edge) => measureDistance({ grey, rectangle: STRIP }, edge).value;
const diameterOf = (grey, edge) => measureDiameter({ grey, rectangle: BOX }, edge).value;

function near(value, expected, tolerance = 0.08) {
  assert.ok(abs(value - expected) <= tolerance, `${value} is not within ${tolerance} of ${expected}`);
}

describe('the distance gauge', () => {
  for (const [name, [look, tolerance]] of Object.entries(LOOKS)) {
    it(`measures a ${name} bar`, () => near(distanceOf(paint(bar(61.3), look)), 61.3, tolerance));
  }

  it('ignores a burr, a speck and a scratch', () => {
    const marks = [disc(9, 31, 4), disc(6, -42, -5), (x) => abs(x - 48) < 0.8];
    near(distanceOf(paint((x, y) => abs(x) < 30 || marks.some((mark) => mark(x, y)))), 60);
  });

  it('takes the outer or the inner pair', () => {
    const grey = paint((x) => abs(x) < 45 && abs(x) > 12);
    near(distanceOf(grey), 90);
    near(distanceOf(grey, 'inner'), 24);
  });

  it('measures an outline that is fainter than a feature inside it', () => {
    const grey = paint(bar(110), { inside: 70, outside: 30 });
    const feature = paint(bar(30), { inside: 175, outside: 0, noise: 0 });
    grey.samples.forEach((level, at) => (grey.samples[at] = level + feature.samples[at]));
    near(distanceOf(grey), 110, 0.15);
  });

  it('measures a thin wire, and through a region of one row', () => {
    near(distanceOf(paint(bar(4.5), { blur: 0 })), 4.5);
    near(measureDistance({ grey: paint(bar(50)), rectangle: { ...STRIP, height: 1 } }).value, 50, 0.2);
  });

  it('measures down a tall region, and tells where the edges are', () => {
    const rectangle = { x: 70, y: 10, width: 20, height: 140 };
    const { value, edges } = measureDistance({ grey: paint(bar(50), { angle: 90 }), rectangle });
    near(value, 50);
    edges.flat().forEach(({ y }, index) => near(y, index < 2 ? 54.6 : 104.6));
    assert.deepEqual(edges[0].map(({ x }) => Math.round(x * 2) / 2).sort(), [69.5, 89.5]);
  });

  it('follows a turned part, with its mask', () => {
    const grey = paint((x) => abs(x) < 20 || (x > 35 && x < 50), { angle: 130 });
    const rectangle = { x: 300, y: 200, width: 120, height: 20 };
    const placement = placementOf(rectangle, { x: 80.3, y: 79.6, angle: 130 });
    const mask = new Uint8Array(120 * 20).map((_, at) => at % 120 < 88);
    near(measureDistance({ grey, rectangle, placement }).value, 70);
    near(measureDistance({ grey, rectangle, placement, mask }).value, 40);
  });

  it('makes up no value without two edges', () => {
    for (const look of [{ noise: 0 }, { noise: 12 }, { outside: 220, shading: 0.8 }]) {
      assert.throws(() => distanceOf(paint(() => false, look)), {
        code: 'GIGE_NO_MATCH',
        message: /^no straight/,
      });
    }
    const speck = disc(8, -30);
    assert.throws(() => distanceOf(paint((x, y) => x > 0 || speck(x, y))), /only one straight edge/);
  });
});

describe('the diameter gauge', () => {
  for (const [name, [look, tolerance]] of Object.entries(LOOKS)) {
    it(`measures a ${name} disc`, () => near(diameterOf(paint(disc(77.7), look)), 77.7, tolerance / 2));
  }

  it('finds a small hole in a loose region, beside the edge of its plate', () => {
    const hole = disc(12, -25, 20);
    const grey = paint((x, y) => x < 35 && !hole(x, y));
    const { value, circle } = measureDiameter({ grey, rectangle: BOX });
    near(value, 12);
    [circle.x - 55.3, circle.y - 99.6, circle.radius - 6].forEach((error) => near(error, 0));
  });

  it('ignores a burr, a flat, a speck and a scratch', () => {
    const [part, burr, speck] = [disc(80), disc(16, 0, 40), disc(9, 48, -48)];
    const shape = (x, y) => ((part(x, y) && x > -34) || burr(x, y) || speck(x, y)) && abs(y - x / 3) > 1;
    for (const edge of ['outer', 'inner']) near(diameterOf(paint(shape), edge), 80, 0.04);
  });

  it("takes a washer's outer or inner edge", () => {
    const [outer, inner] = [disc(90), disc(40)];
    const grey = paint((x, y) => outer(x, y) && !inner(x, y));
    near(diameterOf(grey), 90);
    near(diameterOf(grey, 'inner'), 40);
  });

  it('gives the mean diameter of a slight oval', () => {
    near(diameterOf(paint((x, y) => (x / 41) ** 2 + (y / 39) ** 2 < 1)), 80);
  });

  it('makes up no value without a circle', () => {
    for (const shape of [() => false, bar(50), (x, y) => max(abs(x), abs(y)) < 25]) {
      assert.throws(() => diameterOf(paint(shape, { noise: 6 })), {
        code: 'GIGE_NO_MATCH',
        message: /no round/,
      });
    }
  });
});

describe('gauges in a job', () => {
  it('give millimetres, and fail a region without its edge', async () => {
    const [outer, inner] = [disc(90), disc(40)];
    const { pixels, width, height, pixelFormat } = paint((x, y) => outer(x, y) && !inner(x, y));
    const regions = [
      { name: 'bore', measure: 'diameter', ...BOX, edge: 'inner', min: 9.98, max: 10.02 },
      { name: 'masked', measure: 'diameter', ...BOX, shape: 'circle', edge: 'inner', min: 22.48, max: 22.52 },
      { name: 'empty', measure: 'distance', x: 5, y: 5, width: 100, height: 15 },
    ];
    regions[1].masks = [{ x: 50, y: 50, width: 60, height: 60 }];
    const job = { name: 'washer', job: { version: 1, calibration: 0.25, regions }, good: [] };
    const inspector = new Inspector();
    const { inspection } = await inspector.inspectJob({ pixels, width, height, pixelFormat }, job);
    await inspector.close();
    assert.deepEqual(inspection.failed, ['empty']);
    near(inspection.regions.bore.circle.radius, 20);
    assert.equal(inspection.regions.empty.value, null);
    assert.match(inspection.regions.empty.reason, /no straight edge/);
    assert.equal(inspection.error, undefined);
  });
});
