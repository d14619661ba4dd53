const assert = require('node:assert/strict');
const sharp = require('sharp');
const { OUTPUTS, pixelFormatByName, toGrey8, toRgb8 } = require('../../dist/lib/image');
const { flatFrame, noiseFrame } = require('../image/reference');
const { deploy, undeploy } = require('../support/flow');

const RG8 = pixelFormatByName('BayerRG8');
const NOISE = noiseFrame(RG8, 32, 24);
const camera = { vendor: 'JAI', model: 'CB-030GE', serial: '1', address: '127.0.0.1' };

function messageOf({ pixels, width, height, pixelFormat }, frame = {}) {
  return {
    payload: pixels,
    frame: {
      width,
      height,
      offsetX: 4,
      offsetY: 2,
      pixelFormat,
      id: 1,
      ticks: '9',
      time: 5,
      skipped: 0,
      camera,
      ...frame,
    },
  };
}

/** A chain of demosaic nodes, `d0` first, that ends in the sink `out`. */
function chain(...properties) {
  const next = (index) => (index + 1 < properties.length ? `d${index + 1}` : 'out');
  return deploy([
    ...properties.map((own, index) => ({
      id: `d${index}`,
      type: 'gige-demosaic',
      ...own,
      wires: [[next(index)]],
    })),
    { id: 'out', type: 'sink' },
  ]);
}

async function through(properties, msg = messageOf(NOISE)) {
  const flow = await chain(...properties);
  await flow.send('d0', msg);
  return flow.next('out');
}

describe('gige-demosaic', () => {
  afterEach(undeploy);

  it('with no property set gives RGB as demosaiced, passes the rest on and leaves its input alone', async () => {
    const msg = { ...messageOf(NOISE), topic: 'line 1', action: 'fire' };
    const { payload, frame, topic } = await through([{}], msg);
    assert.ok(Buffer.isBuffer(payload));
    assert.deepEqual(payload, toRgb8(NOISE));
    assert.deepEqual([frame, topic], [{ ...messageOf(NOISE).frame, pixelFormat: 'RGB8' }, 'line 1']);
    assert.deepEqual([msg.payload, msg.frame], [noiseFrame(RG8, 32, 24).pixels, messageOf(NOISE).frame]);
  });

  it('gives every output from a colour and from a mono frame', async () => {
    const flow = await chain({ overrides: 'wanted' });
    const grey = { pixels: Buffer.alloc(16 * 12, 90), width: 16, height: 12, pixelFormat: 'Mono8' };
    for (const [source, channels, colorSpace] of [
      [flatFrame([90, 90, 90], RG8), 3, 'RGB'],
      [grey, 1, 'GRAY'],
    ]) {
      for (const output of OUTPUTS) {
        await flow.send('d0', { ...messageOf(source), wanted: { output } });
        const { payload, frame } = await flow.next('out');
        if (output === 'image') {
          const data = Buffer.alloc(16 * 12 * channels, 90);
          assert.deepEqual(payload, { data, width: 16, height: 12, channels, colorSpace, dtype: 'uint8' });
        } else if (frame.encoding) {
          const { format, width } = await sharp(payload).metadata();
          assert.deepEqual([frame.encoding, format, width], [output, output, 16]);
        } else {
          assert.deepEqual(
            [payload.length, payload[0]],
            [(16 * 12 * pixelFormatByName(frame.pixelFormat).bits) / 8, 90],
          );
        }
      }
    }
  });

  it('can be chained, after raw outputs and after an image', async () => {
    const { payload, frame } = await through([
      { output: 'bgr', crop: '2, 4, 20, 10' },
      { output: 'image', depth: 16, crop: { x: 1, y: 1, width: 8, height: 6 } },
      { output: 'rgba' },
      { output: 'gray' },
    ]);
    assert.deepEqual(payload, toGrey8(NOISE, { crop: { x: 3, y: 5, width: 8, height: 6 } }));
    assert.deepEqual(frame, {
      ...messageOf(NOISE).frame,
      width: 8,
      height: 6,
      offsetX: 7,
      offsetY: 7,
      pixelFormat: 'Mono8',
    });
  });

  it('takes its options as a dialog saves them', async () => {
    const properties = {
      method: 'bilinear',
      black: '32',
      white: '890',
      levelDepth: '10',
      redGain: '2',
      greenGain: '',
      gamma: '',
      rotate: '90',
      width: '6',
      height: '',
      flip: 'none',
      crop: '',
      overrides: '',
    };
    const { payload, frame } = await through([properties], messageOf(flatFrame([58, 108, 8], RG8)));
    assert.deepEqual([frame.width, frame.height, ...payload.subarray(0, 3)], [6, 8, 119, 119, 0]);
  });

  it('measures a grey patch once, and again when a message asks', async () => {
    const flow = await chain({ greyPatch: '2 2 8 8', overrides: 'wanted' });
    const colourOf = async (rgb, wanted) => {
      await flow.send('d0', { ...messageOf(flatFrame(rgb, RG8)), wanted });
      return [...(await flow.next('out')).payload.subarray(0, 3)];
    };
    await assert.rejects(colourOf([0, 0, 0]), /too dark/);
    assert.deepEqual(await colourOf([50, 100, 25]), [100, 100, 100]);
    assert.deepEqual(await colourOf([100, 50, 25]), [200, 50, 100]);
    assert.deepEqual(await colourOf([100, 50, 25], '{"greyPatch": "0, 0, 4, 4"}'), [100, 100, 100]);
    assert.deepEqual(await colourOf([10, 10, 10]), [10, 20, 40]);
    assert.deepEqual(flow.messages('out').at(-1).frame.whiteBalance, { red: 1, green: 2, blue: 4 });
  });

  describe('when busy', () => {
    /** Sends frames 1 to `count` in one turn of the event loop, so that none is done before the last has come. */
    async function burst(properties, count, frameOf = () => ({})) {
      const flow = await chain(properties);
      const outcomes = await Promise.allSettled(
        Array.from({ length: count }, (_, index) =>
          flow.send('d0', messageOf(NOISE, { id: index + 1, ...frameOf(index + 1) })),
        ),
      );
      const failed = outcomes.flatMap(({ reason }, index) => (reason ? [[index + 1, reason.code]] : []));
      return { flow, failed, emitted: flow.messages('out').map(({ frame }) => [frame.id, frame.skipped]) };
    }
    /** Three of the test's frames fit, with what a message costs. */
    const queueMegabytes = 0.009;
    // A node works on as many frames as there are threads, and the rest wait.
    before(() => (process.env.GIGE_IMAGE_THREADS = '2'));
    after(() => delete process.env.GIGE_IMAGE_THREADS);

    it('keeps the order although a later frame is done first', async () => {
      const flow = await chain({ overrides: 'wanted' });
      const wanted = (id) => (id % 2 ? { output: 'png', resize: { width: 400 } } : undefined);
      const ids = [1, 2, 3, 4, 5, 6];
      await Promise.all(
        ids.map((id) => flow.send('d0', { ...messageOf(NOISE, { id }), wanted: wanted(id) })),
      );
      assert.deepEqual(
        (await flow.take('out', 6)).map(({ frame }) => frame.id),
        ids,
      );
    });

    it('drops the oldest frames of a full queue, and counts them with those lost before', async () => {
      const { flow, emitted, failed } = await burst({ queueMegabytes }, 10, (id) => ({
        skipped: id === 4 ? 5 : 0,
      }));
      assert.deepEqual(
        [emitted, failed],
        [
          [
            [1, 0],
            [2, 0],
            [8, 10],
            [9, 0],
            [10, 0],
          ],
          [],
        ],
      );
      await flow.status('d0', /^5 dropped$/);
    });

    it('keeps only the latest', async () => {
      assert.deepEqual((await burst({ whenBusy: 'latest' }, 10)).emitted, [
        [1, 0],
        [10, 8],
      ]);
    });

    it('never drops a snapped frame for a streamed one', async () => {
      const snap = (id) => ({ snap: id === 3 || id === 4 });
      assert.deepEqual((await burst({ whenBusy: 'latest' }, 8, snap)).emitted, [
        [1, 0],
        [3, 1],
        [4, 0],
        [8, 3],
      ]);
      assert.deepEqual((await burst({ queueMegabytes }, 8, snap)).emitted, [
        [1, 0],
        [2, 0],
        [3, 0],
        [4, 0],
        [8, 3],
      ]);
    });

    it('fails a snapped frame that does not fit, and counts it', async () => {
      const { flow, emitted, failed } = await burst({ queueMegabytes }, 7, () => ({ snap: true }));
      assert.deepEqual(
        [emitted.length, failed],
        [
          5,
          [
            [6, 'GIGE_QUEUE_FULL'],
            [7, 'GIGE_QUEUE_FULL'],
          ],
        ],
      );
      await flow.send('d0', messageOf(NOISE));
      assert.equal((await flow.take('out', 6))[5].frame.skipped, 2);
    });
  });

  describe('names the cause', () => {
    it('of a payload that is no frame, and goes on', async () => {
      const flow = await chain({});
      const { frame } = messageOf(NOISE);
      for (const [msg, message] of [
        [{ payload: 1700000000 }, /msg.payload is 1700000000, not the Buffer of a frame/],
        [{ payload: NOISE.pixels }, /msg.frame is undefined/],
        [{ payload: NOISE.pixels.subarray(1), frame }, /has 768 bytes, but this one has 767/],
        [{ payload: NOISE.pixels, frame: { ...frame, encoding: 'jpeg' } }, /already encoded as "jpeg"/],
        [
          { payload: NOISE.pixels, frame: { ...frame, pixelFormat: '0x020C001E' } },
          /"0x020C001E" is not supported/,
        ],
        [{ payload: { data: NOISE.pixels, colorSpace: 'HSV' } }, /colorSpace "HSV"/],
        [
          { payload: NOISE.pixels, userProperties: { frame: '[object Object]' } },
          /must be msg.frame as JSON/,
        ],
        [{ payload: '\uFFFD', userProperties: { frame: JSON.stringify(frame) } }, /MQTT node to "a Buffer"/],
      ]) {
        await assert.rejects(flow.send('d0', msg), { code: 'GIGE_BAD_FRAME', message });
      }
      assert.equal((await flow.status('d0', /not a frame/)).fill, 'red');
      await flow.send('d0', messageOf(NOISE));
      await flow.status('d0', /32×24 RGB8/);
    });

    it('of a bad property at deploy, and of a bad override', async () => {
      const flow = await chain({ crop: '1, 2, 3' }, { overrides: 'wanted' });
      assert.match((await flow.error('d0')).message, /the crop must be four numbers/);
      await assert.rejects(
        flow.send('d1', { ...messageOf(NOISE), wanted: 5 }),
        /overrides must be an object/,
      );
      await assert.rejects(
        flow.send('d1', { ...messageOf(NOISE), wanted: { gama: 2 } }),
        /Did you mean gamma/,
      );
    });
  });
});
