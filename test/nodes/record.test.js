const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { listRecording, readRecorded } = require('../../dist/lib');
const { userPath } = require('../../dist/nodes/shared/paths');
const { deploy, undeploy } = require('../support/flow');
const { useFolder } = require('../support/gige');
const { filesIn, noise, noisyFrame } = require('../support/recording');
const { until } = require('../support/until');

const JPEG = Buffer.concat([Buffer.from('ffd8ffe0', 'hex'), noise(20)]);

function message(id, more, size = [8, 6]) {
  const { pixels, frame } = noisyFrame('BayerRG8', ...size, id);
  return { payload: pixels, frame, ...more };
}
const read = ({ filename }) => readRecorded(fs.readFileSync(filename));
const verdictFolder = ({ filename }) => filename && path.basename(path.dirname(filename));

describe('gige-record', () => {
  afterEach(undeploy);
  const inFolder = useFolder();
  const nodes = (properties) => [
    { id: 'record', type: 'gige-record', folder: inFolder('frames'), wires: [['out']], ...properties },
    { id: 'out', type: 'sink' },
  ];
  const burst = (flow, messages) => messages.forEach((msg) => flow.node('record').receive(msg));

  it('saves the raw frame of every kind of message, and sends that message on', async () => {
    const flow = await deploy(nodes());
    const results = { verdict: { part: 7, pass: false }, inspection: { pass: true } };
    const judged = message(1, { ...results, annotated: JPEG, topic: 'left' });
    judged.components = [message(1), message(2)];
    const out = await flow.send('record', judged);
    const { time, ...recorded } = await read(out);
    assert.deepEqual(recorded, {
      ...noisyFrame('BayerRG8', 8, 6, 1),
      ...results,
      components: [1, 2].map((id) => noisyFrame('BayerRG8', 8, 6, id)),
    });
    assert.equal(
      path.dirname(out.filename),
      inFolder(`frames/${new Date(time).toLocaleDateString('sv')}/fail`),
    );
    const recording = { saved: 1, dropped: 0, failed: 0 };
    assert.deepEqual(await flow.next('out'), {
      ...judged,
      filename: out.filename,
      recording,
      _msgid: out._msgid,
    });

    const { payload, frame } = message(3);
    const image = { data: payload, width: 4, height: 4, channels: 3 };
    const [unknown, encoded] = [{ pixelFormat: '0x81080001' }, { encoding: 'jpeg' }];
    for (const [msg, folder, pixels, fields] of [
      [{ payload, frame }, 'no-verdict', payload, frame],
      [{ payload, userProperties: { frame: JSON.stringify(frame) } }, 'no-verdict', payload, frame],
      [
        { payload: image, inspection: { pass: true } },
        'pass',
        payload,
        { width: 4, height: 4, pixelFormat: 'RGB8' },
      ],
      [{ payload: JPEG, frame: unknown }, 'no-verdict', JPEG, unknown],
      [{ payload: JPEG, frame: { ...frame, ...encoded } }, 'no-verdict', JPEG, { ...frame, ...encoded }],
      [{ payload: JPEG }, 'no-verdict', JPEG, encoded],
      [{ payload: noise(5), frame, inspection: { pass: false } }, 'fail', noise(5), frame],
    ]) {
      const sent = await flow.send('record', msg);
      const back = await read(sent);
      assert.deepEqual([verdictFolder(sent), back.pixels, back.frame], [folder, pixels, fields]);
    }
    await flow.status('record', /^8 saved$/);
  });

  it('saves a verdict without a frame as JSON, and refuses an overlay and a message with neither', async () => {
    const flow = await deploy(nodes());
    const verdict = { part: 3, pass: false, reason: 'late' };
    const { filename } = await flow.send('record', { payload: true, verdict });
    assert.match(filename, /fail.\d+_[\d-]+_part-3_\w+\.json$/);
    const { time, ...saved } = JSON.parse(fs.readFileSync(filename));
    assert.deepEqual([typeof time, saved], ['number', { version: 1, verdict }]);

    const overlay = message(1, { payload: JPEG, annotated: JPEG, verdict });
    await assert.rejects(flow.send('record', overlay), { code: 'GIGE_BAD_FRAME', message: /is the overlay/ });
    await assert.rejects(flow.send('record', { payload: 5 }), { code: 'GIGE_BAD_FRAME' });
    await assert.rejects(flow.send('record', message(1, { payload: noise(5) })), /has 48 bytes/);
    assert.deepEqual(filesIn(inFolder()), [filename]);
  });

  it('keeps the fails and every nth pass, and passes all on in order', async () => {
    const flow = await deploy(nodes({ keep: 'fails', passEvery: '3' }));
    const passes = [false, true, true, false, true, true, true, true, false, true];
    burst(
      flow,
      passes.map((pass, id) => message(id, { inspection: { pass }, filename: 'stale' })),
    );
    const out = await flow.take('out', passes.length);
    assert.deepEqual(
      out.map((msg) => `${msg.frame.id}${verdictFolder(msg) ?? ''}`).join(' '),
      '0fail 1 2 3fail 4pass 5 6 7pass 8fail 9',
    );

    const replayed = message(1, { inspection: { pass: false } });
    replayed.frame.file = out[0].filename;
    assert.equal((await flow.send('record', replayed)).filename, out[0].filename);
    assert.equal(filesIn(inFolder()).length, 5);

    const photographed = message(1, { inspection: { pass: false } });
    photographed.frame.file = inFolder('frames/samples/1.png');
    await flow.send('record', photographed);
    assert.equal(filesIn(inFolder()).length, 6);
  });

  it('counts what it drops or fails to write, reports each cause once, and recovers', async () => {
    fs.writeFileSync(inFolder('frames'), '');
    const flow = await deploy(nodes({ queueMegabytes: 1 }));
    burst(
      flow,
      Array.from({ length: 15 }, (_, id) => message(id, {}, [400, 250])),
    );
    const out = await flow.take('out', 15);
    assert.deepEqual(
      out.map(({ filename, recording }) => filename ?? recording.error.code),
      [...Array(5).fill('GIGE_QUEUE_FULL'), ...Array(10).fill('GIGE_FILE')],
    );
    assert.equal((await flow.status('record', /^disk error, 15 lost$/)).fill, 'red');
    fs.rmSync(inFolder('frames'));
    assert.deepEqual((await flow.send('record', message(1))).recording, { saved: 1, dropped: 5, failed: 10 });
    assert.equal((await flow.status('record', /^1 saved, 15 lost$/)).fill, 'yellow');
    assert.deepEqual(
      flow.errors('record').map(({ code }) => code),
      ['GIGE_QUEUE_FULL', 'GIGE_FILE'],
    );
  });

  it('loses no waiting frame in a deploy or at the end', async () => {
    const flow = await deploy(nodes());
    const ids = Array.from({ length: 20 }, (_, id) => id);
    const messages = ids.map((id) => message(id));
    burst(flow, messages.slice(0, 10));
    await flow.redeploy();
    burst(flow, messages.slice(10));
    await undeploy();
    await until(() => messages.every(({ filename }) => filename));
    const files = await listRecording(inFolder('frames'));
    assert.deepEqual(
      await Promise.all(files.map(async (filename) => (await read({ filename })).frame.id)),
      ids,
    );
  });

  it('names a wrong property', async () => {
    for (const [properties, message] of [
      [{ maxMegabytes: '5 GB' }, /size limit in megabytes must be a number .* "5 GB"/],
      [{ keep: 'fail' }, /Did you mean "?fails/],
      [{ folder: '${NOT_SET}' }, /The folder "\${NOT_SET}" was not replaced/],
    ]) {
      const flow = await deploy(nodes(properties));
      assert.match((await flow.error('record')).message, message);
    }
  });

  it("finds a relative folder as Node-RED's file nodes do, or in the user directory", () => {
    const resolve = (folder, settings) =>
      userPath({ settings: { userDir: '/user', ...settings } }, '', folder);
    assert.equal(resolve(' line 1/ '), '/user/line 1');
    assert.equal(resolve('a', { fileWorkingDirectory: '/data' }), '/data/a');
    assert.equal(resolve('/a', { fileWorkingDirectory: '/data' }), '/a');
    assert.equal(resolve('~/a'), path.join(os.homedir(), 'a'));
  });
});
