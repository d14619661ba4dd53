// Locating beside OpenCV: photographs moved by known poses, empty belts, and real screws.
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { DEFAULT_MIN_SCORE, findPattern, learnPattern } = require('../../dist/lib/inspect/locate');
const { pictures } = require('../support/needs');
const { startPython } = require('../support/python');
const { median, sum } = require('../support/statistics');
const { atMost } = require('./measure');

const PHOTOGRAPHS = [
  ...['astronaut', 'camera', 'chelsea', 'coffee', 'coins', 'ihc', 'motorcycle_left', 'page', 'text'].map(
    (name) => `${name}.png`,
  ),
  ...['brick.png', 'grass.png', 'gravel.png', 'moon.png', 'hubble_deep_field.jpg', 'rocket.jpg'],
];
const POSES_EACH = 20;
const BELT_GRAINS = [0, 0.7, 2, 5];
/** Rectangles of the first screw. */
const SCREW_PATTERNS = {
  whole: { x: 25, y: 125, width: 465, height: 260 },
  head: { x: 385, y: 125, width: 100, height: 155 },
};

const turnBetween = (first, second) => Math.abs(((((first - second) % 360) + 540) % 360) - 180);
const isFound = (pose) => pose !== undefined && pose.score >= DEFAULT_MIN_SCORE;

function errorsOf(pose, truth) {
  if (!pose) return { shift: Infinity, turn: Infinity };
  return {
    shift: Math.hypot(pose.x - truth.x, pose.y - truth.y),
    turn: turnBetween(pose.angle, truth.angle),
  };
}

async function photographRows(opencv) {
  const picture = async (call, request) => {
    const reply = await opencv.ask(call, request);
    return { ...reply, samples: Buffer.from(reply.samples, 'base64') };
  };
  const [ours, peer, belts] = [[], [], []];
  for (const name of PHOTOGRAPHS) {
    const reference = await picture('teach', { name });
    const pattern = learnPattern(reference, reference.area);
    for (let count = 0; count < POSES_EACH; count++) {
      const frame = await picture('move');
      const start = process.cpuUsage();
      const pose = findPattern(pattern, frame, 180);
      const { user, system } = process.cpuUsage(start);
      ours.push({ ...errorsOf(isFound(pose) && pose, frame.truth), ms: (user + system) / 1000 });
      const reply = await opencv.ask('locate');
      peer.push({ ...errorsOf(reply.pose, frame.truth), ms: reply.ms });
    }
    for (const grain of BELT_GRAINS) belts.push(findPattern(pattern, await picture('belt', { grain }), 180));
  }
  const both = (figure) => ({ ours: figure(ours), peer: figure(peer) });
  const found = both(
    (all) => (100 * all.filter(({ shift, turn }) => shift < 1 && turn < 1).length) / all.length,
  );
  const errorRow = (name, unit, key) => {
    const errors = both((all) => median(all.map((result) => result[key])));
    return { name, unit, ...errors, target: 'under 0.05', met: errors.ours < 0.05 };
  };
  const times = both((all) => sum(all.map(({ ms }) => ms)) / all.length);
  const falseFinds = belts.filter(isFound).length;
  return [
    {
      name: 'locate: found, against OpenCV',
      unit: '%',
      ...found,
      target: 'at least 99',
      met: found.ours >= 99,
    },
    errorRow('locate: median error of place, against OpenCV', 'px', 'shift'),
    errorRow('locate: median error of angle, against OpenCV', '°', 'turn'),
    atMost('locate: mean CPU, against OpenCV', 'ms', times.ours, times.peer, 1),
    {
      name: `locate: finds on ${belts.length} empty belts`,
      unit: 'finds',
      ours: falseFinds,
      target: 'none',
      met: falseFinds === 0,
    },
  ];
}

/** The direction from a dark screw's tip to its head, by the moments of its pixels. */
function headingOf({ samples, width }) {
  const dark = [...samples.keys()]
    .filter((at) => samples[at] < 120)
    .map((at) => [at % width, Math.floor(at / width)]);
  const middle = [0, 1].map((axis) => sum(dark.map((point) => point[axis])) / dark.length);
  const moment = (value) => sum(dark.map(([x, y]) => value(x - middle[0], y - middle[1])));
  const axis =
    Math.atan2(
      moment((x, y) => 2 * x * y),
      moment((x, y) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(axis), Math.sin(axis)];
  const widening = moment((x, y) => (cos * x + sin * y) * (cos * y - sin * x) ** 2);
  return (axis * 180) / Math.PI + (widening < 0 ? 180 : 0);
}

async function screwRows() {
  const screws = [];
  for (const kind of ['teach', 'good', 'bad']) {
    const folder = path.join(pictures, 'parts', 'screw', kind);
    for (const name of fs.readdirSync(folder).sort()) {
      const { data, info } = await sharp(path.join(folder, name))
        .greyscale()
        .raw()
        .toBuffer({ resolveWithObject: true });
      screws.push({ samples: data, width: info.width, height: info.height });
    }
  }
  const headings = screws.map(headingOf);
  return Object.entries(SCREW_PATTERNS).map(([what, area]) => {
    const pattern = learnPattern(screws[0], area);
    const ours = screws.filter((screw, index) => {
      const pose = findPattern(pattern, screw, 180);
      return isFound(pose) && turnBetween(pose.angle, headings[index] - headings[0]) < 10;
    }).length;
    const target = `all ${screws.length}`;
    return {
      name: `locate: real screws found, ${what}`,
      unit: 'parts',
      ours,
      target,
      met: ours === screws.length,
    };
  });
}

async function locate() {
  const opencv = startPython(path.join(__dirname, '..', 'peers', 'opencv-locate.py'));
  try {
    return [...(await photographRows(opencv)), ...(fs.existsSync(pictures) ? await screwRows() : [])];
  } finally {
    await opencv.close();
  }
}

module.exports = { locate };
