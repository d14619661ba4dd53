// Flows under measurement, each in a Node-RED process of its own.
const { setTimeout: sleep } = require('node:timers/promises');
const { startProbed } = require('../support/probed');
const { sum } = require('../support/statistics');
const { until } = require('../support/until');
const { cpuMs } = require('./measure');

/** Until the compiler and the garbage collector have settled after the start. */
const WARM_UP_MS = 10_000;

/** A camera, a grab node, the nodes of `chain`, and a probe. All ids end in `suffix`. */
function pipeline({ settings = {}, ...camera }, { grab = {}, chain = [], suffix = '' } = {}) {
  const nodes = [
    { id: 'grab', type: 'gige-grab', camera: `camera${suffix}`, ...grab },
    ...chain,
    { id: 'probe', type: 'probe' },
  ].map((node) => ({ ...node, id: node.id + suffix }));
  return [
    { id: `camera${suffix}`, type: 'gige-camera', settings: JSON.stringify(settings), ...camera },
    ...nodes.map((node, index) => ({
      ...node,
      wires: [nodes.slice(index + 1, index + 2).map(({ id }) => id)],
    })),
  ];
}

async function withFlow(nodes, use) {
  const red = await startProbed(nodes, ['--expose-gc']);
  try {
    await until(() => red.log().includes('connected, serial'), 'the camera to connect');
    return await use(red);
  } finally {
    await red.stop();
  }
}

/** What reaches the probes in `seconds`, and what the whole process spends on it. `onStart` gets the running Node-RED. */
function measureFlow(nodes, seconds, { watchDelay = false, onStart } = {}) {
  return withFlow(nodes, async (red) => {
    await onStart?.(red);
    // A full collection comes sooner or later, and leaves V8 with less room than it has at the start.
    for (let turn = 0; turn < 2; turn++) {
      await sleep(WARM_UP_MS / 4);
      await red.ask('collect');
    }
    await sleep(WARM_UP_MS / 2);
    if (watchDelay) await red.ask('watchDelay');
    await red.ask('take');
    const [cpuBefore, start] = [cpuMs(red.pid), performance.now()];
    await sleep(1000 * seconds);
    const [cpu, elapsed] = [cpuMs(red.pid) - cpuBefore, performance.now() - start];
    const counts = Object.values((await red.ask('take')).counts);
    const frames = sum(counts.map((count) => count.frames));
    return {
      from: start,
      to: start + elapsed,
      rate: (1000 * frames) / elapsed,
      lost: sum(counts.map((count) => count.skipped)),
      cpuAFrame: cpu / frames,
      coreShare: (100 * cpu) / elapsed,
      delay: watchDelay && (await red.ask('delayMs')),
      megabytes: (await red.ask('peakBytes')) / 2 ** 20,
    };
  });
}

module.exports = { pipeline, withFlow, measureFlow };
