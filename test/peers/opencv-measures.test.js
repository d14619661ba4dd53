const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Inspector } = require('../../dist/lib/inspect');
const { needs, python } = require('../support/needs');

const ROUNDING = 1e-6;
// OpenCV interpolates L*a*b* from a table.
const LAB_TABLE = 0.5;
// Our luma weights have 8 bits and OpenCV's 15: pure red, the worst case, comes out 0.45 levels apart.
const LUMA_WEIGHTS = 0.5;

describe('measures beside OpenCV', () => {
  needs('opencv');
  let folder, opencv, inspector;

  before(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-measures-'));
    const script = path.join(__dirname, 'opencv-measures.py');
    opencv = JSON.parse(execFileSync(python, [script, folder], { maxBuffer: 2 ** 26 }));
    inspector = new Inspector();
  });
  after(async () => {
    await inspector?.close();
    if (folder) fs.rmSync(folder, { recursive: true });
  });

  function pictureOf(name, kind) {
    const pixels = fs.readFileSync(path.join(folder, `${name}.${kind}`));
    const pixelFormat = kind === 'rgb' ? 'RGB8' : 'Mono8';
    return { pixels, width: opencv.width, height: opencv.height, pixelFormat };
  }

  /** Calls `check(ours, theirs, where)` for each region of each picture. */
  async function compare(measure, kind, check) {
    for (const { name, places } of opencv.pictures) {
      for (const place of places) {
        const region = { ...place.region, name: 'it', measure };
        const [taught] = await inspector.teach(pictureOf(name, 'taught'), [region]);
        const regions = [{ ...region, ...taught, colour: opencv.colour }];
        const { inspection } = await inspector.inspect(pictureOf(name, kind), regions);
        assert.equal(inspection.error, undefined);
        check(inspection.regions.it, place[measure], `${name} ${JSON.stringify(place.region)}`);
      }
    }
  }

  const within =
    (tolerance) =>
    ({ value }, expected, where) =>
      assert.ok(Math.abs(value - expected) <= tolerance, `${where}: ${value}, but OpenCV has ${expected}`);

  for (const measure of ['mean', 'stddev', 'sharpness', 'coverage', 'difference']) {
    it(`agrees on ${measure}`, () => compare(measure, 'grey', within(ROUNDING)));
  }

  it('agrees on the brightness of a colour picture', () => compare('mean', 'rgb', within(LUMA_WEIGHTS)));

  it('agrees on colour', () => compare('colour', 'rgb', within(LAB_TABLE)));

  it('agrees on the count of blobs, and on the area, centre and box of each', async () => {
    const textOf = ({ area, x, y, box }) => JSON.stringify([area, x.toFixed(5), y.toFixed(5), box]);
    let compared = 0;
    await compare('blobs', 'grey', ({ value, blobs }, expected, where) => {
      assert.equal(value, expected.length, where);
      const largest = expected.map(({ area }) => area).sort((a, b) => b - a);
      assert.deepEqual(
        blobs.map(({ area }) => area),
        largest.slice(0, 100),
      );
      const known = new Set(expected.map(textOf));
      for (const blob of blobs) assert.ok(known.has(textOf(blob)), `${where}: ${textOf(blob)}`);
      compared += blobs.length;
    });
    assert.ok(compared > 300);
  });
});
