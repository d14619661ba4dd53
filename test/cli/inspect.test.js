const assert = require('node:assert/strict');
const fs = require('node:fs');
const sharp = require('sharp');
const { Inspector } = require('../../dist/lib/inspect');
const { startGige, useFolder } = require('../support/gige');
const { encoded, flat, part, putJob } = require('../support/jobs');
const { rawFrame, record } = require('../support/replays');

describe('gige inspect', () => {
  const inFolder = useFolder();
  const inspect = (...words) => startGige(['inspect', ...words], { cwd: inFolder() }).ended;

  beforeEach(async () => {
    await putJob(inFolder('cap'), { regions: [{ name: 'face', min: 100 }] }, { 'a.png': flat(150) });
    fs.mkdirSync(inFolder('parts'));
    const files = {
      'parts/b.png': flat(50),
      'parts/a.png': flat(120),
      'a.png': flat(200),
      'small.png': flat(200, 8, 8),
    };
    for (const [name, picture] of Object.entries(files))
      fs.writeFileSync(inFolder(name), await encoded(picture));
    fs.writeFileSync(inFolder('parts/Thumbs.db'), 'junk');
  });

  it('lists files and the pictures of folders in order, as JSON', async () => {
    const { code, json } = await inspect('--job', 'cap', '--json', 'parts', 'a.png');
    const entry = (file, value, pass) => ({
      file,
      job: 'cap',
      pass,
      regions: { face: { value, pass } },
      failed: pass ? [] : ['face'],
    });
    assert.deepEqual(json(), [
      entry('parts/a.png', 120, true),
      entry('parts/b.png', 50, false),
      entry('a.png', 200, true),
    ]);
    assert.equal(code, 8);
  });

  it('judges the frames of a recording in the order taken, and as the raw frames were', async () => {
    const frames = [1, 2, 3, 4].map((seed) => rawFrame(seed, 'BayerRG8'));
    const files = record(inFolder('line'), frames);
    const inspector = new Inspector();
    const verdicts = await Promise.all(
      frames.map(({ pixels, frame }) => inspector.inspectJob({ pixels, ...frame }, inFolder('cap'))),
    ).finally(() => inspector.close());
    const { json } = await inspect('--job', 'cap', '--json', inFolder('line'));
    assert.deepEqual(
      json(),
      verdicts.map(({ inspection }, index) => ({ file: files[index], ...inspection })),
    );
  });

  it('shows progress and a summary, and saves an overlay of each picture', async () => {
    const { code, stdout, stderr } = await inspect(
      '-j',
      'cap',
      'a.png',
      'parts/a.png',
      '--progress',
      '-o',
      'out/new',
    );
    assert.equal(code, 0);
    assert.match(stderr, /\[-+\] 0 of 2/);
    assert.match(
      stdout,
      /^pass +a\.png +face 200\n[^]*\nface +120 +200 +200 +0\n\n2 pictures: 2 passed, 0 failed\.\n$/,
    );
    assert.deepEqual(fs.readdirSync(inFolder('out/new')), ['a.overlay-2.jpg', 'a.overlay.jpg']);
    assert.equal((await sharp(inFolder('out/new/a.overlay.jpg')).metadata()).format, 'jpeg');
  });

  it('prints lengths to a hundredth, and gives their unit', async () => {
    const hole = { name: 'hole', x: 54, y: 40, width: 20, height: 20, measure: 'diameter' };
    await putJob(inFolder('plate'), { calibration: 2.5, regions: [hole] });
    fs.writeFileSync(inFolder('plate.png'), await encoded(part()));
    const { stdout } = await inspect('--job', 'plate', 'plate.png');
    assert.match(stdout, /hole ((29|30)\.\d\d)\n[^]*\nhole +\1 /);
    const { json } = await inspect('--job', 'plate', '--json', 'plate.png');
    assert.equal(json()[0].regions.hole.unit, 'mm');
  });

  it('goes on after what it cannot judge, and names the file and the cause', async () => {
    fs.mkdirSync(inFolder('empty'));
    const files = ['none.png', 'parts/Thumbs.db', 'small.png', 'empty', 'a.png'];
    const { code, json, stderr } = await inspect('--job', 'cap', '--json', ...files);
    assert.deepEqual(
      json().map(({ file, pass }) => [file, pass]),
      files.map((file) => [file, file === 'a.png']),
    );
    [
      /none\.png: no such file/,
      /Thumbs\.db: .*no JPEG/,
      /small\.png: .*8 x 8/,
      /empty holds no picture/,
    ].forEach((cause, index) => assert.match(json()[index].error.message, cause));
    assert.match(stderr, /5 pictures: 1 passed, 0 failed, 4 not judged/);
    assert.equal(code, 7);
  });

  it('fails every picture if the job is missing, and says why once', async () => {
    const { code, json, stderr } = await inspect('--job', 'lid', '--json', 'parts');
    assert.deepEqual(
      json().map(({ file, job, pass, error }) => [file, job, pass, error.code]),
      ['parts/a.png', 'parts/b.png'].map((file) => [file, 'lid', false, 'GIGE_BAD_JOB']),
    );
    assert.deepEqual([code, stderr.match(/missing: cannot read lid.job\.json/g).length], [7, 1]);
    assert.equal((await inspect('a.png')).code, 2);
  });
});
