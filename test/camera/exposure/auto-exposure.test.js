const assert = require('node:assert/strict');
const { AutoExposure } = require('../../../dist/lib/camera/exposure/auto-exposure');
const { parseExposureOptions } = require('../../../dist/lib/camera/exposure/options');
const { GuestCamera } = require('../../../dist/lib/camera/guest-camera');
const { toGrey8 } = require('../../../dist/lib/image');
const { useCameras, takeFrames, untilState } = require('../../support/cameras');
const { until } = require('../../support/until');

const STILL = { running: false, barrier: false };
const SMALL = { Width: 128, Height: 64, OffsetX: 256, OffsetY: 200 };

/** Of a new frame, in percent. */
async function brightnessOf(camera, crop) {
  const [{ pixels, info }] = await camera.snap();
  const grey = toGrey8({ ...info, pixels }, { crop });
  return grey.reduce((sum, value) => sum + value, 0) / grey.length / 2.55;
}

async function assertBrightness(camera, target, crop) {
  const brightness = await brightnessOf(camera, crop);
  assert.ok(Math.abs(brightness - target) < 3, `the brightness is ${brightness}`);
}

describe('auto exposure', () => {
  const { start, connect } = useCameras();
  async function cameraOf(options = {}, settings = {}) {
    const simulator = await start({ conveyor: STILL, ...options });
    return { simulator, camera: await connect(simulator, { settings: { ...SMALL, ...settings } }) };
  }

  for (const [generation, settings, bright] of [
    ['older', { PixelFormat: 'BayerRG10', PresetShutter: 'Shutter_10000' }, { GainRaw: 676 }],
    ['newer', { ExposureTime: 44 }, { GainRaw: 676 }],
    ['standard', { ExposureAuto: 'Continuous' }, { 'Gain[All]': 24 }],
  ]) {
    it(`reaches its target from dark and from saturated with the ${generation} names`, async () => {
      const { camera } = await cameraOf({ generation }, settings);
      assert.equal((await camera.autoExpose({ target: 40 })).reached, true);
      await assertBrightness(camera, 40);

      await camera.write({ ...bright, ExposureTime: '11 ms' });
      const region = { x: 0, y: 8, width: 32, height: 16 };
      const result = await camera.autoExpose({ target: 15, region });
      assert.deepEqual([result.reached, result.gain], [true, 0]);
      await assertBrightness(camera, 15, region);
    });
  }

  it('adds gain at the longest time, names a limit, and has its result restored after a power cycle', async () => {
    const { simulator, camera } = await cameraOf();
    const gained = await camera.autoExpose({ target: 30, maxExposure: '1ms' });
    assert.deepEqual([gained.reached, gained.exposureUs, gained.gain > 0], [true, 994, true]);
    const steps = camera.connection.journal.steps.size;
    const { reason, text, settings } = await camera.autoExpose({ maxExposure: '200us', maxGain: 10 });
    assert.equal(reason, 'too-dark');
    assert.match(text, /instead of 40 % is too dark, at the upper limit of 195 µs and GainRaw 10/);
    assert.equal(camera.connection.journal.steps.size, steps);

    await simulator.powerCycle();
    await until(() => camera.statistics().reconnects === 1);
    await untilState(camera, 'connected');
    assert.deepEqual(await camera.read(Object.keys(settings)), settings);
  });

  it('fires no trigger, takes no snap, and warns of a plan that holds an exposure', async () => {
    const { simulator, camera } = await cameraOf();
    camera.keep({ owner: 'the node', change: 'trigger', plan: { source: 'software', exposure: '100us' } });
    await assert.rejects(camera.autoExpose({ timeout: 50 }), {
      code: 'GIGE_TIMEOUT',
      message: /no frame within 50 ms.*software trigger.*fires none/,
    });
    assert.equal(simulator.frames.length, 0);

    let result;
    const keep = (outcome) => (result = outcome);
    camera.autoExpose({ target: 30, timeout: 60_000 }).then(keep, keep);
    let snaps = 0;
    for (; !result; snaps++) await camera.snap();
    await simulator.statistics();
    assert.deepEqual([result.reached, simulator.frames.length], [true, snaps]);
    assert.match(result.warnings[0], /the node sets its own exposure/);
  });

  it('says why it cannot work, and writes nothing then', async () => {
    const { camera } = await cameraOf();
    const before = await camera.read(['ShutterMode', 'ExposureTimeRaw']);
    await assert.rejects(
      camera.autoExpose({ region: '100, 0, 64, 64' }),
      /region .* outside the 128 x 64 frame/,
    );
    for (const [plan, message] of [
      [{ mode: 'pulse-width', source: 'optIn1' }, /pulse-width mode/],
      [{ source: 'software', steps: [{ exposure: '1ms' }] }, /in a sequence/],
    ]) {
      await camera.configureTrigger(plan);
      await assert.rejects(camera.autoExpose(), { code: 'GIGE_UNAVAILABLE', message });
    }
    assert.deepEqual(await camera.read(Object.keys(before)), before);
  });

  it('searches again when continuous after a miss in unsteady light, but rests at a limit', async () => {
    const time = { key: 'ExposureTime', unit: 'us', value: 1000, min: 10, max: 100_000 };
    // Until the first result, the light overshoots each correction. Then it stays as it is.
    let [light, writes, looks] = [1, 0, 0];
    const results = [];
    const host = {
      controls: async () => (looks++, { time: { ...time }, manual: {} }),
      async write({ ExposureTime }) {
        [time.value, looks] = [ExposureTime, 0];
        if (results.length === 0) light = (++writes % 2 ? 60 : 160) / ExposureTime;
      },
      stream(onFrame) {
        const info = { width: 8, height: 8, pixelFormat: 'Mono8' };
        const pixels = () => Buffer.alloc(64, Math.min(light * time.value, 255));
        const timer = setInterval(
          () => onFrame({ pixels: pixels(), info: { ...info, time: Date.now() } }),
          1,
        );
        return () => clearInterval(timer);
      },
      warnings: () => [],
    };
    const run = new AbortController();
    const running = new AutoExposure(host, parseExposureOptions(), run.signal).continuously((error, result) =>
      results.push(error ?? result.reached),
    );
    try {
      await until(() => results.length >= 2);
      light = 1e-4;
      // Only at rest does it look at the controls so often without a write.
      await until(() => results.length >= 4 && looks > 4);
    } finally {
      run.abort();
      await running;
    }
    assert.deepEqual(results, [false, true, false, false]);
  });

  it("follows others' settings and outlasts an outage when continuous, until it is stopped", async () => {
    const { simulator, camera } = await cameraOf();
    const reports = [];
    const running = camera.autoExposeContinuously({ target: 30 }, (error, result) =>
      reports.push(error ?? result),
    );
    const next = async () => (await until(() => reports.length > 0)) && reports.shift();
    assert.equal((await next()).reached, true);

    const guest = new GuestCamera({ address: simulator.address });
    await guest.ready();
    await assert.rejects(guest.autoExpose(), { code: 'GIGE_CONFLICT' }).finally(() => guest.close());

    await camera.write({ ExposureTime: 100, GainRaw: 50 });
    await simulator.powerCycle();
    await until(() => camera.statistics().reconnects === 1);
    await until(async () => (await next()).reached);
    await assertBrightness(camera, 30);
    assert.deepEqual(await camera.read('GainRaw'), { GainRaw: 0 });

    camera.stopAutoExposure();
    await running;
    await camera.write({ ExposureTime: 100 });
    await takeFrames(camera, 10);
    assert.deepEqual(await camera.read('ExposureTime'), { ExposureTime: 100 });
  });
});
