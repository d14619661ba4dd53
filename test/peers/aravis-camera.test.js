// Our client against a camera that we did not write.
const assert = require('node:assert/strict');
const sharp = require('sharp');
const { startAravisCamera } = require('../support/aravis');
const { takeFrames, useCameras } = require('../support/cameras');
const { deploy, undeploy } = require('../support/flow');
const { describeInNamespace } = require('../support/namespace');
const { until } = require('../support/until');
const { addHost, clearNetwork, firewall } = require('../support/veth');

/** At its default exposure and gain, Aravis's Mono8 picture is a diagonal ramp that moves with the frame id. */
function assertRamp({ pixels, info: { width, id } }) {
  const wrong = pixels.findIndex((value, at) => value !== ((at % width) + Math.floor(at / width) + id) % 255);
  assert.equal(wrong, -1, `frame ${id}`);
}

describeInNamespace("Aravis's camera", __filename, ['aravis', 'nftables'], () => {
  afterEach(undeploy);
  const { open, connect } = useCameras();
  // A new camera for each test, since its block ids wrap only once, soon after its start.
  let stop;
  afterEach(() => stop?.());
  afterEach(clearNetwork);

  describe('on loopback', () => {
    beforeEach(async () => (stop = await startAravisCamera()));

    for (const receiver of ['recvmmsg', 'dgram']) {
      it(`streams exact frames through ${receiver}, across the wrap of its block ids`, async () => {
        const camera = await connect(
          { address: '127.0.0.1' },
          { receiver, settings: { Width: 128, Height: 64, AcquisitionFrameRate: 200 } },
        );
        const frames = await takeFrames(camera, 150);
        frames.forEach(assertRamp);
        assert.ok(frames.at(-1).info.id < frames[0].info.id, 'the ids did not wrap');
      });
    }

    it('has its exposure set from black and from saturated, though its brightness is not proportional', async () => {
      const settings = { Width: 255, Height: 16, AcquisitionFrameRate: 100 };
      const camera = await connect({ address: '127.0.0.1' }, { settings });
      for (const [start, target] of [
        [{ ExposureTime: 10 }, 60],
        [{ ExposureTime: 1e7, GainRaw: 10 }, 30],
      ]) {
        await camera.write(start);
        const { gain, text } = await camera.autoExpose({ target });
        const [{ pixels }] = await camera.snap();
        const brightness = pixels.reduce((sum, value) => sum + value, 0) / pixels.length / 2.55;
        assert.ok(gain === 0 && Math.abs(brightness - target) < 2, text);
      }
    });

    it('gives a flow BayerRG8 frames, which it turns into PNGs with the right pixels', async () => {
      const settings = '{"PixelFormat": "BayerRG8", "Width": 256, "Height": 128, "AcquisitionFrameRate": 25}';
      const flow = await deploy([
        { id: 'camera', type: 'gige-camera', address: '127.0.0.1', settings },
        { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['raw', 'demosaic']] },
        { id: 'demosaic', type: 'gige-demosaic', method: 'bilinear', output: 'png', wires: [['png']] },
        { id: 'raw', type: 'sink' },
        { id: 'png', type: 'sink' },
      ]);
      for (const { payload, frame } of await flow.take('png', 3)) {
        const raw = flow.messages('raw').find((msg) => msg.frame.id === frame.id);
        assert.equal(raw.frame.pixelFormat, 'BayerRG8');
        assert.equal((await sharp(payload).metadata()).format, 'png');
        const { data, info } = await sharp(payload).raw().toBuffer({ resolveWithObject: true });
        assert.deepEqual([info.width, info.height, info.channels], [256, 128, 3]);
        assert.ok(new Set(data).size > 30);
        // Each channel is the mean of the nearest samples of its colour.
        for (let at = 257; at < 127 * 256; at++) {
          if (at % 256 === 0 || at % 256 === 255) continue;
          const colourOf = (index) => (index % 2) + (Math.floor(index / 256) % 2);
          for (const channel of [0, 1, 2]) {
            const near = [[0], [-1, 1, -256, 256], [-257, -255, 255, 257]]
              .map((ring) => ring.filter((step) => colourOf(at + step) === channel))
              .find((ring) => ring.length > 0);
            const mean = near.reduce((sum, step) => sum + raw.payload[at + step], 0) / near.length;
            assert.ok(Math.abs(data[3 * at + channel] - mean) <= 1, `pixel ${at}, channel ${channel}`);
          }
        }
      }
    });
  });

  describe('across a cable', () => {
    async function remote() {
      const host = await addHost({ name: 'cam0', near: '10.77.0.1/24', far: '10.77.0.2/24' });
      stop = await startAravisCamera('10.77.0.2', host);
      return { address: '10.77.0.2' };
    }

    it('counts the frames that nftables breaks, and emits only exact ones', async () => {
      const camera = await connect(await remote(), {
        settings: { Width: 256, Height: 128, AcquisitionFrameRate: 100 },
      });
      // This camera cannot resend, so every lost packet costs its frame.
      firewall('input', 'ip saddr 10.77.0.2 udp sport != 3956 numgen inc mod 100 == 0 drop');
      const frames = await takeFrames(camera, 60);
      frames.forEach(assertRamp);
      const missing = ((frames.at(-1).info.id - frames[0].info.id + 65_535) % 65_535) + 1 - frames.length;
      assert.ok(missing > 5);
      assert.equal(
        frames.slice(1).reduce((sum, { info }) => sum + info.skipped, 0),
        missing,
      );
    });

    it('comes back by itself after nftables has cut the link', async () => {
      const { address } = await remote();
      const camera = open({ address, settings: { Width: 64, Height: 64 } });
      await takeFrames(camera, 1);
      const mend = firewall('input', 'ip saddr 10.77.0.2 drop');
      await until(() => camera.status.state === 'offline');
      mend();
      (await takeFrames(camera, 3)).forEach(assertRamp);
    });
  });
});
