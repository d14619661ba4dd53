const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');

const TIME_CAP_MS = 60_000;
/** Node.js, a thread and sharp take about half of this. */
const PROCESS_MEGABYTES = 170;

/** What each case gives, and the megabytes that it may take beside the process's own. */
const CASES = [
  ['a tiny PNG of 250 megapixels', 'GIGE_LIMIT', 0],
  ['a tiny palette PNG of 100 megapixels', 'GIGE_LIMIT', 0],
  ['a PNG that is too wide', 'GIGE_LIMIT', 0],
  ['a line, turned', 'GIGE_LIMIT', 0],
  ['a line, turned and made small', 'GIGE_LIMIT', 0],
  ['the thumbnail of a turned line', 'GIGE_LIMIT', 0],
  ['a few pixels, enlarged', 'GIGE_LIMIT', 0],
  ['a column, stretched into a row', [65_535, 1], 0],
  ['a row, stretched into a column', [1, 65_535], 0],
  // A picture is there twice: once in each thread.
  ['a grey PNG of the largest sensor', [0], 2 * 151],
  ['a frame of the largest sensor, judged', [0, 100], 2 * 151],
  ['a frame of the largest sensor, developed', [14_192, 10_640], 2 * 151 + 453],
  ['a large frame, annotated', [100], 2 * 30 + 90],
  ['a large grey patch', { red: 1, green: 1, blue: 1 }, 2 * 30],
  ['256 large regions, taught', 256, 40],
  ['frames of ever new sizes', 'done', 3 * 16],
];

describe('pictures under a cap on memory and time', function () {
  this.timeout(2 * TIME_CAP_MS);
  for (const [name, expected, megabytes] of CASES) {
    const cap = PROCESS_MEGABYTES + megabytes;
    it(`${name}: ${JSON.stringify(expected)} within ${cap} MB`, async () => {
      const args = [path.join(__dirname, 'memory-cases.js'), name, cap];
      const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: TIME_CAP_MS });
      const { result, megabytes: peak } = JSON.parse(stdout);
      assert.deepEqual(result, expected);
      assert.ok(peak <= cap, `${peak} MB`);
    });
  }
});
