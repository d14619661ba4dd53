// Our JPEG encoder, judged by the libjpeg in sharp: as the decoder, and as a second encoder of the same samples.
const assert = require('node:assert/strict');
const sharp = require('sharp');
const { imageBytes, METHODS, PIXEL_FORMATS, pixelFormatByName } = require('../../dist/lib/image');
const { develop } = require('../../dist/lib/image/develop');
const { noiseFrame, randomSamples } = require('./reference');

const START_OF_SCAN = 0xda;
/** The segment that sharp leaves out. */
const JFIF_BYTES = 18;
const bayer = (width, height, seed) => noiseFrame(pixelFormatByName('BayerRG8'), width, height, seed);

/** A frame whose pixels have the samples that `at(x, y)` gives. */
function drawn(width, height, at) {
  const samples = Array.from({ length: width * height }, (_, n) => at(n % width, Math.floor(n / width)));
  const pixelFormat = Array.isArray(samples[0]) ? 'RGB8' : 'Mono8';
  return { pixels: Buffer.from(samples.flat()), width, height, pixelFormat };
}

/** The segments that describe the picture and its tables. */
function headerOf(file) {
  const segments = [];
  for (let at = 2, marker; marker !== START_OF_SCAN;) {
    marker = file[at + 1];
    const end = at + 2 + file.readUInt16BE(at + 2);
    if (marker < 0xe0) segments.push(file.toString('hex', at, end));
    at = end;
  }
  return segments;
}

/** The root mean square of what a file lost. sharp fails at the first warning of its decoder. */
async function errorOf(file, samples, space) {
  const decoded = await sharp(file).toColourspace(space).raw().toBuffer();
  assert.equal(decoded.length, samples.length);
  let squares = 0;
  for (let at = 0; at < samples.length; at++) squares += (samples[at] - decoded[at]) ** 2;
  return Math.sqrt(squares / samples.length);
}

/** Our file must have libjpeg's header and lose no more. Gives both sizes. */
async function compare(frame, { quality = 95, ...options } = {}) {
  const what = JSON.stringify({ ...frame, pixels: undefined, samples: undefined, quality, ...options });
  const { data, width, height, channels } = await develop(frame, { ...options, output: 'image', depth: 8 });
  const space = channels === 1 ? 'b-w' : 'srgb';
  const ours = (await develop(frame, { ...options, output: 'jpeg', quality })).data;
  const theirs = await sharp(data, { raw: { width, height, channels } })
    .toColourspace(space)
    .jpeg({ quality, optimiseCoding: false })
    .toBuffer();
  assert.deepEqual(headerOf(ours), headerOf(theirs), what);
  const [error, theirError] = [await errorOf(ours, data, space), await errorOf(theirs, data, space)];
  assert.ok(error <= 1.02 * theirError + 0.5, `${what}: an error of ${error}, against ${theirError}`);
  return [ours.length - JFIF_BYTES, theirs.length];
}

describe('the JPEG encoder', () => {
  for (const colorSpace of ['gray', 'rgb']) {
    describe(`in ${colorSpace}`, () => {
      it('has the tables, loss and size of libjpeg at every quality', async () => {
        for (let quality = 1; quality <= 100; quality++) {
          const [ours, theirs] = await compare(bayer(48, 32, quality), { colorSpace, quality });
          assert.ok(
            Math.abs(ours / theirs - 1) < 0.02,
            `quality ${quality}: ${ours} bytes, against ${theirs}`,
          );
        }
      });

      it('takes sizes around those of a block, a unit and a group', async () => {
        for (const width of [1, 2, 7, 8, 9, 16, 17, 31, 33, 63, 64, 65, 129]) {
          for (const height of [1, 8, 9, 16, 17, 34]) await compare(bayer(width, height), { colorSpace });
        }
      });

      it('takes the longest sides that libjpeg reads, and refuses longer ones', async () => {
        await compare(bayer(65_500, 3), { colorSpace, method: 'bilinear' });
        await compare(bayer(3, 65_500), { colorSpace, method: 'bilinear' });
        await assert.rejects(develop(bayer(65_501, 1), { colorSpace, output: 'jpeg' }), {
          code: 'GIGE_UNSUPPORTED',
        });
      });

      it('joins strips, with every method, a crop from any pixel and tones', async () => {
        const frame = bayer(700, 260);
        for (const [x, method] of METHODS.entries()) {
          const crop = { x, y: 3 - x, width: 690 + x, height: 250 + x };
          const tone = x > 0 && { gamma: 2.2, black: 9, gains: { red: 1.5 } };
          await compare(frame, { colorSpace, method, crop, ...tone });
        }
      });

      it('holds the largest files, those of black and white noise', async () => {
        const bits = randomSamples(3 * 512 * 400, 8).map((sample) => (sample > 127 ? 255 : 0));
        const frame = { pixels: Buffer.from(bits), width: 512, height: 400, pixelFormat: 'RGB8' };
        const [ours] = await compare(frame, { colorSpace, quality: 100 });
        assert.ok(ours > 1.4 * 512 * 400, `${ours} bytes`);
      });
    });
  }

  it('takes every pixel format', async () => {
    for (const { name, code } of PIXEL_FORMATS) {
      const pixels = Buffer.from(randomSamples(imageBytes(code, 20, 18), 8));
      await compare({ pixels, width: 20, height: 18, pixelFormat: name }, { colorSpace: 'rgb' });
    }
  });

  it('codes each coefficient alone, after any run of zeros, and at its largest', async () => {
    const wave = (x, y) =>
      Math.cos(((2 * (x % 8) + 1) * ((x >> 4) % 8) * Math.PI) / 16) *
      Math.cos(((2 * (y % 8) + 1) * (y >> 3) * Math.PI) / 16) *
      (x & 8 ? -1 : 1);
    const gentle = drawn(128, 64, (x, y) => Math.round(128 + 100 * wave(x, y)));
    const full = drawn(128, 64, (x, y) => (wave(x, y) > 0 ? 255 : 0));
    await compare(gentle, { quality: 70 });
    await compare(full, { quality: 100 });
  });

  it('keeps the purest colours', async () => {
    const corners = drawn(128, 128, (x, y) => [16, 32, 64].map((bit) => ((x ^ y) & bit ? 255 : 0)));
    await compare(corners, { quality: 100 });
  });

  it('makes the same file whatever came before, and never changes one that it has returned', async () => {
    const frame = bayer(37, 21);
    const { data: first } = await develop(frame, { output: 'jpeg' });
    const copy = Buffer.from(first);
    await develop(bayer(300, 200, 5), { output: 'jpeg', quality: 100 });
    await develop(bayer(37, 21, 6), { output: 'jpeg', colorSpace: 'gray' });
    assert.deepEqual(first, copy);
    assert.deepEqual((await develop(frame, { output: 'jpeg' })).data, copy);
  });
});
