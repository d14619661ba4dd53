const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { promisify } = require('node:util');
const { listRecording, readRecorded, Recorder } = require('../../dist/lib');
const { useFolder } = require('../support/gige');
const { needs } = require('../support/needs');
const { filesIn, noisyFrame } = require('../support/recording');
const { until } = require('../support/until');

const PROGRAM = require.resolve('./bad-disk-program');
const run = promisify(execFile);

describe('recording', () => {
  const inFolder = useFolder();
  const env = { ...process.env, UV_THREADPOOL_SIZE: '1', GIGE_IMAGE_THREADS: '1' };
  const play = (scenario) =>
    run(process.execPath, ['--require', PROGRAM, PROGRAM, scenario, inFolder('frames')], {
      env,
      timeout: 55_000,
    });

  it('on a hung disk bounds its queue across a deploy, holds up no verdict, and then catches up', () =>
    play('hung'));

  it('leaves no half file when it is killed in a write, and goes on in order with an earlier clock', async () => {
    await assert.rejects(play('killed'), { signal: 'SIGKILL' });
    const folder = inFolder('frames');
    const [whole, ...others] = await listRecording(folder);
    assert.deepEqual([others, filesIn(folder).length], [[], 2]);
    assert.equal((await readRecorded(fs.readFileSync(whole))).frame.width, 400);

    const half = filesIn(folder).find((file) => file !== whole);
    const recorder = new Recorder({ folder });
    try {
      await until(() => !fs.existsSync(half));
      const next = await recorder.save(noisyFrame());
      assert.deepEqual(await listRecording(folder), [whole, next]);
    } finally {
      await recorder.close();
    }
  });

  describe('on a full disk', () => {
    needs('namespaces');

    it('says so, leaves no half file, and recovers', () => {
      const mounted = 'mount -t tmpfs -o size=1m tmpfs "$2" && exec "$0" "$1" full "$2"';
      return run('unshare', ['-rm', 'sh', '-c', mounted, process.execPath, PROGRAM, inFolder()]);
    });
  });
});
