// Cameras of the library for tests.
const { connect, openCamera } = require('../../dist/lib/camera');
const { assertExact, useSimulators } = require('./simulator');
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

const untilState = (camera, state) => until(() => camera.status.state === state, `the state ${state}`);

module.exports = { useCameras, takeFrames, assertAllExact, untilState };
