const assert = require('node:assert/strict');
const { setMaxListeners } = require('node:events');
const { discover } = require('../../../dist/lib/gvcp/discovery/discover');
const { lookUp } = require('../../../dist/lib/gvcp/discovery/look-up');
const { startAnnouncer } = require('../../support/announcer');
const { describeInNamespace } = require('../../support/namespace');
const { until } = require('../../support/until');
const { addBridge, addHost, clearNetwork, firewall, ip, sysctl } = require('../../support/veth');

/** Scans ever longer until `count` cameras are listed, as a busy machine can delay an answer past a short scan. */
async function scanFor(count, { timeoutMs = 150, ...options } = {}) {
  let scans = 0;
  return until(async () => {
    const cameras = await discover({ timeoutMs: timeoutMs * 2 ** scans++, until: () => false, ...options });
    return cameras.length >= count && cameras;
  });
}

const places = (cameras) => cameras.map((camera) => `${camera.interface.name} ${camera.address}`);

async function cameraBehind(name, near, far, options) {
  const host = await addHost({ name, near, far });
  await startAnnouncer(host, { ip: far.split('/')[0], ...options });
  return host;
}

describeInNamespace('discovery', __filename, ['nftables', 'aravis'], () => {
  afterEach(clearNetwork);

  it('finds nothing, without an error, where there is nothing', async () => {
    assert.deepEqual(await discover({ timeoutMs: 30 }), []);
  });

  it('finds cameras that answer only the global or only the subnet broadcast, with no default route', async () => {
    await cameraBehind('cam0', '10.1.0.1/24', '10.1.0.2/24', { first: 1, hears: '10.1.0.255' });
    await cameraBehind('cam1', '10.2.0.1/24', '10.2.0.2/24', { first: 2, hears: '255.255.255.255' });
    assert.deepEqual(places(await scanFor(2)), ['cam0 10.1.0.2', 'cam1 10.2.0.2']);
    ip('route add default via 10.1.0.2');
    assert.deepEqual(places(await scanFor(2)), ['cam0 10.1.0.2', 'cam1 10.2.0.2']);
  });

  it('gives each of many scans at once its own answers', async () => {
    await cameraBehind('cam0', '10.1.0.1/24', '10.1.0.2/24');
    // So few ports that scans which could share one would.
    sysctl('net.ipv4.ip_local_port_range', '40000 40199');
    const everyone = new AbortController();
    let unanswered = 60;
    setMaxListeners(unanswered, everyone.signal);
    // No scan ends before the last has its answer, since that would free a shared port for the other.
    const answered = () => void (--unanswered === 0 && everyone.abort());
    const options = { timeoutMs: 30_000, until: answered, signal: everyone.signal };
    await Promise.allSettled(Array.from({ length: unanswered }, () => discover(options)));
    assert.equal(unanswered, 0);
  });

  it('goes on when one port fails, and says which', async () => {
    await addHost({ name: 'cam0', near: '10.1.0.1/24' });
    await cameraBehind('cam1', '10.2.0.1/24', '10.2.0.2/24', { junk: true });
    firewall('output', 'oifname cam0 drop');
    const warnings = [];
    assert.deepEqual(places(await scanFor(1, { onWarning: (text) => warnings.push(text) })), [
      'cam1 10.2.0.2',
    ]);
    assert.match(warnings[0], /^cam0 \(10.1.0.1\/24\) could not be scanned: .*EPERM/);
  });

  it('hears the broadcast answer of a camera in a foreign subnet, and suggests a free address', async () => {
    addBridge('switch', '10.1.0.100/24');
    await startAnnouncer(await addHost({ name: 'a', bridge: 'switch', far: '10.1.0.101/24' }), {
      ip: '10.1.0.101',
    });
    const foreign = { ip: '169.254.7.7', mask: '255.255.0.0', first: 2, broadcasts: true };
    await startAnnouncer(await addHost({ name: 'b', bridge: 'switch', far: '169.254.7.7/16' }), foreign);

    const [near, far] = await scanFor(2);
    assert.deepEqual([near.reachable, near.note], [true, undefined]);
    assert.deepEqual([far.reachable, far.obstacle, far.suggestedIp], [false, 'subnet', '10.1.0.102']);
    assert.equal(
      far.note,
      'The camera (169.254.7.7/16) is not in the subnet of switch (10.1.0.100/24). ' +
        'Move it with: gige set-ip 02:00:00:00:00:02 10.1.0.102/24',
    );

    ip('address add 169.254.1.1/16 dev switch');
    const again = await until(async () =>
      (await scanFor(2)).find((camera) => camera.mac === far.mac && camera.reachable),
    );
    assert.equal(again.interface.ip, '169.254.1.1');
    assert.equal((await scanFor(2)).length, 2, 'heard through two addresses, listed once');
  });

  it('explains a subnet that is routed out of another port', async () => {
    await addHost({ name: 'office', near: '169.254.1.1/16' });
    await cameraBehind('cam0', '169.254.2.1/16', '169.254.7.7/16', { mask: '255.255.0.0' });
    const [camera] = await scanFor(1);
    assert.deepEqual([camera.interface.name, camera.reachable, camera.obstacle], ['cam0', false, 'route']);
    assert.match(camera.note, /routes 169.254.7.7 out of office/);
  });

  it('tells of two cameras with one address', async () => {
    await cameraBehind('cam0', '10.1.0.1/24', '10.1.0.2/24', { count: 2 });
    const cameras = await scanFor(2);
    assert.match(cameras[0].note, /shares 10.1.0.2 with camera 02:00:00:00:00:02/);
    assert.deepEqual(
      cameras.map((camera) => camera.suggestedIp),
      ['10.1.0.100', '10.1.0.101'],
    );
  });

  it('keeps a bounded list under a flood of answers, and still hears the other ports', async () => {
    await cameraBehind('cam0', '10.1.0.1/24', '10.1.0.2/24', { first: 100, count: 1500 });
    await cameraBehind('cam1', '10.2.0.1/24', '10.2.0.2/24');
    const warnings = [];
    const cameras = await scanFor(513, { timeoutMs: 600, onWarning: (text) => warnings.push(text) });
    assert.equal(cameras.length, 513);
    assert.equal(cameras.at(-1).address, '10.2.0.2');
    assert.match(warnings[0], /More than 512 cameras/);
  });

  it('ends early at the camera that is looked for, and on a signal', async () => {
    await cameraBehind('cam0', '10.1.0.1/24', '10.1.0.2/24', { serial: 'S1' });
    // Left to run, either scan would outlast the test.
    const [camera] = await discover({ timeoutMs: 60_000, until: ({ serial }) => serial === 'S1' });
    assert.equal(camera.mac, '02:00:00:00:00:01');
    await assert.rejects(discover({ timeoutMs: 60_000, signal: AbortSignal.timeout(20) }), {
      code: 'GIGE_CLOSED',
    });
    await assert.rejects(discover({ timeoutMs: 60_000, until: () => assert.fail('mine') }), /mine/);
    await assert.rejects(discover({ timeoutMs: 'soon' }), { code: 'GIGE_BAD_OPTION' });
  });

  it("finds Aravis's cameras, which share the MAC zero, and one behind a router by its address", async () => {
    const hosts = [
      await addHost({ name: 'cam0', near: '10.1.0.1/24', far: '10.1.0.2/24' }),
      await addHost({ name: 'cam1', near: '10.2.0.1/24', far: '10.2.0.2/24' }),
    ];
    hosts.forEach((host, index) => host.spawn('arv-fake-gv-camera-0.8', ['-i', 'eth0', '-s', `GV${index}`]));
    await scanFor(2);
    const cameras = await until(async () => {
      const found = await discover({ timeoutMs: 150 });
      return found.filter(({ inUse }) => inUse === false).length === 2 && found;
    });
    assert.deepEqual(
      cameras.map(({ vendor, serial, address, reachable }) => [vendor, serial, address, reachable]),
      [
        ['Aravis', 'GV0', '10.1.0.2', true],
        ['Aravis', 'GV1', '10.2.0.2', true],
      ],
    );

    firewall('input', 'meta pkttype broadcast drop', hosts[0]);
    assert.deepEqual((await lookUp('GV0', { timeoutMs: 100 })).named, []);
    const { named } = await lookUp('10.1.0.2', { timeoutMs: 100 });
    assert.deepEqual(places(named), ['cam0 10.1.0.2']);
  });
});
