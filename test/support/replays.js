// Recordings for tests of what reads them.
const fs = require('node:fs');
const path = require('node:path');
const { encodeRecorded } = require('../../dist/lib/recording/format');
const { pathOf } = require('../../dist/lib/recording/names');
const { noise } = require('./recording');

const FIRST_TIME = Date.UTC(2026, 0, 5, 12);
/** Far enough apart that a few frames fill several days. */
const STEP_MS = 9 * 3_600_000;

/** A frame of noise in any format, known or not, as `{pixels, frame}`. */
function rawFrame(seed, pixelFormat = 'BayerRG8', bits = 8, width = 32, height = 24) {
  const pixels = noise(Math.ceil((width * height * bits) / 8), seed);
  return { pixels, frame: { width, height, offsetX: 0, offsetY: 0, pixelFormat } };
}

/** Writes `frames` as gige-record would, with every second one failed. `from` numbers the first. Gives their paths. */
function record(folder, frames, from = 0) {
  return frames.map((frame, index) => {
    const [time, pass] = [FIRST_TIME + (from + index) * STEP_MS, (from + index) % 2 === 0];
    const { bytes, extension } = encodeRecorded({ time, verdict: { pass }, ...frame });
    const file = path.join(folder, pathOf({ order: time, time, pass, writer: 'abcd', extension }));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, bytes);
    return file;
  });
}

module.exports = { rawFrame, record };
