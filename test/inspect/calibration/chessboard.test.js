const assert = require('node:assert/strict');
const { findChessboard } = require('../../../dist/lib/inspect/calibration/chessboard');
const { fitBoard } = require('../../../dist/lib/inspect/calibration/fit-board');
const { chessboard, disc, paint } = require('../../support/painted-shapes');

const PAPER = { width: 280, height: 240, centre: { x: 140.2, y: 119.7 }, inside: 30, outside: 220 };
const SIZE = { columns: 7, rows: 5 };

describe('finding a chessboard', () => {
  for (const [name, square, look] of [
    ['straight', 24.3, { blur: 0 }],
    ['turned and unevenly lit', 20, { angle: 52, shading: 0.7 }],
    ['small', 10, { angle: 100 }],
    ['blurred', 26, { angle: -8, blur: 2.5 }],
  ]) {
    it(`places the corners of a ${name} one, and fits no lens to them`, () => {
      const grey = paint(chessboard(7, 5, square), { ...PAPER, ...look });
      const corners = findChessboard(grey, SIZE);
      const { rms, millimetresPerPixel, lens } = fitBoard(corners, 5, grey);
      assert.equal(corners.length, 35);
      assert.ok(Math.hypot(corners[17].x - 140.2, corners[17].y - 119.7) < 0.1);
      assert.ok(rms < 0.1, `rms ${rms}`);
      assert.ok(Math.abs((millimetresPerPixel * square) / 5 - 1) < 0.001);
      assert.deepEqual([lens.k1, lens.k2, lens.k3], [0, 0, 0]);
    });
  }

  it('takes its sides in either order, and no other size', () => {
    const grey = paint(chessboard(7, 5, 22), { ...PAPER, angle: 10 });
    assert.equal(findChessboard(grey, { columns: 5, rows: 7 }).length, 35);
    for (const size of [{ columns: 6 }, { rows: 4 }, { columns: 8, rows: 6 }]) {
      const expected = { code: 'GIGE_NO_MATCH', message: /shows 7 x 5 inner corners, not/ };
      assert.throws(() => findChessboard(grey, { ...SIZE, ...size }), expected);
    }
  });

  it('takes no smaller board in the background for it', () => {
    const [board, other] = [chessboard(7, 5, 20), chessboard(4, 3, 11)];
    const grey = paint((x, y) => board(x + 40, y) || other(x - 95, y), PAPER);
    assert.throws(() => findChessboard(grey, { columns: 4, rows: 3 }), /shows 7 x 5/);
  });

  it('says so if it is covered or missing', () => {
    const [board, thumb] = [chessboard(7, 5, 22), disc(50, 55, 33)];
    const covered = paint((x, y) => board(x, y) || thumb(x, y), PAPER);
    assert.throws(() => findChessboard(covered, SIZE), /only a part of a chessboard/);
    assert.throws(() => findChessboard(paint(thumb, { noise: 20 }), SIZE), /no chessboard of 7 x 5/);
  });
});
