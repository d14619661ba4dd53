// sharp is shared with other nodes, and reads more kinds of file than we should give it.
const assert = require('node:assert/strict');
const sharp = require('sharp');
const { acquireImageWorker, Inspector } = require('../../dist/lib');
const { randomSamples } = require('./reference');

const [width, height] = [16, 12];
const pixels = Buffer.from(randomSamples(width * height, 8));
const picture = { pixels, width, height, pixelFormat: 'Mono8' };
const image = () => sharp(pixels, { raw: { width, height, channels: 1 } });

describe('our use of sharp', () => {
  let inspector;
  beforeEach(() => (inspector = new Inspector()));
  afterEach(() => inspector.close());

  it('leaves the settings that another node makes, also while our threads start', async () => {
    const settings = () => {
      const { memory, files, items } = sharp.cache();
      const cache = { memory: memory.max, files: files.max, items: items.max };
      return { cache, concurrency: sharp.concurrency(), simd: sharp.simd() };
    };
    const apply = ({ cache, concurrency, simd }) => {
      sharp.cache(cache);
      sharp.concurrency(concurrency);
      sharp.simd(simd);
    };
    const original = settings();
    const theirs = { cache: { memory: 77, files: 7, items: 177 }, concurrency: 3, simd: false };
    const worker = acquireImageWorker();
    try {
      apply(theirs);
      const { data } = await worker.develop(picture, { output: 'png' });
      assert.equal((await inspector.inspect(data, [{}], 'always')).inspection.pass, true);
      assert.deepEqual(settings(), theirs);
    } finally {
      apply(original);
      await worker.close();
    }
  });

  it('takes only a PNG as a taught picture, and no SVG or GIF as a frame', async () => {
    const svg = Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"/>`);
    const errorWith = async (file) => {
      const reference = { width, height, picture: `data:image/png;base64,${file.toString('base64')}` };
      return (await inspector.inspect(picture, [{ measure: 'difference', reference }])).inspection.error
        ?.code;
    };
    assert.equal(await errorWith(await image().png().toBuffer()), undefined);
    const [gif, ...others] = await Promise.all(
      ['gif', 'jpeg', 'webp', 'tiff'].map((format) => image().toFormat(format).toBuffer()),
    );
    for (const file of [svg, gif, ...others]) assert.equal(await errorWith(file), 'GIGE_NOT_TAUGHT');
    for (const file of [svg, gif, Buffer.concat([Buffer.from('II*\0'), svg])])
      assert.equal((await inspector.inspect(file, [{}])).inspection.error.code, 'GIGE_BAD_FRAME');
  });

  it('decodes each kind of grey file to one channel, with the values of its colour decoding', async () => {
    const grey = () => image().toColourspace('b-w');
    for (const kind of [
      grey().png(),
      grey().jpeg(),
      grey().ensureAlpha(0.5).png(),
      image().toColourspace('grey16').png(),
      image().toColourspace('grey16').tiff({ compression: 'lzw' }),
    ]) {
      const file = await kind.toBuffer();
      const { decoded } = await inspector.inspect(file, [{}]);
      const rgb = await sharp(file).removeAlpha().toColourspace('srgb').raw().toBuffer();
      assert.equal(decoded.pixelFormat, 'Mono8');
      assert.deepEqual([...decoded.pixels], [...rgb.filter((_, at) => at % 3 === 1)]);
    }
  });

  it('is given the right rows of a region that is as wide as its frame', async () => {
    const [{ reference }] = await inspector.teach(picture, [{ y: 5, measure: 'difference' }]);
    const png = Buffer.from(reference.picture.split(',')[1], 'base64');
    assert.deepEqual(await sharp(png).extractChannel(0).raw().toBuffer(), pixels.subarray(5 * width));
  });
});
