const assert = require('node:assert/strict');
const fs = require('node:fs/promises');
const helper = require('node-red-node-test-helper');
const { deploy, undeploy } = require('../support/flow');
const { useFolder } = require('../support/gige');
const { flat, putJob } = require('../support/jobs');

const SETTINGS = { ExposureTime: 2000 };

function frameAt(level, more) {
  const { pixels, ...frame } = flat(level);
  return { payload: pixels, frame, ...more };
}

describe('gige-inspect with jobs', () => {
  const inFolder = useFolder();
  beforeEach(async () => {
    helper.settings({ userDir: inFolder() });
    await putJob(inFolder('jobs/cap'), { regions: [{ min: 100 }], settings: SETTINGS });
    await putJob(inFolder('jobs/7'), { regions: [{ measure: 'difference', max: 5 }] }, { 'a.png': flat(50) });
    await putJob(inFolder('other/lid'), { regions: [{}] });
  });
  afterEach(async () => {
    await undeploy();
    helper.settings({});
    delete process.env.GIGE_TEST_JOB;
  });

  const start = (properties) =>
    deploy([
      { id: 'inspect', type: 'gige-inspect', regions: [{}], wires: [['out'], ['out']], ...properties },
      { id: 'out', type: 'sink' },
    ]);
  const verdictOf = ({ inspection }) => [inspection.job, inspection.pass, inspection.error?.code];

  it('takes a name or a path from its property or the environment', async () => {
    process.env.GIGE_TEST_JOB = inFolder('other/lid');
    for (const [job, jobType, name] of [
      ['cap', undefined, 'cap'],
      ['other/lid', 'str', 'lid'],
      ['GIGE_TEST_JOB', 'env', 'lid'],
      ['', 'msg', undefined],
    ]) {
      const flow = await start({ job, jobType });
      const msg = await flow.send('inspect', frameAt(150, { job: '7' }));
      assert.deepEqual(verdictOf(msg), [name, true, undefined]);
    }
  });

  it('copies the demo job once, and tells a Status node while it learns it', async () => {
    const flow = await start({ job: 'demo-plate' });
    await flow.status('inspect', /^ready$/);
    assert.equal(flow.statuses('inspect')[0].text, 'learning the job');
    await fs.writeFile(inFolder('jobs/demo-plate/job.json'), '{"version": 1, "regions": [{}]}');
    await fs.rm(inFolder('jobs/demo-plate/good'), { recursive: true });
    const changed = await start({ job: 'demo-plate' });
    assert.deepEqual(verdictOf(await changed.send('inspect', frameAt(1))), ['demo-plate', true, undefined]);
  });

  it('keeps its jobs where settings.js says', async () => {
    helper.settings({ userDir: inFolder(), gigeJobs: 'other' });
    const flow = await start({ job: 'lid' });
    assert.deepEqual(verdictOf(await flow.send('inspect', frameAt(1))), ['lid', true, undefined]);
  });

  it('changes job with each message, in order, and lets no name leave the folder', async () => {
    const flow = await start({ job: 'product', jobType: 'msg' });
    const refused = ['../other/lid', inFolder('other/lid'), undefined];
    for (const product of [7, 'cap', 'lid', ...refused, '7'])
      flow.node('inspect').receive(frameAt(50, { product }));
    const messages = await flow.take('out', 7);
    assert.deepEqual(messages.map(verdictOf), [
      ['7', true, undefined],
      ['cap', false, undefined],
      ['lid', false, 'GIGE_BAD_JOB'],
      ...refused.map(() => [undefined, false, 'GIGE_BAD_JOB']),
      ['7', true, undefined],
    ]);
    assert.deepEqual([messages[0].jobSettings, messages[1].jobSettings], [undefined, SETTINGS]);
  });

  it('takes a path from a message only if it is that of a job in the folder', async () => {
    const flow = await start({ job: 'product', jobType: 'msg' });
    const judge = (product) => flow.send('inspect', frameAt(150, { product }));
    assert.deepEqual(verdictOf(await judge(inFolder('jobs/cap'))), ['cap', true, undefined]);
    for (const way of ['..', '../other/lid'])
      await assert.rejects(judge(`${inFolder('jobs')}/${way}`), /is not a job's name/);
  });

  it('gives each waiting frame one verdict when it is stopped', async () => {
    const flow = await start({ job: '7' });
    const node = flow.node('inspect');
    const passes = [];
    node.send = ([passed, failed]) => passes.push((passed ?? failed).inspection.pass);
    for (const level of [50, 0, 50]) node.receive(frameAt(level));
    await undeploy();
    assert.deepEqual(passes, [true, false, true]);
  });

  it('judges each frame by the job that the context named when it came', async () => {
    const flow = await start({ job: 'product', jobType: 'flow' });
    const node = flow.node('inspect');
    for (const product of ['7', 'cap', '../other/lid']) {
      node.context().flow.set('product', product);
      node.receive(frameAt(50));
    }
    assert.deepEqual(
      (await flow.take('out', 3)).map(({ inspection }) => inspection.job),
      ['7', 'cap', undefined],
    );
  });

  it('reports a missing job at deploy, and takes it up once it is there', async () => {
    const flow = await start({ job: 'new' });
    await flow.status('inspect', /bad job/);
    await assert.rejects(flow.send('inspect', frameAt(50)), {
      code: 'GIGE_BAD_JOB',
      message: /new.job\.json/,
    });
    await putJob(inFolder('jobs/new'), { regions: [{}] });
    assert.equal((await flow.send('inspect', frameAt(50))).inspection.pass, true);
  });

  it('bounds the frames that wait while a job loads', async () => {
    const flow = await start({ job: 'job', jobType: 'msg', queueMegabytes: 0.01 });
    for (let count = 0; count < 4; count++) flow.node('inspect').receive(frameAt(50, { job: '7' }));
    const codes = (await flow.take('out', 4)).map(({ inspection }) => inspection.error?.code);
    assert.deepEqual(codes, ['GIGE_QUEUE_FULL', 'GIGE_QUEUE_FULL', undefined, undefined]);
  });
});
