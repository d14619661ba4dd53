const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');

const BRIGHT = [{ name: 'face', x: 2, y: 2, width: 8, height: 4, measure: 'mean', min: 100, max: 200 }];
const FRAME = { width: 16, height: 8, pixelFormat: 'BayerRG8', id: 7 };
const frameAt = (level) => ({ payload: Buffer.alloc(16 * 8, level), frame: { ...FRAME } });

describe('gige-inspect', () => {
  afterEach(undeploy);

  const start = (properties, ...more) =>
    deploy([
      {
        id: 'inspect',
        type: 'gige-inspect',
        wires: [
          ['pass', 'both'],
          ['fail', 'both'],
        ],
        ...properties,
      },
      ...['pass', 'fail', 'both'].map((id) => ({ id, type: 'sink' })),
      ...more,
    ]);

  it('sends each frame on by its verdict, with all that it came with', async () => {
    const flow = await start({ regions: BRIGHT });
    for (const level of [150, 50]) await flow.send('inspect', { ...frameAt(level), partId: level });
    const [passed, failed] = [await flow.next('pass'), await flow.next('fail')];
    assert.deepEqual(passed.inspection, {
      pass: true,
      regions: { face: { value: 150, pass: true } },
      failed: [],
    });
    assert.deepEqual([passed.partId, passed.frame, passed.payload], [150, FRAME, frameAt(150).payload]);
    assert.deepEqual([failed.partId, failed.inspection.failed, failed.annotated], [50, ['face'], undefined]);
    await flow.status('inspect', /^1 pass, 1 fail$/);
  });

  for (const output of ['rgb', 'bgr', 'rgba', 'gray', 'image', 'png', 'jpeg', 'webp', 'tiff']) {
    it(`judges the ${output} output of gige-demosaic`, async () => {
      const demosaic = { id: 'demosaic', type: 'gige-demosaic', output, wires: [['inspect']] };
      const flow = await start({ regions: BRIGHT }, demosaic);
      await flow.send('demosaic', frameAt(150));
      const { inspection } = await flow.next('both');
      assert.ok(Math.abs(inspection.regions.face?.value - 150) <= 1, JSON.stringify(inspection));
    });
  }

  it('takes a message as the MQTT node makes it', async () => {
    const flow = await start({ regions: JSON.stringify(BRIGHT), annotate: 'always' });
    const userProperties = { frame: JSON.stringify(FRAME) };
    await flow.send('inspect', { payload: frameAt(150).payload, userProperties });
    const { frame, annotated } = await flow.next('pass');
    assert.deepEqual(frame, FRAME);
    await flow.send('inspect', { payload: annotated, userProperties: { frame: 'another use' } });
    assert.equal((await flow.take('both', 2))[1].inspection.error, undefined);
  });

  it('reads a raw frame as raw, though it begins like a JPEG', async () => {
    const flow = await start({ regions: [{ x: 8, y: 4, min: 150, max: 150 }] });
    const msg = { payload: Buffer.alloc(16 * 8, 150), frame: { ...FRAME, pixelFormat: 'Mono8' } };
    msg.payload.write('ffd8ff', 'hex');
    await flow.send('inspect', msg);
    await flow.next('pass');
  });

  it('judges by msg.regions only if it has none of its own', async () => {
    for (const [regions, name] of [
      [[], 'sent'],
      [BRIGHT, 'face'],
    ]) {
      const flow = await start({ regions });
      await flow.send('inspect', { ...frameAt(150), regions: [{ name: 'sent' }] });
      assert.deepEqual(Object.keys((await flow.next('pass')).inspection.regions), [name]);
    }
  });

  for (const [what, properties, msg, code] of [
    ['no frame', { regions: BRIGHT }, { payload: 'hello', inspection: { pass: true } }, 'GIGE_BAD_FRAME'],
    ['no regions', {}, frameAt(150), 'GIGE_BAD_OPTION'],
    ['faulty regions', { regions: [{ measure: 'size' }] }, frameAt(150), 'GIGE_BAD_OPTION'],
    ['a faulty queue size', { regions: BRIGHT, queueMegabytes: 'big' }, frameAt(150), 'GIGE_BAD_OPTION'],
    ['a region outside', { regions: [{ width: 17 }] }, frameAt(150), 'GIGE_OUT_OF_RANGE'],
    ['nothing taught', { regions: [{ measure: 'colour', max: 9 }] }, frameAt(150), 'GIGE_NOT_TAUGHT'],
  ]) {
    it(`fails a message with ${what}, and reports the cause once`, async () => {
      const flow = await start(properties);
      await assert.rejects(flow.send('inspect', msg), { code });
      const { inspection } = await flow.next('fail');
      assert.deepEqual([inspection.pass, inspection.error.code], [false, code]);
      assert.deepEqual([flow.errors('inspect').length, flow.messages('pass').length], [1, 0]);
    });
  }

  it('keeps the order of good, bad and faulty messages', async () => {
    const flow = await start({ regions: BRIGHT, annotate: 'failed' });
    const kinds = [frameAt(50), { payload: null }, frameAt(150)];
    const numbers = [...Array(60).keys()];
    await Promise.allSettled(numbers.map((number) => flow.send('inspect', { ...kinds[number % 3], number })));
    assert.deepEqual(
      (await flow.take('both', 60)).map(({ number }) => number),
      numbers,
    );
  });

  it('fails and counts what its queue has no room for', async () => {
    const flow = await start({ regions: BRIGHT, queueMegabytes: '0' });
    await Promise.allSettled([150, 150, 150].map((level) => flow.send('inspect', frameAt(level))));
    assert.deepEqual(
      (await flow.take('fail', 2)).map(({ inspection }) => inspection.error.code),
      ['GIGE_QUEUE_FULL', 'GIGE_QUEUE_FULL'],
    );
    await flow.status('inspect', /^1 pass, 2 fail \(2 unjudged\)$/);
  });
});
