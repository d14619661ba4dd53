const assert = require('node:assert/strict');
const { connect, discover, setIp } = require('../../../dist/lib');
const { Register } = require('../../../dist/lib/gvcp/bootstrap');
const { gige } = require('../../support/gige');
const { describeInNamespace } = require('../../support/namespace');
const { addCamera } = require('../../support/remote-simulator');
const { until } = require('../../support/until');
const { addBridge, addHost, clearNetwork, firewall } = require('../../support/veth');

const SMALL = { Width: 64, Height: 48 };

// One network for all tests, in this order: `lost` begins in a foreign subnet, behind the second port.
describeInNamespace('cameras behind two network ports', __filename, ['nftables'], () => {
  let left, lost;
  const foundAt = (camera, ip) =>
    until(async () => {
      const isThere = (found) => found.mac === camera.mac && found.ip === ip;
      return (await discover({ timeoutMs: 300, until: isThere })).some(isThere);
    });

  before(async () => {
    addBridge('switch', '10.2.0.1/24');
    [left, lost] = await Promise.all([
      addCamera(
        { name: 'cam0', near: '10.1.0.1/24', far: '10.1.0.2/24' },
        { userName: 'Left', faults: { dirtyNames: true } },
      ),
      addCamera({ name: 'cam1', bridge: 'switch', far: '169.254.7.7/16' }, { faults: { emptySerial: true } }),
      addHost({ name: 'plc', bridge: 'switch', far: '10.2.0.100/24' }),
    ]);
  });
  after(clearNetwork);

  it('lists both, with the way out for the one in a foreign subnet', async () => {
    const { stdout } = await gige('discover');
    assert.match(
      stdout,
      new RegExp(`^10.1.0.2 .* CB-030GE +${left.serial} +Left +${left.mac} +cam0 10.1.0.1/24 +free$`, 'm'),
    );
    assert.match(stdout, /^169.254.7.7 .* switch 10.2.0.1\/24 +wrong subnet$/m);
    assert.match(stdout, new RegExp(`gige set-ip ${lost.mac} 10.2.0.100/24$`, 'm'));
    await assert.rejects(connect(lost.mac), {
      code: 'GIGE_UNREACHABLE',
      message: /not in the subnet of switch/,
    });
  });

  it('refuses an address that is taken or out of reach, and changes nothing', async () => {
    const cases = [
      [{ ip: '10.2.0.1' }, /already taken by this machine/],
      [{ ip: '10.2.0.100' }, /already taken by a device with the MAC/],
      [{ ip: '10.1.0.2/24' }, /already taken by camera CB-030GE/],
      [{ ip: '10.2.0.255' }, /broadcast address/],
      [{ ip: '10.9.0.5' }, /not in the subnet of switch/],
      [{ ip: '10.9.0.5/24' }, /could not reach it.*force/],
      [{ ip: '10.2.0.50/30' }, /could not reach it/],
      [{ ip: 'dhcp' }, /first move the camera within reach/],
      [{ ip: '10.2.0.50', mac: '00:0c:df:00:00:00' }, /No camera answered to/],
      [{ ip: '10.2.0.50', mac: 'Left' }, /is not six bytes/],
      [{ ip: '10.2.0.50', persistant: true }, /Did you mean persistent\?/],
    ];
    await Promise.all(
      cases.map(([request, message]) => assert.rejects(setIp({ mac: lost.mac, ...request }), { message })),
    );
    assert.equal(await lost.call('readRegister', Register.CurrentIp), 0xa9fe0707);
  });

  it('rescues it for good, at an address that nothing has', async () => {
    const run = await gige('set-ip', lost.mac, 'auto', '--persistent', '--gateway', '10.2.0.1', '--json');
    const { camera, previousIp, stored } = run.json();
    assert.deepEqual([camera.ip, camera.reachable, previousIp], ['10.2.0.101', true, '169.254.7.7']);
    assert.deepEqual(stored, { ip: '10.2.0.101', mask: '255.255.255.0', gateway: '10.2.0.1' });
    assert.equal(await lost.call('readRegister', Register.ControlPrivilege), 0);
  });

  it('sets a temporary address, even out of reach if forced, which a power cycle undoes', async () => {
    const { camera } = await setIp({ address: '10.2.0.101', ip: '172.16.0.9/16', force: true });
    assert.deepEqual([camera.ip, camera.mask, camera.reachable], ['172.16.0.9', '255.255.0.0', false]);
    await lost.call('powerCycle');
    await foundAt(lost, '10.2.0.101');
  });

  it('does not claim success when the camera ignores it', async () => {
    // The third and fourth bytes of the datagram are the command: 4 is FORCEIP.
    const mend = firewall('input', 'udp dport 3956 @th,80,16 4 drop', lost.host);
    await assert.rejects(setIp({ mac: lost.mac, ip: '10.2.0.60', timeoutMs: 10 }), {
      code: 'GIGE_REFUSED',
      message: /kept 10.2.0.101/,
    });
    mend();
  });

  it('connects by serial, MAC and user name, and refuses to move a camera in use', async () => {
    const cameras = await Promise.all(
      [left.serial, left.mac.toUpperCase(), 'left'].map((name) => connect(name)),
    );
    try {
      assert.deepEqual(
        cameras.map(({ info }) => info.address),
        ['10.1.0.2', '10.1.0.2', '10.1.0.2'],
      );
      await assert.rejects(setIp({ address: 'left', ip: '10.1.0.9' }), { code: 'GIGE_IN_USE' });
    } finally {
      await Promise.all(cameras.map((camera) => camera.close()));
    }
  });

  it('follows a camera to a new address, with its settings and stream', async () => {
    const camera = await connect({ address: left.serial, settings: SMALL, heartbeat: 1000 });
    try {
      let last;
      camera.stream(({ info }) => (last = info));
      await camera.write({ Height: 32 });
      await until(() => last?.height === 32);
      await left.call('powerCycle');
      await left.call('moveTo', '10.1.0.77');
      await until(() => last.camera.address === '10.1.0.77');
      assert.deepEqual([last.width, last.height], [64, 32]);
    } finally {
      await camera.close();
    }
  });
});
