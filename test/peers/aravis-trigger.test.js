'use strict';
const assert = require('node:assert/strict');
const { startAravisCamera } = require('../support/aravis');
const { deploy, undeploy } = require('../support/flow');
const { describeInNamespace } = require('../support/namespace');

describeInNamespace("triggers of Aravis's camera", __filename, ['aravis'], () => {
  let stop;
  before(async () => (stop = await startAravisCamera()));
  afterEach(undeploy);
  after(() => stop?.());

  it('gives one frame for each software trigger, and says what it lacks', async () => {
    const flow = await deploy([
      // It cannot resend, so a frame must fit the socket's buffer.
      { id: 'camera', type: 'gige-camera', address: '127.0.0.1', settings: '{"Width": 128, "Height": 128}' },
      {
        id: 'trigger',
        type: 'gige-trigger',
        camera: 'camera',
        plan: { mode: 'edge', source: 'software', exposure: '2ms' },
      },
      { id: 'gpio', type: 'gige-gpio', camera: 'camera' },
      { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['frames']] },
      { id: 'frames', type: 'sink' },
    ]);
    const { payload } = await flow.send('trigger', { action: 'configure' });
    assert.deepEqual([payload.source, payload.exposureUs], ['Software', 2000]);
    for (let shot = 1; shot <= 10; shot++) {
      await flow.send('trigger', { payload: Date.now() });
      await flow.next('frames');
      await flow.camera('camera').read('Width');
      assert.equal(flow.messages('frames').length, shot);
    }

    const lacks = (id, msg, message) =>
      assert.rejects(flow.send(id, msg), { code: 'GIGE_UNSUPPORTED', message });
    await lacks(
      'trigger',
      { action: 'configure', payload: { source: '!optIn1' } },
      /no trigger activation "FallingEdge"/,
    );
    await lacks(
      'trigger',
      { action: 'configure', payload: { source: 'Line0', mode: 'pulse-width' } },
      /no exposure mode "TriggerWidth"/,
    );
    await lacks('gpio', { payload: { optOut1: true } }, /no I\/O lines/);

    await flow.send('trigger', { action: 'configure', payload: { mode: 'continuous', rate: 50 } });
    await flow.take('frames', 3);
  });
});
