// The arithmetic behind the labels on a dialog's picture. It needs no browser.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { editorModule } = require('../support/editor-module');

const PICTURE = { width: 480, height: 360 };
const LABEL = { width: 50, height: 15 };
const at = (x, y, width, height) => ({ rectangle: { x, y, width, height }, label: LABEL });

/** How far two stretches reach into each other; 0 where they just touch. */
const shared = (a, b, start, size) =>
  Math.min(a[start] + a[size], b[start] + b[size]) - Math.max(a[start], b[start]);
const depth = (a, b) => Math.min(shared(a, b, 'x', 'width'), shared(a, b, 'y', 'height'));

describe('the labels of rectangles', () => {
  const { labelPlaces } = editorModule('editor/picture/label-places.ts');
  const corners = (all, favoured) => {
    const places = labelPlaces(all, PICTURE, favoured);
    return all.map((each) => places.has(each) && [places.get(each).x, places.get(each).y]);
  };

  it('stand above, or else inside a large rectangle and below a small one', () => {
    const all = [at(100, 100, 200, 200), at(106, 110, 180, 180), at(300, 0, 20, 10)];
    const expected = [
      [100, 85],
      [106, 110],
      [300, 10],
    ];
    assert.deepEqual(corners(all), expected);
    assert.deepEqual(corners(all, all[1]), expected);
  });

  it('touch their own rectangle, stay in the picture and cover no other, and the selected one shows', () => {
    const near = (most) => fc.oneof(fc.nat(30), fc.integer({ min: most - 60, max: most - 40 }));
    const side = fc.integer({ min: 1, max: 40 });
    const crowd = fc.array(fc.tuple(near(480), near(360), side, side), { minLength: 1, maxLength: 40 });
    const check = (rectangles) => {
      const all = rectangles.map((numbers) => at(...numbers));
      const places = labelPlaces(all, PICTURE, all.at(-1));
      assert.ok(places.has(all.at(-1)));
      const seen = [];
      for (const [{ rectangle }, { x, y }] of places) {
        const label = { x, y, ...LABEL };
        assert.ok(x >= 0 && y >= 0 && x + LABEL.width <= 480 && y + LABEL.height <= 360);
        assert.ok(depth(label, rectangle) >= 0);
        assert.ok(seen.every((other) => depth(label, other) <= 0));
        seen.push(label);
      }
    };
    fc.assert(fc.property(crowd, check), { seed: 1 });
  });
});
