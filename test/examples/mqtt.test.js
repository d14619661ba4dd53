const assert = require('node:assert/strict');
const { readFixture } = require('../compatibility/release');
const { example, rigOn, useExamples } = require('../support/examples');
const { startMosquitto } = require('../support/mosquitto');
const { needs } = require('../support/needs');

const released = readFixture('examples.json');

describe('a camera and its workers over MQTT', () => {
  needs('mosquitto');
  const run = useExamples();
  let broker;
  beforeEach(async () => (broker = await startMosquitto()));
  afterEach(() => broker?.stop());

  const onBroker = (nodes) =>
    nodes.map((node) => (node.type === 'mqtt-broker' ? { ...node, port: broker.port } : node));

  it('judge each frame once and in order, with a worker of release 0.1.0 too, and when frames are lost or workers die', async () => {
    const [present, old] = await Promise.all([
      run(onBroker(example('mqtt-worker')), { env: { WORKER_NAME: 'present' } }),
      run(onBroker(released['mqtt-worker']), { env: { WORKER_NAME: 'old' } }),
    ]);
    await broker.subscriptions(2);
    const camera = onBroker(example('mqtt-camera', { 'sender-verdict': { complete: 'true' } }));
    const sender = await run([...camera, ...rigOn('sender-camera', { wires: [] })], { inputs: ['rig'] });
    const verdicts = () => sender.shown('sender-verdict');
    const passedBy = (name) =>
      verdicts().filter(({ verdict, inspection }) => verdict.pass && inspection.worker === name).length;

    await sender.wait(() => passedBy('present') > 0 && passedBy('old') > 0);
    await sender.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    await sender.shows('sender-verdict', ({ verdict }) => verdict.reason === 'lost');
    await present.stop('SIGKILL');
    const atStop = passedBy('old');
    await sender.wait(() => passedBy('old') > atStop);
    await old.stop('SIGKILL');
    const answered = verdicts().length;
    await sender.wait(() => verdicts().slice(answered).some(({ verdict }) => verdict.reason === 'late'));

    const parts = verdicts().map(({ verdict }) => verdict.part);
    assert.deepEqual(parts, Array.from(parts, (_, index) => index + 1));
    const answers = [present, old].flatMap((worker) => worker.shown('worker-judged'));
    for (const { frame, verdict } of verdicts().filter(({ inspection }) => inspection)) {
      assert.deepEqual(
        answers.filter(({ key }) => key === JSON.stringify(frame)).map(({ pass, error }) => ({ pass, error })),
        [{ pass: verdict.pass, error: undefined }],
      );
    }
  });

  it('serve a camera box of release 0.1.0, and tell it what failed or could not be judged', async () => {
    const camera = onBroker(released['mqtt-camera']).map((node) =>
      node.id === 'sender-deadline' ? { ...node, timeout: 60_000 } : node,
    );
    const belt = { id: 'belt', type: 'gige-simulator', camera: 'sender-camera', conveyor: { faultShare: 0.5 } };
    const red = await run([...camera, { ...belt, wires: [] }, ...onBroker(example('mqtt-worker'))], {
      env: { WORKER_NAME: 'present' },
      inputs: ['sender-label'],
    });
    assert.equal((await red.shows('sender-verdict', ({ pass }) => pass)).worker, 'present');
    await red.shows('sender-verdict', ({ pass, failed }) => !pass && failed?.length > 0);
    await red.send('sender-label', { payload: 'short', frame: { id: -1, width: 8, height: 8, pixelFormat: 'Mono8' } });
    const { pass, error } = await red.shows('sender-verdict', ({ frameId }) => frameId === -1);
    assert.equal(pass, false);
    assert.match(error, /\b64\b/);
  });
});
