const assert = require('node:assert/strict');
const fs = require('node:fs');
const { jobFolder, listJobs } = require('../../../dist/lib');
const { useFolder } = require('../../support/gige');
const { putJob } = require('../../support/jobs');

describe('the names of jobs', () => {
  const inFolder = useFolder();

  it('takes what people and PLCs call a product', async () => {
    for (const name of ['cap', 'Öse 2.5 mm', '瓶盖', 'console', 17, ' cap\r\n']) {
      assert.equal(await jobFolder(inFolder(), name), inFolder(String(name).trim()));
    }
  });

  it('refuses whatever could lead elsewhere', async () => {
    const paths = ['.', '..', ' .. ', '../x', 'a/b', '..\\x', inFolder('cap'), 'C:x', '.git', 'cap.', 'a\0b'];
    for (const name of [...paths, 'NUL', 'com1.txt', 'x'.repeat(81), '', null, 1.5, ['cap'], {}]) {
      await assert.rejects(jobFolder(inFolder(), name), {
        code: 'GIGE_BAD_JOB',
        message: /not a job's name/,
      });
    }
  });

  it('follows a link only within the folder, and lists only jobs', async () => {
    assert.deepEqual(await listJobs(inFolder('jobs')), []);
    for (const name of ['jobs/cap', 'jobs/.hidden', 'jobs-old/cap']) await putJob(inFolder(name), '{');
    fs.mkdirSync(inFolder('jobs/empty'));
    const links = { current: 'cap', out: '../jobs-old/cap', up: '..', self: '.', dangling: '../nothing' };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, inFolder(`jobs/${name}`));
    for (const name of ['out', 'up', 'self', 'dangling']) {
      await assert.rejects(jobFolder(inFolder('jobs'), name), { message: /is a link that leads out/ });
    }
    assert.deepEqual(await listJobs(inFolder('jobs')), ['cap', 'current']);
  });
});
