'use strict';
const assert = require('node:assert/strict');
const { sendAction } = require('../../dist/lib/gvcp/action');
const { useRig } = require('../support/signals');
const { until } = require('../support/until');

describe('action commands', () => {
  const rigs = [useRig({ generation: 'newer' }), useRig({ generation: 'standard', relocate: true })];
  const action = { deviceKey: 0xcafe0001, groupKey: 7 };
  let cameras;
  let streams;
  beforeEach(async () => {
    cameras = rigs.map(({ simulator }) => simulator.address);
    await Promise.all(
      rigs.map(({ camera }, index) =>
        camera.configureTrigger({ source: 'action', action: { ...action, groupMask: 1 << index } }),
      ),
    );
    streams = await Promise.all(rigs.map((rig) => rig.stream()));
  });

  it('fires each camera once', async () => {
    const fired = await sendAction({ cameras: [...cameras, cameras[0]], ...action, groupMask: 3 });
    assert.deepEqual(fired.sort(), [...cameras].sort());
    await until(() => streams.every((frames) => frames.length === 1));
  });

  it('names the camera that did not match, and does not try again', async () => {
    const actions = await rigs[0].count('actions', () =>
      assert.rejects(sendAction({ cameras, ...action, groupMask: 1 }), {
        code: 'GIGE_TIMEOUT',
        message: new RegExp(`from ${cameras[1]}, and it was not repeated. ${cameras[0]} did fire`),
      }),
    );
    assert.equal(actions, 1);
  });

  it('sends nothing without a proper address', async () => {
    await assert.rejects(sendAction({}), { code: 'GIGE_BAD_OPTION' });
    const actions = await rigs[0].count('actions', () =>
      assert.rejects(sendAction({ cameras: [cameras[0], 'left camera'], ...action }), {
        code: 'GIGE_BAD_ADDRESS',
      }),
    );
    assert.equal(actions, 0);
  });
});
