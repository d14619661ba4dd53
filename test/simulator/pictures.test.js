const assert = require('node:assert/strict');
const { once } = require('node:events');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { Status } = require('../../dist/lib/gvcp/status');
const { pixelFormatByCode, toRgb8 } = require('../../dist/lib/image');
const { PART_FAULTS } = require('../../dist/lib/simulator');
const { formatByCode, pack } = require('../../dist/lib/simulator/sensor/wire-formats');
const { assertExact, collect } = require('../support/simulator');
const { refusedWith, SMALL, useHosts } = require('./host');

/** The middle of the reference card: a patch each 28 pixels, from black, grey and white to red, green and blue. */
const CARD = { OffsetX: 24, OffsetY: 464, Width: 168, Height: 16 };
const windowOf = ({ Width, Height, OffsetX, OffsetY }) => ({ Width, Height, OffsetX, OffsetY });

/** The mean of a patch of the card, from 16-bit pixels. */
function patchLevel({ payload }, patch) {
  const values = Array.from({ length: 8 * 20 }, (_, i) =>
    payload.readUInt16LE(2 * (168 * (i % 8) + 28 * patch + 4 + (i >> 3))),
  );
  return values.reduce((sum, value) => sum + value) / values.length;
}

/** The mean colour around a column of the card. One pixel will not do: its noise follows the frame's number. */
function rgbAt({ payload, geometry }, x) {
  const picture = { ...geometry, pixels: payload, pixelFormat: pixelFormatByCode(geometry.pixelFormat).name };
  const rgb = toRgb8(picture);
  const places = Array.from({ length: 8 * 20 }, (_, i) => geometry.width * (2 + (i % 8)) + x - 10 + (i >> 3));
  return [0, 1, 2].map((colour) => places.reduce((sum, at) => sum + rgb[3 * at + colour], 0) / places.length);
}

const strongest = (rgb) => 'RGB'[rgb.indexOf(Math.max(...rgb))];

async function rateOf(host, values) {
  await host.start(values);
  const frames = await host.records(4);
  await host.stop();
  return 62.5e6 / ((frames[3].ticks - frames[0].ticks) / 3);
}

describe('simulator: pictures', () => {
  const connect = useHosts();

  it('streams whole frames that differ, at 90.5 a second without drift, from block 1 at each opening', async () => {
    const host = await connect();
    await host.start({ ExposureTimeAbs: 11_000, GainRaw: 676 });
    const frames = await host.records(10);
    await assert.rejects(host.write(0xa410, 0x0110000d), refusedWith(Status.AccessDenied));
    await host.stop();
    for (const { id } of frames.slice(0, 2)) {
      const { payload, ticks } = await host.block(id);
      assert.equal(payload.length, 656 * 494);
      await assertExact(host.simulator, payload, { id, ticks });
    }
    assert.equal(new Set(frames.map(({ crc }) => crc)).size, 10);
    const periods = frames.slice(1).map(({ ticks }, i) => ticks - frames[i].ticks);
    assert.deepEqual([...new Set(periods.map((ticks) => (62.5e6 / ticks).toFixed(1)))], ['90.5']);

    await host.write(Register.StreamPort, 0);
    host.packets = [];
    await host.openStream();
    assert.equal((await host.picture(SMALL)).id, 1);
  });

  it('follows the scan, the divider and the packet delay with its rate', async () => {
    const host = await connect({ model: 'CM-030GE' });
    const scans = {
      Partial_2_3: [326, 128],
      Partial_1_2: [246, 159],
      Partial_1_4: [122, 255],
      Partial_1_8: [62, 361],
    };
    for (const [PartialScan, expected] of Object.entries(scans)) {
      const rate = await rateOf(host, { PartialScan });
      assert.deepEqual([await host.features.get('Height'), Math.floor(rate)], expected);
    }
    await assert.rejects(host.set({ BinningVertical: 2 }), { code: 'GIGE_LOCKED' });
    assert.equal(Math.floor(await rateOf(host, { PartialScan: 'FullFrame', BinningVertical: 2 })), 144);
    assert.equal(await host.features.get('Height'), 247);
    assert.equal(
      (await rateOf(host, { BinningVertical: 1, AcquisitionFrameRate: 'fps1_2' })).toFixed(1),
      '45.3',
    );
    // 7 packets of 1440 bytes, each followed by 2 ms.
    const delayed = await rateOf(host, { ...SMALL, AcquisitionFrameRate: 'fpsNormal', GevSCPD: 125_000 });
    assert.equal(delayed.toFixed(0), '71');
  });

  it('puts black at 32 and white at 890, and scales with each shutter, gain and black level', async () => {
    const host = await connect({ model: 'CM-030GE' });
    const levels = async (values) => {
      const picture = await host.picture(values);
      return [patchLevel(picture, 0), patchLevel(picture, 2)];
    };
    const expect = async (values, black, light) => {
      const [dark, white] = await levels(values);
      assert.equal(dark, black);
      assert.ok(
        Math.abs(white - Math.min(1023, black + 858 * light)) < 2.5,
        `${white} for ${JSON.stringify(values)}`,
      );
    };
    await expect({ PixelFormat: 'Mono10', ...windowOf(CARD) }, 32, 1);
    await expect({ ExposureTimeAbs: 1000 }, 32, 0.5);
    await expect({ ShutterMode: 'ProgrammableExposure', ExposureTimeRaw: 23 }, 32, 0.25);
    await expect({ GainRaw: 168 }, 32, 0.5);
    await expect(
      { ShutterMode: 'PresetShutter', PresetShutter: 'Shutter_1000', GainRaw: 0, BlackLevelRaw: 60 },
      60,
      0.5,
    );
    await expect({ PresetShutter: 'Off' }, 60, 5.5);
  });

  it('starts GB formats one line later, and adds optical black at the top and on the right', async () => {
    const host = await connect();
    const [rg, gb] = [await host.picture({ Height: 60 }), await host.picture({ PixelFormat: 'BayerGB8' })];
    const furthest = (shift) =>
      gb.payload
        .subarray(0, 656 * 58)
        .reduce((most, value, i) => Math.max(most, Math.abs(value - rg.payload[i + shift])), 0);
    assert.ok(furthest(656) <= 4 && furthest(0) > 100);

    await host.set({ PixelFormat: 'BayerRG10', OBTransferMode: 'On' });
    assert.deepEqual([await host.features.get('Width'), await host.features.get('Height')], [672, 500]);
    const { payload } = await host.picture({ Height: 10 });
    const at = (x, y) => payload.readUInt16LE(2 * (672 * y + x));
    assert.deepEqual([at(300, 5), at(656, 7), at(671, 7)], [32, 32, 32]);
    assert.ok(at(655, 6) > 300);
  });

  it('draws the test ramps', async () => {
    const host = await connect({ model: 'CM-030GE' });
    const ramp = async (TestImageSelector) =>
      (await host.picture({ Width: 8, Height: 2, TestImageSelector })).payload;
    assert.deepEqual(
      [...(await ramp('HorizontalRampScale'))],
      [0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7],
    );
    assert.deepEqual([...(await ramp('VerticalRampScale'))], [...Array(8).fill(0), ...Array(8).fill(1)]);
    assert.notEqual((await ramp('MovingRampScale'))[0], (await ramp('MovingRampScale'))[0]);
  });

  it('packs pixels as the published vectors say', () => {
    const vectors = [
      [0x010c0006, [0xabc, 0x123], 'ab3c12'],
      [0x010c0047, [0xabc, 0x123], 'bc3a12'],
      [0x010c0004, [0x2a5, 0x13e], 'a9214f'],
      [0x010a0046, [0x2a5, 0x13e, 0, 0x3ff], 'a5fa04c0ff'],
    ];
    for (const [code, samples, hex] of vectors) {
      const bytes = Buffer.alloc(hex.length / 2);
      pack(bytes, Uint16Array.from(samples), formatByCode(code));
      assert.equal(bytes.toString('hex'), hex);
    }
  });

  it('shows the same colours in each format of the standard camera, flipped too', async () => {
    const host = await connect({ generation: 'standard' });
    // 92 lines, with which white is at 890 of 1023.
    await host.set({ ...windowOf(CARD), ExposureTime: 1987 });
    for (const PixelFormat of (await host.features.info('PixelFormat')).choices) {
      const picture = await host.picture({ PixelFormat });
      assert.equal(picture.payload.length, await host.features.get('PayloadSize'));
      assert.equal(pixelFormatByCode(picture.geometry.pixelFormat).name, PixelFormat);
      const white = rgbAt(picture, 70);
      assert.ok(
        white.every((value) => Math.abs(value - 222) <= 1.5),
        `${PixelFormat} has white at ${white}`,
      );
      if (PixelFormat.startsWith('Mono')) continue;
      assert.deepEqual(
        [98, 126, 154].map((x) => strongest(rgbAt(picture, x))),
        [...'RGB'],
        PixelFormat,
      );
    }
    const flipped = await host.picture({ PixelFormat: 'BayerRG8', ReverseX: true, OffsetX: 656 - 192 });
    assert.equal(flipped.record.pixelFormat, 'BayerGR8');
    assert.deepEqual(
      [14, 42, 70].map((x) => strongest(rgbAt(flipped, x))),
      [...'BGR'],
    );
  });

  it('has a gain for each colour, automatic exposure, a frame rate and chunks on the standard camera', async () => {
    const host = await connect({ generation: 'standard' });
    const tinted = await host.picture({ ...windowOf(CARD), GainSelector: 'Red', Gain: -6 });
    assert.deepEqual(
      rgbAt(tinted, 70).map((value) => Math.round(value / 20)),
      [6, 11, 11],
    );

    const rate = { AcquisitionFrameRateEnable: true, AcquisitionFrameRate: 80 };
    await host.start({ ExposureTime: 2500, ExposureAuto: 'Once', ChunkModeActive: true, ...rate });
    const frames = await host.records(13);
    assert.deepEqual([frames[12].exposureNs, await host.features.get('ExposureAuto')], [1_987_000, 'Off']);
    assert.equal(125e6 / (frames[12].ticks - frames[11].ticks), 80);
    const { payload } = await host.block(frames[12].id);
    const values = await host.features.readChunks([
      { id: payload.readUInt32BE(payload.length - 8), data: payload.subarray(-44, -8) },
    ]);
    assert.deepEqual(
      [values.ChunkWidth, values.ChunkExposureTime, String(values.ChunkTimestamp)],
      [168, 1987, frames[12].ticks],
    );
  });
});

describe('simulator: conveyor', () => {
  const connect = useHosts();

  it('has each part centred a quarter of a pitch after the barrier, looking as its record says', async () => {
    const host = await connect({ conveyor: { running: false, partsPerSecond: 50, faultShare: 0.6 } });
    const parts = collect(host.simulator, 'arrival');
    await host.writeAll([
      [0xb004, 24],
      [0xb018, 4],
      [0xb010, 1],
      [0xb008, 5100],
      [0xb00c, 5000],
      [0xb014, 5050],
    ]);
    await host.writeAll([
      [0xb090, 4],
      [0xb060, 0x10],
      [0xa040, 1],
    ]);
    await host.start({ Width: 264, Height: 264, OffsetX: 196, OffsetY: 116 });
    await host.simulator.setConveyor({ advance: 24 });
    const pictures = [];
    for (let id = 1; id <= 24; id++) pictures.push((await host.block(id)).payload);
    await host.simulator.statistics();
    assert.deepEqual(new Set(parts.map(({ fault }) => fault)), new Set([undefined, ...PART_FAULTS]));
    const good = pictures[parts.findIndex(({ faulty }) => !faulty)];
    for (const { id, faulty } of parts) {
      const changed = pictures[id - 1].filter((value, i) => Math.abs(value - good[i]) > 8).length;
      assert.ok(faulty ? changed > 500 : changed === 0, `part ${id} differs in ${changed} pixels`);
      assert.equal(host.simulator.frames[id - 1].part, id);
    }
  });

  it('rejects the part that is in the gate, and the same seed gives the same parts', async () => {
    const run = async (conveyor) => {
      const host = await connect({
        xml: false,
        conveyor: { running: false, partsPerSecond: 200, faultShare: 0.5, ...conveyor },
      });
      const parts = collect(host.simulator, 'part');
      await host.write(0xb070, 5);
      for (const advance of [3, 9]) {
        await Promise.all([once(host.simulator, 'stopped'), host.simulator.setConveyor({ advance })]);
        await host.simulator.pulseInput('optIn2');
      }
      const ids = (key) => parts.filter((part) => part[key] && part.id <= 10).map(({ id }) => id);
      return { faulty: ids('faulty'), rejected: ids('rejected') };
    };
    const [near, far, other] = await Promise.all(
      [{}, { gateDistance: 800 }, { seed: 2, gate: 'off' }].map(run),
    );
    assert.deepEqual([near.rejected, far.rejected, other.rejected], [[3], [2], []]);
    assert.deepEqual(near.faulty, far.faulty);
    assert.notDeepEqual(near.faulty, other.faulty);
  });
});
