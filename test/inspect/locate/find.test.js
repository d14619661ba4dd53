const assert = require('node:assert/strict');
const { DEFAULT_MIN_SCORE, findPattern, learnPattern } = require('../../../dist/lib/inspect/locate');
const { around, noise, PARTS, photograph, TAUGHT } = require('./scenes');

const POSES = [
  { x: 101.3, y: 92.8, angle: 37.4 },
  { x: 140.7, y: 108.1, angle: -112.9 },
  { x: 118.2, y: 100.6, angle: 179.8 },
];

const learn = (part, area) => learnPattern(photograph(part), area);

function assertFound(pose, truth, tolerance = 0.1) {
  const turn = Math.abs(((pose.angle - truth.angle + 540) % 360) - 180);
  const shift = Math.hypot(pose.x - truth.x, pose.y - truth.y);
  const isValid = pose.score >= DEFAULT_MIN_SCORE && pose.score <= 1 && Math.abs(pose.angle) <= 180;
  assert.ok(isValid && shift < tolerance && turn < 2 * tolerance, JSON.stringify({ pose, truth }));
}

describe('findPattern', () => {
  let bracket;
  before(() => (bracket = learn(PARTS.bracket, around(96, 80))));

  it('finds the reference where it was taught, also with a copy of the pattern', () => {
    const pose = findPattern(structuredClone(bracket), photograph(PARTS.bracket), 180);
    assertFound(pose, TAUGHT, 0.01);
    assert.ok(pose.score > 0.99);
  });

  it('finds a part under changed light', () => {
    const light = (value, x) => 20 + 255 * (value / 255) ** 1.4 * (0.4 + x / 500);
    for (const pose of POSES)
      assertFound(findPattern(bracket, photograph(PARTS.bracket, pose, { light }), 180), pose);
  });

  it('finds a damaged part among clutter', () => {
    const damaged = (x, y) =>
      x < -15 && y > 5 ? 40 : Math.max(PARTS.bracket(x, y), PARTS.washer(x - 20, y + 80));
    for (const pose of POSES) assertFound(findPattern(bracket, photograph(damaged, pose), 180), pose, 0.2);
  });

  it('finds a part that reaches over the edge of the picture', () => {
    for (const pose of [
      { x: 22.4, y: 90.2, angle: 25 },
      { x: 205.5, y: 172.1, angle: -70 },
    ]) {
      assertFound(findPattern(bracket, photograph(PARTS.bracket, pose), 180), pose, 0.2);
    }
  });

  it('keeps to the range of angles', () => {
    const at = (angle) => photograph(PARTS.bracket, { ...POSES[0], angle });
    assertFound(findPattern(bracket, at(-4.6), 5), { ...POSES[0], angle: -4.6 });
    assertFound(findPattern(bracket, at(0), 0), { ...POSES[0], angle: 0 });
    assert.equal(findPattern(bracket, at(9), 0).angle, 0);
    assert.equal(findPattern(bracket, at(7), 5).angle, 5);
    assert.ok(Math.abs(findPattern(bracket, at(90), 20).angle) <= 20);
  });

  for (const [name, what, area] of [
    ['notched', 'the notch of a disc', { x: 70, y: 54, width: 100, height: 92 }],
    ['gear', "a gear's keyway", around(96, 96)],
    ['strip', 'the right end of a thin strip', around(170, 24)],
    ['weave', 'the right repeat of a fine weave', around(96, 80)],
    ['bracket', 'a pattern of nearly the whole picture', around(236, 196)],
  ]) {
    it(`finds ${what}`, () => {
      const pattern = learn(PARTS[name], area);
      for (const pose of POSES)
        assertFound(findPattern(pattern, photograph(PARTS[name], pose), 180), pose, 0.2);
    });
  }

  it("counts an outline that lies on the pattern's border", () => {
    const inside = (distance) => Math.min(Math.max(0.5 + distance, 0), 1);
    const plate = (x, y) =>
      40 + 160 * inside(Math.min(48 - Math.abs(x), 32 - Math.abs(y), Math.hypot(x + 25, y + 10) - 8));
    const pattern = learn(plate, around(96, 64));
    for (const pose of POSES) assertFound(findPattern(pattern, photograph(plate, pose), 180), pose);
  });

  it('finds a pattern of 24 pixels', () => {
    const small = (x, y) => PARTS.bracket(4 * x, 4 * y);
    const pattern = learn(small, around(24, 24));
    for (const pose of POSES) assertFound(findPattern(pattern, photograph(small, pose), 180), pose, 0.4);
  });

  it('gives a symmetric part the angle nearest to 0', () => {
    const [washer, square] = [learn(PARTS.washer, around(96, 96)), learn(PARTS.square, around(80, 80))];
    for (const pose of POSES) {
      assertFound(findPattern(washer, photograph(PARTS.washer, pose), 180), { ...pose, angle: 0 });
      const angle = pose.angle - 90 * Math.round(pose.angle / 90);
      assertFound(findPattern(square, photograph(PARTS.square, pose), 180), { ...pose, angle });
    }
  });

  it('finds nothing on an empty belt', () => {
    const belts = [
      () => 90,
      (x, y) => 120 + x / 2 + 30 * noise(x, y, 1),
      (x, y) => 120 + 40 * noise(Math.floor(x / 4), Math.floor(y / 4), 2),
      (x) => 120 + 40 * Math.sin(x / 4),
    ];
    for (const belt of belts) {
      const score = findPattern(bracket, photograph(belt), 180)?.score ?? 0;
      assert.ok(score < DEFAULT_MIN_SCORE, `${score} on ${belt}`);
    }
    assert.equal(findPattern(bracket, { samples: new Uint8Array(6), width: 3, height: 2 }, 180), undefined);
  });
});

describe('learnPattern', () => {
  it('refuses a flat rectangle beside an edge', () => {
    const samples = Uint8Array.from({ length: 200 * 200 }, (_, at) => (at % 200 < 40 ? 20 : 200));
    const area = { x: 42, y: 20, width: 128, height: 128 };
    assert.throws(() => learnPattern({ samples, width: 200, height: 200 }, area), /has no features/);
  });

  it('says why it refuses a pattern', () => {
    const reference = photograph(PARTS.bracket);
    for (const [area, message] of [
      [{ x: 0, y: 0, width: 60, height: 50 }, /60 x 50 at 0, 0 has no features/],
      [around(80, 10), /too small. It needs 12 pixels/],
      [{ x: 200, y: 0, width: 60, height: 50 }, /reaches outside the 240 x 200/],
    ]) {
      assert.throws(() => learnPattern(reference, area), { code: 'GIGE_BAD_OPTION', message });
    }
  });
});
