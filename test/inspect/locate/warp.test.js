const assert = require('node:assert/strict');
const { place, placementOf, UNMOVED } = require('../../../dist/lib/inspect/geometry');
const { warp } = require('../../../dist/lib/inspect/locate');
const { noise } = require('./scenes');

const [width, height] = [37, 23];

for (const channels of [1, 3]) {
  describe(`warp with ${channels} channels`, () => {
    const samples = Uint8Array.from(
      { length: width * height * channels },
      (_, at) => 128 + 127 * noise(at, 0, 0),
    );
    const source = { samples, width, height };
    const clamp = (value, size) => Math.min(Math.max(value, 0), size - 1);
    const pixel = (x, y, channel) =>
      samples[(clamp(y, height) * width + clamp(x, width)) * channels + channel];

    function assertBilinear(area, placement, tolerance) {
      const result = warp(source, channels, area, placement);
      assert.equal(result.samples.length, area.width * area.height * channels);
      result.samples.forEach((value, at) => {
        const [index, channel] = [Math.floor(at / channels), at % channels];
        const taught = { x: area.x + (index % area.width), y: area.y + Math.floor(index / area.width) };
        const { x, y } = place(taught, placement);
        const [left, top] = [Math.floor(x), Math.floor(y)];
        const across = (row) =>
          (left + 1 - x) * pixel(left, row, channel) + (x - left) * pixel(left + 1, row, channel);
        const expected = (top + 1 - y) * across(top) + (y - top) * across(top + 1);
        assert.ok(Math.abs(value - expected) <= tolerance, `${value} for ${expected} at ${x}, ${y}`);
      });
    }

    it('gives the exact pixels of an unmoved part', () => {
      assertBilinear({ x: 0, y: 0, width, height }, UNMOVED, 0);
      assertBilinear({ x: 36, y: 22, width: 1, height: 1 }, UNMOVED, 0);
    });

    it('interpolates a turned part, and repeats the edge beyond the picture', () => {
      const area = { x: 3, y: 2, width: 21, height: 14 };
      for (const pose of [
        { x: 18.3, y: 11.6, angle: 31 },
        { x: 35, y: 1.5, angle: -140 },
        { x: -500, y: 900, angle: 90 },
      ]) {
        assertBilinear(area, placementOf(area, pose), 0.51);
      }
    });
  });
}
