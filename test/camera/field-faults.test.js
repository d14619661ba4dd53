// Odd cameras and networks, each with default settings unless the way out is an option.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { decodeText, Register } = require('../../dist/lib/gvcp/bootstrap');
const { ControlChannel } = require('../../dist/lib/gvcp/control-channel');
const { parseDescriptionUrl } = require('../../dist/lib/gvcp/description-url');
const { Memory } = require('../../dist/lib/gvcp/memory');
const { closeSocket, openSocket } = require('../../dist/lib/gvcp/udp');
const {
  assertAllExact,
  assertNoneLost,
  idsMissingIn,
  takeFrames,
  useCameras,
} = require('../support/cameras');
const { freePort } = require('../support/ports');
const { until } = require('../support/until');

/** Frames of which any socket buffer holds dozens. */
const SMALL = { settings: { Width: 64, Height: 32 } };
/** The camera can resend its last 64 frames. At this pace those outlast a stall of 2.5 s, and not just one of 0.7 s. */
const UNHURRIED = { slowFrames: 40 };

const TRANSPARENT = {
  'junk in its names': { dirtyNames: true },
  'no serial number': { emptySerial: true },
  'lost commands and acks': { loseCommands: 1, loseAcks: 1 },
  'late and doubled acks': { ackDelay: 2, duplicateAcks: true },
  'no WRITEMEM': { noWriteMemory: true },
  'no concatenation': { noConcatenation: true },
  'swapped bytes in memory commands': { swappedMemory: true },
  'a zip of odd length': { zippedXml: true },
  ...Object.fromEntries(
    ['odd', 'minimal', 'unaligned', 'formulas', 'vendorNames'].map((xml) => [`${xml} XML`, { xml }]),
  ),
  ...Object.fromEntries(
    ['spaces', 'hex', 'query', 'slashes', 'second'].map((url) => [`the URL form "${url}"`, { url }]),
  ),
  'a stateful firewall': { firewall: true },
  'line-rate bursts': { bursts: true },
  'reordered packets': { reorder: 0.1 },
  'reordered packets and no resend': { reorder: 0.1, noResend: true },
  'doubled packets': { duplicates: 0.1 },
  'junk between packets': { junkPackets: 0.1 },
  'lost leaders': { ...UNHURRIED, loseLeaders: 0.5 },
  'lost trailers': { loseTrailers: 0.5 },
  'lost trailers and no resend': { loseTrailers: 1, noResend: true },
  'extended block ids': { ...UNHURRIED, extendedIds: true, firstBlockId: 2 ** 32 - 3, packetLoss: 0.01 },
  'block ids that wrap': { ...UNHURRIED, firstBlockId: 65_532, packetLoss: 0.01 },
  'a long pause after the leader': { leaderPause: 150 },
  'line padding': { linePadding: 12 },
  'image padding': { imagePadding: 5000 },
  'bytes beyond the image': { extraBytes: 9000 },
  'no tick rate': { noTickRate: true },
  'timestamps above 2^63': { hugeTicks: true },
};

async function descriptionFor({ endpoint }) {
  const channel = await ControlChannel.open(endpoint);
  const memory = new Memory(channel, false);
  const { address, length } = parseDescriptionUrl(
    decodeText(await memory.read(Register.FirstUrl, 512)),
    Infinity,
  );
  return memory.read(address, length).finally(() => channel.close());
}

describe('field faults', () => {
  const { start, open, connect } = useCameras();

  async function streamed(faults, options, count = 8) {
    const simulator = await start({ faults });
    const camera = await connect(simulator, options);
    const frames = await takeFrames(camera, count);
    await assertAllExact(simulator, frames);
    return { simulator, camera, frames };
  }

  for (const [name, faults] of Object.entries(TRANSPARENT)) {
    it(`streams every frame of a camera with ${name}`, async () => {
      const { camera, frames } = await streamed(faults, { settings: { Width: 640 } });
      assertNoneLost(camera, frames);
      for (const { info } of frames) {
        assert.deepEqual([info.width, info.camera.model], [640, 'CB-030GE']);
        assert.deepEqual(JSON.parse(JSON.stringify(info)), info);
      }
    });
  }

  for (const chunks of ['image', 'chunk', 'extended']) {
    it(`gives exactly the image, and the chunk values, of payloads of the kind "${chunks}"`, async () => {
      const { camera, frames } = await streamed({ ...UNHURRIED, chunks, packetLoss: 0.01 });
      assertNoneLost(camera, frames);
      for (const { info, pixels } of frames) {
        assert.equal(pixels.length, 656 * 494);
        assert.deepEqual([info.chunks.ChunkWidth, info.pixelFormat], [656, 'BayerRG8']);
      }
    });
  }

  describe('packet size', () => {
    for (const [name, faults, least, most, from = 'test'] of [
      ['is the largest that the camera has', {}, 4040, 4040],
      ['stays within the MTU of plain Ethernet', { mtu: 1500 }, 1500, 1500],
      ['stays within an odd MTU', { mtu: 3000 }, 2900, 3000],
      ['stays within the MTU of a tunnel', { mtu: 1280 }, 1200, 1280],
      ['is read back from a camera that rounds it', { packetSizeStep: 512, mtu: 3000 }, 2560, 2560],
      ['is one that the camera accepts', { packetSizeLimit: 2000 }, 1900, 2000],
      ["stays the camera's own when test packets never come", { noTestPackets: true }, 1440, 1440, 'default'],
      [
        'is lowered when, without test packets, only the ends of frames come',
        { noTestPackets: true, mtu: 1280 },
        1200,
        1200,
        'default',
      ],
    ]) {
      it(name, async () => {
        const { camera } = await streamed(faults, {}, 3);
        const { packetSize, packetSizeFrom } = await camera.link();
        assert.ok(packetSize >= least && packetSize <= most, `packet size ${packetSize}`);
        assert.equal(packetSizeFrom, from);
      });
    }

    it('is named as the cause when a fixed one is too large', async () => {
      const camera = await connect(await start({ faults: { mtu: 1500 } }), { packetSize: 4040 });
      camera.stream(() => assert.fail('a frame came'));
      const { code, message } = await until(() => camera.status.error);
      assert.equal(code, 'GIGE_NO_IMAGE');
      assert.match(message, /Packets of 4040 bytes may be too large/);
    });
  });

  it('says that nothing arrives when the stream is blocked, and recovers when it is not', async () => {
    const simulator = await start({ faults: { blockStream: true } });
    const streamPort = await freePort();
    const camera = await connect(simulator, { streamPort });
    const frames = takeFrames(camera, 3);
    assert.equal(
      (await until(() => camera.status.error)).message,
      `CB-030GE ${simulator.address}: no image data arrived in 2 s although control works. Check the firewall for UDP port ${streamPort}.`,
    );
    await simulator.clearFaults();
    await assertAllExact(simulator, await frames);
    await until(() => camera.status.error === undefined);
  });

  it('streams through address translation with a fixed port and an announced address', async () => {
    const streamPort = await freePort();
    await streamed({ nat: `127.0.0.77:${streamPort}` }, { streamPort, hostAddress: '127.0.0.77' });
  });

  it('names a stream port that is taken, and uses it once it is free', async () => {
    const taken = await openSocket({ address: '127.0.0.1' });
    const camera = await connect(await start(), { streamPort: taken.address().port });
    const frames = takeFrames(camera, 1);
    const error = await until(() => camera.status.error).finally(() => closeSocket(taken));
    assert.match(
      error.message,
      /cannot open UDP port 127\.0\.0\.1:\d+: another program or camera already uses it/,
    );
    await frames;
  });

  it('gets through a slower shared link with a bandwidth limit', async () => {
    const { camera, frames, simulator } = await streamed(
      { bottleneck: 120, noResend: true },
      { bandwidth: 100 },
    );
    assertNoneLost(camera, frames, idsMissingIn(frames));
    assert.equal((await simulator.statistics()).droppedPackets, 0);
  });

  it('sends no flood of requests for packets that the camera no longer has', async () => {
    // In bursts, since a simulator that stalls in mid-frame is rightly asked for the rest.
    // Small packets give many losses, beside which the repeats during a stall count for little.
    const { simulator } = await streamed(
      { resendHistory: 0, packetLoss: 0.01, bursts: true },
      { settings: { Height: 100 }, packetSize: 1000 },
      60,
    );
    const { resendRequests, droppedPackets } = await simulator.statistics();
    assert.ok(
      resendRequests > 0 && resendRequests <= 4 * droppedPackets,
      `${resendRequests} for ${droppedPackets}`,
    );
  });

  it('takes any first id after a restart, and counts nothing as lost', async () => {
    const { camera, simulator, frames } = await streamed({ keepCounting: true, firstBlockId: 65_530 }, SMALL);
    await camera.write({ Width: 32 });
    const later = await takeFrames(camera, 3);
    await assertAllExact(simulator, later);
    assert.notEqual(later[0].info.id, frames[0].info.id);
    assert.deepEqual(camera.statistics().lost, { network: 0, socketBuffer: 0, slowFlow: 0 });
  });

  it('swaps big-endian pixels when asked to', () =>
    streamed({ bigEndianPixels: true }, { swapBytes: true, settings: { PixelFormat: 'BayerRG10' } }));

  it('takes the Bayer order from each leader', async () => {
    const { simulator, camera } = await streamed({}, {}, 1);
    await simulator.setFaults({ mirror: true });
    assert.equal((await camera.snap())[0].info.pixelFormat, 'BayerGR8');
  });

  it('runs a write once when its ack is lost', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    const writesOf = async (GainRaw) => {
      const before = await simulator.statistics();
      await camera.write({ GainRaw });
      return (await simulator.statistics()).featureWrites - before.featureWrites;
    };
    const usual = await writesOf(10);
    await simulator.setFaults({ loseAcks: 1 });
    assert.equal(await writesOf(20), usual);
    assert.ok((await simulator.statistics()).retries >= 1);
  });

  it('waits out pending acks, beyond its own time-out', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    await simulator.setFaults({ pendingAcks: 14 });
    assert.deepEqual(await camera.write({ GainRaw: 50 }), { GainRaw: 50 });
    await simulator.clearFaults();
    assert.equal(camera.statistics().reconnects, 0);
  });

  it('pauses the stream for a write that the camera denies although its XML shows no lock', async () => {
    const camera = await connect(await start({ faults: { lockedWrites: true } }));
    let latest;
    camera.stream((frame) => (latest = frame));
    await until(() => latest);
    assert.deepEqual(await camera.write({ GainRaw: 50, Height: 200 }), { GainRaw: 50, Height: 200 });
    await until(() => latest.info.height === 200);
  });

  it('finds ExposureTime under a vendor name', async () => {
    const { camera, simulator } = await streamed(
      { xml: 'vendorNames' },
      { settings: { ExposureTime: '2 ms' } },
      1,
    );
    const [record] = await assertAllExact(simulator, await camera.snap());
    assert.ok(Math.abs(record.exposureNs - 2e6) <= 21_600);
  });

  describe('a description that cannot be used', () => {
    for (const [faults, code, pattern] of [
      [{ url: 'file' }, 'GIGE_BAD_DESCRIPTION', /is not followed/],
      [{ url: 'http' }, 'GIGE_BAD_DESCRIPTION', /is not followed/],
      [{ url: 'garbage' }, 'GIGE_BAD_DESCRIPTION', /is not of the form/],
      [{ url: 'huge' }, 'GIGE_LIMIT', /the limit is/],
      [{ xml: 'garbage' }, 'GIGE_BAD_DESCRIPTION', /XML|description/],
      [{ xml: 'deep' }, 'GIGE_LIMIT', /nest|deep/],
    ]) {
      it(`is refused with the cause: ${JSON.stringify(faults)}`, async () => {
        const simulator = await start({ faults });
        await assert.rejects(connect(simulator), { code, message: pattern });
        assert.equal((await simulator.statistics()).controlGrants, 0);
      });
    }

    it('is refused when it unzips to more than the limit', async () => {
      const camera = open((await start({ faults: { xml: 'zipBomb' } })).address);
      // The simulator does not answer while it makes the file.
      await until(() => camera.status.error?.code === 'GIGE_LIMIT');
    });

    it('is replaced by a file that the user names', async () => {
      const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-xml-'));
      const xmlFile = path.join(folder, 'camera.xml');
      try {
        const simulator = await start({ faults: { url: 'http' } });
        const camera = open({ address: simulator.address, xmlFile });
        await assert.rejects(camera.ready(), {
          code: 'GIGE_BAD_OPTION',
          message: /cannot read the XML file/,
        });
        fs.writeFileSync(xmlFile, await descriptionFor(await start()));
        await assertAllExact(simulator, await takeFrames(camera, 2));
      } finally {
        fs.rmSync(folder, { recursive: true });
      }
    });
  });
});
