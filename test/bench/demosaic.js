// Demosaicing beside OpenCV: time on one thread, and closeness to the true picture.
const sharp = require('sharp');
const { acquireImageWorker, demosaic } = require('../../dist/lib');
const { FIVE_PICTURES, OTHER_PICTURES, startOpenCv } = require('../peers/opencv-demosaic');

const ROUNDS = 9;
/** Each side's turn in a round covers about this many pixels. */
const PIXELS_A_TURN = 25e6;
const JAI_SIZE = [656, 494];
const LARGE_SIZE = [2448, 2048];
const TENFOLD_SIZE = [2074, 1562];
const JAI_FRAME_MS = 1000 / 90.5;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const callsFor = ({ width, height }) => Math.ceil(PIXELS_A_TURN / (width * height));

/** The median over rounds of each contestant's median call. They take turns, so that other load hits all alike. */
async function race(...contestants) {
  const rounds = contestants.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, turn] of contestants.entries()) rounds[index].push(median(await turn()));
  }
  // The first round warms up.
  return rounds.map((times) => median(times.slice(1)));
}

function timed(frame, method) {
  const into = Buffer.alloc(3 * frame.width * frame.height);
  return () =>
    Array.from({ length: callsFor(frame) }, () => {
      const start = performance.now();
      demosaic(frame.pixels, frame, { method, into });
      return performance.now() - start;
    });
}

/** A photograph, repeated to fill the size, so that its detail stays the same. */
async function filmAt(opencv, [width, height]) {
  const photo = await opencv.photograph('motorcycle_left.png');
  const tiled = await sharp(photo.pixels, { raw: { width: photo.width, height: photo.height, channels: 3 } })
    .extend({ right: width, bottom: height, extendWith: 'repeat' })
    .raw()
    .toBuffer({ resolveWithObject: true });
  const pixels = await sharp(tiled.data, { raw: tiled.info })
    .extract({ left: 0, top: 0, width, height })
    .raw()
    .toBuffer();
  return opencv.film({ pixels, width, height });
}

function atMost(name, ours, peer, most, aim) {
  const target = `at most ${most}x${aim ? ` [${aim}x]` : ''}`;
  return { name, ours, peer, unit: 'ms', target, met: ours <= most * peer };
}

async function speedRows(opencv, size) {
  const frame = await filmAt(opencv, size);
  const [bilinear, peerBilinear, malvar, directional, vng] = await race(
    timed(frame, 'bilinear'),
    () => opencv.time('bilinear', callsFor(frame)),
    timed(frame, 'malvar'),
    timed(frame, 'directional'),
    () => opencv.time('vng', callsFor(frame)),
  );
  const at = size.join(' x ');
  return [
    atMost(`bilinear, ${at}, against OpenCV bilinear`, bilinear, peerBilinear, 1.25, 0.8),
    atMost(`malvar, ${at}, against OpenCV VNG`, malvar, vng, 1),
    atMost(`directional, ${at}, against OpenCV VNG`, directional, vng, 1, 0.5),
  ];
}

async function qualityRow(opencv, what, names) {
  const { directional: ours, vng: peer } = await opencv.meanPsnr(names, ['directional']);
  const name = `directional PSNR, ${what}, against realigned VNG`;
  return { name, ours, peer, unit: 'dB', target: 'at least 2 dB above [4 dB]', met: ours >= peer + 2 };
}

async function scalingRows(opencv) {
  const [small, large] = [await filmAt(opencv, JAI_SIZE), await filmAt(opencv, TENFOLD_SIZE)];
  const rows = [];
  for (const method of ['bilinear', 'directional']) {
    const [ours, peer] = await race(timed(large, method), timed(small, method));
    rows.push(atMost(`${method}, ten times the pixels, against ${JAI_SIZE.join(' x ')}`, ours, peer, 12));
  }
  return rows;
}

/** CPU of all threads, from the caller's Buffer to its JPEG. */
async function jpegRow(opencv) {
  const frame = await filmAt(opencv, JAI_SIZE);
  const worker = acquireImageWorker();
  try {
    const [ours] = await race(async () => {
      const before = process.cpuUsage();
      for (let call = 0; call < callsFor(frame); call++) await worker.develop(frame, { output: 'jpeg' });
      const { user, system } = process.cpuUsage(before);
      return [(user + system) / 1000 / callsFor(frame)];
    });
    return atMost(
      'CPU for directional and JPEG, against the time between frames at 90.5 a second',
      ours,
      JAI_FRAME_MS,
      1,
    );
  } finally {
    await worker.close();
  }
}

/** @returns {Promise<{name: string, ours: number, peer: number, unit: string, target: string, met: boolean}[]>} */
async function run() {
  const opencv = startOpenCv();
  try {
    return [
      ...(await speedRows(opencv, JAI_SIZE)),
      ...(await speedRows(opencv, LARGE_SIZE)),
      await qualityRow(opencv, 'five pictures', FIVE_PICTURES),
      await qualityRow(opencv, 'five others', OTHER_PICTURES),
      ...(await scalingRows(opencv)),
      await jpegRow(opencv),
    ];
  } finally {
    await opencv.close();
  }
}

module.exports = { run };

if (require.main === module) {
  const short = (value) => Number(value.toPrecision(4));
  run().then((rows) =>
    console.table(rows.map((row) => ({ ...row, ours: short(row.ours), peer: short(row.peer) }))),
  );
}
