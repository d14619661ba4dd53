const assert = require('node:assert/strict');
const fc = require('fast-check');
const sharp = require('sharp');
const { imageBytes, PIXEL_FORMATS } = require('../../dist/lib/image');
const { Inspector } = require('../../dist/lib/inspect');
const { findBlobs } = require('../../dist/lib/inspect/measuring/blobs');
const { hash } = require('../../dist/lib/simulator/random');

const noiseBytes = (count) => Buffer.alloc(count).map((_, at) => 256 * hash(1, at));
const grey = (level, width = 64, height = 48) => ({
  pixels: Buffer.alloc(width * height, level),
  width,
  height,
  pixelFormat: 'Mono8',
});
const rawOf = ({ pixels, width, height }) => sharp(pixels, { raw: { width, height, channels: 1 } });
const ANY = [{ name: 'it' }];

describe('Inspector', () => {
  let inspector;
  before(() => (inspector = new Inspector()));
  after(() => inspector.close());

  const judge = async (...args) => (await inspector.inspect(...args)).inspection;

  it('passes a value on either limit, and fails one beyond', async () => {
    const regions = [{ name: 'it', min: 100, max: 102 }, { name: 'other' }];
    const verdicts = await Promise.all([99, 100, 102, 103].map((level) => judge(grey(level), regions)));
    assert.deepEqual(
      verdicts.map(({ pass }) => pass),
      [false, true, true, false],
    );
    assert.deepEqual(verdicts[0], {
      pass: false,
      regions: { it: { value: 99, pass: false }, other: { value: 99, pass: true } },
      failed: ['it'],
    });
  });

  it('measures every pixel format on the scale of 8 bits', async () => {
    for (const { name, code, depth, layout, yuv, signed } of PIXEL_FORMATS) {
      const pixels = Buffer.alloc(imageBytes(code, 16, 8), 0xff);
      if (yuv)
        pixels.fill(
          layout.replace(/./g, (sample) => (sample === 'y' ? 'ff' : '80')),
          'hex',
        );
      if (signed) pixels.fill(depth === 8 ? '7f' : 'ff7f', 'hex');
      const { regions } = await judge({ pixels, width: 16, height: 8, pixelFormat: name }, ANY);
      assert.equal(regions.it.value, 255, name);
    }
  });

  it('reads JPEG, PNG, WebP and TIFF, with alpha or 16 bits too', async () => {
    const files = ['jpeg', 'png', 'webp', 'tiff'].map((format) => rawOf(grey(80)).toFormat(format));
    files.push(rawOf(grey(80)).ensureAlpha().png(), rawOf(grey(80)).toColourspace('grey16').png());
    for (const file of files) {
      assert.equal((await judge(await file.toBuffer(), [{ min: 79, max: 81 }])).pass, true);
    }
  });

  it('keeps a taught picture small and whole through JSON', async () => {
    const noise = { ...grey(0, 1201, 1000), pixels: noiseBytes(1201 * 1000) };
    const regions = [{ name: 'it', measure: 'difference', max: 0 }];
    const [taught] = await inspector.teach(noise, regions);
    const text = JSON.stringify([{ ...regions[0], ...taught }]);
    assert.ok(text.length < 90_000, `${text.length} characters`);
    assert.equal((await judge(noise, text)).pass, true);
    assert.equal((await judge(grey(128, 1201, 1000), text)).pass, false);
    assert.match((await judge(grey(128), text)).error.message, /taught at 1201 x 1000 and is now 64 x 48/);
  });

  describe('never passes', () => {
    const damaged = { width: 64, height: 48, picture: 'data:image/png;base64,AAAA' };
    for (const [what, subject, regions, code] of [
      ['without regions', grey(9), [], 'GIGE_BAD_OPTION'],
      ['with faulty regions', grey(9), '[{', 'GIGE_BAD_OPTION'],
      ['with a region one pixel outside', grey(9), [{}, { x: 1, width: 64 }], 'GIGE_OUT_OF_RANGE'],
      ['with a region that starts outside', grey(9), [{ y: 48 }], 'GIGE_OUT_OF_RANGE'],
      ['with no colour taught', grey(9), [{ measure: 'colour' }], 'GIGE_NOT_TAUGHT'],
      ['with no picture taught', grey(9), [{ measure: 'difference' }], 'GIGE_NOT_TAUGHT'],
      ['with a damaged one', grey(9), [{ measure: 'difference', reference: damaged }], 'GIGE_NOT_TAUGHT'],
      ['without a picture', undefined, ANY, 'GIGE_BAD_FRAME'],
      ['a short frame', { ...grey(9), height: 49 }, ANY, 'GIGE_BAD_FRAME'],
      ['a drawing', Buffer.from('<svg width="9" height="9"/>'), ANY, 'GIGE_BAD_FRAME'],
    ]) {
      it(what, async () => {
        const { pass, error } = await judge(subject, regions, 'always');
        assert.deepEqual([pass, error.code], [false, code]);
      });
    }

    it('half a JPEG', async () => {
      const jpeg = await rawOf({ ...grey(0), pixels: noiseBytes(64 * 48) })
        .jpeg()
        .toBuffer();
      const { pass, error } = await judge(jpeg.subarray(0, jpeg.length / 2), ANY);
      assert.deepEqual([pass, error.code], [false, 'GIGE_BAD_FRAME']);
    });

    it('the frame in a thread that crashes, and judges the next', async () => {
      await judge(grey(0), ANY);
      const { worker } = inspector.pool.pool.threads[0];
      worker.postMessage = () => void worker.terminate();
      const [lost, next] = await Promise.all([judge(grey(1), ANY), judge(grey(2), ANY)]);
      assert.deepEqual([lost.pass, lost.error.code, next.pass], [false, 'GIGE_INTERNAL', true]);
    });

    it('what overflows the queue, or is left at close', async () => {
      const small = new Inspector({ queueMegabytes: 1 });
      const frames = () => Array.from({ length: 5 }, () => small.inspect(grey(1, 640, 480), ANY));
      const outcomes = async (verdicts) =>
        (await Promise.all(verdicts)).map(({ inspection }) => inspection.pass || inspection.error.code);
      const expected = [true, true, true, 'GIGE_QUEUE_FULL', 'GIGE_QUEUE_FULL'];
      assert.deepEqual(await outcomes(frames()), expected);
      const waiting = frames();
      await small.close(60_000);
      assert.deepEqual(await outcomes(waiting), expected);
      assert.deepEqual(await outcomes(frames()), Array(5).fill('GIGE_CLOSED'));
      assert.equal(small.overflowed, 4);
    });
  });

  it('answers in order, for frames that are no frames too', async () => {
    const order = [];
    const subjects = [grey(1, 2000, 1500), new Error('none'), await rawOf(grey(3)).png().toBuffer(), grey(4)];
    await Promise.all(subjects.map((subject, index) => judge(subject, ANY).then(() => order.push(index))));
    assert.deepEqual(order, [0, 1, 2, 3]);
  });

  it('annotates a line-scan frame that is longer than a JPEG can be, and keeps its verdict', async () => {
    const { inspection, annotated } = await inspector.inspect(grey(100, 8, 65_535), ANY, 'always');
    assert.deepEqual([inspection.pass, inspection.error], [true, undefined]);
    assert.equal((await sharp(annotated).metadata()).height, 65_500);
  });

  it('draws passed regions green and failed ones red, and leaves the frame alone', async () => {
    const picture = grey(100, 660, 400);
    const place = { y: 100, width: 100, height: 100 };
    const regions = [
      { ...place, x: 100 },
      { ...place, x: 300, max: 1 },
    ];
    const { annotated } = await inspector.inspect(picture, regions, 'failed');
    const pixels = await sharp(annotated).raw().toBuffer();
    const rednessAt = (x) => pixels[(150 * 660 + x) * 3] - pixels[(150 * 660 + x) * 3 + 1];
    assert.ok(rednessAt(100) < -100 && rednessAt(300) > 100 && Math.abs(rednessAt(250)) < 5);
    assert.deepEqual(picture, grey(100, 660, 400));
    assert.equal((await inspector.inspect(picture, ANY, 'failed')).annotated, undefined);
  });
});

describe('findBlobs', () => {
  function areasByFlooding(samples, width) {
    const left = new Set([...samples.keys()].filter((index) => samples[index]));
    const flood = (x, y) => {
      if (x < 0 || x >= width || !left.delete(y * width + x)) return 0;
      return [-1, 0, 1]
        .flatMap((dx) => [-1, 0, 1].map((dy) => flood(x + dx, y + dy)))
        .reduce((a, b) => a + b, 1);
    };
    return [...left].map((index) => flood(index % width, Math.floor(index / width))).filter(Boolean);
  }

  it('finds what flooding finds', () => {
    const pictures = fc.array(fc.constantFrom(0, 0, 0, 255, 255), { minLength: 240, maxLength: 240 });
    const property = fc.property(pictures, fc.constantFrom(1, 3, 12, 16, 240), (samples, width) => {
      const rule = { low: 1, high: 255, minArea: 2, maxArea: 40 };
      const { largest } = findBlobs({ samples, width, height: 240 / width }, rule, { x: 0, y: 0 });
      const expected = areasByFlooding(samples, width).filter((area) => area >= 2 && area <= 40);
      assert.deepEqual(
        largest.map(({ area }) => area),
        expected.sort((a, b) => b - a),
      );
    });
    fc.assert(property, { seed: 8, numRuns: 300 });
  });
});
