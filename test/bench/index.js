// `npm run bench -- [names]`. docs/reference/performance.md gives the method.
const { execFileSync, spawnSync } = require('node:child_process');
const os = require('node:os');
const { which } = require('../support/needs');

const BENCHMARKS = {
  ...require('./aravis'),
  ...require('./load'),
  ...require('./whole-job'),
  ...require('./view'),
  ...require('./demosaic'),
  ...require('./pool'),
  ...require('./codes'),
  ...require('./locate'),
  ...require('./gauges'),
  ...require('./anomaly'),
  ...require('./record'),
};

const short = (value) => (value === undefined ? '' : Number(value.toPrecision(value < 100 ? 3 : 4)));

function print({ name, ours, peer, unit, target = '', met }) {
  const comparison =
    unit === 'dB' ? `${ours < peer ? '' : '+'}${short(ours - peer)} dB` : `${short(ours / peer)}x`;
  const verdict = met === undefined ? '' : met ? 'met' : 'MISSED';
  console.log(
    `| ${[name, unit, short(ours), short(peer), peer ? comparison : '', target, verdict].join(' | ')} |`,
  );
}

async function main(names) {
  execFileSync(which('ip'), ['link', 'set', 'lo', 'up']);
  console.log(
    `${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node.js ${process.versions.node}\n`,
  );
  console.log('| Work | Unit | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|---|');
  for (const name of names) {
    const rows = await BENCHMARKS[name]();
    rows.forEach(print);
    if (rows.some(({ met }) => met === false)) process.exitCode = 1;
  }
}

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown.length > 0) {
  console.error(`There is no benchmark ${unknown[0]}. Choose from ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exitCode = 2;
} else if (!['unshare', 'ip', 'arv-camera-test-0.8'].every(which)) {
  console.error("The benchmarks need Linux and Debian's packages that .ci/install lists.");
  process.exitCode = 2;
} else if (process.env.GIGE_NAMESPACE === __filename) {
  main(asked.length > 0 ? asked : Object.keys(BENCHMARKS)).catch((error) => {
    console.error(error);
    process.exitCode = 1;
  });
} else {
  // Aravis broadcasts, so all runs in a network namespace of its own.
  const env = { ...process.env, GIGE_NAMESPACE: __filename };
  const { status } = spawnSync('unshare', ['-rn', process.execPath, __filename, ...asked], {
    env,
    stdio: 'inherit',
  });
  process.exitCode = status ?? 1;
}
