// Aravis's fake camera. It listens for broadcasts too, so it only runs in a network namespace.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { identify } = require('../../dist/lib/gvcp/discovery/discover');
const { GVCP_PORT } = require('../../dist/lib/gvcp/packets');
const { until } = require('./until');

/** Starts one at `ip`, here or on a host of veth.js. Once it answers, gives the function that ends it. */
async function startAravisCamera(ip = '127.0.0.1', host = { spawn }) {
  assert.ok(process.env.GIGE_NAMESPACE, "Aravis's camera only runs in a network namespace");
  const child = host.spawn('arv-fake-gv-camera-0.8', ['-i', ip], { stdio: 'ignore' });
  const exited = once(child, 'exit');
  async function stop() {
    child.kill('SIGKILL');
    await exited;
  }
  try {
    await until(() => identify({ ip, port: GVCP_PORT }, { timeoutMs: 100, tries: 1 }), "Aravis's camera");
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}

module.exports = { startAravisCamera };
