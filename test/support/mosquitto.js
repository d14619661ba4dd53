const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { which } = require('./needs');
const { freePort } = require('./ports');
const { until } = require('./until');

/** A broker, which without a configuration listens on loopback only. */
async function startMosquitto() {
  const port = await freePort();
  const child = spawn(which('mosquitto'), ['-v', '-p', port], { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until(() => log.includes(' running'));
  return {
    port,
    subscriptions: (count) => until(() => log.split('SUBACK').length > count, `${count} subscriptions`),
    stop: () => child.kill() && exited,
  };
}

module.exports = { startMosquitto };
