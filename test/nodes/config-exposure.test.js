const assert = require('node:assert/strict');
const { withExposure } = require('../../dist/nodes/camera/exposure-settings');
const { exposureRequest } = require('../../dist/nodes/config/exposure-request');
const { parseRecipe } = require('../../dist/lib/recipes');
const { deploy, undeploy } = require('../support/flow');
const { untilStatistics, useSimulators } = require('../support/simulator');

describe('the action auto-exposure of gige-config', () => {
  afterEach(undeploy);
  const start = useSimulators();

  it('takes its options from the node, and from a payload that is meant as options', () => {
    const request = (payload) => {
      const { mode, options } = exposureRequest({ mode: 'continuous', target: '40' }, payload);
      return [mode, options.target];
    };
    for (const payload of [
      Date.now(),
      true,
      'pass',
      Buffer.alloc(4),
      { Width: 64, Gain: 3 },
      { reached: true, gain: 0 },
    ])
      assert.deepEqual(request(payload), ['continuous', '40']);
    assert.deepEqual([false, 'Off', '{"mode": "once", "target": 20}'].map(request), [
      ['off', '40'],
      ['off', '40'],
      ['once', 20],
    ]);
    assert.throws(() => request({ taget: 20 }), /Did you mean target/);
    assert.throws(() => request({ mode: 'always' }), /not one of once, continuous, off/);
  });

  it('sends its result, shows a limit, and runs continuously until another node or a deploy stops it', async () => {
    const simulator = await start({ conveyor: { running: false } });
    const node = { type: 'gige-config', camera: 'camera', action: 'auto-exposure' };
    const nodes = [
      {
        id: 'camera',
        type: 'gige-camera',
        address: simulator.address,
        settings: '{"Width": 64, "Height": 32}',
      },
      { id: 'auto', ...node, target: '20', region: '0, 0, 32, 32', maxGain: '' },
      { id: 'stop', ...node, mode: 'off' },
    ];
    const flow = await deploy(nodes);
    const { payload } = await flow.send('auto', { payload: Date.now() });
    assert.ok(payload.reached && Math.abs(payload.brightness - 20) < 1, payload.text);
    await flow.send('auto', { payload: { maxExposure: 50, maxGain: 0 } });
    assert.equal((await flow.status('auto', /^too dark/)).fill, 'yellow');

    for (const stop of [
      () => flow.send('stop'),
      () => flow.redeploy(nodes.with(1, { ...nodes[1], target: 30 }), 'nodes'),
    ]) {
      await flow.send('auto', { payload: 'continuous' });
      await flow.status('auto', /^auto: /);
      await stop();
      await flow.status('auto', /^connected/);
      await untilStatistics(simulator, ({ acquiring }) => !acquiring);
    }
    assert.deepEqual(flow.errors('auto'), []);
  });
});

describe("a result of auto exposure in a camera's settings", () => {
  const found = { ExposureAuto: 'Off', ExposureTime: 500, 'Gain[All]': 3 };

  it('replaces the exposure and gain in any spelling, and nothing else', () => {
    const others = { Width: 64, 'Gain[Red]': 2, ExposureTimeBaseAbs: 20 };
    const recipe = {
      ...others,
      exposureAuto: 'Once',
      ExposureTimeRaw: 9,
      'GainRaw[GainSelector=All]': 1,
      Gain: 4,
    };
    assert.deepEqual(withExposure(recipe, found), { ...others, ...found });
    assert.equal(withExposure({ GainSelector: 'Red', Gain: 4 }, found).Gain, 4);
  });

  it("keeps the mark of a vendor's file", () => {
    const file =
      '# {05D8C294-F295-4dfb-9D01-096BD04049F4}\n# GenApi persistence file (version 3.0.0)\nWidth\t64\n';
    assert.deepEqual(Object.keys(withExposure(parseRecipe(file), {})), ['$savedFile', 'Width']);
  });
});
