const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

describe('gige-status', () => {
  afterEach(undeploy);
  const start = useSimulators();

  async function statusFlow(camera, status = {}, more = []) {
    const flow = await deploy([
      { id: 'camera', type: 'gige-camera', ...camera },
      { id: 'watch', type: 'gige-status', camera: 'camera', wires: [['out']], ...status },
      { id: 'out', type: 'sink' },
      ...more,
    ]);
    const all = (topic) => flow.messages('out').filter((msg) => msg.topic === topic);
    const find = (topic, check = () => true) => until(() => all(topic).find(({ payload }) => check(payload)));
    return { flow, all, find };
  }

  it('tells of each change of state, with the cause', async () => {
    const simulator = await start();
    const { all, find } = await statusFlow({ address: simulator.address });
    const { camera } = await find('state', ({ state }) => state === 'connected');
    assert.equal(camera.serial, simulator.serial);
    await simulator.powerCycle();
    await until(() => all('state').length >= 4);
    const states = all('state').map(({ payload }) => payload);
    assert.deepEqual(
      states.map(({ state }) => state),
      ['connecting', 'connected', 'offline', 'connected'],
    );
    assert.match(states[2].error.message, /control was lost/);
  });

  it('gives rates, resends and losses by cause, and camera events', async () => {
    const { address } = await start({ faults: { packetLoss: 0.05, breakFrames: 2 } });
    // Small frames, as any overflow of the socket buffer would take the blame for the broken ones.
    const settings = '{"Height": 16, "EventNotification[ExposureStart]": "GigEVisionEvent"}';
    const { find } = await statusFlow({ address, settings }, { interval: 0.2 }, [
      { id: 'grab', type: 'gige-grab', camera: 'camera' },
    ]);
    const { payload } = await find(
      'statistics',
      ({ frames, lost, framesPerSecond }) => frames > 20 && lost.network >= 2 && framesPerSecond > 0,
    );
    assert.ok(payload.resends > 0 && payload.megabitsPerSecond > 0);
    assert.deepEqual(JSON.parse(JSON.stringify(payload)), payload);
    assert.match((await find('event')).payload.name, /Exposure/);
  });

  it('answers a message with the statistics, and watches a read-only camera without taking it', async () => {
    const simulator = await start();
    const { flow, all, find } = await statusFlow(
      { address: simulator.address, readOnly: true },
      { interval: 0 },
    );
    await find('state', ({ state }) => state === 'connected');
    await flow.send('watch', { asker: 'plc' });
    assert.equal((await find('statistics')).asker, 'plc');
    assert.equal(all('statistics').length, 1);
    assert.equal((await simulator.statistics()).controlGrants, 0);
  });
});
