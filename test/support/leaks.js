// Fails the run when tests leave a socket, thread, timer or process behind.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');

const WATCHED = ['UDPWrap', 'TCPServerWrap', 'MessagePort', 'Timeout', 'ProcessWrap'];

/** How many of each kind of handle keep the process alive. */
function openHandles() {
  const open = process.getActiveResourcesInfo();
  return Object.fromEntries(WATCHED.map((kind) => [kind, open.filter((name) => name === kind).length]));
}

/** Resolves once no kind of handle is above `baseline`. A handle outlives its close by a turn or two. */
async function assertNoLeak(baseline) {
  const leaked = () => Object.entries(openHandles()).filter(([kind, count]) => count > baseline[kind]);
  for (let tries = 0; leaked().length > 0 && tries < 500; tries++) await sleep(20);
  assert.deepEqual(leaked(), [], 'handles were left open');
}

let atStart;
const mochaHooks = {
  async beforeAll() {
    await sleep(0);
    atStart = openHandles();
  },
  async afterAll() {
    await assertNoLeak(atStart).catch((error) => {
      // What leaked would keep the process alive for ever.
      setTimeout(() => process.exit(1), 5000).unref();
      throw error;
    });
  },
};

module.exports = { mochaHooks, openHandles, assertNoLeak };
