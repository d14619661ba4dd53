const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { demosaic } = require('../../dist/lib');
const { needs, python } = require('../support/needs');

describe('pixel formats beside OpenCV', () => {
  needs('opencv');

  it('YUV, 565 and planar frames have the same colours', () => {
    const frames = JSON.parse(execFileSync(python, [path.join(__dirname, 'opencv-formats.py')]));
    assert.equal(frames.length, 10);
    for (const { pixels, rgb, tolerance, ...geometry } of frames) {
      const ours = demosaic(Buffer.from(pixels, 'hex'), geometry);
      const errors = Array.from(Buffer.from(rgb, 'hex'), (theirs, at) => Math.abs(theirs - ours[at]));
      assert.ok(
        Math.max(...errors) <= tolerance,
        `${geometry.pixelFormat} differs by ${Math.max(...errors)}`,
      );
    }
  });
});
