// Calibration and gauges on pictures that OpenCV films or judges, for the tests and the benchmark.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { calibrate, Inspector } = require('../../dist/lib');
const { pictures, python } = require('../support/needs');

const DIAMETER = 30;
const SQUARE = 20;
const CORNERS = [9, 6];
const REGION = 124;

/** `distortion` is OpenCV's k1, k2, p1, p2 and k3, and `turn` a rotation vector in degrees. */
const CAMERAS = [
  { distortion: [-0.28, 0.1, 0, 0, 0], turn: [8, -6, 3], centre: [345, 232] },
  { distortion: [0.15, 0.05, 0.001, -0.001, 0], turn: [-10, 4, 0], centre: [310, 260] },
  { distortion: [-0.25, 0, 0, 0, 0], turn: [0, 0, 0], centre: [327.5, 246.5] },
  { distortion: [-0.12, 0.03, 0, 0, 0], turn: [25, 10, 0], centre: [350, 230] },
  { distortion: [0, 0, 0, 0, 0], turn: [0, 0, 0], centre: [327.5, 246.5] },
].map((camera) => ({ size: [656, 494], focal: 700, millimetresPerPixel: 1 / 3, ...camera }));

/** The corners, the middles of the sides, and the middle of the picture. */
const PLACES = [65, 247, 428].flatMap((y) => [65, 328, 590].map((x) => [x, y]));

function askOpenCv(requests) {
  const input = JSON.stringify(requests);
  return JSON.parse(execFileSync(python, [path.join(__dirname, 'opencv-gauges.py')], { input }));
}

/** For each photograph of a board: our result and OpenCV's, each `{rms, corners}` or nothing. */
async function calibratePhotographs() {
  const folder = path.join(pictures, 'chessboard');
  const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const peers = askOpenCv(files.map((file) => ({ call: 'calibrate', file, corners: CORNERS, square: 25 })));
  const ours = await Promise.allSettled(
    files.map((file) => calibrate(fs.readFileSync(file), { board: '9x6', square: 25 })),
  );
  return ours.map(({ value }, index) => ({
    ours: value && { rms: value.calibration.rms, corners: value.corners },
    peer: peers[index],
  }));
}

/** Calibrates a camera from one board, and gives our errors and the peer's on nine discs, in millimetres. */
async function discErrors(camera) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-'));
  const inspector = new Inspector();
  try {
    const [board, file] = ['board.png', 'discs.png'].map((name) => path.join(folder, name));
    const rectangles = PLACES.map(([x, y]) => ({
      x: x - REGION / 2,
      y: y - REGION / 2,
      width: REGION,
      height: REGION,
    }));
    const [, , peer] = askOpenCv([
      { call: 'film', camera, file: board, board: { corners: CORNERS, square: SQUARE, at: PLACES[4] } },
      { call: 'film', camera, file, seed: 2, discs: PLACES.map((at) => ({ at, diameter: DIAMETER })) },
      { call: 'diameters', board: { file: board, corners: CORNERS, square: SQUARE }, file, rectangles },
    ]);
    const { calibration } = await calibrate(fs.readFileSync(board), { board: '9x6', square: SQUARE });
    const regions = rectangles.map((rectangle) => ({ measure: 'diameter', ...rectangle }));
    const job = { name: 'discs', job: { version: 1, calibration, regions }, good: [] };
    const { inspection } = await inspector.inspectJob(fs.readFileSync(file), job);
    if (inspection.error) throw new Error(inspection.error.message);
    const ours = Object.values(inspection.regions).map(({ value }) => value);
    const errorsOf = (values) => values.map((value) => Math.abs(value - DIAMETER));
    return { ours: errorsOf(ours), peer: errorsOf(peer) };
  } finally {
    await inspector.close();
    fs.rmSync(folder, { recursive: true });
  }
}

module.exports = { CAMERAS, calibratePhotographs, discErrors };
