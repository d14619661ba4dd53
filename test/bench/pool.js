// Two cameras' image work, fed from memory, on the thread pool and on one thread.
const { acquireImageWorker, Inspector, PIXEL_FORMATS } = require('../../dist/lib');
const { noiseFrame } = require('../image/reference');
const { median } = require('../support/statistics');
const { inTurns } = require('./measure');

const ROUNDS = 5;
const WARM_UP_MS = 700;
const ROUND_MS = 1500;
const LEAST_GAIN = 1.6;
const FRAME = noiseFrame(
  PIXEL_FORMATS.find(({ name }) => name === 'BayerRG8'),
  656,
  494,
  1,
);
const REGIONS = ['sharpness', 'stddev', 'coverage'].map((measure) => ({ measure }));

/** What one camera's node does with each frame, and how many frames it has in work at a time. */
const WORK = {
  'demosaic and JPEG': {
    open: acquireImageWorker,
    run: (worker) => worker.develop(FRAME, { output: 'jpeg' }),
    atOnce: 2,
  },
  inspection: {
    open: () => new Inspector(),
    run: (inspector) => inspector.inspect(FRAME, REGIONS),
    atOnce: 1,
  },
};

async function framesPerSecond({ open, run, atOnce }, threads) {
  process.env.GIGE_IMAGE_THREADS = threads;
  const nodes = [open(), open()];
  delete process.env.GIGE_IMAGE_THREADS;
  async function rateOver(ms) {
    const start = performance.now();
    let frames = 0;
    const feed = async (node) => {
      for (; performance.now() < start + ms; frames++) await run(node);
    };
    await Promise.all(nodes.flatMap((node) => Array.from({ length: atOnce }, () => feed(node))));
    return (1000 * frames) / (performance.now() - start);
  }
  try {
    await rateOver(WARM_UP_MS);
    return await rateOver(ROUND_MS);
  } finally {
    await Promise.all(nodes.map((node) => node.close()));
  }
}

async function pool() {
  const rows = [];
  for (const [what, work] of Object.entries(WORK)) {
    const turns = [2, 1].map((threads) => () => framesPerSecond(work, threads));
    const [ours, peer] = (await inTurns(ROUNDS, turns)).map(median);
    const name = `two cameras' ${what}, two threads against one`;
    rows.push({
      name,
      unit: '1/s',
      ours,
      peer,
      target: `at least ${LEAST_GAIN}x`,
      met: ours >= LEAST_GAIN * peer,
    });
  }
  return rows;
}

module.exports = { pool };
