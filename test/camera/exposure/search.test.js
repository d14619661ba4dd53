// The control law of auto exposure, on a model of a sensor.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { DriftWatch } = require('../../../dist/lib/camera/exposure/drift');
const { parseExposureOptions } = require('../../../dist/lib/camera/exposure/options');
const { ExposureRange } = require('../../../dist/lib/camera/exposure/range');
const { ExposureSearch, LAG_FRAMES, toleranceOf } = require('../../../dist/lib/camera/exposure/search');

const SEED = { seed: 16, numRuns: 1000 };
const TIME = { key: 'ExposureTime', unit: 'us', value: 1000, min: 20, max: 1e7 };
const GAIN = { key: 'Gain', unit: 'dB', value: 0, min: 0, max: 24 };
/** Each with the factor that a value amplifies by. */
const GAINS = {
  none: [undefined, () => 1],
  decibels: [GAIN, (gain) => 10 ** (gain / 20)],
  steps: [{ key: 'GainRaw', min: -89, max: 676, step: 1 }, (gain) => 10 ** ((gain * 0.0358) / 20)],
  factor: [{ key: 'Gain', min: 1, max: 4 }, (gain) => gain],
  coarse: [{ key: 'GainRaw', min: 0, max: 7, step: 1 }, (gain) => 2 ** gain],
};

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((at) => min + ((max - min) * at) / 1000);
const cameras = fc.record({
  gainKind: fc.constantFrom(...Object.keys(GAINS)),
  step: fc.constantFrom(undefined, 1, 20),
  /** The time at which the scene's mean is white, as a power of ten. */
  whiteAt: between(1, 6.5),
  /** The scene's brightest part against its mean. */
  contrast: fc.constantFrom(1, 1.5, 4),
  black: between(0, 4),
  gamma: fc.constantFrom(1, 1, 0.45),
  timeLag: fc.integer({ min: 0, max: LAG_FRAMES }),
  gainLag: fc.integer({ min: 0, max: LAG_FRAMES }),
  noise: fc.array(between(-0.1, 0.1), { minLength: 7, maxLength: 7 }),
  target: between(10, 85),
  start: fc.record({ time: between(1.4, 7), gain: fc.constantFrom(0, 0, 0.5, 1) }),
  maxExposure: fc.constantFrom(undefined, '2ms', '1s'),
});

/** Runs a search. `lightAt(frame)` multiplies the scene's light. */
function run(camera, lightAt = () => 1) {
  const { gainKind, step, whiteAt, contrast, black, gamma, timeLag, gainLag, noise, target, start } = camera;
  const [gain, factorOf] = GAINS[gainKind];
  const brightnessOf = (setting, light = 1) => {
    const mean = (light * setting.time * factorOf(setting.gain)) / 10 ** whiteAt;
    const parts = [contrast, 1, 1, 1 / contrast].map((part) => Math.min(1, mean * part) ** gamma);
    return black + ((100 - black) * parts.reduce((a, b) => a + b)) / parts.length;
  };
  const range = new ExposureRange(
    { ...TIME, step },
    gain,
    parseExposureOptions({ maxExposure: camera.maxExposure }),
  );
  const present = { time: 10 ** start.time, gain: gain ? gain.min + start.gain * (gain.max - gain.min) : 0 };
  const search = new ExposureSearch(range, target, present);
  const writes = [];
  const held = Array(LAG_FRAMES).fill(present);
  for (let frame = 0; frame < 500; frame++) {
    held.push(search.setting);
    const effective = { time: held.at(-1 - timeLag).time, gain: held.at(-1 - gainLag).gain };
    const decision = search.observe(brightnessOf(effective, lightAt(frame)) + noise[frame % noise.length]);
    if (decision?.write) writes.push(decision.write);
    if (!decision?.isDone) continue;
    const { setting } = search;
    return { ...decision, range, setting, writes, brightnessOf, light: lightAt(frame) };
  }
  return assert.fail('it never ended');
}

/** What a search says of its end must be true of the sensor. */
function assertTruthful({ miss, range, setting, brightnessOf, light }, target) {
  const error = brightnessOf(setting, light) - target;
  const level = range.levelOf(setting);
  const tolerance = toleranceOf(target);
  if (miss === undefined) assert.ok(Math.abs(error) <= tolerance + 0.1, `it is off by ${error}`);
  else if (miss === 'too-dark') assert.ok(error < 0 && level === range.top);
  else if (miss === 'too-bright') assert.ok(error > 0 && level === 0);
  else {
    assert.equal(miss, 'steps');
    for (let other = level - 1; other < level + 1; other += 0.005) {
      const otherError = brightnessOf(range.settingAt(other), light) - target;
      assert.ok(Math.abs(otherError) > Math.abs(error) - tolerance, `${otherError} is nearer than ${error}`);
    }
  }
}

describe('the control law of auto exposure', () => {
  it('ends at the target or at a limit in a few writes, with gain only at the longest time, however late they act', () => {
    const counts = [];
    fc.assert(
      fc.property(cameras, (camera) => {
        const ended = run(camera);
        const { range, writes } = ended;
        assertTruthful(ended, camera.target);
        if (!camera.step) assert.notEqual(ended.miss, 'steps');
        for (const { time, gain } of writes) {
          assert.ok(time >= range.time.min && time <= range.time.max);
          assert.ok(gain >= range.gain.min && gain <= range.gain.max);
          assert.ok(gain === range.gain.min || time === range.time.max || camera.gainKind === 'coarse');
        }
        assert.ok(writes.length <= 12, `${writes.length} writes`);
        counts.push(writes.length);
      }),
      SEED,
    );
    assert.ok(counts.sort((a, b) => a - b)[counts.length >> 1] <= 4);
  });

  it('recovers from light that changes during the search', () => {
    fc.assert(
      fc.property(cameras, fc.integer({ min: 1, max: 12 }), between(-2, 2), (camera, at, change) => {
        const ended = run(camera, (frame) => (frame < at ? 1 : Math.exp(change)));
        // One that has only just seen the other side of a coarse step is corrected by the next search.
        if (ended.miss !== 'steps') assertTruthful(ended, camera.target);
      }),
      SEED,
    );
  });

  it('gives up in light that never lets it settle', () => {
    const range = new ExposureRange(TIME, GAIN, parseExposureOptions());
    const search = new ExposureSearch(range, 50, { time: 1000, gain: 0 });
    let decision;
    for (let frame = 0; !decision?.isDone; frame++)
      decision = search.observe([30, 80, 70, 20, 90, 35, 15][frame % 7], LAG_FRAMES + 1);
    assert.equal(decision.miss, 'unsteady');
  });

  it('follows a change of light, but neither a passing part nor a scene that keeps swinging', () => {
    const drifts = (watch, readings) =>
      readings.flatMap((each, at) => (watch.hasDrifted(each, 50) ? at : []));
    assert.deepEqual(drifts(new DriftWatch(50), [53, 47, 53, 53, 53, 80, 80, 50, 20, 80, 20, 30, 30]), [12]);
    const swinging = Array.from({ length: 400 }, (_, at) => (Math.floor(at / 8) % 2 ? 30 : 70));
    assert.deepEqual(
      drifts(new DriftWatch(50), swinging).filter((at) => at > 32),
      [],
    );
  });

  describe('its limits', () => {
    const rangeOf = (options, time = TIME, gain = GAIN) => {
      const range = new ExposureRange(time, gain, parseExposureOptions(options));
      return [range.settingAt(0), range.settingAt(range.top)].flatMap(Object.values);
    };
    const [raw] = GAINS.steps;

    it("are the user's, on the camera's steps, and by default 100 ms and no negative gain", () => {
      assert.deepEqual(rangeOf({}, TIME, raw), [20, 0, 100_000, 676]);
      assert.deepEqual(rangeOf({ minExposure: '0.2 s', maxGain: -5 }, TIME, raw), [200_000, -5, 200_000, -5]);
      const options = { minExposure: 30, maxExposure: '1.01ms', minGain: '3 dB', maxGain: 99 };
      assert.deepEqual(rangeOf(options, { ...TIME, step: 20 }), [40, 3, 1000, 24]);
      assert.deepEqual(rangeOf({ minExposure: 45, maxExposure: 45 }, { ...TIME, step: 20 }), [40, 0, 40, 24]);
    });

    it('are refused with their cause', () => {
      for (const [options, message] of [
        [{ maxGain: '6 dB' }, /step of GainRaw.*without a unit.*GainRaw -89 to GainRaw 676/],
        [{ maxExposure: 5 }, /no value of ExposureTime.*20 µs to 10 s/],
        [{ minExposure: '2ms', maxExposure: '1ms' }, /minExposure "2ms" is above maxExposure "1ms"/],
        [{ target: 128 }, /percent must be a number from 5 to 95/],
        [{ region: '1, 2, 3' }, /x, y, width, height/],
        [{ maxExposur: 1 }, /Did you mean maxExposure/],
      ])
        assert.throws(() => rangeOf(options, TIME, raw), { message });
    });
  });
});
