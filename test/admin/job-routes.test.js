const assert = require('node:assert/strict');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { json } = require('node:stream/consumers');
const sharp = require('sharp');
const { toRgb8 } = require('../../dist/lib/image/convert');
const { checkPicture } = require('../../dist/lib/image/picture');
const { MAX_PICTURE_BYTES, MAX_PICTURES, MAX_UPLOADED_BYTES } = require('../../dist/nodes/inspect/replies');
const { Uploads } = require('../../dist/nodes/inspect/routes/uploads');
const { drawPart, writeParts } = require('../support/drawn-parts');
const { startNodeRed } = require('../support/node-red');
const { rawFrame, record } = require('../support/replays');

const JOB = { version: 1, regions: [{ name: 'all', measure: 'difference', max: 1 }] };

describe("the routes of the job's tray", () => {
  let nodeRed, files;
  const inUserDir = (...parts) => path.join(nodeRed.userDir, ...parts);
  const post = async (route, body) => (await nodeRed.request('POST', `gige/inspect/${route}`, body)).body;
  const open = async (name) =>
    (await nodeRed.request('GET', `gige/inspect/job?name=${encodeURIComponent(name)}`)).body;
  const upload = (id, body, length = body.length) =>
    new Promise((resolve, reject) => {
      const headers = { 'Content-Type': 'application/octet-stream', 'Content-Length': length };
      const request = http.request(`${nodeRed.url}/gige/inspect/uploads/${id}`, {
        method: 'POST',
        headers,
        agent: false,
      });
      request.on('response', (response) => resolve(json(response).finally(() => request.destroy())));
      request.on('error', reject).write(body);
    });

  before(async () => {
    nodeRed = await startNodeRed();
    files = await writeParts(inUserDir('parts'), [{}, { x: 30 }]);
  });
  after(() => nodeRed?.stop());

  it("judge by a draft without writing it, and ask for the browser's files that they lack", async () => {
    const judge = (picture) => post('judge', { job: JOB, good: [{ upload: 'u1' }], picture });
    assert.deepEqual(await judge({ file: files[0] }), { missing: ['u1'] });
    assert.deepEqual(await upload('u1', await drawPart()), {});
    assert.equal((await judge({ file: files[0] })).inspection.pass, true);
    assert.deepEqual((await judge({ file: files[1] })).inspection.failed, ['all']);
    assert.ok(!fs.existsSync(inUserDir('jobs')));
  });

  it('save a job, change it, and copy it under another name', async () => {
    const job = { ...JOB, calibration: 0.5, settings: { Gain: 2 } };
    const first = await post('job', { name: 'cap', job, good: files.map((file) => ({ file })) });
    assert.deepEqual(await open('cap'), first);
    const good = [{ job: 'cap', good: first.good[1] }];
    const second = await post('job', { name: 'cap', revision: first.revision, job: JOB, good });
    assert.deepEqual([second.file, second.good], [{ ...JOB, settings: { Gain: 2 } }, [first.good[1]]]);
    assert.equal((await post('job', { name: 'copy', job: JOB, good })).good.length, 1);
    assert.deepEqual(await open('cap'), second);
    assert.deepEqual((await nodeRed.request('GET', 'gige/inspect/jobs')).body, { jobs: ['cap', 'copy'] });
  });

  it('overwrite neither another job nor a change that was made meanwhile, and save nothing by half', async () => {
    const saved = await post('job', { name: 'lid', job: JOB, good: [{ file: files[0] }] });
    const { revision } = saved;
    await writeParts(inUserDir('jobs', 'begun', 'good'), [{}]);
    for (const [request, cause] of [
      [{ name: 'LID' }, /already/],
      [{ name: 'begun' }, /holds pictures/],
      [{ revision: 'older' }, /changed since/],
      [{ revision, good: [{ file: inUserDir('gone.png') }] }, /gone\.png/],
      [{ revision, good: [{ file: inUserDir('settings.js') }] }, /no JPEG/],
      [{ revision, job: { ...JOB, regions: [{ min: 'x' }] } }, /min must be/],
    ]) {
      assert.match((await post('job', { name: 'lid', job: JOB, ...request })).message, cause);
      assert.deepEqual(await open('lid'), saved);
    }
  });

  it('keep the names of jobs and of their pictures within the jobs folder', async () => {
    fs.writeFileSync(inUserDir('parts', 'job.json'), JSON.stringify(JOB));
    for (const name of ['../parts', inUserDir('parts'), '..', '..\\parts', '']) {
      assert.match((await open(name)).message, /not a job's name/);
      assert.match((await post('job', { name, job: JOB })).message, /not a job's name/);
    }
    const picture = { job: 'cap', good: '../../../parts/parts-1.png' };
    assert.equal((await post('picture', { picture })).code, 'GIGE_BAD_OPTION');
  });

  it('serve nothing but pictures', async () => {
    assert.equal((await post('picture', { picture: { file: files[0] } })).width, 480);
    fs.writeFileSync(inUserDir('notes.png'), 'private words');
    for (const file of ['notes.png', 'settings.js', 'parts']) {
      const reply = await post('picture', { picture: { file: inUserDir(file) } });
      assert.deepEqual(Object.keys(reply), ['code', 'message']);
      assert.ok(reply.message.includes(file) && !/private|module/.test(reply.message), reply.message);
    }
    assert.equal((await upload('u2', 'words')).code, 'GIGE_BAD_FRAME');
    assert.equal((await upload('u3', 'x', MAX_PICTURE_BYTES + 1)).code, 'GIGE_LIMIT');
  });

  it('list the pictures in and below a folder, in order and up to a limit', async () => {
    const touch = (name) => {
      fs.mkdirSync(path.dirname(inUserDir('day', name)), { recursive: true });
      fs.writeFileSync(inUserDir('day', name), '');
    };
    ['10.png', '9.JPG', '11.bmp', 'a/b/deep.tif', 'notes.txt', '.hidden.png'].forEach(touch);
    fs.symlinkSync(inUserDir('day'), inUserDir('day', 'loop'), 'junction');
    const listed = await post('folder', { folder: 'day' });
    const namesOf = (entries) => entries.map(({ name }) => name);
    assert.deepEqual(namesOf(listed.files), ['9.JPG', '10.png', '11.bmp', path.join('a', 'b', 'deep.tif')]);
    assert.deepEqual([namesOf(listed.folders), listed.isCut], [['a'], false]);

    for (let number = 0; number < MAX_PICTURES; number++) touch(`many/${number}.png`);
    const { files: many, isCut } = await post('folder', { folder: 'day' });
    assert.deepEqual([many.length, isCut], [MAX_PICTURES, true]);
    assert.match((await post('folder', { folder: 'nowhere' })).message, /nowhere: no such/);
  });

  it("list a recording's newest frames by verdict, and store one as a good picture in colour", async () => {
    const frames = [1, 2, 3, 4, 5].map((seed) => rawFrame(seed));
    const recorded = record(inUserDir('line'), frames);
    const listed = async (verdicts) =>
      (await post('folder', { folder: 'line', verdicts })).files.map((file) => file.path);
    assert.deepEqual(await listed(), recorded);
    assert.deepEqual(await listed('fail'), [recorded[1], recorded[3]]);

    const { good } = await post('job', { name: 'mosaic', job: JOB, good: [{ file: recorded[0] }] });
    const stored = await sharp(inUserDir('jobs', 'mosaic', 'good', good[0]))
      .raw()
      .toBuffer();
    assert.deepEqual(stored, Buffer.from(toRgb8(checkPicture(frames[0].pixels, frames[0].frame))));

    const older = (number) => path.join(path.dirname(recorded[0]), `${1e12 + number}_.png`);
    for (let number = 0; number < MAX_PICTURES; number++) fs.writeFileSync(older(number), '');
    const newest = await listed();
    assert.deepEqual([newest[0], newest.slice(-recorded.length)], [older(recorded.length), recorded]);
  });

  it("keep a bounded amount of the browsers' files, and drop those used longest ago", () => {
    const uploads = new Uploads();
    const bytes = Buffer.alloc(Math.floor(MAX_UPLOADED_BYTES / 2.5));
    bytes.set([0xff, 0xd8, 0xff]);
    for (const id of ['a', 'b']) uploads.add(id, { name: id, bytes });
    uploads.get('a');
    uploads.add('c', { name: 'c', bytes });
    assert.deepEqual(
      ['a', 'b', 'c'].filter((id) => uploads.get(id)),
      ['a', 'c'],
    );
  });
});
