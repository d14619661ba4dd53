const assert = require('node:assert/strict');
const { FrameQueue } = require('../../dist/nodes/demosaic/frame-queue');

describe('the frame queue', () => {
  it('on close finishes the frames at work, fails a waiting snap and drops the rest', async () => {
    const queue = new FrameQueue('latest', 1);
    const emitted = [];
    const run = (id, snap) =>
      queue.run({ bytes: 1, skipped: 0, snap, work: async () => id, emit: (result) => emitted.push(result) });
    const outcomes = Promise.allSettled([run(1, false), run(2, true), run(3, false)]);
    await queue.close();
    assert.deepEqual(emitted, [1]);
    assert.deepEqual(
      (await outcomes).map(({ reason }) => reason?.code),
      [undefined, 'GIGE_CLOSED', undefined],
    );
  });
});
