const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Inspector } = require('../../../dist/lib');
const { hash } = require('../../../dist/lib/simulator/random');
const { useFolder } = require('../../support/gige');
const { CENTRE, drawn, flat, HOLES, LOCATE, part, putJob, snapshot } = require('../../support/jobs');

/** A job of version 1. Never edit it: later releases must open it as it is. */
const VERSION_1 = path.join(__dirname, 'version-1');
const ANOMALY = { name: 'it', x: 48, y: 36, width: 64, height: 48, measure: 'anomaly' };

function assertNear(actual, expected, margin) {
  for (const [key, value] of Object.entries(expected)) {
    assert.ok(Math.abs(actual[key] - value) <= margin, `${key} is ${actual[key]}, not ${value}`);
  }
}

describe('a job that locates', () => {
  const inFolder = useFolder();
  let inspector;
  before(() => (inspector = new Inspector()));
  after(() => inspector.close());

  const judge = async (...args) => (await inspector.inspectJob(...args)).inspection;
  const jobWith = (regions, good) =>
    putJob(inFolder('cap'), { locate: LOCATE, regions }, { 'a.png': part(), ...good });

  it('opens a job of version 1 whole, and leaves it as it is', async () => {
    const before = snapshot(VERSION_1);
    const { regions, ...stored } = JSON.parse(fs.readFileSync(path.join(VERSION_1, 'job.json')));
    const { inspection, job } = await inspector.inspectJob(part({ dx: -9, angle: -30 }), VERSION_1);
    assert.deepEqual(job, { ...stored, name: 'version-1', warnings: [], regions: job.regions });
    const opened = JSON.parse(JSON.stringify(job.regions));
    assert.deepEqual(
      opened,
      regions.map((region) => ({ low: 128, high: 255, minArea: 1, ...region })),
    );
    assert.deepEqual([inspection.pass, Object.keys(inspection.regions).length], [true, 4]);
    const faulty = await judge(part({ angle: 20, holes: HOLES.slice(1) }), VERSION_1);
    assert.deepEqual(faulty.failed, ['holes', 'plate']);
    assert.deepEqual(snapshot(VERSION_1), before);
  });

  it('gives the pose, and positions in the picture', async () => {
    const job = await jobWith([
      { name: 'it', x: 55, y: 41, width: 20, height: 20, measure: 'blobs', low: 0, high: 120 },
    ]);
    const { found, pose, regions } = await judge(part({ dx: 12.5, dy: -7, angle: 90 }), job);
    assert.equal(found, true);
    assertNear(pose, { x: CENTRE.x + 12.5, y: CENTRE.y - 7, angle: 90, score: 1 }, 0.2);
    // A quarter turn clockwise takes the hole from the left of the centre to above it.
    const [{ box, ...hole }] = regions.it.blobs;
    assertNear(hole, { x: pose.x + 9.5, y: pose.y - 15.5 }, 0.3);
    assertNear(box, { x: hole.x - 6, y: hole.y - 6, width: 12, height: 12 }, 1.5);
  });

  it('measures noise alike wherever between two pixels the part lies', async () => {
    const face = { x: 70, y: 58, width: 20, height: 16 };
    const job = await jobWith(
      ['stddev', 'sharpness'].map((measure) => ({ ...face, name: measure, measure })),
    );
    const noisy = ({ pixels }) => drawn((x, y) => pixels[y * 160 + x] + 20 * hash(1, y * 160 + x));
    const [still, moved] = [
      await judge(noisy(part()), job),
      await judge(noisy(part({ dx: 0.5, dy: 0.5, angle: 2 })), job),
    ];
    for (const name of ['stddev', 'sharpness']) {
      assertNear({ ratio: moved.regions[name].value / still.regions[name].value }, { ratio: 1 }, 0.15);
    }
  });

  it('fails a part that is not there with a reason and no error', async () => {
    const job = await jobWith([]);
    assert.equal((await judge(part({ angle: 130 }), job)).pass, true);
    const { inspection, annotated } = await inspector.inspectJob(flat(40, 160, 120), job, {
      annotate: 'failed',
    });
    const { reason, ...rest } = inspection;
    assert.deepEqual(rest, { job: 'cap', pass: false, found: false, regions: {}, failed: [] });
    assert.match(reason, /not found/);
    assert.ok(annotated.length > 0);
  });

  it('fails a part that is turned well beyond the angle, and does not place it at the limit', async () => {
    const job = await putJob(
      inFolder('cap'),
      { locate: { ...LOCATE, angle: 10, min: 0.5 }, regions: [] },
      { 'a.png': part() },
    );
    assert.equal((await judge(part({ angle: -11 }), job)).pose.angle, -10);
    const { pass, found, reason } = await judge(part({ angle: -20 }), job);
    assert.deepEqual([pass, found], [false, false]);
    assert.match(reason, /turned by about -20°, and angle is 10/);
  });

  it('fails a region that follows the part out of the picture', async () => {
    const edge = { x: 60, y: 0, width: 40, height: 40 };
    const job = await jobWith([
      { name: 'edge', ...edge },
      { name: 'middle', ...edge, y: 40 },
    ]);
    assert.equal((await judge(part({ dy: -0.4 }), job)).pass, true);
    const { failed, error, regions } = await judge(part({ dy: -5 }), job);
    assert.deepEqual([failed, error, regions.edge.value], [['edge'], undefined, null]);
    assert.match(regions.edge.reason, /out of the picture/);
  });

  it('measures what is in view of a region that was given no place', async () => {
    const job = await jobWith([
      { name: 'plates', measure: 'blobs', min: 1, max: 1 },
      { name: 'change', measure: 'difference', max: 2 },
      { name: 'corner', x: 100 },
    ]);
    assert.deepEqual((await judge(part({ dx: 20, angle: 30 }), job)).failed, ['corner']);
    assert.deepEqual((await judge(part({ dx: 20, angle: 30 }), await jobWith([{ max: 10 }]))).failed, [
      'region1',
    ]);
  });

  it('names a pattern that cannot be learnt', async () => {
    const { error } = await judge(part(), await jobWith([], { 'a.png': flat(40, 160, 120) }));
    assert.equal(error.code, 'GIGE_BAD_JOB');
    assert.match(error.message, /job\.json: locate, in .*a\.png: /);
  });

  describe('and learns from all good pictures', () => {
    const good = Object.fromEntries(
      [1, 2, 3, 4, 5].map((n) => [`b${n}.png`, part({ dx: 1.3 * n, angle: 50 * n })]),
    );

    it('leaves out one without the part, and names it', async () => {
      const job = await jobWith([ANOMALY], { ...good, 'b0.png': flat(40, 160, 120) });
      const { warnings } = await inspector.loadJob(job);
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], /b0\.png is left out .* not found/);
      const faulty = part({ angle: 20, holes: [...HOLES, [78, 68, 4]] });
      const { inspection, heatMaps } = await inspector.inspectJob(faulty, job, { heatMaps: true });
      assert.deepEqual([inspection.failed, inspection.error], [['it'], undefined]);
      assert.equal(heatMaps.it.values.length, heatMaps.it.width * heatMaps.it.height);
      assert.ok(JSON.stringify(inspection).length < 1000);
    });

    it('judges what is still in view of a region that leaves the picture', async () => {
      const whole = { name: 'it', measure: 'anomaly' };
      const { error, regions } = await judge(part({ dx: 20, angle: 30 }), await jobWith([whole], good));
      assert.deepEqual([error, regions.it.reason, typeof regions.it.value], [undefined, undefined, 'number']);
    });

    it('passes a good part that has moved, though none of them has', async () => {
      const noisy = ({ pixels, ...size }, seed) => ({
        ...size,
        pixels: pixels.map((level, at) => level + Math.floor(9 * hash(seed, at)) - 4),
      });
      const still = part();
      const pictures = Array.from({ length: 20 }, (_, n) => [`${n}.png`, noisy(still, n)]);
      const job = await putJob(
        inFolder('still'),
        { locate: LOCATE, regions: [ANOMALY] },
        Object.fromEntries(pictures),
      );
      for (const pose of [{ dx: 3.5, dy: 0.5 }, { angle: 33 }])
        assert.deepEqual((await judge(noisy(part(pose), 20), job)).failed, []);
      const faulty = part({ angle: 33, holes: [...HOLES, [78, 68, 1]] });
      assert.deepEqual((await judge(noisy(faulty, 21), job)).failed, ['it']);
    });

    it('judges a colour picture in grey if they all are grey', async () => {
      const [job, grey] = [await jobWith([ANOMALY], good), part({ angle: 20 })];
      // These tints leave the luma as it is.
      const pixels = Uint8Array.from(
        [...grey.pixels].flatMap((level) => [level + 20, level - 6, level - 22]),
      );
      const { regions } = await judge({ ...grey, pixels, pixelFormat: 'RGB8' }, job);
      assertNear(regions.it, { value: (await judge(grey, job)).regions.it.value }, 0.05);
    });

    it('refuses one of another size, and names it', async () => {
      const { error } = await judge(part(), await jobWith([ANOMALY], { ...good, 'c.png': flat(40) }));
      assert.equal(error.code, 'GIGE_BAD_JOB');
      assert.match(
        error.message,
        /c\.png: the picture's size is 32 x 24, but the job was taught at 160 x 120/,
      );
    });
  });
});
