const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { listRecording, readRecorded, Recorder } = require('../../dist/lib');
const { useFolder } = require('../support/gige');
const { filesIn, noisyFrame } = require('../support/recording');
const { until } = require('../support/until');

describe('Recorder', () => {
  const recorders = [];
  afterEach(() => Promise.all(recorders.splice(0).map((recorder) => recorder.close())));
  const inFolder = useFolder();
  const open = (options) =>
    recorders[
      recorders.push(new Recorder({ folder: inFolder('a/b'), onError: assert.ifError, ...options })) - 1
    ];
  const frame = (id) => noisyFrame('Mono8', 8, 6, id);

  it('names files in the order taken when two share a folder, ids repeat and the clock steps back', async () => {
    const [pair, { now }] = [[open(), open()], Date];
    let saving;
    try {
      saving = [0, 0, 5, -3_600_000, -1e11, -1e11, 9].map((step, index) => {
        Date.now = () => now() + step;
        return pair[index % 2].save({ ...frame(1), verdict: { pass: index % 3 === 0, part: 1 } });
      });
    } finally {
      Date.now = now;
    }
    const files = await Promise.all(saving);
    assert.deepEqual(await listRecording(inFolder('a/b')), files);
  });

  it('saves the verdict as it was at the call, and refuses what it cannot save', async () => {
    const recorder = open();
    const verdict = { pass: true, part: 2n ** 60n };
    const saving = recorder.save({ ...frame(), verdict });
    verdict.pass = verdict;
    await assert.rejects(recorder.save({ verdict }), { code: 'GIGE_BAD_VALUE', message: /circular/ });
    await assert.rejects(recorder.save({ pixels: 'abc' }), { code: 'GIGE_BAD_FRAME' });
    const recorded = await readRecorded(fs.readFileSync(await saving));
    assert.deepEqual(recorded.verdict, { pass: true, part: String(2n ** 60n) });
    await recorder.close();
    await assert.rejects(recorder.save(frame()), { code: 'GIGE_CLOSED' });
    assert.throws(() => open({ folder: ' ' }), { code: 'GIGE_BAD_OPTION' });
    assert.throws(() => open({ maxDays: '1,5' }), /The age limit in days must be a number/);
  });

  it('holds the strictest size, and goes on when files or the folder are deleted or in the way', async () => {
    const [recorder] = [open({ maxMegabytes: 0 }), open({ maxMegabytes: 0.0125 })];
    const files = [];
    const saveSome = async () => {
      for (let id = 0; id < 5; id++) files.push(await recorder.save(frame(id)));
      await until(() => !fs.existsSync(files.at(-4)));
      assert.deepEqual(filesIn(inFolder()), files.slice(-3));
    };
    await saveSome();
    fs.rmSync(files.at(-3));
    await saveSome();
    fs.rmSync(inFolder('a'), { recursive: true });
    fs.writeFileSync(inFolder('a'), '');
    await assert.rejects(recorder.save(frame()), { code: 'GIGE_FILE', message: /is not a folder/ });
    fs.rmSync(inFolder('a'));
    await saveSome();
  });

  it('gives up on a folder that the system never makes', async () => {
    const recorder = open({ folder: path.join(inFolder('link'), 'frames') });
    fs.symlinkSync(inFolder('nowhere'), inFolder('link'));
    await assert.rejects(recorder.save(frame()), { code: 'GIGE_FILE', message: /no such file or folder/ });
  });

  it('deletes by age while no frames come', async () => {
    const file = await open({ maxDays: 0.3 / 86_400 }).save(frame());
    await until(() => !fs.existsSync(path.dirname(path.dirname(file))));
    assert.deepEqual(fs.readdirSync(inFolder('a/b')), []);
  });
});
