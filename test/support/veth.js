// More hosts for a test under `describeInNamespace`: each is a namespace at the far end of a veth pair.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { which } = require('./needs');
const { until } = require('./until');

const undo = [];

/** Removes every host, bridge, firewall rule and sysctl made here. For `afterEach` or `after`. */
async function clearNetwork() {
  for (const step of undo.splice(0).reverse()) await step();
}

/** Runs a program in the test's own namespace and gives what it prints. */
function run(program, ...args) {
  assert.ok(process.env.GIGE_NAMESPACE, 'the network is only changed under describeInNamespace');
  return execFileSync(which(program) ?? program, args, { encoding: 'utf8' });
}

/** `ip('link set cam0 mtu 1400')`. */
const ip = (words) => run('ip', ...words.split(' '));

/** Only for `net.ipv4` keys, which each namespace has for itself. */
function sysctl(key, value) {
  assert.match(key, /^net\.ipv4\./);
  const file = `/proc/sys/${key.replaceAll('.', '/')}`;
  const before = run('cat', file);
  fs.writeFileSync(file, String(value));
  undo.push(() => fs.writeFileSync(file, before));
}

/** A switch with this machine on it, as the port `name`. Hosts join it through their `bridge` option. */
function addBridge(name, address) {
  ip(`link add name ${name} type bridge`);
  ip(`address add ${address} dev ${name}`);
  ip(`link set dev ${name} up`);
  undo.push(() => ip(`link delete dev ${name}`));
}

/**
 * A host whose port `eth0` has the address `far` (such as `10.1.0.2/24`), cabled to our port `name`, which
 * has the address `near` or is part of `bridge`. `close()` ends what was spawned there and removes the pair.
 */
async function addHost({ name, near, far, bridge, mtu = 1500, mac }) {
  // The namespace lives as long as this process, which ends with the test's, when its input closes.
  const holder = spawn('unshare', ['-n', 'sh', '-c', 'echo; exec cat'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  await once(holder.stdout, 'data');
  const children = [holder];
  const enter = ['-t', String(holder.pid), '-n'];
  const host = {
    name,
    ip: (words) => host.run('ip', ...words.split(' ')),
    run: (program, ...args) => run('nsenter', ...enter, which(program) ?? program, ...args),
    spawn(program, args = [], options = { stdio: 'ignore' }) {
      children.push(spawn('nsenter', [...enter, program, ...args], options));
      return children.at(-1);
    },
    async close() {
      for (const child of children.reverse()) {
        if (child.exitCode !== null || child.signalCode !== null) continue;
        if (child === holder) ip(`link delete dev ${name}`);
        child.kill('SIGKILL');
        await once(child, 'exit');
      }
    },
  };

  undo.push(host.close);

  ip(`link add name ${name} mtu ${mtu} type veth peer name eth0 mtu ${mtu} netns ${holder.pid}`);
  if (near) ip(`address add ${near} dev ${name}`);
  if (bridge) ip(`link set dev ${name} master ${bridge}`);
  if (mac) host.ip(`link set eth0 address ${mac}`);
  if (far) host.ip(`address add ${far} dev eth0`);
  host.ip('link set lo up');
  host.ip('link set eth0 up');
  ip(`link set dev ${name} up`);
  await until(() => [name, bridge ?? name].every((port) => ip(`link show dev ${port}`).includes('state UP')));
  await until(() => host.ip('link show eth0').includes('state UP'));
  return host;
}

/** Loads nftables rules here, or on `host`, and gives the function that removes them. */
function firewall(hook, rules, host = { run }) {
  const chain = `chain ${hook} { type filter hook ${hook} priority 0; ${rules}; }`;
  host.run('nft', `table inet test { ${chain}; }`);
  const remove = () => host.run('nft', 'table inet test; delete table inet test');
  undo.push(remove);
  return remove;
}

module.exports = { addHost, addBridge, clearNetwork, firewall, ip, sysctl, run };
