const assert = require('node:assert/strict');
const { createSocket } = require('node:dgram');
const { streamMegabits } = require('../../../dist/lib/camera');
const { Register } = require('../../../dist/lib/gvcp/bootstrap');
const { encodePacket } = require('../../../dist/lib/gvsp/packets');
const {
  assertAllExact,
  assertNoneLost,
  idsMissingIn,
  skippedIn,
  takeFrames,
  useCameras,
} = require('../../support/cameras');
const { needs } = require('../../support/needs');
const { untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

for (const receiver of ['recvmmsg', 'dgram']) {
  describe(`stream through ${receiver}`, () => {
    if (receiver === 'recvmmsg') needs('recvmmsg');
    const { start, connect } = useCameras();

    for (const packetLoss of [0, 0.01]) {
      it(`delivers every frame byte-exact at 90.5 a second with ${100 * packetLoss}% of packets lost`, async () => {
        const simulator = await start({ faults: { packetLoss } });
        const camera = await connect(simulator, { receiver, packetSize: 1500, queueMegabytes: 256 });
        const frames = await takeFrames(camera, 181);
        assert.equal((await camera.link()).receiver, receiver);
        await assertAllExact(simulator, frames);
        const [first, last] = [frames[0].info, frames.at(-1).info];
        frames
          .slice(1)
          .forEach(({ info }, at) => assert.equal(info.id, frames[at].info.id + 1 + info.skipped));
        assertNoneLost(camera, frames, idsMissingIn(frames));
        const seconds = Number(BigInt(last.ticks) - BigInt(first.ticks)) / camera.info.ticksPerSecond;
        const rate = (last.id - first.id) / seconds;
        assert.ok(Math.abs(rate - 90.55) < 0.1, `${rate} frames a second by the camera's clock`);
        if (packetLoss) assert.ok(camera.statistics().resends > 100);
      });
    }

    it('loses no frame at 30 a second with 5% of packets lost', async () => {
      const simulator = await start({ faults: { packetLoss: 0.05 } });
      const camera = await connect(simulator, { receiver, packetSize: 1500 });
      await camera.configureTrigger({ mode: 'edge', source: 'internal', rate: 30 });
      const frames = await takeFrames(camera, 45);
      await assertAllExact(simulator, frames);
      assertNoneLost(camera, frames, idsMissingIn(frames));
    });

    it('counts broken frames and emits none of them when the camera cannot resend', async () => {
      const simulator = await start({ faults: { packetLoss: 0.005, noResend: true } });
      const camera = await connect(simulator, { receiver });
      const frames = await takeFrames(camera, 40);
      await assertAllExact(simulator, frames);
      const missing = frames.at(-1).info.id - frames[0].info.id + 1 - frames.length;
      assert.ok(missing > 0);
      assert.equal(skippedIn(frames.slice(1)), missing);
      const { network, socketBuffer } = camera.statistics().lost;
      assert.ok(network + socketBuffer >= missing);
    });

    it('ignores stream packets from other senders', async () => {
      const simulator = await start();
      const camera = await connect(simulator, { receiver });
      const { port } = await camera.link();
      const stranger = createSocket('udp4');
      const frames = [];
      const stop = camera.stream((frame) => {
        frames.push(frame);
        for (let ahead = 1n; ahead < 4n; ahead++) {
          const header = {
            status: 0,
            format: 3,
            block: BigInt(frame.info.id) + ahead,
            packet: 60,
            extended: false,
          };
          stranger.send(encodePacket(header, Buffer.alloc(4004, 0xee)), port, '127.0.0.1');
        }
      });
      await until(() => frames.length >= 20 && camera.statistics().foreignPackets >= 30).finally(() => {
        stop();
        stranger.close();
      });
      await assertAllExact(simulator, frames);
    });
  });
}

describe('stream', () => {
  const { start, connect } = useCameras();

  for (const [model, formats] of [
    ['CM-030GE', { Mono8: 8, Mono10: 16, Mono10Packed: 12 }],
    ['CB-030GE', { BayerRG8: 8, BayerRG10: 16, BayerGB8: 8, BayerGB10: 16 }],
  ]) {
    it(`takes each pixel format of the ${model} while the stream runs`, async () => {
      const simulator = await start({ model });
      const camera = await connect(simulator);
      let latest;
      camera.stream((frame) => (latest = frame));
      for (const [PixelFormat, bits] of Object.entries(formats)) {
        await camera.write({ PixelFormat });
        const frame = await until(() => latest?.info.pixelFormat === PixelFormat && latest);
        assert.equal(frame.pixels.length, (656 * frame.info.height * bits) / 8);
        await assertAllExact(simulator, [frame]);
      }
    });
  }

  it('closes the stream channel when the last subscriber goes', async () => {
    const simulator = await start();
    await takeFrames(await connect(simulator), 2);
    await untilStatistics(simulator, ({ acquiring, streamOpen }) => !acquiring && !streamOpen);
  });

  it('never changes a frame that it has handed out', async () => {
    const simulator = await start();
    const frames = await takeFrames(await connect(simulator), 30);
    assert.equal(new Set(frames.map(({ pixels }) => pixels.buffer)).size, 30);
    await assertAllExact(simulator, frames);
  });

  it("works out the manual's bandwidth figures", () => {
    const megabits = (bits) =>
      streamMegabits({ payloadBytes: (656 * 494 * bits) / 8, packetSize: 1500, framesPerSecond: 90.5 });
    assert.deepEqual([8, 12, 16].map(megabits).map(Math.round), [243, 364, 485]);
  });

  it('turns a bandwidth limit into a packet delay that keeps to it', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { bandwidth: 100, packetSize: 1500 });
    const frames = await takeFrames(camera, 12);
    // 1514 bytes take 121.12 µs at 100 Mbit/s and 12.112 µs on the link; a tick is 16 ns.
    assert.equal(await simulator.readRegister(Register.StreamPacketDelay), 6813);
    const seconds =
      Number(BigInt(frames[11].info.ticks) - BigInt(frames[3].info.ticks)) / camera.info.ticksPerSecond;
    const megabits = streamMegabits({
      payloadBytes: 656 * 494,
      packetSize: 1500,
      framesPerSecond: (frames[11].info.id - frames[3].info.id) / seconds,
    });
    assert.ok(megabits > 70 && megabits <= 106, `${megabits} Mbit/s by the camera's clock`);
  });

  it('says why a bandwidth limit cannot be met', async () => {
    const camera = await connect(await start(), { bandwidth: 1 });
    camera.stream(() => assert.fail('a frame came'));
    const error = await until(() => camera.status.error);
    assert.equal(error.code, 'GIGE_OUT_OF_RANGE');
    assert.match(error.message, /^CB-030GE 127\.0\.0\.1:\d+: bandwidth 1 Mbit\/s needs a packet delay/);
  });

  it('keeps a packet size that a recipe wrote', async () => {
    const simulator = await start();
    const camera = await connect(simulator, { settings: { GevSCPSPacketSize: 2000 } });
    await assertAllExact(simulator, await takeFrames(camera, 2));
    assert.equal((await camera.link()).packetSize, 2000);
  });
});
