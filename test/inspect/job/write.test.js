const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { demosaic, Inspector, readJob } = require('../../../dist/lib');
const { useFolder } = require('../../support/gige');
const { drawn, encoded, flat, putJob, snapshot } = require('../../support/jobs');

const REGIONS = [{ name: 'it', measure: 'difference' }];
const namesOf = ({ good }) => good.map(({ file }) => path.basename(file));

describe('saving a job', () => {
  const inFolder = useFolder();
  let inspector;
  before(() => (inspector = new Inspector()));
  after(() => inspector.close());

  const referenceLevel = async (job) =>
    (await inspector.inspectJob(flat(0), job)).inspection.regions.it?.value;

  it('creates one, with frames and files as lossless PNG', async () => {
    const bayer = { ...drawn((x, y) => x * 7 + y, 32, 24), pixelFormat: 'BayerRG8' };
    const add = [flat(10), await encoded(flat(20), 'tiff'), bayer];
    const saved = await inspector.saveJob(inFolder('jobs/cap'), { job: { regions: REGIONS }, add });
    assert.deepEqual(saved.job, { version: 1, regions: REGIONS });
    assert.deepEqual(fs.readdirSync(inFolder('jobs/cap/good')), ['001.png', '002.png', '003.png']);
    const { format, channels } = await sharp(saved.good[1].file).metadata();
    assert.deepEqual([format, channels], ['png', 1]);
    assert.deepEqual(await sharp(saved.good[2].file).raw().toBuffer(), demosaic(bayer.pixels, bayer));
  });

  it('keeps the keys, comments and long numbers that it does not change', async () => {
    const kept =
      '  // For line 3\n  "settings": {"GevTimestamp": 12345678901234567891},\n  "owner": "Ana",\n';
    const job = await putJob(
      inFolder('cap'),
      `\ufeff{\n  "version": 1,\n${kept}  "regions": [],\n  "calibration": 0.1,\n}`,
    );
    const { job: read } = await readJob(job);
    const saved = await inspector.saveJob(job, { job: { ...read, regions: REGIONS, calibration: null } });
    assert.deepEqual(saved.job, { version: 1, settings: read.settings, owner: 'Ana', regions: REGIONS });
    assert.ok(fs.readFileSync(inFolder('cap/job.json'), 'utf8').includes(kept));
  });

  for (const first of ['001.png', '9.png', 'part.jpg', 'Part 999.png', '000.png', '!.png', 'ü.v2.webp']) {
    it(`changes the reference ${first} only when asked to`, async () => {
      const job = await putJob(inFolder('cap'), { regions: REGIONS }, { [first]: flat(128) });
      for (const level of [1, 2]) await inspector.saveJob(job, { add: [flat(level), flat(level)] });
      assert.equal(namesOf(await readJob(job))[0], first);
      for (const level of [3, 4]) {
        await inspector.saveJob(job, { reference: flat(level) });
        assert.equal(await referenceLevel(job), level);
      }
      const remove = namesOf(await readJob(job)).slice(0, 3);
      assert.equal((await inspector.saveJob(job, { remove })).good.length, 4);
      assert.equal(await referenceLevel(job), 1);
    });
  }

  for (const [cause, changes, stored = { regions: REGIONS }] of [
    [/measure "men"/, { job: { regions: [{ measure: 'men' }] }, add: [flat(1)] }],
    [
      /size is 8 x 8, but the job was taught at 32 x 24/,
      { job: { regions: [] }, add: [flat(1), flat(1, 8, 8)] },
    ],
    [/are no JPEG/, { add: [Buffer.from('junk')], remove: ['a.png'] }],
    [/no picture "..\/job.json"/, { remove: ['a.png', '../job.json'] }],
    [/may hold 200 pictures/, { add: Array(200).fill(flat(1)) }],
    [/newer/, { job: { version: 1, regions: [] } }, { version: 2 }],
    [/not valid JSON/, { job: { regions: [] } }, '{"version": 1, "regi'],
  ]) {
    it(`changes nothing when it refuses with ${cause}`, async () => {
      const job = await putJob(inFolder('cap'), stored, { 'a.png': flat(1) });
      const before = snapshot(job);
      await assert.rejects(inspector.saveJob(job, changes), { name: 'GigeError', message: cause });
      assert.deepEqual(snapshot(job), before);
    });
  }

  it('writes through no link that leads out of the job', async () => {
    const job = await putJob(inFolder('cap'), { regions: [] });
    fs.mkdirSync(inFolder('elsewhere'));
    fs.symlinkSync('../elsewhere', inFolder('cap/good'));
    await assert.rejects(inspector.saveJob(job, { add: [flat(1)] }), /leads out of the job/);
    assert.deepEqual(fs.readdirSync(inFolder('elsewhere')), []);
  });

  it('replaces job.json, and never writes into it', async () => {
    const job = await putJob(inFolder('cap'), { regions: [] });
    fs.linkSync(inFolder('cap/job.json'), inFolder('old.json'));
    await inspector.saveJob(job, { job: { regions: REGIONS } });
    assert.equal(fs.readFileSync(inFolder('old.json'), 'utf8'), '{"version":1,"regions":[]}');
    assert.deepEqual(fs.readdirSync(job), ['job.json']);
  });

  it('keeps the permissions of job.json', async () => {
    const job = await putJob(inFolder('cap'), { regions: [] });
    fs.chmodSync(inFolder('cap/job.json'), 0o660);
    await inspector.saveJob(job, { job: { regions: REGIONS } });
    assert.equal(fs.statSync(inFolder('cap/job.json')).mode & 0o777, 0o660);
  });

  it('changes nothing if a picture cannot get its name', async () => {
    const job = await putJob(inFolder('cap'), { regions: [] }, { '1.png': flat(1) });
    fs.mkdirSync(inFolder('cap/good/2.png'));
    const before = snapshot(job);
    const changes = { job: { regions: REGIONS }, add: [flat(2)] };
    await assert.rejects(inspector.saveJob(job, changes), /2\.png is in the way/);
    assert.deepEqual(snapshot(job), before);
  });

  it('leaves the old job or the new one, at whichever step the process ends', async () => {
    const changes = { job: { regions: REGIONS }, reference: flat(2), add: [flat(3)], remove: ['a.png'] };
    const job = await putJob(inFolder('cap'), { regions: [] }, { 'a.png': flat(1) });
    // A copy of the folder is what a kill would leave.
    const copies = [];
    const copy = () =>
      fs.cpSync(job, copies[copies.push(inFolder(`copy${copies.length}`)) - 1], { recursive: true });
    const originals = Object.entries(fs.promises).filter(([name]) =>
      /^(open|rename|unlink|rm|rmdir)$/.test(name),
    );
    for (const [name, original] of originals)
      fs.promises[name] = (...args) => original(...args).finally(copy);
    await inspector
      .saveJob(job, changes)
      .finally(() => Object.assign(fs.promises, Object.fromEntries(originals)));

    const states = new Set();
    for (const folder of copies) {
      const level = await referenceLevel(folder);
      states.add(`${level} ${namesOf(await readJob(folder))}`);
    }
    assert.deepEqual([...states], ['undefined a.png', '2 000.png,a_001.png']);
  });

  it('takes no files through a link that poses as an unfinished save', async () => {
    const job = await putJob(inFolder('cap'), { regions: [{}] });
    const other = await putJob(inFolder('lid'), { regions: [] });
    fs.symlinkSync(other, inFolder('cap/.saved'));
    await assert.rejects(readJob(job), /leads out of the job/);
    assert.deepEqual(fs.readdirSync(other), ['job.json']);
  });

  it('shows another inspector no job that is half saved', async () => {
    const limitedTo = (level) => ({ regions: [{ ...REGIONS[0], min: level, max: level }] });
    const job = await putJob(inFolder('cap'), limitedTo(1), { 'a.png': flat(1) });
    const reader = new Inspector();
    let isSaving = true;
    const saving = (async () => {
      for (let level = 2; level < 20; level++) {
        const remove = namesOf(await readJob(job));
        await inspector.saveJob(job, { job: limitedTo(level), add: [flat(level)], remove });
      }
    })().finally(() => (isSaving = false));
    const verdicts = [];
    while (isSaving) verdicts.push((await reader.inspectJob(flat(0), job)).inspection);
    await Promise.all([saving, reader.close()]);
    assert.deepEqual(
      verdicts.filter(({ pass }) => !pass),
      [],
    );
  });
});
