const assert = require('node:assert/strict');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { Status } = require('../../dist/lib/gvcp/status');
const { Format } = require('../../dist/lib/gvsp/packets');
const { assertExact, untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');
const { refusedWith, SMALL, useHosts } = require('./host');

/** A small frame is a leader, six data packets and a trailer. */
const WHOLE = [0, 1, 2, 3, 4, 5, 6, 7];
const FIRE_TEST = 0xc0000000;

describe('simulator: faults of the stream', () => {
  const connect = useHosts();

  /** A host with an open stream, on a camera that takes one frame for each `shoot`. */
  async function camera(faults, window = SMALL) {
    const host = await connect({ generation: 'newer', faults });
    await host.set({ ...window, AcquisitionMode: 'SingleFrame' });
    await host.openStream();
    const { simulator } = host;
    const dealtWith = ({ packets, droppedPackets }) => packets + droppedPackets;
    /** Gives what arrives when `act` has made the camera deal with `count` more packets. */
    host.outcome = async (count, act) => {
      const before = await simulator.statistics();
      const from = host.packets.length;
      await act();
      const after = await untilStatistics(simulator, (now) => dealtWith(now) >= dealtWith(before) + count);
      await until(() => host.packets.length - from >= after.packets - before.packets);
      return host.packets.slice(from);
    };
    host.shoot = async (changes = {}, count = WHOLE.length) => {
      await simulator.setFaults(changes);
      return host.outcome(count, () => host.features.execute('AcquisitionStart'));
    };
    host.ids = async (...args) => (await host.shoot(...args)).map(({ id }) => id);
    return host;
  }

  it('firewall, blockStream, nat, mtu', async () => {
    const host = await camera({ firewall: true });
    assert.deepEqual(await host.ids(), []);
    host.stream.send('', await host.read(Register.StreamSourcePort), '127.0.0.1');
    await until(async () => (await host.ids()).length === WHOLE.length);
    assert.deepEqual(await host.ids({ mtu: 1439 }), [0, 6, 7]);
    assert.deepEqual(await host.ids({ mtu: 1440, blockStream: true }), []);
    assert.deepEqual(await host.ids({ blockStream: false, nat: '127.0.0.9' }), []);
    await host.openStream('127.0.0.9');
    assert.deepEqual(await host.ids(), WHOLE);
    assert.deepEqual(await host.ids({ nat: '127.0.0.9:1' }), []);
  });

  it('test packets, packetSizeStep, packetSizeLimit, noTestPackets', async () => {
    const host = await camera();
    const probe = async (size) =>
      (await host.outcome(1, () => host.write(Register.StreamPacketSize, FIRE_TEST + size)))[0].bytes + 28;
    assert.deepEqual([await probe(1500), await probe(9000)], [1500, 4040]);
    await host.simulator.setFaults({ packetSizeStep: 512, packetSizeLimit: 2000 });
    assert.equal(await probe(1500), 1024);
    await assert.rejects(probe(2004), refusedWith(Status.BadAlignment));
    await host.simulator.setFaults({ noTestPackets: true });
    await host.write(Register.StreamPacketSize, FIRE_TEST + 1536);
    assert.equal((await host.simulator.statistics()).testPackets, 3);
  });

  it('packetLoss is seeded, and hits resends', async () => {
    const run = async (seed) => {
      const host = await camera({ packetLoss: 0.5, seed }, { Height: 100 });
      const first = await host.ids({}, 49);
      const again = await host.outcome(49, () => host.resend(1, 0, 48));
      assert.ok([first, again].every(({ length }) => length > 10 && length < 40));
      return first;
    };
    const [one, same, other] = await Promise.all([1, 1, 2].map(run));
    assert.deepEqual(one, same);
    assert.notDeepEqual(one, other);
  });

  it('reorder, duplicates, junkPackets, loseLeaders, loseTrailers', async () => {
    const host = await camera();
    assert.deepEqual(await host.ids({ reorder: 1 }), [1, 2, 3, 0, 5, 6, 7, 4]);
    assert.deepEqual(
      await host.ids({ reorder: 0, duplicates: 1 }, 16),
      WHOLE.flatMap((id) => [id, id]),
    );
    assert.deepEqual(
      await host.ids({ duplicates: 0, junkPackets: 1 }, 16),
      WHOLE.flatMap((id) => [id, undefined]),
    );
    assert.deepEqual(await host.ids({ junkPackets: 0, loseLeaders: 1, loseTrailers: 1 }), WHOLE.slice(1, -1));
    assert.equal((await host.outcome(8, () => host.resend(4, 0, 0xffffff))).length, 8);
  });

  it('loseFrames, breakFrames, resendHistory, noResend', async () => {
    const host = await camera({ loseFrames: 1, breakFrames: 1 });
    assert.deepEqual(
      [await host.ids(), await host.ids(), await host.ids()],
      [[], [0, 1, 2, 4, 5, 6, 7], WHOLE],
    );
    assert.deepEqual(await host.outcome(1, () => host.resend(2, 3, 3)), []);
    assert.deepEqual(
      host.simulator.frames.map(({ lost }) => lost),
      ['whole', 'part', undefined],
    );
    await host.shoot({ resendHistory: 1 });
    const statusOf = async (block) => (await host.outcome(1, () => host.resend(block, 1, 1)))[0].status;
    assert.deepEqual([await statusOf(3), await statusOf(4)], [Status.PacketUnavailable, Status.Success]);
    await host.simulator.setFaults({ noResend: true });
    host.resend(4, 1, 1);
    const { resentPackets } = await untilStatistics(
      host.simulator,
      ({ resendRequests }) => resendRequests === 4,
    );
    assert.equal(resentPackets, 2);
  });

  it('bursts overflow a bottleneck that the pace of the sensor, or a packet delay, does not', async () => {
    const host = await camera({ bottleneck: 100 }, { Height: 100 });
    assert.equal((await host.ids({}, 49)).length, 49);
    assert.ok((await host.ids({ bursts: true }, 49)).length < 35);
    await host.set({ GevSCPD: 7000 });
    assert.equal((await host.ids({}, 49)).length, 49);
  });

  it('firstBlockId, keepCounting, extendedIds, hugeTicks', async () => {
    const host = await camera({ firstBlockId: 65_535, keepCounting: true });
    const blockOf = async (changes) => (await host.shoot(changes))[0].block;
    assert.deepEqual([await blockOf(), await blockOf()], [65_535, 1]);
    await host.write(Register.StreamPort, 0);
    await host.openStream();
    assert.equal(await blockOf(), 2);
    assert.deepEqual(
      [await blockOf({ extendedIds: true, hugeTicks: true, firstBlockId: 2 ** 32 - 1 }), await blockOf()],
      [2 ** 32 - 1, 2 ** 32],
    );
    const [resent] = await host.outcome(1, () => host.resend(2 ** 32, 2, 2, true));
    assert.deepEqual([resent.status, resent.extended, resent.body.length], [Status.Resent, true, 1440 - 48]);
    assert.ok((await host.block(2 ** 32)).ticks >= 2n ** 63n);
  });

  it('leaderPause, frameDelay, staleFrames', async () => {
    const host = await camera();
    const ageMs = async (packets) => {
      const { ticks } = await host.block(packets[0].block);
      return Number(BigInt((await host.simulator.statistics()).ticks) - ticks) / 62_500;
    };
    assert.ok((await ageMs(await host.shoot({ frameDelay: 100 }))) >= 100);
    const { ticks } = await host.simulator.statistics();
    const stale = await host.shoot({ frameDelay: 0, staleFrames: 2 }, 24);
    assert.equal(stale.filter(({ format }) => format === Format.Leader).length, 3);
    const ages = host.simulator.frames.slice(1).map((frame) => frame.exposureStartTicks - ticks);
    assert.ok(ages[2] > 0 && ages[2] - ages[1] >= 690_000 && ages[1] - ages[0] >= 690_000, String(ages));
    assert.deepEqual(await host.ids({ staleFrames: 0, leaderPause: 60_000 }, 1), [0]);
  });

  it('linePadding, imagePadding, extraBytes, bigEndianPixels, ramp, mirror, chunks', async () => {
    const host = await camera({ ramp: true }, { Width: 8, Height: 2, PixelFormat: 'BayerRG10' });
    const take = async (changes) => {
      const block = await host.block((await host.shoot(changes, 3))[0].block);
      assert.equal(block.payload.length, await host.features.get('PayloadSize'));
      return block;
    };
    const plain = await take();
    await assertExact(host.simulator, plain.payload, plain);
    const line = '00000100020003000400050006000700';
    assert.equal(plain.payload.toString('hex'), line + line);
    const padded = await take({ linePadding: 2, imagePadding: 3, extraBytes: 1 });
    assert.deepEqual([padded.geometry.paddingX, padded.geometry.paddingY], [2, 3]);
    assert.equal(padded.payload.toString('hex'), `${line}eeee${line}eeeeeeeeeeee`);
    const swapped = await take({
      linePadding: 0,
      imagePadding: 0,
      extraBytes: 0,
      bigEndianPixels: true,
      mirror: true,
    });
    assert.deepEqual([swapped.payload.swap16(), swapped.geometry.pixelFormat], [plain.payload, 0x0110000c]);

    for (const [chunks, type] of Object.entries({ image: 0x4001, chunk: 4, extended: 5 })) {
      const { payload, payloadType, geometry, trailer } = await take({ bigEndianPixels: false, chunks });
      assert.deepEqual(
        [payloadType, Boolean(geometry), trailer.chunkBytes],
        [type, type !== 4, payload.length],
      );
      assert.equal(payload.toString('hex', 0, 48), `${line}${line}00001000000000200800000002000000`);
    }
  });
});
