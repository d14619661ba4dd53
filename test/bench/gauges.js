// Calibration and gauges beside OpenCV: boards found, their errors, and the error of a measured disc.
const fs = require('node:fs');
const { calibratePhotographs, CAMERAS, discErrors } = require('../peers/opencv-gauges');
const { pictures } = require('../support/needs');

function worstRow(name, unit, results, most) {
  const [ours, peer] = ['ours', 'peer'].map((side) => Math.max(...results.flatMap((result) => result[side])));
  return { name, unit, ours, peer, target: `at most ${most}`, met: ours <= most };
}

async function boardRows() {
  if (!fs.existsSync(pictures)) {
    console.error('The chessboard rows are skipped: they need real photographs in ../shared/pictures.');
    return [];
  }
  const results = await calibratePhotographs();
  const [ours, peer] = ['ours', 'peer'].map((side) => results.filter((result) => result[side]).length);
  const errors = results.map((result) => ({ ours: result.ours?.rms ?? [], peer: result.peer?.rms ?? [] }));
  const target = `all ${results.length}`;
  return [
    {
      name: 'chessboards found, against OpenCV',
      unit: 'boards',
      ours,
      peer,
      target,
      met: ours === results.length,
    },
    worstRow('RMS error of the worst chessboard, against OpenCV', 'px', errors, 0.5),
  ];
}

async function gauges() {
  const errors = [];
  for (const camera of CAMERAS) errors.push(await discErrors(camera));
  return [
    ...(await boardRows()),
    worstRow('worst error of a 30 mm disc, against OpenCV', 'mm', errors, 0.05),
  ];
}

module.exports = { gauges };
