const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

function nodesWith(properties = {}, camera = { simulate: 'CB-030GE' }) {
  return [
    { id: 'cam', type: 'gige-camera', ...camera },
    { id: 'sim', type: 'gige-simulator', camera: 'cam', wires: [['out']], ...properties },
    { id: 'out', type: 'sink' },
  ];
}

describe('gige-simulator', () => {
  const start = useSimulators();
  afterEach(undeploy);

  async function connected(properties) {
    const flow = await deploy(nodesWith({ conveyor: '{"running": false}', ...properties }));
    await flow.camera('cam').ready();
    return flow;
  }

  it('pulses and sets inputs, and emits the outputs that follow them', async () => {
    const flow = await connected({ input: 'optIn2', width: '10us' });
    await flow.camera('cam').configureGpio({ routes: { optOut1: 'optIn1', optOut2: 'optIn2' } });
    await flow.send('sim', { payload: Date.now() });
    const [rise, fall] = await flow.take('out', 2);
    assert.deepEqual(
      [rise.topic, rise.payload, fall.payload, fall.ns - rise.ns],
      ['optOut2', true, false, 10_000],
    );

    await flow.send('sim', { action: 'set', payload: { optIn1: true } });
    await flow.send('sim', { action: 'set', payload: 'on' });
    await flow.send('sim', { action: 'read', kept: 7 });
    const [first, second, read] = await flow.take('out', 3);
    assert.deepEqual(
      [first.topic, second.topic, read.topic, read.kept],
      ['optOut1', 'optOut2', 'statistics', 7],
    );
    assert.deepEqual(read.payload.outputs, { optOut1: true, optOut2: true });
  });

  it('lets no part pass on a standing belt while a blocked flow has yet to reach the simulator', async () => {
    const flow = await deploy(nodesWith({ conveyor: { running: false }, action: 'feed' }));
    const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    const blocking = setInterval(block, 1);
    await flow.node('cam').simulator();
    clearInterval(blocking);
    await flow.send('sim');
    const arrival = await until(() => flow.messages('out').find(({ topic }) => topic === 'arrival'));
    assert.equal(arrival.payload.id, 1);
  });

  it('feeds parts, and tells which the gate rejected', async () => {
    const flow = await connected({ action: 'feed', emitOutputs: false });
    await flow.send('sim', { action: 'conveyor', payload: '{"partsPerSecond": 100, "faultShare": 1}' });
    await flow.camera('cam').configureGpio({ routes: { optOut1: 'optIn2' } });
    const told = (topic) => flow.messages('out').filter((msg) => msg.topic === topic);
    await flow.send('sim');
    const stopped = await until(() => told('stopped')[0]);
    const { payload } = told('arrival').at(-1);
    assert.equal(stopped.payload.id, payload.id);
    await flow.send('sim', { action: 'pulse', payload: { input: 'optIn2' } });
    await flow.send('sim', { payload: { parts: 2 } });
    const after = await until(() => told('part').find((msg) => msg.payload.id === payload.id + 1));
    assert.deepEqual(told('part').at(-2).payload, { ...payload, rejected: true });
    assert.deepEqual([after.payload.faulty, after.payload.rejected], [true, false]);
  });

  it('sets faults at deploy and by message, and takes its own away when it is redeployed', async () => {
    const flow = await connected({ faults: '{"packetLoss": 0.01}' });
    const simulator = await flow.node('cam').simulator();
    await flow.status('sim', /^packetLoss$/);
    await flow.send('sim', { action: 'faults', payload: { mirror: true } });
    await flow.status('sim', /^2 faults$/);
    await flow.send('sim', { action: 'mend' });
    assert.deepEqual(await simulator.setFaults({ ramp: true }), { ramp: true });

    await flow.send('sim', { action: 'faults', payload: { mirror: true } });
    await flow.send('sim', { action: 'power-off' });
    assert.equal((await simulator.statistics()).powered, false);
    await flow.redeploy(nodesWith());
    assert.equal(await flow.node('cam').simulator(), simulator);
    assert.deepEqual(await simulator.setFaults({}), { ramp: true });
    await simulator.clearFaults();
    await flow.send('sim', { action: 'power-cycle', payload: { downMs: 0 } });
    const { powered, powerCycles } = await simulator.statistics();
    assert.deepEqual([powered, powerCycles], [true, 2]);
  });

  it('keeps a belt that the flow starts standing during a deploy, until no node wants that', async () => {
    const properties = { conveyor: { running: false } };
    const flow = await connected(properties);
    const simulator = await flow.node('cam').simulator();
    await flow.send('sim', { action: 'conveyor', payload: { running: true } });
    const runs = async () => (await simulator.setConveyor({})).running;
    let finishClosing;
    flow.node('out').on('close', (done) => (finishClosing = done));
    const deployed = flow.redeploy(nodesWith(properties));
    await until(async () => finishClosing && !(await runs()));
    finishClosing();
    await deployed;
    assert.equal(await runs(), false);
    await flow.redeploy(nodesWith({ conveyor: '{' }));
    assert.equal(await runs(), true);
  });

  it('fails a bad message with the reason, and changes nothing', async () => {
    const flow = await connected();
    const bad = [
      [{ action: 'explode' }, 'GIGE_BAD_ACTION', /not one of pulse, set/],
      [
        { action: 'faults', payload: { mirror: true, packetLos: 1 } },
        'GIGE_BAD_OPTION',
        /Did you mean packetLoss/,
      ],
      [{ action: 'faults', payload: 17 }, 'GIGE_BAD_OPTION', /must be an object/],
      [{ action: 'conveyor', payload: '{' }, 'GIGE_BAD_OPTION', /not JSON/],
      [{ action: 'set', payload: 17 }, 'GIGE_BAD_OPTION', /optIn1 must be true or false/],
      [{ payload: { width: 'wide' } }, 'GIGE_BAD_OPTION', /not a time/],
      [{ action: 'power-cycle', payload: { downMs: -1 } }, 'GIGE_BAD_OPTION', /downMs must be/],
    ];
    for (const [msg, code, message] of bad) await assert.rejects(flow.send('sim', msg), { code, message });
    assert.deepEqual(await (await flow.node('cam').simulator()).setFaults({}), {});
  });

  it('refuses to run with a bad property', async () => {
    const flow = await deploy(nodesWith({ faults: '{"mtu": -1}' }));
    assert.match((await flow.error('sim')).message, /fault mtu must be a whole number/);
  });

  it('says so when its camera is not simulated', async () => {
    const flow = await deploy(nodesWith({}, { address: (await start()).address }));
    assert.match((await flow.error('sim')).message, /not simulated/);
    await assert.rejects(flow.send('sim'), { code: 'GIGE_UNSUPPORTED' });
  });
});
