const assert = require('node:assert/strict');
const { RateLimit } = require('../../../dist/lib/camera/frames/rate-limit');
const { assertAllExact, takeFrames, useCameras } = require('../../support/cameras');
const { needs } = require('../../support/needs');
const { untilStatistics } = require('../../support/simulator');
const { sum } = require('../../support/statistics');
const { until } = require('../../support/until');

const SMALL = { PartialScan: 'Partial_1_8' };
/** Its second frame is never due within a test. */
const RARELY = 0.001;

function limited(camera, maxRate) {
  const stream = { frames: [], lost: 0 };
  const onLost = (count) => (stream.lost += count);
  stream.stop = camera.stream((frame) => stream.frames.push(frame), { maxRate, onLost });
  return stream;
}

function assertSkippedAddsUp(frames) {
  frames.slice(1).forEach(({ info }, at) => assert.equal(info.skipped, info.id - frames[at].info.id - 1));
}

describe('a rate limit', () => {
  it('keeps to its rate on average, with no burst after a pause', () => {
    const limit = new RateLimit(25);
    const times = Array.from({ length: 906 }, (_, index) => 1e6 + index * 11.0376);
    assert.equal(times.filter((time) => limit.admits(time)).length, 250);
    assert.deepEqual([limit.admits(2e6), limit.admits(2e6 + 11)], [true, false]);
  });
});

for (const receiver of ['recvmmsg', 'dgram']) {
  describe(`a maximum rate through ${receiver}`, () => {
    if (receiver === 'recvmmsg') needs('recvmmsg');
    const { start, connect } = useCameras();

    it('gives two subscribers their own rates, and counts every frame and packet', async () => {
      const simulator = await start();
      const camera = await connect(simulator, { receiver, packetSize: 1500 });
      const streams = [limited(camera, 3), limited(camera, 5)];
      await until(() => streams[0].frames.length >= 4);
      for (const { stop } of streams) stop();
      const sent = await untilStatistics(simulator, ({ streamOpen }) => !streamOpen);
      for (const [index, { frames }] of streams.entries()) {
        await assertAllExact(simulator, frames);
        assertSkippedAddsUp(frames);
        const seconds = (frames.at(-1).info.time - frames[0].info.time + 2) / 1000;
        assert.ok(frames.length - 1 <= [3, 5][index] * seconds);
      }
      const { frames, lost, packets } = camera.statistics();
      // Frames that the camera had yet to send when the stream closed are not counted.
      const uncounted = sent.frames - frames - sum(Object.values(lost));
      assert.ok(uncounted >= 0 && uncounted <= 3, `${uncounted} frames are not counted`);
      assert.ok(packets > (frames * 656 * 494) / 1500, `${packets} packets for ${frames} frames`);
    });

    it('asks for no packet of an unwanted frame, yet serves a snap and a new subscriber at once', async () => {
      const simulator = await start();
      const camera = await connect(simulator, { receiver, settings: SMALL });
      const rare = limited(camera, RARELY);
      await until(() => rare.frames.length > 0 && camera.statistics().frames > 60);
      const before = camera.statistics();
      await simulator.setFaults({ breakFrames: 5 });
      await until(() => camera.statistics().frames > before.frames + 60);
      assert.deepEqual(
        [camera.statistics().resends, camera.statistics().lost],
        [before.resends, before.lost],
      );

      const burst = await camera.snap({ count: 3 });
      await assertAllExact(simulator, burst);
      assert.equal(burst[2].info.id, burst[0].info.id + 2);
      const watched = [];
      camera.watch((frame) => watched.push(frame));
      await until(() => watched.length >= 5);
      await assertAllExact(simulator, [...watched, ...(await takeFrames(camera, 3))]);
      assert.equal(rare.frames.length, 1);
    });
  });
}

describe('a maximum rate', () => {
  const { start, connect } = useCameras();

  it('costs a triggered snap no frame', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { settings: SMALL });
    await camera.configureTrigger({ mode: 'edge', source: 'soft0', exposure: '100us' });
    const rare = limited(camera, RARELY);
    const ids = [];
    for (let turn = 0; turn < 10; turn++) ids.push((await camera.snap())[0].info.id);
    assert.deepEqual(ids, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    assert.equal(rare.frames.length, 1);
  });

  it('tells frames that were lost from those that it held back', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { settings: SMALL });
    const stream = limited(camera, 4);
    await until(() => stream.frames.length > 0);
    await simulator.setFaults({ loseFrames: 7 });
    await until(() => stream.lost >= 7 && stream.frames.length >= 3);
    assertSkippedAddsUp(stream.frames);
    assert.equal(stream.lost, sum(Object.values(camera.statistics().lost)));
  });

  it('is checked', async () => {
    const camera = await connect(await start());
    assert.throws(() => limited(camera, -1), { message: /The maximum rate/ });
  });
});
