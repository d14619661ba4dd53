// Simulators for tests, and the checks that their own records allow.
const assert = require('node:assert/strict');
const { checksum, startSimulator } = require('../../dist/lib/simulator');
const { until } = require('./until');

/**
 * Call inside `describe`. Gives `start(options)`, whose simulators are closed after each test. They record:
 * `simulator.frames` lists their `frame` events.
 */
function useSimulators() {
  let started = [];
  afterEach(async () => {
    const closing = started;
    started = [];
    await Promise.all(closing.map(({ simulator }) => simulator.close()));
    for (const { crash } of closing) assert.ifError(crash);
  });
  return async (options = {}) => {
    const entry = { simulator: await startRecorded(options) };
    entry.simulator.on('crash', (error) => (entry.crash = error));
    started.push(entry);
    return entry.simulator;
  };
}

/** A simulator with `frames`, which the caller closes. */
async function startRecorded(options = {}) {
  const simulator = await startSimulator({ record: true, ...options });
  simulator.frames = collect(simulator, 'frame');
  return simulator;
}

/** A list that grows with each event of that name. */
function collect(simulator, name) {
  const events = [];
  simulator.on(name, (event) => events.push(event));
  return events;
}

/** Starts a trace. `await edges()` gives every `{signal, level, ns}` since then. */
async function traceEdges(simulator, signals) {
  await simulator.trace(signals);
  const edges = collect(simulator, 'edge');
  return () => simulator.statistics().then(() => [...edges]);
}

/**
 * Asserts that `pixels` are byte for byte what the simulator made for the frame with that `id` and `ticks`
 * (pass `msg.payload` and `msg.frame`). Gives the simulator's record of it.
 */
async function assertExact(simulator, pixels, { id, ticks }) {
  const find = () =>
    simulator.frames.findLast((frame) => String(frame.id) === String(id) && frame.ticks === String(ticks));
  // The record comes by another way than the packets, and may be behind them.
  if (!find()) await simulator.statistics();
  const record = find();
  assert.ok(record, `the simulator made no frame ${id} at ${ticks} ticks`);
  assert.equal(checksum(pixels), record.crc, `frame ${id} is not what the simulator sent`);
  return record;
}

/** Resolves with the simulator's statistics once `check` holds for them. */
function untilStatistics(simulator, check) {
  return until(async () => {
    const statistics = await simulator.statistics();
    return check(statistics) && statistics;
  }, check.toString());
}

module.exports = { useSimulators, startRecorded, collect, traceEdges, assertExact, untilStatistics };
