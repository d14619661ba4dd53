// Loaded into every thread of the soak's Node-RED, so that the flow's thread can ask for the others' heaps.
const path = require('node:path');
const { isMainThread } = require('node:worker_threads');

const CHANNEL = 'heaps';

function liveBytes() {
  global.gc();
  return process.memoryUsage().heapUsed;
}

/** What outlives a full collection here and in each of `workers`, which go by the folder of their script. */
function heapsOf(workers) {
  const heaps = { flow: liveBytes() };
  const channel = new BroadcastChannel(CHANNEL);
  return new Promise((resolve) => {
    channel.onmessage = ({ data }) => {
      Object.assign(heaps, data);
      if (workers.every((name) => name in heaps)) resolve(heaps);
    };
    channel.postMessage('ask');
  }).finally(() => channel.close());
}

if (!isMainThread) {
  const channel = new BroadcastChannel(CHANNEL).unref();
  channel.onmessage = ({ data }) => {
    if (data === 'ask') channel.postMessage({ [path.basename(path.dirname(process.argv[1]))]: liveBytes() });
  };
}

module.exports = { heapsOf };
