const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { median } = require('../support/statistics');
const { calibratePhotographs, CAMERAS, discErrors } = require('./opencv-gauges');

describe("calibration, through OpenCV's camera model", () => {
  needs('opencv');

  it('measures a 30 mm disc within 0.05 mm all over a tilted and distorted picture', async () => {
    const { ours } = await discErrors(CAMERAS[0]);
    assert.equal(ours.length, 9);
    assert.ok(Math.max(...ours) < 0.05, ours.join());
  });
});

describe('calibration, on photographs', () => {
  needs('opencv', 'pictures');

  it("finds every board, with OpenCV's corners and within 0.5 px RMS", async () => {
    const results = await calibratePhotographs();
    assert.equal(results.length, 13);
    for (const { ours, peer } of results) {
      assert.ok(ours.rms < 0.5, `rms ${ours.rms}`);
      const gapTo = ([x, y]) =>
        Math.min(...ours.corners.map((corner) => Math.hypot(corner.x - x, corner.y - y)));
      assert.ok(median(peer.corners.map(gapTo)) < 0.2);
    }
  });
});
