const assert = require('node:assert/strict');
const { onTab, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

/** Two of these are more than an inspector's usual queue holds. */
const MAKE_FRAME = `
  msg.payload = Buffer.alloc(5000 * 4000, 90);
  msg.frame = { width: 5000, height: 4000, pixelFormat: 'Mono8' };
  return msg;`;

describe("the inspect dialog's routes", () => {
  let nodeRed;
  const post = async (route, regions) =>
    (await nodeRed.request('POST', `gige/inspect/${route}`, { source: 'inspect', regions })).body;

  before(async () => {
    nodeRed = await startNodeRed();
    await nodeRed.deploy(
      onTab([
        { id: 'inject', type: 'inject', props: [], repeat: '', wires: [['frame']] },
        { id: 'frame', type: 'function', func: MAKE_FRAME, outputs: 1, wires: [['inspect']] },
        { id: 'inspect', type: 'gige-inspect', regions: [{ width: 1 }], wires: [[], []] },
      ]),
    );
    await nodeRed.request('POST', 'inject/inject');
    await until(async () => (await post('measure', [{ width: 1 }])).pass, 'the frame');
  });
  after(() => nodeRed?.stop());

  it('teach a frame of 20 megapixels, and measure it', async () => {
    const { taught, inspection } = await post('teach', [{ width: 9, measure: 'colour' }, { width: 9 }]);
    assert.deepEqual(taught, [{ colour: [90, 90, 90] }, {}]);
    assert.equal(inspection.regions.region2.value, 90);
  });

  it('refuse a flood of requests, and answer again after it', async () => {
    const replies = await Promise.all(
      Array.from({ length: 24 }, () => post('measure', [{ measure: 'sharpness' }])),
    );
    assert.deepEqual(
      new Set(replies.map(({ pass, code }) => pass ?? code)),
      new Set([true, 'GIGE_QUEUE_FULL']),
    );
    assert.equal((await post('measure', [{}])).pass, true);
  });
});
