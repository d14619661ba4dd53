// Cameras of the library for tests.
const assert = require('node:assert/strict');
const { connect, openCamera } = require('../../dist/lib/camera');
const { assertExact, useSimulators } = require('./simulator');
const { sum } = require('./statistics');
const { until } = require('./until');

/**
 * Call inside `describe`. What the returned functions make is closed after each test:
 * `start(simulatorOptions)`, `open(cameraOptions)`, which does not wait, and `connect(simulator, cameraOptions)`.
 */
function useCameras() {
  let opened = [];
  const keep = (camera) => opened.push(camera) && camera;
  afterEach(async () => {
    await Promise.all(opened.map((camera) => camera.close()));
    opened = [];
  });
  return {
    start: useSimulators(),
    open: (options) => keep(openCamera(options)),
    connect: async ({ address }, options = {}) => keep(await connect({ address, ...options })),
  };
}

/** The next `count` frames of the stream. */
async function takeFrames(camera, count) {
  const frames = [];
  const stop = camera.stream((frame) => frames.push(frame));
  try {
    await until(() => frames.length >= count, `${count} frames`);
  } catch (error) {
    error.message += `; ${frames.length} came, ${camera.status.error ?? ''} ${JSON.stringify(camera.statistics())}`;
    throw error;
  } finally {
    stop();
  }
  return frames.slice(0, count);
}

/** Gives the simulator's records of the frames. */
async function assertAllExact(simulator, frames) {
  const records = [];
  for (const { pixels, info } of frames) records.push(await assertExact(simulator, pixels, info));
  return records;
}

const skippedIn = (frames) => sum(frames.map(({ info }) => info.skipped));

/**
 * Only an overflow of the socket buffer, by the kernel's own count, excuses a missing frame. That is a stall
 * of the machine: 10 ms are enough with Linux's default buffer.
 */
function assertNoneLost(camera, frames, missing = skippedIn(frames)) {
  const { lost } = camera.statistics();
  assert.ok(missing <= lost.socketBuffer, `${missing} frames are missing: ${JSON.stringify(lost)}`);
}

/** How many of the ids from 1 to that of the last frame are not among `frames`. */
const idsMissingIn = (frames) => frames.at(-1).info.id - frames.length;

const untilState = (camera, state) => until(() => camera.status.state === state, `the state ${state}`);

module.exports = {
  useCameras,
  takeFrames,
  assertAllExact,
  assertNoneLost,
  idsMissingIn,
  skippedIn,
  untilState,
};
