const assert = require('node:assert/strict');
const fs = require('node:fs');
const sharp = require('sharp');
const { connect, demosaic } = require('../../dist/lib');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { gige, startGige, useFolder } = require('../support/gige');
const { assertExact, useSimulators } = require('../support/simulator');

const SMALL = ['--set', 'Width=64', '--set', 'Height=48'];

describe('gige grab and simulate', () => {
  const start = useSimulators();
  const inFolder = useFolder();

  it('saves consecutive raw frames byte for byte, numbered, with progress when asked', async () => {
    const simulator = await start();
    const run = await gige(
      'grab',
      simulator.address,
      inFolder('a.raw'),
      '-n',
      '10',
      '--json',
      '--progress',
      ...SMALL,
    );
    const saved = run.json();
    assert.deepEqual(fs.readdirSync(inFolder()).slice(0, 2), ['a-01.raw', 'a-02.raw']);
    assert.deepEqual(
      saved.map(({ frame }) => frame.id - saved[0].frame.id),
      [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
    );
    for (const { file, frame } of saved) await assertExact(simulator, fs.readFileSync(file), frame);
    assert.match(run.stderr, /Saving: 1 of 10/);
  });

  it('encodes what the camera sees, under a name that no file has', async () => {
    const { address } = await start({ faults: { ramp: true } });
    fs.writeFileSync(inFolder('frame.png'), 'precious');
    const raw = await gige('grab', address, '-', ...SMALL);
    const run = await startGige(['grab', address, '--method', 'bilinear'], { cwd: inFolder() }).ended;
    assert.match(run.stdout, /^frame2.png {2}64 x 48 BayerRG8/);
    const expected = demosaic(
      raw.bytes,
      { width: 64, height: 48, pixelFormat: 'BayerRG8' },
      { method: 'bilinear' },
    );
    assert.deepEqual(await sharp(inFolder('frame2.png')).raw().toBuffer(), Buffer.from(expected));
    assert.equal(fs.readFileSync(inFolder('frame.png'), 'utf8'), 'precious');
  });

  it('on Ctrl-C releases the camera and leaves the old files as they were', async () => {
    const simulator = await start();
    fs.writeFileSync(inFolder('a-000001.raw'), 'precious');
    const run = startGige([
      'grab',
      simulator.address,
      inFolder('a.raw'),
      '-n',
      '100000',
      '--progress',
      ...SMALL,
    ]);
    await run.prints(/Saving/);
    run.kill('SIGINT');
    const { code, stderr } = await run.ended;
    assert.equal(code, 130);
    assert.doesNotMatch(stderr, /gige grab:|\n +at /);
    assert.equal(await simulator.readRegister(Register.ControlPrivilege), 0);
    assert.deepEqual(fs.readdirSync(inFolder()), ['a-000001.raw']);
  });

  it('replaces no file when a later one cannot be written', async () => {
    const { address } = await start();
    fs.writeFileSync(inFolder('a-1.raw'), 'precious');
    fs.mkdirSync(inFolder('a-2.raw'));
    const { code, stderr } = await gige('grab', address, inFolder('a.raw'), '-n', '2', ...SMALL);
    assert.equal(code, 7);
    assert.match(stderr, /a-2.raw: it is a folder/);
    assert.deepEqual(fs.readdirSync(inFolder()), ['a-1.raw', 'a-2.raw']);
    assert.equal(fs.readFileSync(inFolder('a-1.raw'), 'utf8'), 'precious');
  });

  it('ends quietly, and releases the camera, when its reader goes away', async () => {
    const simulator = await start();
    const run = startGige(['grab', simulator.address, '-', '-n', '100000', ...SMALL]);
    run.stdout.once('data', () => run.stdout.destroy());
    const { code, stderr } = await run.ended;
    assert.deepEqual([code, stderr], [0, '']);
    assert.equal(await simulator.readRegister(Register.ControlPrivilege), 0);
  });

  it('fires a software trigger for each frame', async () => {
    const simulator = await start({ generation: 'standard' });
    const trigger = ['--set', '{"TriggerMode": "On", "TriggerSource": "Software"}'];
    const run = await gige('grab', simulator.address, '-', '-n', '3', ...SMALL, ...trigger);
    assert.equal(run.bytes.length, 3 * 64 * 48, run.stderr);
    await simulator.statistics();
    assert.equal(simulator.frames.length, 3);
  });

  it('exits with 6 when no frame comes', async () => {
    const { address } = await start({ faults: { blockStream: true } });
    const run = await gige('grab', address, inFolder('a.raw'), '--timeout', '100', '--json');
    assert.equal(run.code, 6, run.stdout);
    assert.deepEqual(fs.readdirSync(inFolder()), []);
  });

  it('serves the model, generation and faults that it is given, until it is stopped', async () => {
    const options =
      '--model cm-030ge --port 0 --generation standard --name left --fault emptySerial,noTickRate=true';
    const server = startGige(['simulate', ...options.split(' ')]);
    try {
      const [, address] = await server.prints(/is ready on (\S+)\n/);
      const camera = await connect(address);
      const values = await camera.read(['PixelFormat', 'TriggerMode']).finally(() => camera.close());
      assert.deepEqual(values, { PixelFormat: 'Mono8', TriggerMode: 'Off' });
      assert.deepEqual(
        [camera.info.userName, camera.info.serial, camera.info.ticksPerSecond],
        ['left', '', 0],
      );

      const [second, typo] = await Promise.all([
        gige('simulate', '--address', address),
        gige('simulate', '--fault', 'paketLoss=1'),
      ]);
      assert.match(second.stderr, /already uses it/);
      assert.match(typo.stderr, /Did you mean packetLoss\?/);
    } finally {
      server.kill('SIGTERM');
    }
    assert.equal((await server.ended).code, 0);
  });
});
