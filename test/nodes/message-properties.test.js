// Properties that steer our nodes or Node-RED's own must not steer the wrong one.
const assert = require('node:assert/strict');
const { example, useExamples } = require('../support/examples');
const { deploy, undeploy } = require('../support/flow');
const { startMosquitto } = require('../support/mosquitto');
const { needs } = require('../support/needs');
const { until } = require('../support/until');

const CAMERA = { id: 'camera', type: 'gige-camera', simulate: 'CM-030GE', settings: '{"Width":64}' };
const OUT = { id: 'out', type: 'sink' };
const SOFTWARE_TRIGGER = '{"mode":"edge","source":"software"}';
const node = (type, properties) => ({ id: 'node', type, camera: 'camera', wires: [['out']], ...properties });

describe('msg.action', () => {
  afterEach(undeploy);

  const USES = [
    ['gige-grab', { autostart: false }, { action: 'stop' }, 0],
    ['gige-config', {}, { action: 'read', payload: 'Width' }, 1],
    ['gige-trigger', { plan: SOFTWARE_TRIGGER }, { action: 'reset-timestamp' }, 1],
    ['gige-gpio', {}, { action: 'read' }, 1],
    ['gige-simulator', { emitOutputs: false, emitParts: false }, { action: 'read' }, 1],
  ];
  for (const [type, properties, msg, outputs] of USES) {
    it(`is gone from what ${type} sends and completes`, async () => {
      const flow = await deploy([CAMERA, node(type, properties), OUT]);
      await flow.camera('camera').ready();
      const completed = await flow.send('node', { ...msg, other: 1 });
      for (const each of [completed, ...(await flow.take('out', outputs))]) {
        assert.deepEqual(['action' in each, each.other], [false, 1]);
      }
    });
  }

  const caughtFrom = (flow, msg) => flow.send('node', msg).then(assert.fail, ({ caught }) => caught);
  const FAILURES = [
    ...[...USES.map(([type]) => type), 'gige-discover'].map((type) => [type, { action: '' }, 'nonsense']),
    ['gige-config', { payload: 'no.such.property', payloadType: 'msg' }, 'read'],
    ['gige-discover', {}, 'set-ip'],
    ['gige-grab', { maxRate: 'fast' }, 'start'],
    ['gige-simulator', { width: 'wide' }, 'pulse'],
  ];
  for (const [type, properties, action] of FAILURES) {
    it(`is gone from what a Catch node gets when ${type} fails to ${action}`, async () => {
      const flow = await deploy([CAMERA, node(type, properties), OUT]);
      const caught = await caughtFrom(flow, { action, payload: [] });
      assert.deepEqual([caught.action, caught.failedAction], [undefined, { action, node: 'node' }]);
    });
  }

  it('is taken up again when a failed message returns to the same node, and by no other', async () => {
    const reader = node('gige-config', { action: 'export' });
    const flow = await deploy([CAMERA, reader, { ...reader, id: 'other' }, OUT]);
    const retry = { ...(await caughtFrom(flow, { action: 'read', payload: 'Wdth' })), payload: 'Width' };
    const { payload, failedAction } = await flow.send('node', retry);
    assert.deepEqual([payload, failedAction], [{ Width: 64 }, undefined]);
    assert.ok('Height' in (await flow.send('other', retry)).payload);
  });

  it('does not make a gpio node behind a trigger node skip its pulse', async () => {
    const trigger = node('gige-trigger', { plan: SOFTWARE_TRIGGER, wires: [['gpio']] });
    const gpio = node('gige-gpio', { id: 'gpio', action: 'pulse', line: 'optOut1', width: '1ms' });
    const rig = node('gige-simulator', { id: 'rig', emitParts: false });
    const flow = await deploy([CAMERA, trigger, { ...gpio, wires: [] }, rig, OUT]);
    await flow.camera('camera').ready();
    await flow.send('node', { action: 'fire' });
    await until(() => flow.messages('out').some(({ topic, payload }) => topic === 'optOut1' && payload));
  });

  it('passes through the nodes that have no actions', async () => {
    const flow = await deploy([
      CAMERA,
      node('gige-grab', { mode: 'snap', wires: [['demosaic']] }),
      { id: 'demosaic', type: 'gige-demosaic', wires: [['inspect']] },
      { id: 'inspect', type: 'gige-inspect', wires: [['status'], ['status']] },
      node('gige-status', { id: 'status', states: false, interval: 0 }),
      OUT,
    ]);
    await flow.send('node', { action: 'pulse' });
    assert.equal((await flow.next('out')).action, 'pulse');
  });
});

describe('a snap', () => {
  afterEach(undeploy);

  it('has only the last frame of a burst complete a Join node', async () => {
    const join = { id: 'join', type: 'join', mode: 'auto', wires: [['out']] };
    const flow = await deploy([
      CAMERA,
      node('gige-grab', { mode: 'snap', count: 3, wires: [['join']] }),
      join,
      OUT,
    ]);
    await flow.send('node', { complete: true });
    assert.equal((await flow.next('out')).payload.filter(Boolean).length, 3);
  });

  it('replaces what described the former payload, and keeps a type that may suit the frame', async () => {
    const flow = await deploy([CAMERA, node('gige-grab', { mode: 'snap' }), OUT]);
    const userProperties = { frame: '{"width":1}', key: 'a' };
    const text = { contentType: 'Application/JSON; charset=utf-8', payloadFormatIndicator: true };
    const snapped = await flow.send('node', { ...text, userProperties });
    assert.deepEqual(snapped.userProperties, { frame: JSON.stringify(snapped.frame), key: 'a' });
    assert.deepEqual([snapped.contentType, snapped.payloadFormatIndicator], [undefined, undefined]);
    assert.equal((await flow.send('node', { contentType: 'image/jpeg' })).contentType, 'image/jpeg');
  });
});

describe("Node-RED's mqtt out", () => {
  needs('mosquitto');
  const run = useExamples();
  let broker;
  before(async () => (broker = await startMosquitto()));
  after(() => broker?.stop());

  it('publishes a message that fired a trigger, and the frame snapped for a JSON request', async () => {
    const [tab, connection] = example('mqtt-worker', { 'worker-broker': { port: broker.port } });
    const mqtt = { broker: connection.id, topic: 'parts', qos: '1' };
    const red = await run(
      [
        tab,
        connection,
        CAMERA,
        node('gige-trigger', { action: 'configure', plan: SOFTWARE_TRIGGER, wires: [['publish']] }),
        node('gige-grab', { id: 'snap', mode: 'snap', wires: [['publish']] }),
        { id: 'publish', type: 'mqtt out', ...mqtt, wires: [] },
        { id: 'subscribe', type: 'mqtt in', ...mqtt, datatype: 'auto-detect', wires: [['size']] },
        { id: 'size', type: 'debug', complete: 'payload.length', wires: [] },
      ],
      { inputs: ['node', 'snap'] },
    );
    await broker.subscriptions(1);
    await red.send('snap', { payload: {}, contentType: 'application/json' });
    await red.shows('size', (length) => length > 1000);
    await red.send('node', { action: 'fire', payload: 'fired' });
    await red.shows('size', (length) => length === 'fired'.length);
  });
});
