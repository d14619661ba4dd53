const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');
const { useSimulators } = require('../support/simulator');

describe('gige-config', () => {
  afterEach(undeploy);
  const start = useSimulators();

  async function configFlow(properties = {}, camera = { simulate: 'CB-030GE' }) {
    const flow = await deploy([
      { id: 'camera', type: 'gige-camera', ...camera },
      ...['config', 'other'].map((id) => ({
        id,
        type: 'gige-config',
        camera: 'camera',
        wires: [['out']],
        ...properties,
      })),
      { id: 'out', type: 'sink' },
    ]);
    const ask = async (action, payload, id = 'config') => (await flow.send(id, { action, payload })).payload;
    return { flow, ask };
  }

  it('writes a recipe and gives the values that the camera took, passing other properties on', async () => {
    const { flow } = await configFlow();
    await flow.send('config', {
      action: 'write',
      payload: { OffsetX: 16, Width: '0x280', PixelFormat: 'bayerrg10' },
      topic: 'kept',
    });
    const { payload, topic } = await flow.next('out');
    assert.deepEqual([payload, topic], [{ OffsetX: 16, Width: 640, PixelFormat: 'BayerRG10' }, 'kept']);
  });

  it('reads names in every form that a flow gives them', async () => {
    const { ask } = await configFlow();
    for (const names of [
      ['Width', 'Height'],
      'Width, Height',
      '["Width","Height"]',
      { Width: 0, Height: 0 },
    ]) {
      assert.deepEqual(await ask('read', names), { Width: 656, Height: 494 });
    }
    await assert.rejects(ask('read', 'Widht'), {
      code: 'GIGE_UNKNOWN_FEATURE',
      message: /Did you mean Width/,
    });
    await assert.rejects(ask('read', 17), { code: 'GIGE_BAD_VALUE', message: /not 17/ });
    await assert.rejects(ask('erase', 'Width'), { code: 'GIGE_BAD_ACTION' });
  });

  it('writes a recipe and reads names when no action is chosen', async () => {
    const { ask } = await configFlow();
    await ask(undefined, Buffer.from('\ufeff{"Width": 64}\r\n', 'utf16le'));
    await ask(undefined, 'Height\t32\n');
    assert.deepEqual(await ask(undefined, 'Width Height'), { Width: 64, Height: 32 });
  });

  it('takes its recipe from the dialog', async () => {
    const { ask } = await configFlow({ action: 'write', payload: '{"Width": 128}', payloadType: 'json' });
    assert.deepEqual(await ask(undefined, Date.now()), { Width: 128 });
  });

  it('describes the camera', async () => {
    const { ask } = await configFlow();
    const { features, categories } = await ask('describe', Date.now());
    assert.deepEqual([features.Width.max, features.Width.value, features.Width.access], [656, 656, 'RW']);
    assert.ok(categories.length > 0);
    assert.deepEqual(Object.keys((await ask('describe', ['Width'])).features), ['Width']);
    await assert.rejects(ask('describe', [5]), { code: 'GIGE_BAD_VALUE', message: /5 is not the name/ });
  });

  it('gives the same camera back from an export after a factory reset', async () => {
    const { ask } = await configFlow();
    const factory = await ask('export');
    await ask('write', { Width: 320, OffsetX: 200, ExposureTime: '1 ms', 'LineSource[GPIO_Port1]': 'EEN' });
    const saved = await ask('export');
    await ask('execute', 'UserSetLoad[Default]');
    assert.deepEqual(await ask('export'), factory);
    await ask('write', JSON.stringify(saved));
    assert.deepEqual(await ask('export'), saved);
    assert.notDeepEqual(saved, factory);
  });

  it('never mixes two nodes that write through one selector', async () => {
    const { address } = await start({ generation: 'standard' });
    const { ask } = await configFlow({}, { address });
    const rounds = Array.from({ length: 30 }, (_, round) => [
      { 'Gain[Red]': 1 + (round % 3) },
      { 'Gain[Blue]': 5 + (round % 3) },
    ]);
    const written = await Promise.all(
      rounds.flatMap(([red, blue]) => [ask('write', red), ask('write', blue, 'other')]),
    );
    assert.deepEqual(written, rounds.flat());
    assert.deepEqual(await ask('read', ['Gain[Red]', 'Gain[Blue]']), { 'Gain[Red]': 3, 'Gain[Blue]': 7 });
  });
});
