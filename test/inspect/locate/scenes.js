// Draws parts from formulas, so that their true pose owes nothing to any resampling.
const assert = require('node:assert/strict');
const { centreOf } = require('../../../dist/lib/inspect/geometry');

const [WIDTH, HEIGHT] = [240, 200];
const TAUGHT = { x: 119.5, y: 99.5, angle: 0 };

/** Repeatable noise from -1 to 1. */
const noise = (x, y, seed) => 2 * Math.abs((Math.sin(x * 12.9898 + y * 78.233 + seed) * 43758.5453) % 1) - 1;

/** Shapes are signed distances, negative inside. */
const disc = (x, y, radius) => Math.hypot(x, y) - radius;
const box = (x, y, halfWidth, halfHeight) => Math.max(Math.abs(x) - halfWidth, Math.abs(y) - halfHeight);
const shade = (distance) => 40 + 160 / (1 + Math.exp(2.5 * distance));

/** Each gives the grey value at a place from the part's centre. */
const PARTS = {
  bracket: (x, y) =>
    shade(Math.max(box(x, y, 36, 26), -box(x - 26, y - 20, 22, 16), -disc(x + 18, y + 8, 8))),
  washer: (x, y) => shade(Math.max(disc(x, y, 40), -disc(x, y, 15))),
  notched: (x, y) => shade(Math.max(disc(x, y, 40), -box(x - 40, y, 5, 3))),
  square: (x, y) => shade(box(x, y, 30, 30)),
  strip: (x, y) => shade(Math.max(box(x, y, 75, 7), -disc(x - 62, y, 3))),
  gear: (x, y) =>
    shade(
      Math.max(disc(x, y, 38 + 3 * Math.sin(20 * Math.atan2(y, x))), -disc(x, y, 12), -box(x - 12, y, 6, 3)),
    ),
  weave: (x, y) =>
    120 + (box(x, y, 40, 30) < 0 && x + y < 40 ? 70 * Math.sin(0.9 * x) * Math.sin(0.7 * y) : 0),
};

/** A picture of a part in a pose. `light` may change each value. */
function photograph(part, pose = TAUGHT, { light = (value) => value, width = WIDTH, height = HEIGHT } = {}) {
  const [cos, sin] = [Math.cos((pose.angle * Math.PI) / 180), Math.sin((pose.angle * Math.PI) / 180)];
  const samples = new Uint8ClampedArray(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [right, down] = [x - pose.x, y - pose.y];
      const value = part(cos * right + sin * down, cos * down - sin * right);
      samples[y * width + x] = light(value, x, y) + 3 * noise(x, y, pose.angle + pose.x);
    }
  }
  return { samples: new Uint8Array(samples.buffer), width, height };
}

/** A rectangle with even sides around the taught part. */
function around(width, height) {
  const area = { x: (WIDTH - width) / 2, y: (HEIGHT - height) / 2, width, height };
  assert.deepEqual(centreOf(area), { x: TAUGHT.x, y: TAUGHT.y });
  return area;
}

module.exports = { PARTS, TAUGHT, around, noise, photograph };
