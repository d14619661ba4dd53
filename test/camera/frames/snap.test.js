const assert = require('node:assert/strict');
const { assertAllExact, useCameras } = require('../../support/cameras');
const { untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

const SOFTWARE = { mode: 'edge', source: 'software', exposure: '100us' };
const HARDWARE = { mode: 'edge', source: 'optIn2', exposure: '100us' };
/** Frames that fit Linux's default socket buffer, so that a stall of the machine loses none. */
const SMALL = { settings: { Width: 64 } };

const READOUT_MS = 12;

const outcome = (snap) =>
  snap.then(
    (frames) => frames.map(({ info }) => info.id).join(),
    ({ code }) => code,
  );

describe('snap', () => {
  const { start, connect } = useCameras();

  async function triggered(plan, faults, { isArmed = true } = {}) {
    // In a burst no stall of the simulator parts a leader from its data, which would make its stamp look early.
    // The delay keeps a burst from ending during the readout, when the camera would ignore the next trigger.
    const frameDelay = plan === SOFTWARE ? READOUT_MS : 0;
    const simulator = await start({ faults: { bursts: true, frameDelay, ...faults } });
    const camera = await connect(simulator, SMALL);
    await camera.configureTrigger(plan);
    if (isArmed) {
      camera.arm();
      await untilStatistics(simulator, ({ acquiring }) => acquiring);
    }
    /** One edge on the input, and the wait until the camera can take the next. */
    const trigger = async () => {
      const before = await simulator.statistics();
      await simulator.pulseInput('optIn2', '50us');
      await untilStatistics(simulator, ({ frames, ns }) => frames > before.frames && ns > before.ns + 25e6);
      // The exposure's event comes through the control thread, ahead of this answer.
      await camera.read('Width');
    };
    return { simulator, camera, trigger };
  }

  for (const [name, faults] of Object.entries({
    'a healthy camera': {},
    'frames that wait in the camera': { frameDelay: 60 },
    'old frames at the start of acquisition': { staleFrames: 4 },
    'a clock of unknown rate, and frames that wait': { noTickRate: true, frameDelay: 250 },
  })) {
    it(`gives a free-running frame whose exposure began after the call, with ${name}`, async () => {
      const simulator = await start({ faults });
      const camera = await connect(simulator, SMALL);
      for (let round = 0; round < 6; round++) {
        const { ticks } = await simulator.statistics();
        const [record] = await assertAllExact(simulator, await camera.snap());
        assert.ok(BigInt(record.exposureStartTicks) >= BigInt(ticks), `round ${round}`);
      }
    });
  }

  it('names the readout trigger when a delayed frame is never released', async () => {
    const { camera } = await triggered({ ...SOFTWARE, mode: 'delayed-readout' });
    await assert.rejects(camera.snap({ timeoutMs: 50 }), {
      code: 'GIGE_TIMEOUT',
      message: /trigger 1 releases/,
    });
  });

  it('passes over old frames that a triggered camera had queued', async () => {
    const simulator = await start({ faults: { staleFrames: 3 } });
    const camera = await connect(simulator, SMALL);
    await camera.configureTrigger(SOFTWARE);
    const { ticks } = await simulator.statistics();
    const [record] = await assertAllExact(simulator, await camera.snap());
    assert.ok(BigInt(record.exposureStartTicks) >= BigInt(ticks));
  });

  it('gives queued free-running snaps a frame each, in order, and stops the stream afterwards', async () => {
    const simulator = await start();
    const camera = await connect(simulator, SMALL);
    const ids = (await Promise.all(Array.from({ length: 20 }, () => outcome(camera.snap())))).map(Number);
    assert.ok(
      ids.every((id, index) => index === 0 || id > ids[index - 1]),
      ids.join(),
    );
    await untilStatistics(simulator, ({ acquiring }) => !acquiring);
  });

  it('fires one software trigger for each frame of each burst', async () => {
    const { simulator, camera } = await triggered(SOFTWARE);
    const snaps = [2, 1, 3].map((count) => outcome(camera.snap({ count })));
    assert.deepEqual(await Promise.all(snaps), ['1,2', '3', '4,5,6']);
    assert.equal((await simulator.statistics()).triggers, 6);
  });

  it('fails only the snap whose software-triggered frame is broken or lost', async () => {
    const { simulator, camera } = await triggered(SOFTWARE);
    assert.equal(await outcome(camera.snap()), '1');
    await simulator.setFaults({ breakFrames: 1 });
    assert.deepEqual(await Promise.all([camera.snap(), camera.snap()].map(outcome)), [
      'GIGE_FRAME_LOST',
      '3',
    ]);
    await simulator.setFaults({ loseFrames: 1 });
    const snaps = [camera.snap({ timeoutMs: 100 }), camera.snap()];
    assert.deepEqual(await Promise.all(snaps.map(outcome)), ['GIGE_TIMEOUT', '5']);
  });

  it('gives no snap the frame of one that was cancelled', async () => {
    const { simulator, camera } = await triggered(SOFTWARE, { frameDelay: 400 });
    await camera.snap();
    const consumer = {};
    const cancelled = outcome(camera.snap({ consumer }));
    const { ns } = await untilStatistics(simulator, ({ triggers }) => triggers === 2);
    await untilStatistics(simulator, (now) => now.ns > ns + 25e6);
    camera.cancelSnaps(consumer);
    await cancelled;
    assert.equal(await outcome(camera.snap()), '3');
  });

  for (const leaderPause of [0, 200]) {
    it(`fails the first hardware-triggered snap when the stream's first frame is lost, and data lags by ${leaderPause} ms`, async () => {
      const { simulator, camera, trigger } = await triggered(HARDWARE, { loseFrames: 1 });
      const snaps = [1, 2].map(() => outcome(camera.snap({ timeoutMs: 30_000 })));
      await camera.read('Width');
      await trigger();
      await simulator.setFaults({ leaderPause });
      await trigger();
      assert.deepEqual(await Promise.all(snaps), ['GIGE_FRAME_LOST', '2']);
    });
  }

  it('blames the lost first frame only once when the snaps themselves start the stream', async () => {
    const { simulator, camera, trigger } = await triggered(HARDWARE, { loseFrames: 1 }, { isArmed: false });
    const snaps = [1, 2].map(() => outcome(camera.snap({ timeoutMs: 30_000 })));
    await untilStatistics(simulator, ({ acquiring }) => acquiring);
    await camera.read('Width');
    for (let edge = 0; edge < 2; edge++) await trigger();
    assert.deepEqual(await Promise.all(snaps), ['GIGE_FRAME_LOST', '2']);
  });

  it('keeps a triggered frame when a recipe pauses the stream right behind it', async () => {
    const { camera } = await triggered(SOFTWARE);
    for (const Width of [320, 640, 160]) {
      const [[frame]] = await Promise.all([
        camera.snap(),
        camera.read('Height').then(() => camera.write({ Width })),
      ]);
      assert.ok(frame.pixels.length > 0);
    }
  });

  it('waits for a hardware trigger, and takes no frame from before the call', async () => {
    const { simulator, camera, trigger } = await triggered(HARDWARE, { frameDelay: 1500 });
    await trigger();
    const { ns } = await simulator.statistics();
    await untilStatistics(simulator, (now) => now.ns > ns + 1e9);
    const snap = outcome(camera.snap({ timeoutMs: 30_000 }));
    await trigger();
    assert.equal(await snap, '2');
  });

  for (const fault of ['breakFrames', 'loseFrames']) {
    it(`shifts no hardware-triggered snap after ${fault}`, async () => {
      const { simulator, camera, trigger } = await triggered(HARDWARE);
      const snaps = [1, 2, 1].map((count) => outcome(camera.snap({ count, timeoutMs: 30_000 })));
      await trigger();
      await simulator.setFaults({ [fault]: 1 });
      for (let edge = 0; edge < 3; edge++) await trigger();
      assert.deepEqual(await Promise.all(snaps), ['1', 'GIGE_FRAME_LOST', '4']);
    });
  }

  it('shifts no hardware-triggered snap after a long gap, when each was asked for at its own time', async () => {
    const { simulator, camera, trigger } = await triggered(HARDWARE);
    await trigger();
    await until(() => camera.statistics().frames === 1);
    const snaps = [];
    for (let index = 0; index < 6; index++) {
      snaps.push(outcome(camera.snap({ timeoutMs: 30_000 })));
      await camera.read('Width');
    }
    await simulator.setFaults({ loseFrames: 5 });
    for (let edge = 0; edge < 6; edge++) await trigger();
    for (const snap of snaps.slice(0, 5)) assert.equal(await snap, 'GIGE_FRAME_LOST');
    assert.equal(await snaps[5], '7');
  });

  it('sends no trigger for snaps whose time ran out while no frames came', async () => {
    const { simulator, camera } = await triggered(SOFTWARE);
    await camera.snap();
    await simulator.setFaults({ blockStream: true });
    const snaps = Array.from({ length: 10 }, () => outcome(camera.snap({ timeoutMs: 50 })));
    assert.deepEqual(await Promise.all(snaps), Array(10).fill('GIGE_TIMEOUT'));
    assert.equal((await simulator.statistics()).triggers, 3);
    await simulator.clearFaults();
    await assertAllExact(simulator, await camera.snap());
  });

  it('does not blame the next snap for the frame that an earlier one timed out on', async () => {
    const { simulator, camera, trigger } = await triggered(HARDWARE);
    await trigger();
    await until(() => camera.statistics().frames === 1);
    await simulator.setFaults({ loseFrames: 1 });
    const first = outcome(camera.snap({ timeoutMs: 50 }));
    await trigger();
    assert.equal(await first, 'GIGE_TIMEOUT');
    const second = outcome(camera.snap({ timeoutMs: 30_000 }));
    await trigger();
    assert.equal(await second, '3');
  });

  describe('when it is not plain whose hardware-triggered frame was lost', () => {
    const waiting = (camera) => [1, 2].map(() => outcome(camera.snap({ timeoutMs: 30_000 })));
    const CASES = {
      async 'an earlier snap timed out for want of a trigger'({ simulator, camera, trigger }) {
        assert.equal(await outcome(camera.snap({ timeoutMs: 20 })), 'GIGE_TIMEOUT');
        const snaps = waiting(camera);
        await camera.read('Width');
        await simulator.setFaults({ loseFrames: 1 });
        for (let edge = 0; edge < 2; edge++) await trigger();
        return { snaps, right: ['GIGE_FRAME_LOST', '3'] };
      },
      async 'the camera was triggered with no snap waiting'({ simulator, camera, trigger }) {
        await simulator.setFaults({ loseFrames: 1 });
        await trigger();
        const snaps = waiting(camera);
        await camera.read('Width');
        for (let edge = 0; edge < 2; edge++) await trigger();
        return { snaps, right: ['3', '4'] };
      },
      async 'its snap timed out while others waited behind it'({ simulator, camera, trigger }) {
        await simulator.setFaults({ loseFrames: 1 });
        const [first, snaps] = [outcome(camera.snap({ timeoutMs: 1500 })), waiting(camera)];
        await camera.read('Width');
        await trigger();
        assert.equal(await first, 'GIGE_TIMEOUT');
        for (let edge = 0; edge < 2; edge++) await trigger();
        return { snaps, right: ['3', '4'] };
      },
    };
    for (const [name, act] of Object.entries(CASES)) {
      for (const noEvents of [false, true]) {
        it(`${noEvents ? 'fails the snaps' : "asks the camera's events"}: ${name}`, async () => {
          const station = await triggered(HARDWARE, { noEvents });
          await station.trigger();
          await until(() => station.camera.statistics().frames === 1);
          const { snaps, right } = await act(station);
          assert.deepEqual(await Promise.all(snaps), noEvents ? right.map(() => 'GIGE_FRAME_LOST') : right);
        });
      }
    }

    it('shows the user neither the events that it asked for nor their switch, unless the user asks too', async () => {
      const { simulator, camera, trigger } = await triggered(HARDWARE);
      const names = [];
      camera.on('event', ({ name }) => names.push(name));
      await trigger();
      await until(() => camera.statistics().frames === 1);
      assert.equal((await simulator.statistics()).events, 1);
      assert.notEqual((await camera.export())['EventNotification[ExposureStart]'], 'GigEVisionEvent');
      assert.deepEqual(names, []);
      await camera.write({ 'EventNotification[ExposureStart]': 'GigEVisionEvent' });
      await trigger();
      assert.equal(await until(() => names[0]), 'ExposureStart');
    });
  });

  it('times out with the cause when no hardware trigger comes', async () => {
    const { camera } = await triggered(HARDWARE);
    await assert.rejects(camera.snap({ timeoutMs: 30 }), {
      code: 'GIGE_TIMEOUT',
      message: /^CB-030GE .*: no frame came within 30 ms\. The camera waits for a hardware trigger/,
    });
  });

  it('fails waiting snaps when the camera is closed, and refuses bad options', async () => {
    const { camera } = await triggered(HARDWARE);
    await assert.rejects(camera.snap({ count: 0 }), { code: 'GIGE_BAD_OPTION' });
    const snap = outcome(camera.snap());
    await camera.read('Width');
    await camera.close();
    assert.equal(await snap, 'GIGE_CLOSED');
  });
});
