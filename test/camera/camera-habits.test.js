// Healthy cameras that are slow, early or unusual in what they send. All run with default settings.
const assert = require('node:assert/strict');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { assertAllExact, assertNoneLost, takeFrames, useCameras } = require('../support/cameras');
const { untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');

const SOFTWARE = { mode: 'edge', source: 'software', exposure: '100us' };
const HARDWARE = { mode: 'edge', source: 'optIn2', exposure: '100us' };
/** Frames of which any socket buffer holds dozens. */
const SMALL = { settings: { Width: 64, Height: 32 } };
/** About a hundred packets. */
const LINES = { packetSize: 1500, settings: { Width: 320, Height: 456 } };
/**
 * A whole image waits only 0.1 s for its trailer, and in a burst no stall of the simulator parts the two. The delay
 * keeps a burst from ending during the readout, when the camera would ignore the next trigger.
 */
const PROMPT_TRAILER = { bursts: true, frameDelay: 12 };
const NO_LOSS = { network: 0, socketBuffer: 0, slowFlow: 0 };

describe('camera habits', () => {
  const { start, connect } = useCameras();

  async function connected(faults, options = SMALL, simulatorOptions = {}) {
    const simulator = await start({ faults, ...simulatorOptions });
    const camera = await connect(simulator, options);
    const errors = [];
    camera.on('status', ({ error }) => error && errors.push(error.message));
    return { simulator, camera, errors };
  }

  describe('slow frames', () => {
    for (const [name, faults] of Object.entries({
      'takes 3 s': { slowFrames: 3000 },
      'pauses halfway for 3 s': { framePause: 3000 },
    })) {
      it(`streams a frame that ${name}, with no restart and few resend requests`, async () => {
        const { simulator, camera, errors } = await connected(faults, LINES);
        const frames = await takeFrames(camera, 1);
        await assertAllExact(simulator, frames);
        assert.deepEqual([frames[0].info.id, errors], [1, []]);
        const { resends } = camera.statistics();
        assert.ok(resends <= 25, `${resends} packets were asked for`);
      });
    }

    it('lets a snap wait beyond its default time-out while packets arrive', async () => {
      const { simulator, camera } = await connected({ slowFrames: 5600 }, LINES);
      await camera.configureTrigger(SOFTWARE);
      await assertAllExact(simulator, await camera.snap());
    });

    it("lets a snap wait while a line-scan camera's belt stands", async () => {
      const { simulator, camera } = await connected({ xml: 'lineScan', framePause: 5600 }, LINES);
      await camera.configureTrigger(SOFTWARE);
      await assertAllExact(simulator, await camera.snap());
    });

    it('lets a snap of a free-running camera wait for a belt that stood when it was asked for', async () => {
      const { simulator, camera } = await connected({ xml: 'lineScan', framePause: 7000 }, LINES);
      const stop = camera.stream(() => undefined);
      await until(() => camera.statistics().packets > 50, 'half a frame');
      await simulator.setFaults({ framePause: 0 });
      await assertAllExact(simulator, await camera.snap().finally(stop));
    });

    it('keeps to a time-out that the caller gave', async () => {
      const { camera } = await connected({ slowFrames: 20_000 }, LINES);
      await camera.configureTrigger(SOFTWARE);
      await assert.rejects(camera.snap({ timeoutMs: 200 }), { code: 'GIGE_TIMEOUT' });
    });

    it('lets a long exposure end before a recipe pauses the stream', async () => {
      const { simulator, camera } = await connected({}, SMALL, { generation: 'standard' });
      await camera.configureTrigger({ ...SOFTWARE, exposure: '1.2s' });
      const snap = camera.snap();
      await untilStatistics(simulator, ({ triggers }) => triggers === 1);
      await camera.read('Height');
      await camera.write({ Width: 32 });
      assert.equal((await snap)[0].info.width, 64);
    });
  });

  it('waits for a camera that holds its stream lock for a while after the stop', async () => {
    const { camera } = await connected({ slowUnlock: 300 }, SMALL, { generation: 'standard' });
    await camera.snap();
    assert.deepEqual(await camera.write({ Width: 32 }), { Width: 32 });
    assert.equal((await camera.snap())[0].info.width, 32);
  });

  describe('a leader that leaves before the trigger', () => {
    it('gives each software snap its frame, dated by its data', async () => {
      const { simulator, camera } = await connected({ earlyLeader: true });
      await camera.configureTrigger(SOFTWARE);
      for (let id = 1; id <= 5; id++) {
        const before = Date.now();
        const frames = await camera.snap();
        await assertAllExact(simulator, frames);
        assert.equal(frames[0].info.id, id);
        assert.ok(frames[0].info.time >= before - 2);
      }
      assert.deepEqual(camera.statistics().lost, NO_LOSS);
    });

    it('fails the snap whose frame is damaged', async () => {
      const { camera } = await connected({ ...PROMPT_TRAILER, earlyLeader: true, errorFrames: 1 });
      await camera.configureTrigger(SOFTWARE);
      await assert.rejects(camera.snap(), { code: 'GIGE_FRAME_LOST' });
    });

    it('gives no snap a frame whose exposure had begun', async () => {
      const { simulator, camera } = await connected({ earlyLeader: true }, SMALL, { generation: 'standard' });
      await camera.configureTrigger({ mode: 'edge', source: 'Line2', exposure: '1s' });
      camera.arm();
      await untilStatistics(simulator, ({ acquiring }) => acquiring);
      const first = await simulator.pulseInput('optIn2', '50us');
      await untilStatistics(simulator, ({ ns }) => ns > first + 0.5e9);
      const snap = camera.snap({ timeoutMs: 30_000 });
      await until(() => camera.statistics().frames === 1);
      await simulator.pulseInput('optIn2', '50us');
      assert.equal((await snap)[0].info.id, 2);
    });

    it('gives each hardware snap its frame', async () => {
      const { simulator, camera } = await connected({ earlyLeader: true });
      await camera.configureTrigger(HARDWARE);
      camera.arm();
      for (let id = 1; id <= 3; id++) {
        // A packet that was late has been asked for again, and counts twice.
        await until(() => camera.statistics().packets >= 3 * id - 2, 'the leader');
        const snap = camera.snap();
        await camera.read('Width');
        await simulator.pulseInput('optIn2', '50us');
        assert.equal((await snap)[0].info.id, id);
      }
    });
  });

  describe('a camera that is not always ready for a trigger', () => {
    const BUSY = { busyAfterStart: 300, busyAfterFrame: 80 };

    it('is triggered by snaps only when it says that it is', async () => {
      const { simulator, camera } = await connected(BUSY, SMALL, { generation: 'standard' });
      await camera.configureTrigger(SOFTWARE);
      const snaps = await Promise.all([camera.snap(), camera.snap({ count: 2 })]);
      assert.deepEqual(
        snaps.flat().map(({ info }) => info.id),
        [1, 2, 3],
      );
      assert.equal((await simulator.statistics()).ignoredTriggers, 0);
    });

    it('is fired only when it says that it is', async () => {
      const { simulator, camera } = await connected({ busyAfterFrame: 80 }, SMALL, {
        generation: 'standard',
      });
      await camera.configureTrigger(SOFTWARE);
      await camera.snap();
      await camera.fire();
      await camera.execute('TriggerSoftware');
      const { triggers, ignoredTriggers } = await simulator.statistics();
      assert.deepEqual([triggers, ignoredTriggers], [3, 0]);
    });

    it('fails with that cause, and sends no trigger, if it stays busy', async () => {
      const { simulator, camera } = await connected({ busyAfterFrame: 60_000 }, SMALL, {
        generation: 'standard',
      });
      await camera.configureTrigger(SOFTWARE);
      await camera.snap();
      await assert.rejects(camera.snap({ timeoutMs: 100 }), { code: 'GIGE_TIMEOUT', message: /not ready/ });
      await assert.rejects(camera.fire(), { code: 'GIGE_TIMEOUT', message: /not sent/ });
      assert.equal((await simulator.statistics()).ignoredTriggers, 0);
    });
  });

  describe('triggers on FrameBurstStart', () => {
    it('keeps the trigger on when the plan is applied again', async () => {
      const { camera } = await connected({ xml: 'burstTrigger' }, SMALL, { generation: 'standard' });
      for (let round = 0; round < 3; round++) {
        await camera.configureTrigger(SOFTWARE);
        assert.deepEqual(await camera.read('TriggerMode'), { TriggerMode: 'On' });
      }
      assert.equal((await camera.snap()).length, 1);
    });

    it('does not restart a camera that waits for one', async () => {
      const settings = { 'TriggerSource[FrameBurstStart]': 'Line2', 'TriggerMode[FrameBurstStart]': 'On' };
      const options = { settings: { ...SMALL.settings, ...settings } };
      const { simulator, camera, errors } = await connected({ xml: 'twoTriggers' }, options, {
        generation: 'standard',
      });
      const frames = takeFrames(camera, 1);
      const { ns } = await untilStatistics(simulator, ({ acquiring }) => acquiring);
      await untilStatistics(simulator, (now) => now.ns > ns + 3e9);
      await simulator.pulseInput('optIn2', '50us');
      assert.deepEqual([(await frames).length, errors], [1, []]);
    });
  });

  describe('what a leader, a trailer and a status say', () => {
    for (const errorStatus of [0x8fff, 0xc001, 0x800c]) {
      it(`counts a frame with the status 0x${errorStatus.toString(16)} as lost`, async () => {
        const { simulator, camera } = await connected({ ...PROMPT_TRAILER, errorStatus, noResend: true });
        await camera.configureTrigger(SOFTWARE);
        await simulator.setFaults({ errorFrames: 1 });
        await assert.rejects(camera.snap(), { code: 'GIGE_FRAME_LOST', message: /the camera reported/ });
        await assertAllExact(simulator, await camera.snap());
        assert.equal(camera.statistics().lost.network, 1);
      });
    }

    for (const chunks of ['off', 'image', 'chunk', 'extended']) {
      it(`gives the lines that were taken, and finds the image behind the chunks: ${chunks}`, async () => {
        const { simulator, camera } = await connected({ chunks, imageChunkLast: true, missingLines: 10 });
        const frames = await takeFrames(camera, 3);
        await assertAllExact(simulator, frames);
        assert.deepEqual([frames[0].info.height, frames[0].pixels.length], [22, 64 * 22]);
        assert.equal(frames[0].info.chunks?.ChunkWidth, chunks === 'off' ? undefined : 64);
      });
    }

    for (const swapBytes of [false, true]) {
      it(`swaps the pixels once where the camera calls them big-endian, with swapBytes ${swapBytes}`, async () => {
        const options = { swapBytes, settings: { ...SMALL.settings, PixelFormat: 'BayerRG10' } };
        const { simulator, camera } = await connected({ bigEndianBit: true, chunks: 'chunk' }, options);
        await assertAllExact(simulator, await takeFrames(camera, 2));
      });
    }

    it('names a private format code as the description does', async () => {
      const { simulator, camera } = await connected({ xml: 'privateFormats' });
      const frames = await takeFrames(camera, 2);
      await assertAllExact(simulator, frames);
      assert.equal(frames[0].info.pixelFormat, 'BayerRG8');
    });

    for (const blockIds of ['throughZero', 'restarting', 'jumping', 'constant']) {
      it(`delivers every frame and counts none as lost with block ids that are ${blockIds}`, async () => {
        const { simulator, camera } = await connected({
          blockIds,
          firstBlockId: blockIds === 'throughZero' ? 65_530 : 40_000,
        });
        const frames = await takeFrames(camera, 20);
        const records = await assertAllExact(simulator, frames);
        assert.deepEqual(records, simulator.frames.slice(0, 20));
        assert.equal(camera.statistics().lost.network, 0);
      });
    }

    it('tells the first jump in the ids from a loss, although the camera is slow to answer', async () => {
      const { simulator, camera } = await connected({ blockIds: 'jumping' });
      await simulator.setFaults({ ackDelay: 50 });
      await takeFrames(camera, 8);
      assert.equal(camera.statistics().lost.network, 0);
    });

    it('counts the first frames of a stream as lost once it knows that the ids began again', async () => {
      const { simulator, camera } = await connected({});
      await takeFrames(camera, 6);
      await untilStatistics(simulator, ({ streamOpen }) => !streamOpen);
      await simulator.setFaults({ loseFrames: 2 });
      await takeFrames(camera, 1);
      assert.equal(camera.statistics().lost.network, 2);
    });
  });

  describe('multi-part payloads', () => {
    it('gives the first image as the frame, and all parts as components', async () => {
      const faults = { multiPart: true, linePadding: 4, missingLines: 6, packetLoss: 0.02, reorder: 0.05 };
      const { simulator, camera } = await connected(faults, {
        packetSize: 1500,
        settings: { Width: 100, Height: 56 },
      });
      const frames = await takeFrames(camera, 10);
      await assertAllExact(simulator, frames);
      assertNoneLost(camera, frames);
      const range = Buffer.from(Uint16Array.from({ length: 100 * 50 }, (_, index) => index).buffer);
      for (const { pixels, info, components } of frames) {
        assert.deepEqual(components[0], { pixels, info });
        assert.deepEqual(components.slice(1), [
          { pixels: range, info: { ...info, pixelFormat: 'Coord3D_C16', componentId: 4 } },
        ]);
      }
    });

    it('are switched off again for the next program', async () => {
      const { simulator, camera } = await connected({ multiPart: true });
      assert.equal(await camera.readRegister(Register.StreamChannelConfig), 0x40);
      await camera.close();
      const reader = await connect(simulator, { readOnly: true });
      assert.equal(await reader.readRegister(Register.StreamChannelConfig), 0);
    });
  });
});
