const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { deploy, undeploy } = require('../support/flow');
const { describeInNamespace } = require('../support/namespace');
const { useSimulators } = require('../support/simulator');

const flowWith = (properties) =>
  deploy([
    { id: 'find', type: 'gige-discover', wires: [['out']], ...properties },
    { id: 'out', type: 'sink' },
  ]);

describeInNamespace('gige-discover', __filename, [], () => {
  const start = useSimulators();
  afterEach(undeploy);

  it('scans once for a message, and never by itself', async () => {
    const camera = dgram.createSocket('udp4').bind(3956, '127.0.0.1');
    const askers = new Set();
    camera.on('message', (_, { port }) => askers.add(port));
    try {
      const flow = await flowWith({ timeout: '60' });
      await flow.redeploy();
      const msg = await flow.send('find', { payload: Date.now(), topic: 'mine' });
      assert.deepEqual([msg.payload, msg.topic], [[], 'mine']);
      assert.equal(askers.size, 1);
    } finally {
      camera.close();
    }
  });

  it('lists cameras, or the one that the payload names', async () => {
    const [usual, other] = await Promise.all([start({ port: 3956 }), start({ model: 'CM-030GE' })]);
    const flow = await flowWith({});
    await flow.send('find');
    const { payload } = await flow.next('out');
    assert.deepEqual(
      payload.map(({ mac, address, inUse }) => [mac, address, inUse]),
      [[usual.mac, '127.0.0.1', false]],
    );
    await flow.status('find', /^1 found$/);
    const named = await flow.send('find', { payload: { address: other.address } });
    assert.deepEqual(
      named.payload.map(({ model }) => model),
      ['CM-030GE'],
    );
  });

  it("sets an address from the dialog's fields, under those of the payload", async () => {
    const simulator = await start();
    const flow = await flowWith({
      action: 'set-ip',
      address: simulator.address,
      ip: '127.0.0.2',
      gateway: '',
      persistent: false,
    });
    assert.equal((await flow.send('find', { payload: Date.now() })).payload.camera.ip, '127.0.0.2');
    await flow.send('find', { payload: { address: simulator.address, ip: '127.0.0.3', persistent: 'true' } });
    await simulator.powerCycle();
    assert.equal(simulator.endpoint.ip, '127.0.0.3');

    const { payload } = await flow.send('find', { payload: { address: simulator.address, ip: 'DHCP' } });
    assert.equal(payload.stored, 'dhcp');
    assert.equal((await simulator.readRegister(Register.IpEnabled)) & 3, 2);
  });

  it('fails a bad message with its cause, and a scan that a deploy cuts short', async () => {
    const flow = await flowWith({ timeout: 60_000 });
    const cases = [
      [{ action: 'scna' }, 'GIGE_BAD_ACTION', /Did you mean scan\?/],
      [{ action: 'set-ip' }, 'GIGE_BAD_ADDRESS', /Name the camera/],
      [{ action: 'set-ip', payload: '{"ip": "10.0.0.2"}' }, 'GIGE_BAD_OPTION', /JSON node/],
      [
        { action: 'set-ip', payload: { address: 'a', ip: '10.0.0' } },
        'GIGE_BAD_ADDRESS',
        /not an IPv4 address/,
      ],
      [{ payload: { address: {} } }, 'GIGE_BAD_ADDRESS', /must be text/],
    ];
    for (const [msg, code, message] of cases) await assert.rejects(flow.send('find', msg), { code, message });
    // Were it left to run, closing would outlast the test.
    flow.node('find').receive({});
    await undeploy();
  });
});
