const assert = require('node:assert/strict');
const { scaleFromPoints, toMillimetres } = require('../../../dist/lib');
const {
  checkCalibratedSize,
  parseCalibration,
  toPixels,
} = require('../../../dist/lib/inspect/calibration/calibration');

const BOARD = {
  millimetresPerPixel: 0.5,
  rms: 0.1,
  width: 640,
  height: 480,
  lens: { x: 320, y: 240, radius: 400, k1: -0.1, k2: 0, k3: 0 },
  homography: [0.5, 0, -160, 0, 0.5, -120, 0, 0, 1],
};

describe('a calibration', () => {
  it('is a scale under any of its usual names', () => {
    const objects = [
      { millimetersPerPixel: 0.25 },
      { mm_per_px: '0.25' },
      { scale: 0.25 },
      { pixelsPerMm: 4 },
    ];
    for (const given of [0.25, ' 0.25', ...objects, '// Line 2\n{"mmPerPixel": 0.25,}']) {
      assert.deepEqual(parseCalibration(given), { millimetresPerPixel: 0.25 });
    }
  });

  it("is a board's result, as an object or as text", () => {
    for (const given of [BOARD, JSON.stringify(BOARD)]) assert.deepEqual(parseCalibration(given), BOARD);
  });

  for (const [given, message] of [
    [0, /millimetres per pixel must be a number/],
    ['0,25', /not "0,25"/],
    [{ error: {} }, /This one has "error"/],
    [{ scale: 1, pixelsPerMm: 2 }, /This one has "scale", "pixelsPerMm"/],
    [{ ...BOARD, lens: undefined }, /lens must be an object/],
    [{ ...BOARD, homography: [1, 2] }, /list of 9 numbers/],
    [{ ...BOARD, homography: Array(9).fill(1) }, /no inverse/],
  ]) {
    it(`is refused with ${message}`, () => {
      assert.throws(() => parseCalibration(given), { code: 'GIGE_BAD_OPTION', message });
    });
  }

  it('comes from two points that lie apart', () => {
    assert.deepEqual(scaleFromPoints({ x: 10, y: 10 }, { x: 40, y: 50 }, 5), { millimetresPerPixel: 0.1 });
    assert.throws(() => scaleFromPoints({ x: 1, y: 1 }, { x: 1, y: 1 }, 5), /at least a pixel apart/);
  });

  it('undoes the lens, as far as its model reaches', () => {
    // 100 mm are 200 px, or half the radius, which the lens shortens by 2.5%.
    assert.deepEqual(toPixels(BOARD, { x: 100, y: 0 }), { x: 515, y: 240 });
    assert.ok(Math.abs(toMillimetres(BOARD, { x: 515, y: 240 }).x - 100) < 1e-6);
    assert.throws(() => toMillimetres(BOARD, { x: 900, y: 240 }), /does not reach to 900, 240/);
  });

  it("refuses a picture of another size than its board's", () => {
    checkCalibratedSize(BOARD, { width: 640, height: 480 });
    checkCalibratedSize({ millimetresPerPixel: 1 }, { width: 320, height: 240 });
    assert.throws(() => checkCalibratedSize(BOARD, { width: 320, height: 240 }), /320 x 240.*640 x 480/);
  });
});
