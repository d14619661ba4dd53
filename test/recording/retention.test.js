const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { listRecording } = require('../../dist/lib');
const { pathOf, unfinishedPath } = require('../../dist/lib/recording/names');
const { Retention } = require('../../dist/lib/recording/retention');
const { useFolder } = require('../support/gige');
const { filesIn } = require('../support/recording');

const BLOCK = 4096;
const DAY = 86_400_000;
const START = new Date(2026, 0, 10, 12).getTime();

describe('a recording on disk', () => {
  const inFolder = useFolder();

  function write(name, ageMs = 0) {
    const file = inFolder(name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, 'x');
    const then = new Date(Date.now() - ageMs);
    fs.utimesSync(file, then, then);
    return file;
  }
  const nameOf = (order, more) =>
    pathOf({ order, time: START, pass: order % 2 === 0, writer: 'aaaa', extension: 'png', ...more });
  /** Three a day, and the days of a clock that jumps about. */
  const record = (count, first = 0) =>
    Array.from({ length: count }, (_, index) => {
      const order = first + index;
      return write(nameOf(order, { time: START + DAY * ((7 * Math.floor(order / 3)) % 5) }));
    });

  function retain({ files = Infinity, days = Infinity, remembered, onError = assert.ifError }) {
    const retention = new Retention(inFolder(), 'bbbb', onError, remembered);
    retention.setLimits({ maxBytes: files * BLOCK, maxAgeMs: days * DAY });
    retention.review();
    return retention;
  }
  function finish(retention) {
    while (retention.step());
    return retention;
  }
  const assertHolds = (files) => assert.deepEqual(filesIn(inFolder()), [...files].sort());

  it('is listed in the order taken, and other pictures by their numbers', async () => {
    const recorded = record(12);
    const others = ['2.png', '10.JPG', 'a9.tif', 'A10.png', 'fail/1.png'].map((name) => write(name));
    const verdict = nameOf(20, { extension: 'json' });
    for (const name of [verdict, unfinishedPath(nameOf(21)), '.a.png', 'notes.txt', 'old/1.png']) write(name);
    assert.deepEqual(await listRecording(inFolder()), [...recorded, ...others]);
    assert.deepEqual(await listRecording(inFolder('2026-01-12')), recorded.slice(3, 6));
    await assert.rejects(listRecording(inFolder('none')), {
      code: 'GIGE_FILE',
      message: /none: no such file/,
    });
  });

  it('has only letters and digits of a part id in its names', () => {
    assert.match(nameOf(1, { part: 17 }), /^2026-01-10\/fail\/0{12}1_12-00-00_part-17_aaaa[\da-f]{8}\.png$/);
    for (const part of ['../../etc', 'a\\b:c\0\n', 'x'.repeat(999), '✓', { toString: 1 }]) {
      assert.match(nameOf(1, { part }), /^2026-01-10\/fail\/[\w-]{20,90}\.png$/);
    }
  });

  it('loses its oldest files beyond the size, and their empty folders, whatever a scan can remember', () => {
    for (const remembered of [2, 100]) {
      const files = record(15);
      assert.equal(finish(retain({ files: 4, remembered })).newestOrder, 14);
      assertHolds(files.slice(-4));
      assert.deepEqual(fs.readdirSync(inFolder()).sort(), ['2026-01-11', '2026-01-13']);
      assert.deepEqual(fs.readdirSync(inFolder('2026-01-11')), ['fail']);
    }
  });

  it('keeps the newest file, even above the size', () => {
    const files = record(3);
    finish(retain({ files: 0.1 }));
    assertHolds(files.slice(-1));
  });

  it('loses files beyond the age, even behind one from the future', () => {
    const files = [-99, 3, 2.1, 1.9, 0].map((days, order) => write(nameOf(order), days * DAY));
    finish(retain({ days: 2 }));
    assertHolds([files[0], files[3], files[4]]);
  });

  it("neither deletes nor counts a user's files, copies, links and folders", () => {
    const [own, ...kept] = [0, 2, 4].map((order) => write(nameOf(order), order ? 0 : 9 * DAY));
    const name = path.relative(inFolder(), own);
    const users = [
      'notes.png',
      '2026-01-10/pass/notes.png',
      '2026-01-10/pass/.notes.png.part',
      '2026-01-10/pass/0000000000001_12-00-00_aaaa12345678.png',
      name.replace('.png', ' (copy).png'),
      name.replace('.png', '.jpg'),
      `${name}.bak`,
      name.replace('pass', 'fail'),
      name.replace('2026-01-10', '2026-01-09'),
      `keep/${name}`,
      `${nameOf(6)}/inside.png`,
    ].map((each) => write(each, 9 * DAY));
    const moved = nameOf(1, { time: START + DAY });
    users.push(write(`archive/${moved}`, 9 * DAY), inFolder('2026-01-11'), inFolder(nameOf(1)));
    fs.symlinkSync(inFolder('archive/2026-01-11'), inFolder('2026-01-11'));
    fs.symlinkSync(users[0], inFolder(nameOf(1)));
    fs.mkdirSync(inFolder('2020-01-01/pass'), { recursive: true });
    finish(retain({ files: 2, days: 1 }));
    assertHolds([...kept, ...users]);
    assert.ok(fs.existsSync(inFolder('2020-01-01/pass')));
  });

  it("is cleared of a killed process's file, but later not of one that is being written", () => {
    write(unfinishedPath(nameOf(1)));
    const retention = finish(retain({}));
    assert.deepEqual(fs.readdirSync(inFolder()), []);
    const [fresh] = [0, DAY].map((ageMs, order) => write(unfinishedPath(nameOf(order)), ageMs));
    retention.review();
    finish(retention);
    assertHolds([fresh]);
  });

  it('counts each file once that is saved during a scan', () => {
    const files = record(12);
    const retention = retain({ files: 10 });
    retention.step();
    for (let order = 100; order < 108; order++) {
      files.push(write(nameOf(order, { writer: 'bbbb' })));
      retention.add(order, 1);
      retention.step();
    }
    finish(retention);
    assertHolds(files.slice(-10));
  });

  it('survives the deletion of its folder at any step', () => {
    for (let steps = 0; steps < 16; steps++) {
      record(6);
      const retention = retain({ files: 1 });
      for (let step = 0; step < steps; step++) retention.step();
      fs.rmSync(inFolder(), { recursive: true });
      finish(retention);
      const files = record(3, 50);
      retention.review();
      finish(retention);
      assertHolds(files.slice(-1));
    }
  });

  it('reports a file that it cannot delete, and deletes no newer one in its place', () => {
    const files = record(6);
    const errors = [];
    const retention = retain({ files: 3, onError: ({ message }) => errors.push(message) });
    while (fs.existsSync(files[0])) retention.step();
    // Permissions would not stop root.
    fs.rmSync(files[1]);
    fs.mkdirSync(files[1]);
    finish(retention);
    assert.equal(errors.length, 1);
    assert.ok(errors[0].startsWith(`cannot delete ${files[1]}: `));
    assertHolds(files.slice(3));
  });
});
