// A program for recovery.test.js to disturb. Loaded with --require, it is also in each of its worker threads.
const { once } = require('node:events');
const { BroadcastChannel, isMainThread, workerData } = require('node:worker_threads');
const { until } = require('../../support/until');

const mishaps = new BroadcastChannel('mishaps').unref();
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

async function main(address, heartbeat) {
  const { connect } = require('../../../dist/lib/camera');
  const camera = await connect({ address, heartbeat, queueMegabytes: 4 });
  await camera.write({ Width: 320 });
  const seen = { received: 0, skipped: 0 };
  camera.on('status', ({ error }) => (seen.error ??= error?.message));
  camera.stream(({ info }) => {
    Object.assign(seen, { received: seen.received + 1, skipped: seen.skipped + info.skipped });
    Object.assign(seen, { lastId: info.id, width: info.width, reconnects: camera.statistics().reconnects });
  });
  process.on('message', async (request) => {
    if (request === 'exit') process.exit(0);
    if (request === 'block') {
      block(10_000);
      await until(() => seen.skipped > 100);
    } else if (request === 'stall stream') {
      mishaps.postMessage(request);
      await once(mishaps, 'message');
      // The control thread has then finished whatever it began during the stall.
      await camera.read('Width');
    } else {
      mishaps.postMessage(request);
      await until(() => seen.reconnects > 0);
    }
    process.send({ ...seen, statistics: camera.statistics() });
  });
  await until(() => seen.received > 0);
  process.send('streaming');
}

if (isMainThread) {
  main(...process.argv.slice(2));
} else {
  const thread = 'line' in workerData ? 'control' : 'stream';
  mishaps.onmessage = ({ data }) => {
    if (data === `crash ${thread}`) throw new Error('a crash on request');
    if (data !== `stall ${thread}`) return;
    block(3000);
    mishaps.postMessage('resumed');
  };
  mishaps.unref();
}
