// Anomalies on photographs of real parts, through jobs, beside the figures published with those photographs.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const sharp = require('sharp');
const { Inspector } = require('../../dist/lib');
const { putJob } = require('../support/jobs');
const { pictures } = require('../support/needs');
const { median, sum } = require('../support/statistics');

/** What the distance to the nearest taught patch reaches, and what the highest leave-one-out score does as its limit. */
const BASELINE = { aliens: 0.97, bottle: 0.99, screw: 0.85, mean: 0.94, rejected: 3, caught: 50, ms: 42 };
const JOBS = {
  aliens: {},
  bottle: {},
  screw: { locate: { x: 30, y: 130, width: 452, height: 252, angle: 180 } },
};
const REGIONS = [{ name: 'part', measure: 'anomaly' }];
const LARGE = { width: 2448, height: 2048 };

const meanOf = (values) => sum(values) / values.length;

function filesOf(set, kind) {
  const folder = path.join(pictures, 'parts', set, kind);
  return fs
    .readdirSync(folder)
    .sort()
    .map((name) => path.join(folder, name));
}

/** Decoded beforehand, as a camera's frame would be. */
async function frameOf(file, size) {
  const isGrey = (await sharp(file).metadata()).channels === 1;
  const image = sharp(file).toColourspace(isGrey ? 'b-w' : 'srgb');
  if (size) image.resize({ ...size, fit: 'fill' });
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  return { pixels: data, width: info.width, height: info.height, pixelFormat: isGrey ? 'Mono8' : 'RGB8' };
}

/** The result of `work`, and the CPU time of all threads meanwhile. */
async function timed(work) {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return { result, ms: (user + system) / 1000 };
}

async function judgeAll(inspector, job, files, size) {
  const results = [];
  for (const file of files) {
    const frame = await frameOf(file, size);
    const { result, ms } = await timed(() => inspector.inspectJob(frame, job));
    const { error, pass, regions } = result.inspection;
    if (error) throw new Error(`${file}: ${error.message}`);
    // A part that is not found fails at any limit.
    results.push({ pass, value: regions.part?.value ?? Infinity, ms });
  }
  return results;
}

async function evaluate(inspector, folder, set) {
  const taught = filesOf(set, 'teach').map((file) => [path.basename(file), fs.readFileSync(file)]);
  const job = await putJob(
    path.join(folder, set),
    { ...JOBS[set], regions: REGIONS },
    Object.fromEntries(taught),
  );
  const load = await timed(() => inspector.loadJob(job));
  const good = await judgeAll(inspector, job, filesOf(set, 'good'));
  const bad = await judgeAll(inspector, job, filesOf(set, 'bad'));
  const wins = bad.flatMap((b) => good.map((g) => (b.value === g.value ? 0.5 : Number(b.value > g.value))));
  const failed = (results) => 100 * meanOf(results.map(({ pass }) => Number(!pass)));
  const ms = median([...good, ...bad].map((result) => result.ms));
  return { set, auroc: meanOf(wins), rejected: failed(good), caught: failed(bad), ms, loadMs: load.ms };
}

async function largeMs(inspector, folder) {
  const good = {};
  for (const file of filesOf('bottle', 'teach')) {
    good[path.basename(file)] = await sharp(file)
      .resize({ ...LARGE, fit: 'fill' })
      .toBuffer();
  }
  const job = await putJob(path.join(folder, 'large'), { regions: REGIONS }, good);
  await inspector.loadJob(job);
  const results = await judgeAll(inspector, job, filesOf('bottle', 'good').slice(0, 11), LARGE);
  return median(results.map(({ ms }) => ms));
}

function row(what, unit, ours, peer, { least, most }) {
  const target = least === undefined ? `at most ${most}` : `at least ${least}`;
  return { name: `anomaly: ${what}`, unit, ours, peer, target, met: ours >= least || ours <= most };
}

async function anomaly() {
  if (!fs.existsSync(pictures)) return [];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-anomaly-'));
  const inspector = new Inspector();
  try {
    const sets = [];
    for (const set of Object.keys(JOBS)) sets.push(await evaluate(inspector, folder, set));
    const mean = (key) => meanOf(sets.map((each) => each[key]));
    return [
      ...sets.map(({ set, auroc }) => row(set, 'AUROC', auroc, BASELINE[set], { least: BASELINE[set] })),
      row('mean of the sets', 'AUROC', mean('auroc'), BASELINE.mean, { least: BASELINE.mean }),
      row('good parts rejected', '%', mean('rejected'), BASELINE.rejected, { most: 8 }),
      row('bad parts caught', '%', mean('caught'), BASELINE.caught, { least: 65 }),
      ...sets.map(({ set, ms }) => row(`a picture, ${set}`, 'CPU ms', ms, BASELINE.ms, { most: 50 })),
      row('a picture of 5 megapixels', 'CPU ms', await largeMs(inspector, folder), undefined, { most: 50 }),
      row('slowest job to load', 'CPU ms', Math.max(...sets.map(({ loadMs }) => loadMs)), undefined, {
        most: 3000,
      }),
    ];
  } finally {
    await inspector.close();
    fs.rmSync(folder, { recursive: true });
  }
}

module.exports = { anomaly };
