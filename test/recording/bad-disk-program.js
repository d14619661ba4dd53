// Records in a process of its own: `node bad-disk-program.js SCENARIO FOLDER`. It fails by an assertion.
// Given to `--require` too, it makes each thread's writes stop halfway while the file FOLDER.hung exists.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { isMainThread, workerData } = require('node:worker_threads');
const { filesIn, noisyFrame } = require('../support/recording');
const { until } = require('../support/until');

if (!isMainThread && typeof workerData === 'string') {
  const { writeFileSync } = fs;
  fs.writeFileSync = (descriptor, bytes) => {
    writeFileSync(descriptor, bytes.subarray(0, 100));
    while (fs.existsSync(`${workerData}.hung`))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    writeFileSync(descriptor, bytes.subarray(100));
  };
}

const [scenario, folder] = process.argv.slice(2);
const frame = noisyFrame('Mono8', 400, 250);
const codesOf = async (calls) =>
  (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? 'saved');

async function hangInAWrite(recorder) {
  fs.writeFileSync(`${folder}.hung`, '');
  const saving = recorder.save(frame);
  await until(() => filesIn(folder).some((file) => file.endsWith('.part') && fs.statSync(file).size > 0));
  return [saving];
}

const SCENARIOS = {
  async full({ Recorder, readRecorded }) {
    const filler = path.join(folder, 'filler');
    fs.writeFileSync(filler, Buffer.alloc(700_000));
    const recorder = new Recorder({ folder });
    const calls = Array.from({ length: 5 }, () => recorder.save(frame));
    assert.deepEqual(await codesOf(calls), ['saved', 'saved', 'saved', 'GIGE_FILE', 'GIGE_FILE']);
    await assert.rejects(calls[4], /^GigeError: cannot write .*\.png: the disk is full\.$/);
    fs.rmSync(filler);
    const files = await Promise.all([...calls.slice(0, 3), recorder.save(frame)]);
    assert.deepEqual(filesIn(folder), files);
    for (const file of files)
      assert.ok((await readRecorded(fs.readFileSync(file))).pixels.equals(frame.pixels));
    await recorder.close();
  },

  async hung({ Recorder, Inspector, listRecording }) {
    const first = new Recorder({ folder, queueMegabytes: 1 });
    const waiting = await hangInAWrite(first);
    const held = Array.from({ length: 10 }, () => first.skip(frame));
    await first.skip(frame);
    while (waiting.length < 10) waiting.push(first.save(frame));
    // As in a deploy.
    const closed = first.close();
    const second = new Recorder({ folder, queueMegabytes: 1 });
    assert.deepEqual(await codesOf([second.save(frame)]), ['GIGE_QUEUE_FULL']);

    // This needs libuv's only thread, and the only image thread.
    const inspector = new Inspector();
    await inspector.saveJob(`${folder}.job`, {
      job: { regions: [{ name: 'all', measure: 'mean', min: 1 }] },
    });
    const { inspection } = await inspector.inspectJob(
      { ...frame.frame, pixels: frame.pixels },
      `${folder}.job`,
    );
    assert.equal(inspection.pass, true);
    const elsewhere = new Recorder({ folder: `${folder}.other` });
    await elsewhere.save(frame);

    fs.rmSync(`${folder}.hung`);
    await Promise.all([closed, ...held]);
    assert.deepEqual(await Promise.all([...waiting, await second.save(frame)]), await listRecording(folder));
    await Promise.all([second.close(), elsewhere.close(), inspector.close()]);
  },

  async killed({ Recorder }) {
    const { now } = Date;
    Date.now = () => now() + 3_600_000;
    const recorder = new Recorder({ folder });
    await recorder.save(frame);
    await hangInAWrite(recorder);
    process.kill(process.pid, 'SIGKILL');
  },
};

if (isMainThread) void SCENARIOS[scenario](require('../../dist/lib'));
