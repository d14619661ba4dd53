const assert = require('node:assert/strict');
const { example, useExamples } = require('../support/examples');
const { startMosquitto } = require('../support/mosquitto');
const { needs } = require('../support/needs');

describe('one camera and two workers over MQTT', () => {
  needs('mosquitto');
  const run = useExamples();
  let broker;
  before(async () => (broker = await startMosquitto()));
  after(() => broker?.stop());

  it('judges each frame once, and carries on when a worker is stopped', async function () {
    this.timeout(120_000);
    const { port } = broker;
    const [first, second] = await Promise.all(
      ['first', 'second'].map((name) =>
        run(example('mqtt-worker', { 'worker-broker': { port } }), { env: { WORKER_NAME: name } }),
      ),
    );
    await broker.subscriptions(2);
    const sender = await run(example('mqtt-camera', { 'sender-broker': { port } }));
    const verdicts = () => sender.shown('sender-verdict');
    const by = (name) => verdicts().filter(({ worker }) => worker === name);

    await sender.wait(() => by('first').length >= 2 && by('second').length >= 2);
    await first.stop('SIGKILL');
    const atStop = by('second').length;
    await sender.wait(() => by('second').length >= atStop + 4);

    // A frame that died with the worker has failed at its deadline.
    const newest = Math.max(...verdicts().map(({ frameId }) => frameId));
    const ids = () => verdicts().flatMap(({ frameId }) => (frameId <= newest ? frameId : []));
    await sender.wait(() => ids().length >= newest);
    assert.deepEqual(
      ids().sort((a, b) => a - b),
      Array.from({ length: newest }, (_, index) => index + 1),
    );
    const judged = [first, second].flatMap((worker) => worker.shown('worker-judged'));
    assert.equal(new Set(judged.map(({ key }) => key)).size, judged.length);
    assert.ok(judged.some(({ pass }) => pass) && judged.every(({ error }) => !error));
    assert.ok(verdicts().every(({ worker, pass }) => worker || !pass));
  });
});
