const assert = require('node:assert/strict');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { assertAllExact, takeFrames, untilState, useCameras } = require('../../support/cameras');
const { freePort } = require('../../support/ports');
const { untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

const STROBE = {
  routes: { optOut1: 'pulse1', pulse1: 'een' },
  pulses: { pulse1: { delay: '10us', width: '200us' } },
};

/** A program that streams from `address`, in a process of its own. */
async function startProgram(address, heartbeat = 3000) {
  const file = path.join(__dirname, 'streaming-program.js');
  const child = fork(file, [address, heartbeat], { execArgv: ['--require', file] });
  const ask = (request) => child.send(request) && once(child, 'message').then(([answer]) => answer);
  await once(child, 'message');
  return { child, ask, exited: once(child, 'exit') };
}

describe('recovery', () => {
  const { start, open, connect } = useCameras();

  it('restores settings, plans, levels and the stream after a power cycle', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { settings: { Width: 640, GainRaw: 10 } });
    await camera.write({ Width: 320, OffsetX: 300, GainRaw: 77 });
    await camera.configureGpio({ ...STROBE, routes: { ...STROBE.routes, optOut2: 'soft3' } });
    await camera.configureTrigger({ mode: 'edge', source: 'internal', rate: 40, exposure: '1ms' });
    await camera.setLevels({ soft3: true });
    const state = async () => [
      await camera.export(),
      await camera.readGpio(),
      (await simulator.statistics()).outputs.optOut2,
    ];
    const frames = [];
    camera.stream((frame) => frames.push(frame));
    await until(() => frames.length > 0);
    const wanted = await state();

    await simulator.powerCycle({ downMs: 50 });
    await until(() => camera.statistics().reconnects === 1 && camera.status.state === 'connected');
    frames.length = 0;
    await until(() => frames.length >= 3);
    await assertAllExact(simulator, frames);
    assert.deepEqual([frames[2].info.width, frames[2].info.offsetX], [320, 300]);
    assert.deepEqual(await state(), wanted);
  });

  it('streams again when the camera has kept later values that rule out its settings', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { settings: { Width: 656, GainRaw: 10 } });
    const warnings = [];
    camera.on('warning', (warning) => warnings.push(warning));
    await camera.write({ Width: 320, OffsetX: 200 });
    await simulator.setFaults({ unplugged: true });
    await untilState(camera, 'offline');
    await simulator.clearFaults();
    await untilState(camera, 'connected');
    assert.ifError(camera.status.error);
    const [{ info }] = await takeFrames(camera, 1);
    assert.deepEqual([info.width, info.offsetX, warnings], [320, 200, []]);
  });

  it('gives no frames from a spare that refuses the settings', async () => {
    const first = await start({ serial: 'FIRST', model: 'CB-030GE', port: await freePort() });
    const camera = await connect(first, { settings: { PixelFormat: 'BayerRG8' } });
    await camera.write({ Height: 100 });
    await first.close();
    await start({ serial: 'SPARE', model: 'CM-030GE', port: first.endpoint.port });
    await until(() => camera.info.serial === 'SPARE' && camera.status.state === 'connected');
    assert.equal(camera.status.setting, 'PixelFormat');
  });

  it('does not download the description again', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    const firstConnect = (await simulator.statistics()).commands;
    await simulator.powerCycle();
    await until(() => camera.statistics().reconnects === 1 && camera.status.state === 'connected');
    const secondConnect = (await simulator.statistics()).commands - firstConnect;
    assert.ok(secondConnect < firstConnect / 2, `${firstConnect} commands, then ${secondConnect}`);
  });

  it('restores a loaded user set, and what was written after it', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    await camera.write({ Height: 100, GainRaw: 5, UserSetSelector: 'UserSet2' });
    await camera.execute('UserSetSave');
    await camera.write({ Height: 300 });
    await camera.execute('UserSetLoad');
    await camera.write({ GainRaw: 9, UserSetSelector: 'UserSet1' });
    await simulator.powerCycle();
    await until(() => camera.statistics().reconnects === 1 && camera.status.state === 'connected');
    assert.deepEqual(await camera.read(['Height', 'GainRaw']), { Height: 100, GainRaw: 9 });
  });

  it('fails work at once while the cable is out, sends none of it later, and comes back', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    await camera.configureTrigger({ mode: 'edge', source: 'software' });
    await camera.snap();
    await simulator.setFaults({ unplugged: true });
    const early = await Promise.allSettled([camera.fire(), camera.fire(), camera.snap()]);
    assert.deepEqual(
      early.map(({ status }) => status),
      ['rejected', 'rejected', 'rejected'],
    );
    await untilState(camera, 'offline');
    for (const work of [camera.fire(), camera.snap(), camera.read('Width')]) {
      await assert.rejects(work, {
        code: 'GIGE_UNREACHABLE',
        message: /^CB-030GE 127\.0\.0\.1:\d+: no answer/,
      });
    }
    await simulator.clearFaults();
    await untilState(camera, 'connected');
    await assertAllExact(simulator, await camera.snap());
    assert.equal((await simulator.statistics()).triggers, 2);
  });

  it('blames the cable, and not the firewall, when it is pulled from a streaming camera', async () => {
    // In bursts, since a frame that stops halfway is waited for.
    const simulator = await start({ faults: { bursts: true } });
    const camera = await connect(simulator, { settings: { Width: 64, Height: 32 } });
    camera.stream(() => undefined);
    await until(() => camera.statistics().frames > 0);
    const changed = once(camera, 'status');
    await simulator.setFaults({ unplugged: true });
    const [{ state, error }] = await changed;
    assert.deepEqual([state, error.code], ['offline', 'GIGE_UNREACHABLE']);
  });

  it('does not repeat a trigger whose ack is lost, even on a camera that runs retries again', async () => {
    const simulator = await start({ generation: 'standard', faults: { rerunRetries: true } });
    const camera = await connect(simulator);
    await camera.configureTrigger({ mode: 'edge', source: 'software' });
    await camera.snap();
    await simulator.setFaults({ loseAcks: 1 });
    await assert.rejects(camera.fire(), { code: 'GIGE_TIMEOUT', message: /not repeated/ });
    await camera.read('Width');
    await until(() => camera.snap().catch(() => undefined));
    assert.equal((await simulator.statistics()).triggers, 3);
  });

  it('refuses a trigger that had to wait behind a slow command', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    await camera.configureTrigger({ mode: 'edge', source: 'software' });
    await camera.snap();
    await simulator.setFaults({ pendingAcks: 7 });
    const slow = camera.write({ GainRaw: 3 });
    await assert.rejects(camera.fire(), { code: 'GIGE_TIMEOUT', message: /would have been late/ });
    await simulator.clearFaults();
    await slow;
    await camera.read('Width');
    assert.equal((await simulator.statistics()).triggers, 1);
  });

  it('refuses a level that had to wait behind the end of a pulse', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    await camera.configureGpio({ routes: { optOut1: 'soft1', optOut2: 'soft2' } });
    const outputs = async () => (await simulator.statistics()).outputs;
    const before = await outputs();
    await camera.pulse({ line: 'soft1', width: '2s' });
    await simulator.setFaults({ pendingAcks: 15 });
    await untilStatistics(simulator, (now) => now.outputs.optOut1 === before.optOut1);
    await assert.rejects(camera.setLevels({ soft2: true }), { message: /would have been late/ });
    await simulator.clearFaults();
    assert.deepEqual(await outputs(), before);
  });

  it('joins a camera that was absent at first', async () => {
    const simulator = await start();
    await simulator.setPower(false);
    const camera = open({ address: simulator.address, settings: { Height: 100 } });
    const frames = takeFrames(camera, 1);
    await assert.rejects(camera.ready(), { code: 'GIGE_UNREACHABLE' });
    await simulator.setPower(true);
    assert.equal((await frames)[0].info.height, 100);
  });

  it('writes its settings again when the camera was too busy for them', async () => {
    const simulator = await start({ faults: { busy: true } });
    const camera = open({ address: simulator.address, settings: { Height: 100 } });
    const frames = takeFrames(camera, 1);
    await assert.rejects(camera.ready(), { code: 'GIGE_REFUSED', message: /busy/i });
    await simulator.clearFaults();
    assert.equal((await frames)[0].info.height, 100);
    assert.equal(camera.status.error, undefined);
  });

  it('sets up another camera that is put in its place', async () => {
    const first = await start({ serial: 'FIRST', port: await freePort() });
    const camera = await connect(first);
    await camera.write({ Height: 100 });
    await first.close();
    await start({ serial: 'SPARE', port: first.endpoint.port });
    const [{ info }] = await takeFrames(camera, 1);
    assert.deepEqual([info.camera.serial, info.height], ['SPARE', 100]);
  });

  for (const heldByOther of ['control', 'exclusive']) {
    it(`says that another program has ${heldByOther} access, and joins when it lets go`, async () => {
      const simulator = await start({ faults: { heldByOther } });
      const camera = open(simulator.address);
      await assert.rejects(camera.ready(), {
        code: 'GIGE_IN_USE',
        message: /controlled by (another|a) program/,
      });
      await simulator.clearFaults();
      await takeFrames(camera, 1);
    });
  }

  it('takes over from a run that was killed, once its heartbeat has run out', async () => {
    const simulator = await start();
    const { child, exited } = await startProgram(simulator.address);
    child.kill('SIGKILL');
    await exited;
    const frames = await takeFrames(open({ address: simulator.address, settings: { Width: 64 } }), 2);
    await assertAllExact(simulator, frames);
    assert.equal((await simulator.statistics()).heartbeatExpiries, 1);
  });

  it('releases the camera when the process exits', async () => {
    const simulator = await start();
    const { child, exited } = await startProgram(simulator.address);
    child.send('exit');
    await exited;
    const { controller, acquiring, heartbeatExpiries } = await simulator.statistics();
    assert.deepEqual([controller, acquiring, heartbeatExpiries], [undefined, false, 0]);
  });

  for (const thread of ['control', 'stream']) {
    it(`recovers from a crash of its ${thread} thread`, async () => {
      const simulator = await start();
      const { child, ask, exited } = await startProgram(simulator.address, 120_000);
      const answer = await ask(`crash ${thread}`).finally(() => child.send('exit'));
      await exited;
      assert.match(answer.error, /a worker thread ended unexpectedly/);
      assert.deepEqual([answer.width, answer.reconnects], [320, 1]);
      assert.equal((await simulator.statistics()).heartbeatExpiries, 0);
    });
  }

  it('does not take a stall of its stream thread for a stream that has stopped', async () => {
    const simulator = await start();
    const { child, ask, exited } = await startProgram(simulator.address);
    const { error } = await ask('stall stream').finally(() => child.send('exit'));
    await exited;
    assert.equal(error, undefined);
  });

  it('keeps control while the caller blocks for 10 s, and counts the frames that this cost', async () => {
    const simulator = await start();
    const { child, ask, exited } = await startProgram(simulator.address);
    const { statistics, received, skipped, lastId } = await ask('block').finally(() => child.send('exit'));
    await exited;
    assert.equal(statistics.reconnects, 0);
    assert.ok(statistics.lost.slowFlow > 100);
    assert.equal(received + skipped, lastId);
    const { controlGrants, heartbeatExpiries } = await simulator.statistics();
    assert.deepEqual([controlGrants, heartbeatExpiries], [1, 0]);
  });
});
