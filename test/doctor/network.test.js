// Each finding is provoked by its real cause, and the command that the doctor prints must then mend it.
const assert = require('node:assert/strict');
const { diagnose } = require('../../dist/lib');
const { GIGE } = require('../support/gige');
const { describeInNamespace } = require('../support/namespace');
const { addCamera } = require('../support/remote-simulator');
const { addHost, clearNetwork, firewall, ip, run, sysctl } = require('../support/veth');

const CABLE = { name: 'cam0', near: '10.1.0.1/24', far: '10.1.0.2/24' };

async function examine(options) {
  const findings = await diagnose({ seconds: 0.1, ...options });
  return Object.fromEntries(findings.map((finding) => [finding.check, finding]));
}

/** Runs the first command of a finding. The namespace's root needs no sudo. */
function mend({ remedies }) {
  const { command } = remedies.find((remedy) => remedy.command);
  const shell = `PATH=$PATH:/usr/sbin:/sbin; sudo() { "$@"; }; gige() { "${process.execPath}" "${GIGE}" "$@"; }`;
  run('sh', '-c', `${shell}; ${command}`);
  return command;
}

describeInNamespace('gige doctor on a real network', __filename, ['nftables'], () => {
  afterEach(clearNetwork);

  it('leads to a camera behind a port with no address, a reverse-path filter and a foreign subnet', async () => {
    const { mac } = await addCamera({ name: 'cam0', far: '10.7.0.7/24' });
    sysctl('net.ipv4.conf.cam0.rp_filter', 1);
    const readOnly = { link: { readOnly: true } };

    const { discovery } = await examine(readOnly);
    assert.equal(discovery.level, 'problem');
    assert.equal(mend(discovery), 'sudo ip address add 169.254.1.1/16 dev cam0');

    const { 'reverse-path': filter, subnet: unseen } = await examine(readOnly);
    assert.deepEqual([filter.level, unseen], ['problem', undefined]);
    assert.match(mend(filter), /^sudo sysctl -w .*net.ipv4.conf.cam0.rp_filter=0/);

    const { subnet } = await examine(readOnly);
    assert.equal(subnet.message, 'The camera (10.7.0.7/24) is not in the subnet of cam0 (169.254.1.1/16).');
    assert.equal(subnet.remedies[1].command, 'sudo ip address add 10.7.0.100/24 dev cam0');
    assert.equal(mend(subnet), `gige set-ip ${mac} 169.254.1.100/16 --persistent`);

    const after = await examine(readOnly);
    assert.deepEqual([after.subnet.level, after.control.level, after.stream.level], ['ok', 'ok', 'skipped']);
  });

  it('finds a wrong route, then a small MTU and a firewall that blocks the stream', async () => {
    await addHost({ name: 'office', near: '10.1.0.9/24' });
    await addCamera({ ...CABLE, mtu: 9000 });
    ip('link set dev cam0 mtu 1000');
    const { subnet } = await examine();
    assert.equal(mend(subnet), 'sudo ip route add 10.1.0.2/32 dev cam0 src 10.1.0.1');

    firewall('input', 'iifname cam0 udp sport != 3956 drop');
    const blocked = await examine();
    assert.deepEqual([blocked.stream.level, blocked.mtu.level], ['problem', 'problem']);
    assert.match(blocked.stream.message, /^Control works, but no image data arrives on UDP port \d+\.$/);
    assert.match(mend(blocked.stream), /nft insert rule inet test input iifname cam0 ip saddr 10.1.0.2/);
    assert.equal(mend(blocked.mtu), 'sudo ip link set dev cam0 mtu 1500');

    const tooLarge = await examine({ link: { packetSize: 4040 } });
    assert.match(tooLarge.mtu.message, /packets of 4040 bytes, but cam0 takes 1500/);
    assert.match(tooLarge.stream.message, /no whole frame/);
    mend(tooLarge.mtu);

    const after = await examine();
    assert.equal(after.mtu.message, 'Packets of 4040 bytes arrive.');
    assert.doesNotMatch(after.stream.message, /no image data|no whole frame/);
  });
});
