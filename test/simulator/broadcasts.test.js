const assert = require('node:assert/strict');
const { decodeIdentity, Privilege, Register } = require('../../dist/lib/gvcp/bootstrap');
const { ControlChannel } = require('../../dist/lib/gvcp/control-channel');
const {
  Command,
  decodeAck,
  encodeCommand,
  encodeForceIp,
  encodeWords,
} = require('../../dist/lib/gvcp/packets');
const { closeSocket, openSocket } = require('../../dist/lib/gvcp/udp');
const { describeInNamespace } = require('../support/namespace');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');
const { addHost, clearNetwork, ip, run } = require('../support/veth');

const [GLOBAL, SUBNET] = ['255.255.255.255', '10.7.0.255'];

const sockets = () =>
  run('ss', '-Huan')
    .trim()
    .split('\n')
    .map((line) => line.split(/\s+/))
    .map(([, unread, , local]) => ({ unread: Number(unread), address: local.split(':')[0] }));

describeInNamespace('simulator: broadcasts', __filename, [], () => {
  const start = useSimulators();
  let socket;
  let acks;
  const send = (to, id, code, body = Buffer.alloc(0)) =>
    socket.send(encodeCommand({ flags: 1, code, id, body }), 3956, to);
  const ackOf = (id) => until(() => acks.find((ack) => ack.id === id));

  before(async () => {
    await addHost({ name: 'cam0', near: '10.7.0.1/24' });
    for (const last of [2, 3]) ip(`address add 10.7.0.${last}/24 dev cam0`);
    socket = await openSocket({ address: '10.7.0.1' });
    socket.setBroadcast(true);
    socket.on('message', (packet, { address }) => acks.push({ ...decodeAck(packet), address }));
  });
  beforeEach(() => (acks = []));
  after(() => closeSocket(socket).then(clearNetwork));

  it('binds nothing but loopback when it starts there', async () => {
    await start({ port: 3956 });
    const bound = sockets().map(({ address }) => address);
    assert.deepEqual(bound.sort(), ['10.7.0.1', '127.0.0.1', '127.0.0.1', '127.0.0.1']);
  });

  it('answers the kinds of broadcast that the switch `broadcasts` lets through', async () => {
    const simulator = await start({ address: '10.7.0.2', port: 3956 });
    for (const [broadcasts, expected] of Object.entries({
      all: [1, 2],
      global: [1],
      subnet: [2],
      none: [],
    })) {
      await simulator.setFaults({ broadcasts });
      acks = [];
      send(GLOBAL, 1, Command.Discovery);
      send(SUBNET, 2, Command.Discovery);
      await Promise.all(expected.map(ackOf));
      // Each kind has a socket of its own. Once all are read, an answer to a third command comes last.
      await until(() => sockets().every(({ unread }) => unread === 0));
      send('10.7.0.2', 3, Command.Discovery);
      await ackOf(3);
      assert.deepEqual(acks.map(({ id }) => id).sort(), [...expected, 3]);
    }
  });

  it('moves by FORCEIP, is found but mute at an address that its machine lacks, and returns at power-on', async () => {
    const simulator = await start({ address: '10.7.0.2', port: 3956 });
    const force = (id, address) => {
      send(
        GLOBAL,
        id,
        Command.ForceIp,
        encodeForceIp({ mac: simulator.mac, ip: address, mask: '255.255.255.0', gateway: '0.0.0.0' }),
      );
      return ackOf(id);
    };
    await force(1, '10.8.0.9');
    send('10.7.0.2', 2, Command.Discovery);
    send(GLOBAL, 3, Command.Discovery);
    assert.equal(decodeIdentity((await ackOf(3)).body).ip, '10.8.0.9');
    assert.equal((await force(4, '10.7.0.3')).address, '10.7.0.3');
    assert.ok(!acks.some(({ id }) => id === 2));
    send('10.7.0.3', 5, Command.Discovery);
    await ackOf(5);
    await simulator.powerCycle();
    assert.equal(simulator.address, '10.7.0.2:3956');
  });

  it('fires two cameras with one action command', async () => {
    const simulators = await Promise.all(
      [2, 3].map((last) => start({ address: `10.7.0.${last}`, port: 3956, generation: 'standard' })),
    );
    for (const { endpoint } of simulators) {
      const channel = await ControlChannel.open(endpoint);
      await channel.writeRegister(Register.ControlPrivilege, Privilege.Control);
      await channel.writeRegister(Register.HeartbeatTimeout, 60_000);
      await channel.writeRegister(Register.ActionGroupMask, 1);
      await channel.close();
    }
    send(SUBNET, 1, Command.Action, encodeWords([0, 0, 1]));
    await until(() => acks.length === 2);
    for (const simulator of simulators) assert.equal((await simulator.statistics()).actions, 1);
  });
});
