// Aravis as the host of our simulator.
const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { promisify } = require('node:util');
const { checksum } = require('../../dist/lib/simulator');
const { startGige, useFolder } = require('../support/gige');
const { describeInNamespace } = require('../support/namespace');
const { python } = require('../support/needs');
const { rawFrame, record } = require('../support/replays');
const { untilStatistics, useSimulators } = require('../support/simulator');

describeInNamespace('Aravis with our simulator', __filename, ['aravis', 'aravis-python'], () => {
  const start = useSimulators();
  const inFolder = useFolder();

  it('takes whole frames with arv-camera-test', async () => {
    const simulator = await start({ port: 3956 });
    const aravis = spawn('arv-camera-test-0.8', ['-n', '127.0.0.1', '-a'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(aravis, 'close');
    let output = '';
    aravis.stdout.on('data', (text) => (output += text));
    await untilStatistics(simulator, ({ frames }) => frames >= 90).finally(() => aravis.kill('SIGINT'));
    await closed;
    assert.match(output, /payload += 324064 bytes/);
    // How many a busy machine lets it finish says nothing of the camera.
    assert.match(output, /n_completed_buffers += [1-9]/);
    assert.match(output, /n_size_mismatch_errors += 0/);
  });

  it('reads both parts of a multi-part payload', async () => {
    const simulator = await start({
      port: 3956,
      generation: 'standard',
      model: 'CM-030GE',
      faults: { multiPart: true },
    });
    const { stdout } = await promisify(execFile)(python, [path.join(__dirname, 'aravis-multi-part.py')]);
    const range = Buffer.from(Uint16Array.from({ length: 100 * 50 }, (_, index) => index).buffer);
    const frames = JSON.parse(stdout);
    await simulator.statistics();
    assert.equal(frames.length, 5);
    for (const { id, parts } of frames) {
      assert.deepEqual(parts, [
        { componentId: 1, pixelFormat: 0x01080001, size: [100, 50], crc: simulator.frames[id - 1].crc },
        { componentId: 4, pixelFormat: 0x011000b8, size: [100, 50], crc: checksum(range) },
      ]);
    }
  });

  it('gets the bytes of a recording from gige simulate --replay', async () => {
    const recorded = [1, 2, 3].map((seed) => rawFrame(seed, 'BayerGB12Packed', 12, 102, 51));
    for (const { frame } of recorded) Object.assign(frame, { offsetX: 8, offsetY: 2 });
    record(inFolder(), recorded);
    const simulator = startGige(['simulate', '--replay', inFolder(), '--rate', '30']);
    try {
      await simulator.prints(/is ready/);
      const { stdout, stderr } = await promisify(execFile)(python, [
        path.join(__dirname, 'aravis-replay.py'),
        '5',
      ]);
      const { format, frames } = JSON.parse(stdout);
      assert.deepEqual([format, frames.length, stderr], ['BayerGB12Packed', 5, '']);
      for (const { id, ...frame } of frames) {
        const crc = checksum(recorded[(id - 1) % recorded.length].pixels);
        assert.deepEqual(frame, { region: [8, 2, 102, 51], pixelFormat: 0x010c002c, crc });
      }
    } finally {
      simulator.kill('SIGINT');
      await simulator.ended;
    }
  });

  for (const generation of ['older', 'newer', 'standard']) {
    for (const model of ['CB-030GE', 'CM-030GE']) {
      it(`reads every feature and exact frames: ${generation} ${model}`, async () => {
        const simulator = await start({
          port: 3956,
          generation,
          model,
          faults: { zippedXml: model === 'CM-030GE' },
        });
        const { stdout, stderr } = await promisify(execFile)(python, [
          path.join(__dirname, 'aravis-simulator.py'),
        ]);
        const { values, errors, frames } = JSON.parse(stdout);
        assert.deepEqual([errors, stderr], [{}, '']);
        assert.deepEqual(
          [values.Width, values.PayloadSize, values.DeviceID],
          ['656', '324064', simulator.serial],
        );
        await simulator.statistics();
        for (const { id, crc } of frames) assert.equal(crc, simulator.frames[id - 1].crc);
        const { width, height, exposureNs } = simulator.frames[0];
        assert.deepEqual(
          [width, height, Math.round(exposureNs / 1e4)],
          [320, 100, generation === 'standard' ? 100 : 99],
        );
        const rate = (1e9 * (frames[9].id - frames[0].id)) / (frames[9].ns - frames[0].ns);
        assert.equal(rate.toFixed(1), generation === 'standard' ? '394.0' : '90.5');
      });
    }
  }
});
