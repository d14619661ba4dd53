// A simulated camera with a connection to it, for the tests of triggers and GPIO.
const assert = require('node:assert/strict');
const { connect } = require('../../dist/lib/camera');
const { OUTPUTS, PULSES, SOFT_TRIGGERS } = require('../../dist/lib/signals/cross-point');
const { startRecorded, untilStatistics } = require('./simulator');
const { until } = require('./until');

/** Section 6.5.1 of the manual. */
const EXAMPLE_651 = {
  clock: { source: 'pixel', divide: 1 },
  pulses: { pulse0: { length: 1000, start: 100, end: 500, repeat: 1, clear: 'rising' } },
  routes: { trigger0: 'pulse0', pulse0: 'optIn1' },
};
/** Its table, without the trigger mode. The manual misprints 0x10 as "11". */
const REGISTERS_651 = {
  0xb000: 1,
  0xb004: 0,
  0xb008: 1000,
  0xb00c: 100,
  0xb010: 1,
  0xb014: 500,
  0xb018: 4,
  0xb060: 0x10,
  0xb090: 4,
};

const all = (names, value) => Object.fromEntries(names.map((name) => [name, value]));
const BLANK = {
  clock: { source: '25MHz', divide: 1 },
  pulses: all(PULSES, { length: 1, start: 0, end: 1, repeat: 0, clear: 'free' }),
  routes: all(OUTPUTS, 'off'),
  levels: all(SOFT_TRIGGERS, false),
};

async function assertRegisters(simulator, expected) {
  const actual = {};
  for (const address of Object.keys(expected))
    actual[address] = await simulator.readRegister(Number(address));
  assert.deepEqual(actual, expected);
}

/**
 * Call inside `describe`. One simulator and one connection serve all its tests, as they take a while to
 * start. After each test the camera runs freely again and nothing is wired.
 */
function useRig(options) {
  let stops = [];
  const rig = {
    /** Starts the stream. Gives the growing list of its frames' `info`, with `pixels`. */
    async stream() {
      const frames = [];
      stops.push(rig.camera.stream(({ info, pixels }) => frames.push({ ...info, pixels })));
      await untilStatistics(rig.simulator, ({ acquiring }) => acquiring);
      return frames;
    },
    /** Runs `cause` and waits for the frame that it adds to `frames`. */
    async frameAfter(frames, cause) {
      const count = frames.length;
      await rig.idle();
      await cause();
      return until(() => frames[count], 'a frame');
    },
    /** Waits for `ms` of simulated time: by default, until the sensor takes the next trigger. */
    async idle(ms = 12) {
      const from = (await rig.simulator.statistics()).ns;
      await untilStatistics(rig.simulator, ({ ns }) => ns >= from + ms * 1e6);
    },
    /** The simulator's own record of a frame. */
    recordOf: ({ ticks, id }) =>
      until(() => rig.simulator.frames.findLast((frame) => frame.ticks === ticks && frame.id === Number(id))),
    /** How much `work` adds to one of the simulator's counters. */
    async count(counter, work) {
      const before = (await rig.simulator.statistics())[counter];
      await work();
      return (await rig.simulator.statistics())[counter] - before;
    },
    /** Cuts the power, and waits until the connection has set the camera up again. */
    async powerCycle() {
      const lost = new Promise((resolve) => rig.camera.once('status', resolve));
      await rig.simulator.powerCycle();
      // A command finds out sooner than the heartbeat does.
      await rig.camera.resetTimestamp().catch(() => undefined);
      await lost;
      await until(() => rig.camera.status.state === 'connected', 'the reconnect');
    },
    async reset() {
      for (const stop of stops) stop();
      stops = [];
      await rig.simulator.clearFaults();
      for (const owner of ['first', 'second', 'the program']) rig.camera.release(owner);
      await rig.camera.configureTrigger({ mode: 'continuous', exposure: '2ms' });
      if (options.generation !== 'standard') await rig.camera.configureGpio(BLANK);
      rig.camera.release('the program');
      for (const input of ['optIn1', 'optIn2']) await rig.simulator.setInput(input, false);
      rig.simulator.removeAllListeners('edge');
      await untilStatistics(rig.simulator, ({ acquiring }) => !acquiring);
    },
  };
  before(async () => {
    rig.simulator = await startRecorded({ conveyor: { barrier: false }, ...options });
    rig.camera = await connect({ address: rig.simulator.address });
  });
  afterEach(() => rig.reset());
  after(async () => {
    await rig.camera?.close();
    await rig.simulator?.close();
  });
  return rig;
}

/** The same tests for each generation of JAI's description, with the undocumented registers in place and moved. */
function describeEachJai(title, body, options = {}) {
  for (const generation of ['older', 'newer']) {
    for (const relocate of [false, true]) {
      describe(`${title}, ${generation} description${relocate ? ', relocated' : ''}`, () =>
        body(useRig({ generation, relocate, ...options }), generation));
    }
  }
}

/** The `{rise, width}` in nanoseconds of each whole pulse of a signal in a trace. */
function pulsesOf(edges, signal) {
  const own = edges.filter((edge) => edge.signal === signal);
  return own.flatMap(({ level, ns }, index) =>
    level && own[index + 1] ? [{ rise: ns, width: own[index + 1].ns - ns }] : [],
  );
}

module.exports = { EXAMPLE_651, REGISTERS_651, assertRegisters, describeEachJai, pulsesOf, useRig };
