const assert = require('node:assert/strict');
const sharp = require('sharp');
const { offerPicture } = require('../../dist/nodes/admin');
const { previewOf, releaseWorker, SIZES } = require('../../dist/nodes/admin/previews');
const { openHandles } = require('../support/leaks');
const { until } = require('../support/until');

function picture(level, width = 2048, height = 1536) {
  return { pixels: Buffer.alloc(width * height, level), width, height, pixelFormat: 'Mono8' };
}

const jpegOf = ({ image }) => sharp(Buffer.from(image.split(',')[1], 'base64'));

describe('previews', () => {
  afterEach(releaseWorker);

  it('neither reads a frame nor starts a thread until an editor asks', async () => {
    const before = openHandles();
    const untouchable = new Proxy({}, { get: (_, key) => assert.fail(`${String(key)} was read`) });
    const node = {};
    for (let count = 0; count < 1000; count++) offerPicture(node, untouchable);
    assert.deepEqual(openHandles(), before);
    assert.deepEqual(await previewOf({}, 'dialog', 0), { known: true });
  });

  it('shows the newest frame, small, with the size of the whole', async () => {
    const node = {};
    offerPicture(node, picture(10));
    offerPicture(node, { ...picture(200), frame: { offsetX: 8, offsetY: 2 } });
    const { preview } = await previewOf(node, 'dialog', 0);
    assert.deepEqual([preview.width, preview.height, preview.offsetX, preview.offsetY], [2048, 1536, 8, 2]);
    assert.equal(preview.histogram.findIndex(Boolean), 200);
    assert.equal((await jpegOf(preview).metadata()).width, 640);
    const thumbnail = await previewOf(node, 'thumbnail', 0);
    assert.equal((await jpegOf(thumbnail.preview).metadata()).width, 160);
    assert.equal((await previewOf(node, 'dialog', preview.sequence)).preview, undefined);
  });

  it('keeps to its rate however many ask, and however fast frames come', async () => {
    const node = {};
    const small = picture(50, 64, 48);
    const made = new Set();
    const start = performance.now();
    await until(async () => {
      const asking = Array.from({ length: 20 }, () => {
        offerPicture(node, small);
        return previewOf(node, 'dialog', 0);
      });
      for (const { preview } of await Promise.all(asking)) made.add(preview.sequence);
      return made.size >= 5;
    });
    assert.equal(made.size, 5);
    assert.ok(performance.now() - start >= 4 * SIZES.dialog.intervalMs);
  });

  it('says why a frame cannot be shown, and goes on with the next', async () => {
    const node = {};
    offerPicture(node, { ...picture(0, 8, 8), pixelFormat: 'Coord3D_ABC32f_Odd' });
    assert.match((await previewOf(node, 'dialog', 0)).error.message, /Coord3D_ABC32f_Odd/);
    offerPicture(node, picture(0, 8, 8));
    await until(async () => (await previewOf(node, 'dialog', 0)).preview);
  });
});
