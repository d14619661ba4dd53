const assert = require('node:assert/strict');
const fs = require('node:fs');
const sharp = require('sharp');
const { parseCalibration } = require('../../dist/lib/inspect/calibration/calibration');
const { gige, useFolder } = require('../support/gige');
const { chessboard, paint } = require('../support/painted-shapes');

const JOB = '{\n  // For caps\n  "version": 1,\n  "regions": []\n}\n';

describe('gige calibrate', () => {
  const inFolder = useFolder();
  const calibrate = (board, ...rest) =>
    gige('calibrate', '--board', board, '--square', '5mm', inFolder('board.png'), ...rest);

  beforeEach(async () => {
    const { pixels, width, height } = paint(chessboard(5, 4, 20), { inside: 30, outside: 220, angle: 4 });
    const picture = sharp(pixels, { raw: { width, height, channels: 1 } });
    await picture.tint('#c08040').toFile(inFolder('board.png'));
    fs.writeFileSync(inFolder('job.json'), JOB);
  });

  it('prints what a job takes, and stores it beside what is there', async () => {
    const { code, json } = await calibrate('5x4', '--json', '--job', inFolder());
    assert.equal(code, 0);
    assert.deepEqual(parseCalibration(json()), json());
    assert.ok(json().rms < 0.1 && Math.abs(json().millimetresPerPixel - 0.25) < 0.0005);
    const stored = fs.readFileSync(inFolder('job.json'), 'utf8');
    assert.match(stored, /\/\/ For caps/);
    assert.deepEqual(JSON.parse(stored.replace('// For caps', '')).calibration, json());
  });

  it('names the file and the cause, and leaves the job as it was', async () => {
    const { code, stderr } = await calibrate('6x5', '--job', inFolder());
    assert.equal(code, 6);
    assert.match(stderr, /board\.png: the chessboard shows 5 x 4 inner corners, not 6 x 5/);
    assert.equal(fs.readFileSync(inFolder('job.json'), 'utf8'), JOB);
  });

  it('creates no job under a mistyped name', async () => {
    assert.equal((await calibrate('5x4', '--job', inFolder('capp'))).code, 7);
    assert.ok(!fs.existsSync(inFolder('capp')));
  });

  it('gives the scale of two points', async () => {
    const { stdout } = await gige('calibrate', '--from', '10,10', '--to', '40,50', '--length', '5');
    assert.equal(stdout, 'Scale  0.1 mm a pixel\n');
  });

  it('refuses a wrong board, and both forms at once', async () => {
    const [board, both] = [await calibrate('54'), await calibrate('5x4', '--length', '3')];
    assert.deepEqual([board.code, both.code], [2, 2]);
    assert.match(board.stderr, /such as 9x6, not "54"/);
    assert.match(both.stderr, /give either/);
  });
});
