// Every node in a subflow, with two instances on two cameras.
const assert = require('node:assert/strict');
const { useExamples } = require('../support/examples');
const { useSimulators } = require('../support/simulator');
const { instance, subflow } = require('../support/subflows');
const { until } = require('../support/until');

const TAB = { id: 'tab', type: 'tab' };
const debug = (id, complete) => ({ id, type: 'debug', complete, wires: [] });

describe('a subflow', () => {
  const run = useExamples();
  const start = useSimulators();

  it('runs all nodes in two instances, each with its own variables and camera', async () => {
    const steps = [
      ['gige-config', { action: 'write', payloadType: 'env', payload: 'RECIPE' }],
      ['gige-trigger', { action: 'reset-timestamp', plan: '${PLAN}' }],
      ['change', { rules: [{ t: 'delete', p: 'payload', pt: 'msg' }] }],
      ['gige-gpio', { action: 'pulse', line: '${LINE}', width: '1ms' }],
      ['gige-grab', { mode: 'snap' }],
      ['gige-demosaic', { output: 'gray', width: '${WIDTH}' }],
      ['gige-inspect', { regions: '${REGIONS}' }],
      ['gige-status', { states: false, events: false, interval: 0 }],
      ['gige-simulator', { action: 'read', emitOutputs: false, emitParts: false }],
    ].map(([type, properties], index, { length }) => ({
      id: `step${index}`,
      type,
      camera: 'camera',
      wires: [index + 1 < length ? [`step${index + 1}`] : []],
      ...properties,
    }));
    const camera = { id: 'camera', type: 'gige-camera', simulate: '${MODEL}' };
    const env = { PLAN: ['json', '{"mode":"edge","source":"software"}'] };
    const variables = (MODEL, LINE, width) => ({
      MODEL,
      LINE,
      WIDTH: ['num', String(width / 2)],
      RECIPE: ['json', JSON.stringify({ Width: width })],
      REGIONS: ['json', JSON.stringify([{ name: LINE, measure: 'mean', min: 0 }])],
    });
    const red = await run(
      [
        TAB,
        ...subflow('station', [camera, ...steps], { env, input: ['step0'], outputs: [steps.at(-1).id] }),
        instance('left', 'station', variables('CB-030GE', 'optOut1', 64), { wires: [['left-out']] }),
        instance('right', 'station', variables('CM-030GE', 'optOut2', 128), { wires: [['right-out']] }),
        debug('left-out', 'true'),
        debug('right-out', 'true'),
      ],
      { inputs: ['left', 'right'] },
    );
    const resultOf = async (id) => {
      await red.request('GET', `gige/cameras/${id}-camera/state?wait=true`);
      await red.send(id);
      const { frame, gpio, inspection, camera: status } = await red.shows(`${id}-out`);
      return [status.model, frame.camera.model, frame.width, gpio.line, Object.keys(inspection.regions)];
    };
    assert.deepEqual(await resultOf('left'), ['CB-030GE', 'CB-030GE', 32, 'optOut1', ['optOut1']]);
    assert.deepEqual(await resultOf('right'), ['CM-030GE', 'CM-030GE', 64, 'optOut2', ['optOut2']]);
    assert.doesNotMatch(red.log(), /\[error\]/);
  });

  describe("a dialog's session", () => {
    async function deployed(properties) {
      const simulator = await start();
      const camera = { id: 'camera', type: 'gige-camera', address: '${ADDRESS}', ...properties };
      const user = { id: 'user', camera: 'camera', type: properties.readOnly ? 'gige-status' : 'gige-grab' };
      const flows = [
        TAB,
        ...subflow('station', [camera, user]),
        instance('left', 'station', { ADDRESS: simulator.address }, { z: 'tab', x: 1, y: 1, wires: [] }),
      ];
      const red = await run(flows);
      await red.request('GET', 'gige/cameras/left-camera/state?wait=true');
      const open = async (wanted) => {
        const request = { id: 'camera', z: 'station', properties: wanted };
        const { session } = (await red.request('POST', 'gige/sessions', request)).body;
        const call = async (method, path, body) =>
          (await red.request(method, `gige/cameras/${session}/${path}`, body)).body;
        const { state, deployed: isDeployed } = await call('GET', 'state?wait=true');
        assert.deepEqual([state, isDeployed], ['connected', true]);
        return call;
      };
      return { simulator, red, flows, open };
    }

    it('never restarts the stream, by whichever name it finds the camera, nor over a redeploy', async () => {
      const { simulator, red, flows, open } = await deployed({ settings: '{"Width":64}', packetSize: 1000 });
      const moreFrames = (seen = simulator.frames.length) => until(() => simulator.frames.length > seen + 20);
      await moreFrames();
      await open({ address: '${ADDRESS}', bandwidth: 50 });
      await open({ address: simulator.address.replace('127.0.0.1', 'localhost'), heartbeat: 9000 });
      await red.deploy(flows);
      await moreFrames();
      assert.equal(simulator.frames.filter(({ id }) => Number(id) === 1).length, 1);
    });

    it('knows that a flow uses the camera, even if it answers slowly under another name', async () => {
      const { simulator, open } = await deployed({ readOnly: true });
      await simulator.setFaults({ ackDelay: 300 });
      const call = await open({ address: simulator.address.replace('127.0.0.1', 'localhost') });
      assert.equal((await call('GET', 'state')).deployed, true);
    });

    it('does not take control of a camera that the flow only reads', async () => {
      const { simulator, open } = await deployed({ readOnly: true });
      const call = await open({ address: '${ADDRESS}' });
      assert.equal((await call('POST', 'write', { recipe: { Width: 64 } })).code, 'GIGE_READ_ONLY');
      assert.equal((await simulator.statistics()).controller, undefined);
    });
  });
});
