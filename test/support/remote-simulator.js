// A simulated camera that is a host of its own: when it takes another address, so does its network port.
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { which } = require('./needs');
const { addHost } = require('./veth');

async function serve(options) {
  const { startSimulator } = require('../../dist/lib/simulator');
  fs.writeFileSync('/proc/sys/net/ipv4/ip_nonlocal_bind', '1');
  const simulator = await startSimulator({ port: 3956, ...options });
  simulator.on('moved', async ({ ip }) => {
    const prefix = Math.clz32(~(await simulator.readRegister(Register.CurrentMask)));
    const input = `address flush dev eth0\naddress add ${ip}/${prefix} dev eth0\n`;
    execFileSync(which('ip'), ['-batch', '-'], { input });
  });
  process.on('message', async ([method, ...args]) =>
    process.send({ value: await simulator[method](...args) }),
  );
  process.on('disconnect', () => simulator.close());
  process.send({ mac: simulator.mac, serial: simulator.serial });
}

/**
 * `cable` is for `addHost` and `options` for `startSimulator`. Gives `{host, mac, serial, call(method, ...args)}`,
 * where `call` runs one of the simulator's methods, one at a time.
 */
async function addCamera(cable, options = {}) {
  const host = await addHost(cable);
  const setup = JSON.stringify({ address: cable.far.split('/')[0], ...options });
  const child = host.spawn(process.execPath, [__filename, setup], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const reply = async () => (await once(child, 'message'))[0];
  const call = async (...message) => {
    child.send(message);
    return (await reply()).value;
  };
  return { host, call, ...(await reply()) };
}

if (require.main === module) serve(JSON.parse(process.argv[2]));

module.exports = { addCamera };
