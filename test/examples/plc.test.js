const assert = require('node:assert/strict');
const { once } = require('node:events');
const path = require('node:path');
const { example, rigOn, useExamples } = require('../support/examples');
const { needs, root } = require('../support/needs');
const { freePort } = require('../support/ports');

const palette = ['node-red-contrib-modbus'];

/** A Modbus TCP server that we did not write, holding the PLC's registers. */
async function startPlc() {
  const { ServerTCP } = require(path.join(root, '.cache', 'palette', 'node_modules', 'modbus-serial'));
  const registers = Array(16).fill(0);
  const port = await freePort();
  const server = new ServerTCP(
    {
      getHoldingRegister: (address) => registers[address],
      setRegisterArray: (address, values) => void registers.splice(address, values.length, ...values),
    },
    { host: '127.0.0.1', port, unitID: 1 },
  );
  await once(server, 'initialized');
  return {
    port,
    set: (trigger, partId) => registers.splice(0, 2, trigger, partId),
    answer() {
      const [busy, done, pass, partId, fault, heartbeat] = registers.slice(10);
      return { busy, done, pass, partId, fault, heartbeat };
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

describe('the PLC handshake', () => {
  needs('ci-tools');
  const run = useExamples();
  let plc;
  afterEach(() => plc?.close().then(() => (plc = undefined)));

  it('runs by itself, as imported', async () => {
    const port = await freePort();
    const ports = { 'plc-client': { tcpPort: port }, 'plc-pretend-server': { serverPort: port } };
    const red = await run(example('plc-handshake', ports), { palette });
    await red.wait(() => red.shown('plc-result').filter(({ pass }) => pass).length >= 2);
    const ids = red.shown('plc-result').map(({ partId }) => partId);
    assert.equal(new Set(ids).size, ids.length);
  });

  it('answers a real Modbus server, also when the camera drops out in mid-cycle', async () => {
    plc = await startPlc();
    const nodes = example('plc-handshake', {
      'plc-client': { tcpPort: plc.port },
      'plc-snap': { timeout: '30000' },
    }).filter(({ id }) => !id.startsWith('plc-pretend'));
    const conveyor = { running: false, stopAt: 'camera', partsPerSecond: 20, faultShare: 0.5 };
    const red = await run([...nodes, ...rigOn('plc-camera', { conveyor })], { palette, inputs: ['rig'] });
    const answer = (matches) => red.wait(() => matches(plc.answer()) && plc.answer(), String(matches));
    const idle = () => answer(({ heartbeat, done, busy, fault }) => heartbeat > 0 && !done && !busy && !fault);
    const events = (name) => red.shown('rig-out').filter(({ topic }) => topic === name);

    async function cycle() {
      await idle();
      const before = events('stopped').length;
      await red.send('rig', { action: 'feed' });
      const { id } = (await red.wait(() => events('stopped')[before])).payload;
      const isGood = !events('arrival').find(({ payload }) => payload.id === id).payload.fault;
      plc.set(1, id);
      const { busy, pass, partId, fault } = await answer(({ done }) => done);
      assert.deepEqual({ busy, pass, partId, fault }, { busy: 0, pass: Number(isGood), partId: id, fault: 0 });
      plc.set(0, id);
      return pass;
    }

    const passes = new Set();
    for (let part = 0; part < 10; part++) passes.add(await cycle());
    assert.equal(passes.size, 2);

    await idle();
    await red.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    plc.set(1, 999);
    await answer(({ busy, partId }) => busy && partId === 999);
    await red.send('rig', { action: 'power-off' });
    const { busy, pass, partId, fault } = await answer(({ done }) => done);
    assert.deepEqual({ busy, pass, partId, fault }, { busy: 0, pass: 0, partId: 999, fault: 1 });
    plc.set(0, 999);
    assert.equal((await answer(({ done }) => !done)).fault, 1);

    await red.send('rig', { action: 'mend' });
    await red.send('rig', { action: 'power-on' });

    // A pass that the PLC has not taken yet gives way to a fault.
    await red.send('rig', { action: 'conveyor', payload: { faultShare: 0 } });
    while (!(await cycle()));
    await idle();
    plc.set(1, 1000);
    assert.equal((await answer(({ done }) => done)).pass, 1);
    await red.send('rig', { action: 'power-off' });
    assert.equal((await answer(({ fault }) => fault)).pass, 0);
  });
});
