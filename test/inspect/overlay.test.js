const assert = require('node:assert/strict');
const fc = require('fast-check');
const sharp = require('sharp');
const { Canvas } = require('../../dist/lib/inspect/overlay/canvas');
const { drawHeat } = require('../../dist/lib/inspect/overlay/heat');
const { Labels } = require('../../dist/lib/inspect/overlay/labels');

const WHITE = [255, 255, 255];
const blackCanvas = (width, height) =>
  new Canvas({ samples: new Uint8Array(width * height * 3), width, height });
const redOf = ({ picture }) => picture.samples.filter((_, index) => index % 3 === 0);

describe('overlays', () => {
  it('fill a triangle as an SVG renderer does, also beyond the edges', async () => {
    const coordinate = fc.integer({ min: -200, max: 600 }).map((tenths) => tenths / 10);
    const triangles = fc.array(fc.record({ x: coordinate, y: coordinate }), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(triangles, async (points) => {
      const canvas = blackCanvas(40, 30);
      canvas.fill([points], WHITE);
      const polygon = `<polygon fill="white" points="${points.map(({ x, y }) => [x + 0.5, y + 0.5]).join(' ')}"/>`;
      const svg = Buffer.from(
        `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30">${polygon}</svg>`,
      );
      const expected = await sharp(svg).extractChannel(3).raw().toBuffer();
      assert.ok(redOf(canvas).every((level, index) => Math.abs(level - expected[index]) <= 64));
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('draw each letter in its own shape, and a question mark for one that the font lacks', () => {
    const drawn = (text) => {
      const canvas = blackCanvas(40, 30);
      new Labels(canvas, 16).draw(text, [{ x: 0, y: 0 }], WHITE);
      return redOf(canvas).join();
    };
    const letters = [...'aAäłλЖ08(µ? '];
    assert.equal(new Set(letters.map(drawn)).size, letters.length);
    assert.equal(drawn('字'), drawn('?'));
  });

  it('keep labels apart and inside the picture', () => {
    const labels = new Labels(blackCanvas(200, 120), 14);
    for (const text of ['one', 'two', 'long '.repeat(2000)]) {
      labels.draw(text, [{ x: 190, y: 0 }], WHITE);
    }
    const tops = labels.boxes.map(({ y }) => y).sort((a, b) => a - b);
    assert.ok(tops[0] >= 0 && tops[1] - tops[0] >= 14 && tops[2] - tops[1] >= 14, `${tops}`);
    assert.ok(labels.boxes.every(({ x, width }) => x >= 0 && x + width <= 200));
  });

  it('tint a spot red from the limit on', () => {
    const canvas = blackCanvas(1, 1);
    const map = { values: Float32Array.of(2), width: 1, height: 1 };
    drawHeat(canvas, map, 2, { x: 0, y: 0, width: 1, height: 1 }, { cos: 1, sin: 0, shift: { x: 0, y: 0 } });
    assert.deepEqual([...canvas.picture.samples].map(Boolean), [true, false, false]);
  });

  it('tint the hot corner of a region where the part has taken it', () => {
    const canvas = blackCanvas(60, 60);
    const map = { values: Float32Array.of(5, 0, 0, 0), width: 2, height: 2 };
    const quarterTurn = { cos: 0, sin: 1, shift: { x: 59, y: 0 } };
    drawHeat(canvas, map, 2, { x: 10, y: 10, width: 40, height: 40 }, quarterTurn);
    const isTinted = ([x, y]) => redOf(canvas)[y * 60 + x] > 0;
    const points = [
      [45, 14],
      [14, 14],
      [45, 45],
      [55, 5],
    ];
    assert.deepEqual(points.map(isTinted), [true, false, false, false]);
  });
});
