// A node that watches Node-RED from inside, for the soak and the benchmarks. ../probed.js is its other side.
const fs = require('node:fs');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { crc32 } = require('../../../dist/lib/common/crc32');
const { heapsOf } = require('../heaps');

/** Empty for a thread that has just ended. */
function nameOf(thread) {
  try {
    return fs.readFileSync(`/proc/self/task/${thread}/comm`, 'utf8');
  } catch {
    return '';
  }
}

module.exports = (RED) => {
  // All of this outlives a redeploy.
  let seen = [];
  let counts = {};
  let statistics;
  let deploys = 0;
  let answer;
  const delay = monitorEventLoopDelay({ resolution: 1 });

  RED.nodes.registerType('probe', function (config) {
    RED.nodes.createNode(this, config);
    const deploy = ++deploys;
    this.on('input', ({ topic, payload, frame }) => {
      if (topic === 'statistics') statistics = payload;
      if (!frame) return;
      answer?.();
      const count = (counts[this.id] ??= { frames: 0, skipped: 0 });
      count.frames++;
      count.skipped += frame.skipped;
      if (config.record) seen.push({ ...frame, camera: undefined, deploy, crc: crc32(payload) });
    });
  });

  const commands = {
    /** What has come since the last call. */
    take() {
      const taken = { seen, counts, statistics };
      [seen, counts, statistics] = [[], {}, undefined];
      return taken;
    },
    send: ({ id, msg }) => RED.nodes.getNode(id).receive(msg),
    block: ({ ms }) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
    collect: () => global.gc(),
    resources() {
      const descriptors = fs.readdirSync('/proc/self/fd').length - open('TCPSocketWrap');
      // The encoder's pool grows and shrinks by itself.
      const threads = fs.readdirSync('/proc/self/task').filter((id) => !/vips|^$/.test(nameOf(id))).length;
      return { rss: process.memoryUsage.rss(), descriptors, threads };
    },
    heaps: ({ workers }) => heapsOf(workers),
    // Not maxRSS, which a process inherits from its parent.
    peakBytes: () => 1024 * /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1],
    watchDelay: () => void (delay.reset(), delay.enable()),
    delayMs: () => delay.disable() && { p99: delay.percentile(99) / 1e6, max: delay.max / 1e6 },
    /** Milliseconds from a message into the node `id` to the next frame here, after each of `pausesMs`. */
    async roundTrips({ id, pausesMs }) {
      const times = [];
      for (const pause of pausesMs) {
        await new Promise((resolve) => setTimeout(resolve, pause));
        const start = performance.now();
        const came = await new Promise((resolve) => {
          const timer = setTimeout(resolve, 1000, false);
          answer = () => resolve(performance.now(), clearTimeout(timer));
          RED.nodes.getNode(id).receive({});
        });
        times.push(came ? came - start : 1000);
      }
      return times;
    },
  };
  const open = (kind) => process.getActiveResourcesInfo().filter((name) => name === kind).length;

  RED.httpAdmin.post('/probe/:command', async (request, response) => {
    response.json((await commands[request.params.command](request.body)) ?? null);
  });
};
