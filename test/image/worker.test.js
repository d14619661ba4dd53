const assert = require('node:assert/strict');
const { once } = require('node:events');
const { acquireImageWorker, pixelFormatByName, toRgb8 } = require('../../dist/lib/image');
const { noiseFrame } = require('./reference');

const frameOf = (seed) => noiseFrame(pixelFormatByName('BayerRG8'), 64, 48, seed);

describe('the image worker', () => {
  let worker;
  let thread;
  beforeEach(async () => {
    worker = acquireImageWorker();
    [thread] = await once(process, 'worker');
  });
  afterEach(() => worker.close());

  it('leaves its input whole, and gives each result memory of its own', async () => {
    const frames = [1, 2, 3, 4, 5, 6].map(frameOf);
    const results = await Promise.all(frames.slice(0, 3).map((frame) => worker.develop(frame)));
    for (const frame of frames.slice(3)) results.push(await worker.develop(frame, { rotate: 360 }));
    frames.forEach((frame, index) => {
      assert.deepEqual(frame.pixels, frameOf(index + 1).pixels);
      assert.deepEqual(results[index].data, toRgb8(frame));
    });
  });

  it('keeps frames apart while sharp works on several', async () => {
    const frames = [1, 2, 3, 4, 5, 6, 7, 8].map(frameOf);
    const flip = (frame) => worker.develop(frame, { flip: 'vertical' });
    const together = await Promise.all(frames.map(flip));
    for (const [index, frame] of frames.entries()) assert.deepEqual(together[index], await flip(frame));
  });

  it('passes errors on with their code', async () => {
    await assert.rejects(worker.develop(frameOf(1), { gamma: 0 }), { code: 'GIGE_BAD_OPTION' });
    await assert.rejects(worker.preview({ ...frameOf(1), width: 5 }), { code: 'GIGE_BAD_FRAME' });
    await assert.rejects(worker.develop(undefined), { code: 'GIGE_BAD_FRAME' });
  });

  it('fails the frame in flight when its thread dies, and develops the next', async () => {
    await worker.develop(frameOf(1));
    thread.postMessage = () => void thread.terminate();
    const [inFlight, next] = [worker.develop(frameOf(2)), worker.develop(frameOf(3))];
    await assert.rejects(inFlight, { code: 'GIGE_INTERNAL' });
    assert.deepEqual((await next).data, toRgb8(frameOf(3)));
  });

  it('shares its threads, which finish their work and end with the last user', async () => {
    const other = acquireImageWorker();
    await worker.close();
    await assert.rejects(worker.develop(frameOf(1)), { code: 'GIGE_CLOSED' });
    const last = other.develop(frameOf(1), { output: 'jpeg' });
    assert.notEqual(thread.threadId, -1);
    await other.close();
    assert.equal((await last).encoding, 'jpeg');
    assert.equal(thread.threadId, -1);
  });
});
