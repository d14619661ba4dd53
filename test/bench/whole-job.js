// Grab, demosaic and JPEG in Node-RED, beside a Python script with Aravis and OpenCV, both on Aravis's camera.
const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { python } = require('../support/needs');
const { IP, onCamera, PACKET_SIZE } = require('./aravis-camera');
const { measureFlow, pipeline } = require('./flows');
const { atMost, inTurns, medianOf } = require('./measure');

const ROUNDS = Number(process.env.GIGE_BENCH_ROUNDS ?? 3);
const SECONDS = 4;
const QUALITY = 85;
/** Each method's limit and aim, as multiples of the script's CPU time. */
const STREAMS = [
  { width: 656, height: 494, rate: 90, targets: { bilinear: [1, 0.7], directional: [1.5, 1] } },
  { width: 2048, height: 2048, rate: 8, targets: { bilinear: [0.8, 0.7], directional: [1.3, 1] } },
];

async function script({ width, height, rate }) {
  const asked = {
    width,
    height,
    rate,
    packetSize: PACKET_SIZE,
    quality: QUALITY,
    warmUpSeconds: 1,
    seconds: SECONDS,
  };
  const file = path.join(__dirname, 'aravis-jpeg.py');
  const { stdout } = await promisify(execFile)(python, [file, IP, JSON.stringify(asked)]);
  return JSON.parse(stdout);
}

function flow({ width, height, rate }, method) {
  const settings = { Width: width, Height: height, PixelFormat: 'BayerRG8', AcquisitionFrameRate: rate };
  const chain = [{ id: 'demosaic', type: 'gige-demosaic', method, output: 'jpeg', quality: QUALITY }];
  return measureFlow(pipeline({ address: IP, settings, packetSize: PACKET_SIZE }, { chain }), SECONDS);
}

async function streamRows(stream) {
  const methods = Object.keys(stream.targets);
  const [peer, ...ours] = await inTurns(ROUNDS, [
    onCamera(() => script(stream)),
    ...methods.map((method) => onCamera(() => flow(stream, method))),
  ]);
  return methods.flatMap((method, index) => {
    const name = `grab, ${method}, JPEG, ${stream.width} x ${stream.height}, against Aravis with OpenCV`;
    const both = (key) => [medianOf(ours[index], key), medianOf(peer, key)];
    const [rate, peerRate] = both('rate');
    return [
      atMost(`${name}: CPU a frame`, 'ms', ...both('cpuAFrame'), ...stream.targets[method]),
      { name: `${name}: files a second`, unit: '1/s', ours: rate, peer: peerRate },
    ];
  });
}

async function whole() {
  const rows = [];
  for (const stream of STREAMS) rows.push(...(await streamRows(stream)));
  return rows;
}

module.exports = { whole };
