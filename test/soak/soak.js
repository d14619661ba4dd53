// Streams into a real Node-RED through random faults and redeploys. `npm run soak -- [minutes] [seed]`
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { startSimulator } = require('../../dist/lib/simulator');
const { hash } = require('../../dist/lib/simulator/random');
const { onTab } = require('../support/node-red');
const { startProbed } = require('../support/probed');
const { median } = require('../support/statistics');
const { until } = require('../support/until');
const { Ledger } = require('./ledger');

const WIDTH = 656;
/** Not the camera's own format, so that every frame shows whether the settings are in force. */
const PIXEL_FORMAT = 'BayerGB8';
const MOST_GROWTH = 1.05;
const NODE_FLAGS = ['--expose-gc', '--require', require.resolve('../support/heaps')];
const NETWORK_FAULTS = [
  { packetLoss: 0.01 },
  { packetLoss: 0.05, reorder: 0.05, duplicates: 0.05 },
  { loseLeaders: 0.2, loseTrailers: 0.2, junkPackets: 0.05 },
  { loseFrames: 3, breakFrames: 3 },
  { packetLoss: 0.002, resendHistory: 0 },
  { bursts: true, duplicateAcks: true, ackDelay: 20 },
];

const flowFor = (address, name) => [
  { id: 'camera', type: 'gige-camera', address, settings: JSON.stringify({ PixelFormat: PIXEL_FORMAT }) },
  { id: 'grab', type: 'gige-grab', name, camera: 'camera', wires: [['frames', 'jpeg']] },
  { id: 'jpeg', type: 'gige-demosaic', name, output: 'jpeg', whenBusy: 'latest' },
  { id: 'config', type: 'gige-config', camera: 'camera' },
  { id: 'status', type: 'gige-status', camera: 'camera', interval: 0, wires: [['frames']] },
  { id: 'frames', type: 'probe', name, record: true },
];

/** Each is given how long to last. `outage` marks those that take the camera away. */
function mishapsOf(simulator, red) {
  const during = (faults) => async (ms) => {
    await simulator.setFaults(faults);
    await sleep(ms);
    await simulator.clearFaults();
  };
  let redeploys = 0;
  const redeploy = (type) => async () => {
    const nodes = onTab(flowFor(simulator.address, `deploy ${++redeploys}`));
    await red.deploy(nodes, { 'Node-RED-Deployment-Type': type });
  };
  const write = (payload) => red.ask('send', { id: 'config', msg: { action: 'write', payload } });
  return [
    ...NETWORK_FAULTS.map((faults) => ({ kind: 'network faults', run: during(faults) })),
    { kind: 'pulled cables', outage: true, run: during({ unplugged: true }) },
    { kind: 'power cuts', outage: true, run: (downMs) => simulator.powerCycle({ downMs }) },
    { kind: 'blocked flows', run: (ms) => red.ask('block', { ms }) },
    { kind: 'redeploys', run: redeploy('full') },
    { kind: 'redeploys', run: redeploy('nodes') },
    {
      kind: 'stream restarts',
      async run(ms, framesAgain) {
        await write({ Width: WIDTH / 2 });
        await framesAgain(({ width }) => width === WIDTH / 2);
        await write({ Width: WIDTH });
        await framesAgain(({ width }) => width === WIDTH);
      },
    },
  ];
}

/** The median in the second quarter of the run, when all has warmed up, and in the last. */
function trend(samples, name) {
  const quarter = (index) =>
    samples.slice(Math.floor((index * samples.length) / 4), Math.ceil(((index + 1) * samples.length) / 4));
  return [1, 3].map((index) => median(quarter(index).map((sample) => sample[name])));
}

/** Runs until `minutes` have passed and each mishap has struck once. Throws at the first wrong or uncounted frame. */
async function soak({ minutes = 0, seed = 1, longestMs = 6000, calmMs = 1000, onProgress = () => {} }) {
  const ledger = new Ledger();
  const simulator = await startSimulator({ record: true, faults: { seed } });
  simulator.on('frame', (record) => ledger.made(record));
  simulator.on('unsent', (record) => ledger.unsent(record));
  const red = await startProbed(flowFor(simulator.address, ''), NODE_FLAGS);

  async function collect() {
    const { seen, statistics } = await red.ask('take');
    // The simulator's records have all been emitted once it answers.
    await simulator.statistics();
    for (const frame of seen) {
      assert.equal(frame.pixelFormat, PIXEL_FORMAT, 'the settings were not restored');
      ledger.delivered(frame);
    }
    return { seen, statistics };
  }
  const framesAgain = (matches) =>
    until(async () => (await sleep(100), (await collect()).seen.find(matches)), `frames: ${matches}`);
  // Only twice, since forced collections would flatter the resident memory.
  const readHeaps = () => red.ask('heaps', { workers: ['control', 'stream', 'image'] });

  try {
    const mishaps = mishapsOf(simulator, red);
    const [struck, recoveriesMs, samples] = [{}, [], []];
    await framesAgain(() => true);
    const [halfway, end] = [30_000, 60_000].map((ms) => Date.now() + ms * minutes);
    let heapsHalfway;
    for (let turn = 0; turn < mishaps.length || Date.now() < end; turn++) {
      const { kind, outage, run } =
        mishaps[turn] ?? mishaps[Math.floor(hash(seed, 2 * turn) * mishaps.length)];
      ledger.outage = Boolean(outage);
      await run(Math.ceil(hash(seed, 2 * turn + 1) * longestMs), framesAgain);
      const over = Date.now();
      const first = await framesAgain(({ time }) => time > over);
      if (outage) recoveriesMs.push(first.time - over);
      await framesAgain(({ time }) => time > first.time + (outage ? 1000 : 0) + calmMs);
      struck[kind] = (struck[kind] ?? 0) + 1;
      samples.push(await red.ask('resources'));
      onProgress(kind, ledger.totals, samples.at(-1));
      if (Date.now() > halfway) heapsHalfway ??= await readHeaps();
    }
    const heapsAtEnd = await readHeaps();

    await red.ask('send', { id: 'grab', msg: { action: 'stop' } });
    await until(async () => !(await simulator.statistics()).streamOpen);
    // The last frames are counted a moment after the camera has closed its stream.
    const statistics = await until(async () => {
      await red.ask('send', { id: 'status', msg: {} });
      const latest = await until(async () => (await collect()).statistics);
      return ledger.uncounted(latest) <= 0 && latest;
    }, 'the statistics to add up to the frames made');
    ledger.close(statistics);
    const trends = Object.fromEntries(Object.keys(samples[0]).map((name) => [name, trend(samples, name)]));
    const heaps = Object.fromEntries(
      Object.keys(heapsAtEnd).map((name) => [name, [heapsHalfway[name], heapsAtEnd[name]]]),
    );
    const recoveryMs = { median: median(recoveriesMs), longest: Math.max(...recoveriesMs) };
    return { struck, frames: ledger.totals, statistics, recoveryMs, trends, heaps };
  } catch (error) {
    error.message += `\n${red.log().slice(-2000)}`;
    throw error;
  } finally {
    await Promise.all([red.stop(), simulator.close()]);
  }
}

function assertHandlesFlat({ trends }) {
  for (const name of ['descriptors', 'threads']) {
    assert.ok(trends[name][1] <= trends[name][0], `${name} grew: ${trends[name]}`);
  }
}

function assertMemoryFlat({ trends, heaps }) {
  for (const [name, [early, late]] of Object.entries({ resident: trends.rss, ...heaps })) {
    assert.ok(late <= MOST_GROWTH * early, `${name} memory grew from ${early} to ${late} bytes`);
  }
}

async function main([minutes = 30, seed = 1]) {
  assert.ok(minutes > 0 && Number.isInteger(Number(seed)), 'usage: npm run soak -- [minutes] [seed]');
  const onProgress = (kind, { made }, { rss }) =>
    console.error(`${made} frames, ${(rss / 2 ** 20).toFixed(1)} MB resident, after ${kind}`);
  const result = await soak({ minutes: Number(minutes), seed: Number(seed), onProgress });
  console.dir(result, { depth: null });
  assertHandlesFlat(result);
  assertMemoryFlat(result);
}

if (require.main === module) {
  main(process.argv.slice(2)).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}

module.exports = { soak, assertHandlesFlat };
