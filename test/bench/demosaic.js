// Demosaicing and JPEG beside OpenCV: time on one thread, and closeness to the true picture.
const sharp = require('sharp');
const { demosaic } = require('../../dist/lib');
const { develop } = require('../../dist/lib/image/develop');
const { FIVE_PICTURES, OTHER_PICTURES, startOpenCv } = require('../peers/opencv-demosaic');
const { median, sum } = require('../support/statistics');
const { atMost, inTurns } = require('./measure');

const ROUNDS = 9;
/** Each side's turn in a round covers about this many pixels. */
const PIXELS_A_TURN = 25e6;
const QUALITY = 85;
const JAI_SIZE = [656, 494];
const LARGE_SIZE = [2448, 2048];
const TENFOLD_SIZE = [2074, 1562];

const callsFor = ({ width, height }) => Math.ceil(PIXELS_A_TURN / (width * height));

/** The median over rounds of each contestant's median call. The first round warms up. */
async function race(...contestants) {
  const rounds = await inTurns(ROUNDS + 1, contestants);
  return rounds.map((turns) => median(turns.slice(1).map(median)));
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
    atMost(`bilinear, ${at}, against OpenCV bilinear`, 'ms', bilinear, peerBilinear, 1.25, 0.8),
    atMost(`malvar, ${at}, against OpenCV VNG`, 'ms', malvar, vng, 1),
    atMost(`directional, ${at}, against OpenCV VNG`, 'ms', directional, vng, 1, 0.5),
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
    rows.push(
      atMost(`${method}, ten times the pixels, against ${JAI_SIZE.join(' x ')}`, 'ms', ours, peer, 12),
    );
  }
  return rows;
}

function withOpenCv(use) {
  const opencv = startOpenCv();
  return use(opencv).finally(() => opencv.close());
}

function demosaicing() {
  return withOpenCv(async (opencv) => [
    ...(await speedRows(opencv, JAI_SIZE)),
    ...(await speedRows(opencv, LARGE_SIZE)),
    await qualityRow(opencv, 'five pictures', FIVE_PICTURES),
    await qualityRow(opencv, 'five others', OTHER_PICTURES),
    ...(await scalingRows(opencv)),
  ]);
}

async function encodingRow(opencv, size) {
  const frame = await filmAt(opencv, size);
  async function encoding() {
    const times = [];
    while (times.length < callsFor(frame)) {
      const start = performance.now();
      await develop(frame, { method: 'bilinear', output: 'jpeg', quality: QUALITY });
      times.push(performance.now() - start);
    }
    return times;
  }
  const [ours, peer] = await race(encoding, () => opencv.time('bilinear', callsFor(frame), QUALITY));
  return atMost(
    `bilinear and JPEG of a photograph, ${size.join(' x ')}, against OpenCV`,
    'ms',
    ours,
    peer,
    1,
  );
}

async function fileRows(opencv) {
  const files = [];
  for (const name of [...FIVE_PICTURES, ...OTHER_PICTURES])
    files.push(await opencv.compareJpeg(name, QUALITY));
  const means = (key) =>
    ['ours', 'theirs'].map((side) => sum(files.map((file) => file[side][key])) / files.length);
  const [ours, peer] = means('psnr');
  const name = 'JPEG PSNR, ten pictures, against OpenCV';
  return [
    { name, ours, peer, unit: 'dB', target: 'at most 0.05 dB below', met: ours >= peer - 0.05 },
    atMost('JPEG size, ten pictures, against OpenCV', 'kB', ...means('kilobytes'), 1.01),
  ];
}

function encode() {
  return withOpenCv(async (opencv) => [
    await encodingRow(opencv, JAI_SIZE),
    await encodingRow(opencv, LARGE_SIZE),
    ...(await fileRows(opencv)),
  ]);
}

module.exports = { demosaic: demosaicing, encode };
