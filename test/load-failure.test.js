// A copy of the built package beside a sharp and a koffi whose binaries are damaged or missing.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { useFolder } = require('./support/gige');
const { needs, root } = require('./support/needs');
const { useSimulators } = require('./support/simulator');

/** Runs in the copy. */
async function program(address) {
  const { acquireImageWorker, connect, diagnose, openCamera } = require('./lib');
  const messageOf = (promise) => promise.then(String, ({ message }) => message);
  const seen = { warnings: [], encodings: [] };
  const worker = acquireImageWorker();
  for (let turn = 0; turn < 2; turn++) {
    const camera = openCamera({ address, settings: { Height: 32 } });
    camera.on('warning', ({ message }) => seen.warnings.push(message));
    const [{ pixels, info }] = await camera.snap();
    seen.rawHeight = (await worker.develop({ ...info, pixels })).height;
    seen.preview = await messageOf(worker.preview({ ...info, pixels }));
    seen.encodings.push(await messageOf(worker.develop({ ...info, pixels }, { output: 'png' })));
    await camera.close();
  }
  await worker.close();
  const insisting = await connect({ address, receiver: 'recvmmsg' });
  seen.insisting = await messageOf(insisting.link());
  await insisting.close();
  const findings = await diagnose({ cameras: [address], link: { readOnly: true } });
  seen.doctor = findings.filter(({ check }) => check === 'packages').map(({ message }) => message);
  console.log(JSON.stringify(seen));
}

describe('when sharp and koffi do not load', () => {
  needs('recvmmsg');
  const inFolder = useFolder();
  const start = useSimulators();

  function install(...names) {
    for (const name of names)
      fs.cpSync(path.join(root, 'node_modules', name), inFolder(`node_modules/${name}`), { recursive: true });
  }

  function installDamaged(name, binary) {
    fs.mkdirSync(inFolder(`node_modules/${name}`), { recursive: true });
    fs.writeFileSync(inFolder(`node_modules/${name}/package.json`), JSON.stringify({ main: binary }));
    fs.writeFileSync(inFolder(`node_modules/${name}/${binary}`), 'cut short');
  }

  async function run() {
    fs.cpSync(path.join(root, 'dist', 'lib'), inFolder('lib'), { recursive: true });
    const { address } = await start();
    const args = ['-e', `(${program})('${address}')`];
    const others = fs
      .readdirSync(path.join(root, 'node_modules'))
      .filter((name) => !/^(sharp|koffi|@img|@koromix|\..*)$/.test(name));
    for (const name of others)
      fs.symlinkSync(path.join(root, 'node_modules', name), inFolder(`node_modules/${name}`));
    return JSON.parse((await promisify(execFile)(process.execPath, args, { cwd: inFolder() })).stdout);
  }

  for (const [fault, sharpCause, koffiCause, prepare] of [
    [
      'their binaries are damaged',
      /sharp\.node: file too short/,
      /koffi\.node: file too short/,
      () => {
        install('sharp', '@img/colour', 'koffi');
        installDamaged(`@img/sharp-linux-${process.arch}`, 'sharp.node');
        installDamaged(`@koromix/koffi-linux-${process.arch}`, 'koffi.node');
      },
    ],
    [
      'they are not installed',
      /Cannot find module 'sharp'\./,
      /Cannot find module 'koffi'\./,
      () => fs.mkdirSync(inFolder('node_modules')),
    ],
  ]) {
    it(`says once that ${fault}, with the cost and the fix, and still delivers raw frames`, async () => {
      prepare();
      const { warnings, encodings, rawHeight, preview, insisting, doctor } = await run();
      assert.equal(rawHeight, 32);
      assert.equal(warnings.length, 1);
      for (const [messages, cause, cost] of [
        [[warnings[0], insisting, doctor[0]], koffiCause, /package koffi .* more CPU/],
        [[encodings[0], preview, doctor[1]], sharpCause, /package sharp .* no picture files/],
      ]) {
        for (const message of messages)
          for (const part of [cause, cost, /npm install --include=optional/]) assert.match(message, part);
      }
      assert.match(encodings[1], /^this needs the package sharp, .* "gige doctor"\.$/);
    });
  }
});
