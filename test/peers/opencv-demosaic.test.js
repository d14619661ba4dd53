const assert = require('node:assert/strict');
const { demosaic } = require('../../dist/lib');
const { METHODS } = require('../../dist/lib/image');
const { needs } = require('../support/needs');
const { FIVE_PICTURES, OTHER_PICTURES, startOpenCv } = require('./opencv-demosaic');

describe('demosaicing beside OpenCV', () => {
  needs('opencv');
  let opencv;
  before(() => (opencv = startOpenCv()));
  after(() => opencv?.close());

  it('bilinear has the same values inside the border', async () => {
    const frame = await opencv.film(await opencv.photograph('chelsea.png'));
    const ours = demosaic(frame.pixels, frame, { method: 'bilinear' });
    const theirs = await opencv.demosaic('bilinear');
    for (let y = 1; y < frame.height - 1; y++) {
      const inside = [3 * (y * frame.width + 1), 3 * ((y + 1) * frame.width - 1)];
      assert.deepEqual(ours.subarray(...inside), theirs.subarray(...inside), `row ${y}`);
    }
  });

  it('JPEG files are read by OpenCV, and have the size and loss of its own', async () => {
    for (const quality of [20, 85, 100]) {
      const { ours, theirs } = await opencv.compareJpeg('chelsea.png', quality);
      const what = JSON.stringify({ quality, ours, theirs });
      assert.ok(ours.psnr > theirs.psnr - 0.1 && ours.kilobytes < 1.01 * theirs.kilobytes, what);
    }
  });

  it('malvar is as close to the truth as VNG, and directional 3 dB closer', async () => {
    const means = await opencv.meanPsnr(FIVE_PICTURES, METHODS);
    assert.ok(means.vng > 35, 'VNG is realigned');
    assert.ok(means.malvar > means.vng && means.directional > means.vng + 3, JSON.stringify(means));
  });

  it('directional is 2 dB closer than VNG on other pictures, with edges of strong colour', async () => {
    const means = await opencv.meanPsnr(OTHER_PICTURES, ['directional']);
    assert.ok(means.directional > means.vng + 2, JSON.stringify(means));
  });
});
