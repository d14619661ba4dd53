// Recording beside OpenCV's imwrite, at the camera's rate, and its start in a folder of 100,000 files.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Recorder } = require('../../dist/lib');
const { pathOf } = require('../../dist/lib/recording/names');
const { DEFAULT_LIMITS } = require('../../dist/lib/recording/options');
const { startPython } = require('../support/python');
const { noise } = require('../support/recording');
const { median } = require('../support/statistics');
const { atMost, cpuMs, inTurns, medianOf } = require('./measure');

const [WIDTH, HEIGHT] = [656, 494];
const RATE = 90;
const ROUNDS = 5;
const FILES_A_ROUND = 40;
const STREAM_SECONDS = 4;
const OLD_FILES = 100_000;

/** A ramp, with noise over an eighth of the range. `shown` is its PNG's samples, for OpenCV. */
function noisyRamp(pixelFormat, depth) {
  const Samples = depth > 8 ? Uint16Array : Uint8Array;
  const values = Samples.from(noise(WIDTH * HEIGHT), (random, at) =>
    Math.floor(2 ** depth * ((0.875 * (at % WIDTH)) / WIDTH + random / 2048)),
  );
  const shown = values.map((value) => value << (8 * Samples.BYTES_PER_ELEMENT - depth));
  return {
    evidence: {
      pixels: Buffer.from(values.buffer),
      frame: { width: WIDTH, height: HEIGHT, pixelFormat },
      verdict: { pass: true },
    },
    shown: {
      pixels: Buffer.from(shown.buffer).toString('base64'),
      shape: [HEIGHT, WIDTH],
      dtype: depth > 8 ? 'uint16' : 'uint8',
    },
  };
}

async function withRecorder(options, use) {
  const recorder = new Recorder(options);
  try {
    return await use(recorder);
  } finally {
    await recorder.close();
  }
}

async function againstOpenCv(opencv, newFolder, { evidence, shown }) {
  const [ours, peer] = await withRecorder({ folder: newFolder() }, async (recorder) => {
    async function turn() {
      const [start, cpu] = [performance.now(), cpuMs(process.pid)];
      let file;
      for (let index = 0; index < FILES_A_ROUND; index++) file = await recorder.save(evidence);
      const ms = (performance.now() - start) / FILES_A_ROUND;
      return { ms, cpuMs: (cpuMs(process.pid) - cpu) / FILES_A_ROUND, bytes: fs.statSync(file).size };
    }
    await turn();
    return inTurns(ROUNDS, [
      turn,
      () => opencv.ask('write', { ...shown, folder: newFolder(), count: FILES_A_ROUND }),
    ]);
  });
  const both = (key, scale = 1) => [ours, peer].map((results) => medianOf(results, key) * scale);
  const name = (what) => `recording ${evidence.frame.pixelFormat}: ${what}, against OpenCV`;
  return [
    atMost(name('time a file'), 'ms', ...both('ms'), 1.25, 1),
    atMost(name('CPU a file'), 'ms', ...both('cpuMs'), 1.25, 1),
    atMost(name('size'), 'kB', ...both('bytes', 1e-3), 1.05),
  ];
}

/** Frames come on time, whether or not the earlier ones are saved. */
async function lostAtFullRate(options, { evidence }) {
  const outcomes = await withRecorder(options, async (recorder) => {
    const start = performance.now();
    const saving = [];
    for (let index = 0; index < RATE * STREAM_SECONDS; index++) {
      await sleep(Math.max(start + (1000 * index) / RATE - performance.now(), 0));
      const sent = performance.now();
      saving.push(
        recorder.save(evidence).then(
          () => performance.now() - sent,
          () => undefined,
        ),
      );
    }
    return Promise.all(saving);
  });
  const delays = outcomes.filter((delay) => delay !== undefined);
  const lost = outcomes.length - delays.length;
  const waiting = (RATE * median(delays.slice(-RATE))) / 1000;
  const share = (100 * waiting * evidence.pixels.length) / (DEFAULT_LIMITS.queueMegabytes * 2 ** 20);
  const name = `recording ${evidence.frame.pixelFormat} at ${RATE} a second`;
  return [
    { name: `${name}: frames lost`, unit: 'frames', ours: lost, target: 'none', met: lost === 0 },
    // It hurries above a quarter. A queue that grows beyond that would lose frames in a longer run.
    { name: `${name}: queue in use at the end`, unit: '%', ours: share, target: 'under 50', met: share < 50 },
  ];
}

function fillWithOldFiles(folder) {
  for (let order = 0; order < OLD_FILES; order++) {
    const naming = { order, time: 10_000 * order, pass: order % 10 > 0, writer: '0000', extension: 'png' };
    const file = path.join(folder, pathOf(naming));
    if (!fs.existsSync(path.dirname(file))) fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, '');
  }
}

function msToFirstFile(folder, { evidence }) {
  const start = performance.now();
  return withRecorder({ folder }, (recorder) =>
    recorder.save(evidence).then(() => performance.now() - start),
  );
}

async function record() {
  // Not the temporary folder, which may be in memory.
  const root = fs.mkdtempSync(path.join(fs.existsSync('/var/tmp') ? '/var/tmp' : os.tmpdir(), 'gige-bench-'));
  let folders = 0;
  const newFolder = () => path.join(root, String(folders++));
  const opencv = startPython(path.join(__dirname, '..', 'peers', 'opencv-recording.py'));
  try {
    const pictures = [noisyRamp('BayerRG8', 8), noisyRamp('Mono10', 10)];
    const rows = [];
    for (const picture of pictures) {
      rows.push(...(await againstOpenCv(opencv, newFolder, picture)));
      rows.push(...(await lostAtFullRate({ folder: newFolder(), maxMegabytes: 20 }, picture)));
    }
    const crowded = newFolder();
    fillWithOldFiles(crowded);
    const starts = [() => msToFirstFile(crowded, pictures[0]), () => msToFirstFile(newFolder(), pictures[0])];
    const [ours, peer] = (await inTurns(ROUNDS, starts)).map(median);
    return [
      ...rows,
      atMost('recording: start to first file, 100,000 files against none', 'ms', ours, peer, 1.5, 1),
    ];
  } finally {
    await opencv.close();
    fs.rmSync(root, { recursive: true });
  }
}

module.exports = { record };
