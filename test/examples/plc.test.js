const assert = require('node:assert/strict');
const { once } = require('node:events');
const path = require('node:path');
const { example, rigOn, useExamples } = require('../support/examples');
const { needs, root } = require('../support/needs');
const { freePort } = require('../support/ports');
const { QUICK_BELT, QUICK_JOB } = require('../support/quick-job');

const palette = ['node-red-contrib-modbus'];
/** Time limits that a busy machine meets. */
const PATIENT = { 'plc-cycle': { deadline: '60000', triggerTimeout: '60000' }, 'plc-snap': { timeout: '60000' } };
const patientClient = (tcpPort) => ({ tcpPort, clientTimeout: '60000' });

/** A Modbus TCP server that we did not write, holding the PLC's registers. */
async function startPlc() {
  const { ServerTCP } = require(path.join(root, '.cache', 'palette', 'node_modules', 'modbus-serial'));
  const registers = Array(17).fill(0);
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
    setProduct: (number) => (registers[2] = number),
    answer() {
      const [busy, done, pass, partId, fault, heartbeat, ready] = registers.slice(10);
      return { busy, done, pass, partId, fault, heartbeat, ready };
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

describe('the PLC handshake over Modbus TCP', () => {
  needs('ci-tools');
  const run = useExamples();
  let plc;
  afterEach(() => plc?.close().then(() => (plc = undefined)));

  it('runs by itself on its simulated PLC', async () => {
    const port = await freePort();
    const nodes = example('plc-handshake', {
      ...PATIENT,
      'plc-client': patientClient(port),
      'plc-pretend-client': patientClient(port),
      'plc-pretend-server': { serverPort: port },
    });
    const red = await run(nodes, { palette });
    await red.shows('plc-result');
    await red.wait(() => red.shown('plc-result').filter(({ pass }) => pass).length >= 2);
    const ids = red.shown('plc-result').map(({ part }) => part);
    assert.equal(new Set(ids).size, ids.length);
  });

  it('answers a real Modbus server, through a changeover and a camera that drops out in mid-cycle', async () => {
    plc = await startPlc();
    const nodes = example('plc-handshake', {
      ...PATIENT,
      'plc-client': patientClient(plc.port),
    }).filter(({ id }) => !id.startsWith('plc-pretend'));
    const rig = rigOn('plc-camera', { conveyor: QUICK_BELT });
    const red = await run([...nodes, ...rig], { palette, files: QUICK_JOB, inputs: ['rig'] });
    const answer = (matches) => red.wait(() => matches(plc.answer()) && plc.answer(), String(matches));
    const events = (name) => red.shown('rig-out').filter(({ topic }) => topic === name);
    const idle = () => answer(({ ready, done, busy, fault }) => ready && !done && !busy && !fault);

    /** Waits for done, and ends the handshake. */
    async function assertAnswer(expected) {
      const { busy, pass, partId, fault } = await answer(({ done }) => done);
      assert.deepEqual({ busy, pass, partId, fault }, { busy: 0, ...expected });
      plc.set(0, partId);
      await answer(({ done }) => !done);
    }

    async function cycle() {
      await idle();
      const before = events('stopped').length;
      await red.send('rig', { action: 'feed' });
      const { id } = (await red.wait(() => events('stopped')[before])).payload;
      const pass = Number(!events('arrival').find(({ payload }) => payload.id === id).payload.fault);
      plc.set(1, id);
      await assertAnswer({ pass, partId: id, fault: 0 });
      return pass;
    }

    const passes = new Set();
    while (passes.size < 2) passes.add(await cycle());
    while (!(await cycle()));

    // The good part stays under the camera. One poll reads the unknown product together with the trigger.
    plc.setProduct(7);
    plc.set(1, 40_000);
    await assertAnswer({ pass: 0, partId: 40_000, fault: 1 });
    await answer(({ ready, fault }) => !ready && fault);
    plc.setProduct(1);
    await idle();

    await red.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    plc.set(1, 999);
    await answer(({ busy, partId }) => busy && partId === 999);
    await red.send('rig', { action: 'power-off' });
    await assertAnswer({ pass: 0, partId: 999, fault: 1 });
    await red.send('rig', { action: 'mend' });
    await red.send('rig', { action: 'power-on' });

    // A pass that the PLC has not taken yet gives way to a fault.
    const { heartbeat } = await idle();
    plc.set(1, 1000);
    assert.equal((await answer(({ done }) => done)).pass, 1);
    await red.send('rig', { action: 'power-off' });
    assert.equal((await answer(({ fault }) => fault)).pass, 0);
    assert.notEqual(plc.answer().heartbeat, heartbeat);
  });
});
