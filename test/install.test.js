// The package as users get it: packed or cloned, outside the checkout.
const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const sharp = require('sharp');
const manifest = require('../package.json');
const { needs, root } = require('./support/needs');
const { startNodeRed } = require('./support/node-red');
const { freePort } = require('./support/ports');
const { until } = require('./support/until');

const QUIET = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd })).stdout;

/** On a busy machine every part would be late, and a late part has no picture. */
const withLongDeadline = (flows) =>
  flows.map((node) => (node.type === 'gige-cycle' ? { ...node, deadline: 40_000 } : node));

/** Waits for the demo's picture, and for a later one that differs. */
async function assertLiveColour(url) {
  const picture = async () => {
    const response = await fetch(`${url}/camera/picture.jpg`, { headers: { Connection: 'close' } }).catch(
      () => undefined,
    );
    return response?.status === 200 && Buffer.from(await response.arrayBuffer());
  };
  const first = await until(picture, 'a picture');
  const { channels } = await sharp(first).stats();
  assert.ok(Math.abs(channels[0].mean - channels[2].mean) > 3, 'the picture is grey');
  await until(async () => !first.equals((await picture()) || first), 'another picture');
  assert.match(await (await fetch(`${url}/camera`, { headers: { Connection: 'close' } })).text(), /<img/);
}

describe('installing', function () {
  this.timeout(900_000);
  let scratch;
  beforeEach(() => (scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-install-'))));
  afterEach(() => fs.rmSync(scratch, { recursive: true, force: true }));

  it('npm start serves the demo on loopback', async () => {
    const port = await freePort();
    const env = { ...process.env, PORT: port, GIGE_USER_DIR: scratch };
    const child = spawn(process.execPath, ['scripts/start.js'], { cwd: root, env });
    let log = '';
    child.stdout.on('data', (text) => (log += text));
    try {
      const url = `http://127.0.0.1:${port}`;
      await until(() => log.includes('Started flows'));
      assert.ok(log.includes(`Server now running at ${url}/`));
      const headers = { 'Content-Type': 'application/json', Connection: 'close' };
      const flows = await (await fetch(`${url}/flows`, { headers })).json();
      assert.doesNotMatch(log, /\[error\]/);
      await fetch(`${url}/flows`, { method: 'POST', headers, body: JSON.stringify(withLongDeadline(flows)) });
      await assertLiveColour(url);
    } finally {
      if (child.kill('SIGINT')) await once(child, 'close');
    }
  });

  describe('outside the checkout', () => {
    needs('ci-tools');

    const install = (...args) =>
      run(scratch, 'npm', 'install', '--prefix', '.', '--omit=dev', ...QUIET, ...args);

    async function assertRuns() {
      const installed = path.join(scratch, 'node_modules', manifest.name);
      const flows = JSON.parse(
        fs.readFileSync(path.join(installed, 'examples', 'inspection-station.json'), 'utf8'),
      );
      assert.match(await run(scratch, path.join('node_modules', '.bin', 'gige'), '--help'), /simulate/);
      for (const version of [4, 5]) {
        const red = await startNodeRed({
          flows: withLongDeadline(flows),
          version,
          packageFolder: installed,
          stock: true,
        });
        try {
          const get = async (route) =>
            (await red.request('GET', route, undefined, { Accept: 'application/json' })).body;
          const own = (await get('nodes')).filter(({ module }) => module === manifest.name);
          assert.deepEqual(
            own.flatMap(({ types, err }) => err ?? types).sort(),
            Object.keys(manifest['node-red'].nodes).sort(),
          );
          assert.ok((await get('icons'))[manifest.name].includes('gige-grab.svg'));
          assert.match(
            JSON.stringify(await get(`library/examples/flows/${manifest.name}`)),
            /inspection-station/,
          );
          assert.equal((await red.request('GET', `resources/${manifest.name}/toolkit.js`)).status, 200);
          await assertLiveColour(red.url);
          assert.doesNotMatch(red.log(), /\[error\]/);
        } finally {
          await red.stop();
        }
      }
    }

    it('runs from a tarball, with no install script, on Node-RED 4.1 and 5', async () => {
      await run(root, 'npm', 'pack', '--ignore-scripts', '--pack-destination', scratch, ...QUIET);
      const [tarball] = fs.readdirSync(scratch);
      await install('--ignore-scripts', `./${tarball}`);
      await assertRuns();
    });

    it('runs from a git URL on Node-RED 4.1 and 5', async () => {
      await install(`git+file://${path.resolve(root)}`);
      await assertRuns();
    });
  });
});
