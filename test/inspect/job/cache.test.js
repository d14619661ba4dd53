const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { Inspector, readJob } = require('../../../dist/lib');
const { readOrdinaryFile } = require('../../../dist/lib/common/files');
const { JobCache } = require('../../../dist/lib/inspect/job/cache');
const { useFolder } = require('../../support/gige');
const { encoded, flat, putJob, snapshot } = require('../../support/jobs');

const DIFFERENCE = { regions: [{ name: 'it', measure: 'difference', max: 5 }] };
const TEXT = '{"version": 1, "regions": [{"name": "Öse", "min": 90}]}';

describe('judging by a job', () => {
  const inFolder = useFolder();
  let inspector;
  before(() => (inspector = new Inspector()));
  after(() => inspector.close());

  const judge = async (level, job) => (await inspector.inspectJob(flat(level), job)).inspection;
  const valueOf = async (...args) => (await judge(...args)).regions.it?.value;

  it('needs no pictures, and names the job', async () => {
    const job = await putJob(inFolder('cap'), { regions: [{ name: 'it', min: 90 }] });
    const expected = { job: 'cap', pass: true, regions: { it: { value: 100, pass: true } }, failed: [] };
    for (const spelling of [job, `${job}/`, `${job}/job.json`])
      assert.deepEqual(await judge(100, spelling), expected);
  });

  it('learns from the first picture by name, in any format, and ignores stray files', async () => {
    const junk = Buffer.from('junk');
    const strays = { '.DS_Store': junk, '._a.png': junk, 'Thumbs.db': junk, '0 notes.txt': junk };
    const regions = [...DIFFERENCE.regions, { name: 'tint', measure: 'colour', max: 1 }];
    const job = await putJob(
      inFolder('cap'),
      { regions },
      { 'b.png': flat(10), 'a.JPG': flat(100), ...strays },
    );
    fs.mkdirSync(inFolder('cap/good/0.png'));
    assert.equal((await judge(100, job)).pass, true);
    const { failed, regions: results } = await judge(120, job);
    assert.deepEqual([failed, results.it.value], [['it', 'tint'], 20]);
  });

  it('prefers the colour that a region stores to the reference', async () => {
    const regions = [{ name: 'it', measure: 'colour', colour: [50, 50, 50] }];
    assert.equal(await valueOf(50, await putJob(inFolder('cap'), { regions }, { 'a.png': flat(200) })), 0);
  });

  it('reads job.json as people save it', async () => {
    const commented = `// The cap\r\n${TEXT.replace('90}', '90, /* tuned */},').replace(/}$/, ',}')}\r\n`;
    const utf16 = Buffer.from(`\ufeff${commented}`, 'utf16le');
    for (const form of [`\ufeff${TEXT}`, commented, utf16, Buffer.from(utf16).swap16()]) {
      assert.equal((await judge(100, await putJob(inFolder('cap'), form))).regions.Öse?.pass, true);
    }
  });

  it('sees every change at the next frame', async () => {
    const job = await putJob(inFolder('cap'), DIFFERENCE, { 'b.png': flat(100) });
    assert.equal(await valueOf(103, job), 3);
    await putJob(job, { regions: [{ ...DIFFERENCE.regions[0], max: 2 }] });
    assert.equal((await judge(103, job)).pass, false);
    await putJob(job, DIFFERENCE, { 'a.png': flat(90) });
    assert.equal(await valueOf(103, job), 13);
    fs.rmSync(inFolder('cap/good/a.png'));
    assert.equal(await valueOf(103, job), 3);
  });

  it('never falls back on what a job was, and recovers when it is mended', async () => {
    const job = await putJob(inFolder('cap'), TEXT);
    for (const spoil of [() => putJob(job, TEXT.slice(0, 20)), () => fs.rmSync(job, { recursive: true })]) {
      assert.equal((await judge(100, job)).pass, true);
      await spoil();
      const { pass, error, job: name } = await judge(100, job);
      assert.deepEqual([pass, error.code, name], [false, 'GIGE_BAD_JOB', 'cap']);
      await putJob(job, TEXT);
    }
  });

  const locate = { x: 0, y: 0, width: 16, height: 16 };
  for (const [cause, job, good] of [
    [/it is empty/, ''],
    [/not valid JSON.* on line 2/, '{"version": 1,\n"regions" []}'],
    [/not UTF-8 or UTF-16/, Buffer.from(TEXT, 'latin1')],
    [/must be an object/, '[]'],
    [/"min" a second time on line 1/, TEXT.replace('90', '90, "min": 1')],
    [/has no version/, '{"regions": []}'],
    [/version 2, which is newer/, { version: 2, region: 'anything' }],
    [/version must be 1, not true/, { version: true, regions: [] }],
    [/has no regions/, {}],
    [/Did you mean calibration/, { ...DIFFERENCE, calibraton: 0.1 }],
    [/region "it": measure "men"/, { regions: [{ name: 'it', measure: 'men' }] }],
    [/locate's min must be/, { ...DIFFERENCE, locate: { ...locate, min: 80 } }],
    [/no picture in good/, { ...DIFFERENCE, locate }],
    [/calibration's millimetres per pixel/, { ...DIFFERENCE, calibration: -1 }],
    [/settings must be a recipe/, { ...DIFFERENCE, settings: 5 }],
    [/good.a\.png: the 4 bytes are no JPEG/, DIFFERENCE, { 'a.png': Buffer.from('junk') }],
  ]) {
    it(`fails the part with ${cause}, and leaves the job as it is`, async () => {
      const folder = await putJob(inFolder('cap'), job, good);
      const before = snapshot(folder);
      const { pass, error } = await judge(100, folder);
      assert.deepEqual([pass, error.code], [false, 'GIGE_BAD_JOB']);
      assert.ok(error.message.startsWith(`${inFolder('cap/job.json')}: `), error.message);
      assert.match(error.message, cause);
      assert.deepEqual(snapshot(folder), before);
    });
  }

  it('does not wait on a pipe, or read a huge file', async () => {
    const job = await putJob(inFolder('cap'), TEXT);
    fs.truncateSync(inFolder('cap/job.json'), 2 ** 30);
    assert.match((await judge(100, job)).error.message, /job\.json: it is larger than 32 MiB/);
    fs.rmSync(inFolder('cap/job.json'));
    execFileSync('mkfifo', [inFolder('cap/job.json')]);
    assert.match((await judge(100, job)).error.message, /job\.json: it is no ordinary file/);
  });

  it('refuses a picture of another size than the reference', async () => {
    const job = await putJob(inFolder('cap'), { regions: [{}] }, { 'a.png': flat(100, 40, 30) });
    const { pass, error } = await judge(100, job);
    assert.deepEqual([pass, error.code], [false, 'GIGE_BAD_FRAME']);
    assert.match(error.message, /32 x 24, but the job was taught at 40 x 30, by .*a\.png/);
  });

  it('fails only the region that cannot learn', async () => {
    const regions = [{ name: 'off', x: 30, width: 9, measure: 'difference' }, ...DIFFERENCE.regions];
    const { failed, error } = await judge(
      100,
      await putJob(inFolder('cap'), { regions }, { 'a.png': flat(100) }),
    );
    assert.deepEqual([failed, error.code], [['off'], 'GIGE_OUT_OF_RANGE']);
  });

  it('names the job whose region cannot be measured', async () => {
    const { error } = await judge(100, await putJob(inFolder('cap'), DIFFERENCE));
    assert.equal(error.code, 'GIGE_NOT_TAUGHT');
    assert.match(error.message, /cap.job\.json: region "it": .*give the job a good picture/);
  });

  it('keeps the order of verdicts while jobs load, are named late or are refused', async () => {
    const jobs = [];
    for (const level of [10, 20])
      jobs.push(await putJob(inFolder(`j${level}`), DIFFERENCE, { 'a.png': flat(level) }));
    const late = new Promise((resolve) => setImmediate(resolve, jobs[1]));
    const values = [];
    const sources = [jobs[0], late, Promise.reject(new Error('no name')), inFolder('none'), 7, jobs[0]];
    await Promise.all(sources.map(async (source) => values.push(await valueOf(100, source))));
    assert.deepEqual(values, [90, 80, undefined, undefined, undefined, 90]);
  });

  it('judges by a draft, and decodes no picture again for what has not changed', async () => {
    const draft = await readJob(await putJob(inFolder('cap'), DIFFERENCE, { 'a.png': flat(100) }));
    assert.equal(await valueOf(103, draft), 3);
    fs.rmSync(inFolder('cap'), { recursive: true });
    draft.job.regions = [{ name: 'new' }, { ...DIFFERENCE.regions[0], name: 'renamed', max: 2 }];
    assert.deepEqual((await judge(103, draft)).regions.renamed, { value: 3, pass: false });
    draft.job.regions[1].width = 8;
    assert.match((await judge(103, draft)).error.message, /cannot read .*a\.png/);
    draft.good = [{ file: 'live', key: 'live 1', bytes: await encoded(flat(102)) }];
    assert.equal((await judge(103, draft)).regions.renamed.value, 1);
  });
});

describe('JobCache', () => {
  const inFolder = useFolder();
  const lessonOf = ({ regions }, bytes = 0) => ({
    model: { regions },
    warnings: [],
    knowledge: new Map(),
    bytes,
  });

  async function lessonsFor(names, bytes) {
    const learnt = [];
    const cache = new JobCache(async (job) => learnt.push(job.regions[0].name) && lessonOf(job, bytes));
    for (const name of names) await cache.load({ name, job: { version: 1, regions: [{ name }] } });
    return learnt.join('');
  }

  it('keeps the eight jobs that were used last', async () => {
    assert.equal(await lessonsFor('abcdefghaiab'), 'abcdefghib');
  });

  it('keeps fewer large ones, but always the last', async () => {
    assert.equal(await lessonsFor('abacab', 100 * 2 ** 20), 'abcb');
    assert.equal(await lessonsFor('aab', 2 ** 30), 'ab');
  });

  it('starts again if a picture goes while the job is being learnt', async () => {
    const job = await putJob(inFolder('cap'), DIFFERENCE, { 'a.png': flat(1), 'b.png': flat(2) });
    const cache = new JobCache(async (parsed, good) => {
      fs.rmSync(inFolder('cap/good/b.png'), { force: true });
      for (const { file } of good) await readOrdinaryFile(file, 1e6);
      return lessonOf(parsed);
    });
    assert.equal((await cache.load(job)).job.name, 'cap');
  });

  it("does not mix one job's regions with the pictures of another that takes its place meanwhile", async () => {
    const job = await putJob(
      inFolder('cap'),
      { regions: [{ name: 'old' }] },
      { 'a.png': Buffer.from('old') },
    );
    const next = await putJob(
      inFolder('next'),
      { regions: [{ name: 'new' }] },
      { 'a.png': Buffer.from('new') },
    );
    const cache = new JobCache(async (parsed, [{ file }]) => {
      if (fs.existsSync(next)) {
        fs.renameSync(job, inFolder('former'));
        fs.renameSync(next, job);
      }
      return { ...lessonOf(parsed), warnings: [fs.readFileSync(file, 'utf8')] };
    });
    const { regions, warnings } = (await cache.load(job)).job;
    assert.deepEqual([regions[0].name, ...warnings], ['new', 'new']);
  });

  it('gives up on a job whose pictures keep changing', async () => {
    const job = await putJob(inFolder('cap'), DIFFERENCE, { 'a.png': flat(1) });
    const cache = new JobCache(async (parsed, [{ file }]) => {
      fs.appendFileSync(file, 'more');
      return lessonOf(parsed);
    });
    await assert.rejects(cache.load(job), { code: 'GIGE_FILE', message: /job\.json: .* keeps changing/ });
  });
});
