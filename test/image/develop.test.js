const assert = require('node:assert/strict');
const sharp = require('sharp');
const { OUTPUTS, pixelFormatByName: format, toRgb8 } = require('../../dist/lib/image');
const { develop } = require('../../dist/lib/image/develop');
const { preview } = require('../../dist/lib/image/preview');
const { greyGains } = require('../../dist/lib/image/white-balance');
const { flatFrame, noiseFrame, samplesOf } = require('./reference');

const mono = (rows) => ({
  pixels: Buffer.from(rows.flat()),
  width: rows[0].length,
  height: rows.length,
  pixelFormat: 'Mono8',
});
const mono10 = (...values) => ({
  pixels: Uint16Array.from(values),
  width: values.length,
  height: 1,
  pixelFormat: 'Mono10',
});
const firstPixel = async (frame, options) => samplesOf(await develop(frame, options)).slice(0, 3);

/** Reads a file back at its own depth and number of channels. */
async function decode({ data }) {
  const { space, depth, format: encoding } = await sharp(data).metadata();
  const raw = await sharp(data).toColourspace(space).raw({ depth }).toBuffer({ resolveWithObject: true });
  return { ...raw.info, data: raw.data, depth: depth === 'ushort' ? 16 : 8, encoding };
}

describe('develop', () => {
  describe('tone', () => {
    const jai = { output: 'gray', black: 32, white: 890 };

    it('stretches from the black level to the white level', async () => {
      assert.deepEqual(samplesOf(await develop(mono10(0, 32, 461, 890, 1023), jai)), [0, 0, 128, 255, 255]);
      assert.deepEqual(samplesOf(await develop(mono10(32, 33, 890), { ...jai, depth: 16 })), [0, 76, 65535]);
    });

    it('takes levels counted in another depth', async () => {
      assert.deepEqual(
        samplesOf(await develop(mono([[8, 115, 223]]), { ...jai, levelDepth: 10 })),
        [0, 127, 255],
      );
      await assert.rejects(develop(mono([[0]]), jai), {
        code: 'GIGE_BAD_OPTION',
        message: /white 890 does not fit Mono8.*levelDepth/,
      });
    });

    it('applies each gain to its own colour, in every order and at an odd crop', async () => {
      const options = {
        gains: { red: 2, blue: 0.5 },
        black: 10,
        white: 255,
        crop: { x: 1, y: 1, width: 5, height: 3 },
      };
      const rgb = {
        pixels: Buffer.alloc(8 * 4 * 3, Buffer.of(59, 108, 206)),
        width: 8,
        height: 4,
        pixelFormat: 'RGB8',
      };
      const mosaics = ['RG', 'GR', 'GB', 'BG'].map((order) =>
        flatFrame([59, 108, 206], format(`Bayer${order}8`)),
      );
      for (const frame of [rgb, ...mosaics])
        assert.deepEqual(samplesOf(await develop(frame, options)), new Array(45).fill(102));
    });

    it('applies gamma after the gains, and no gain to a mono frame', async () => {
      assert.deepEqual(
        await firstPixel(flatFrame([1024, 1024, 4095], format('BayerRG12p')), {
          gamma: 2,
          gains: { red: 4 },
        }),
        [255, 128, 255],
      );
      assert.deepEqual(await firstPixel(mono([[100]]), { gains: { green: 2 } }), [100, 100, 100]);
    });

    it('changes nothing when the options are neutral or blank', async () => {
      const frame = noiseFrame(format('BayerRG10'), 20, 9);
      const { data } = await develop(frame, {
        black: 0,
        white: '1023',
        gamma: '',
        gains: { red: 1 },
        rotate: 360,
        resize: {},
      });
      assert.deepEqual(data, toRgb8(frame));
    });
  });

  describe('white balance', () => {
    const patch = { x: 2, y: 2, width: 6, height: 6 };

    it('finds the gains that make a patch grey, above the black level', async () => {
      const frame = flatFrame([232, 432, 132], format('BayerGB10'));
      const gains = greyGains(frame, patch, { black: 32 });
      assert.deepEqual(gains, { red: 2, green: 1, blue: 4 });
      assert.deepEqual(await firstPixel(frame, { black: 32, gains }), [103, 103, 103]);
    });

    it('refuses a patch that is clipped, dark or outside', () => {
      const gainsOf =
        (rgb, where = patch) =>
        () =>
          greyGains(flatFrame(rgb, format('BayerRG8')), where);
      assert.throws(gainsOf([200, 255, 180]), { code: 'GIGE_BAD_OPTION', message: /at 2, 2 is overexposed/ });
      assert.throws(gainsOf([90, 90, 1]), /too dark/);
      assert.throws(gainsOf([90, 90, 90], { ...patch, x: 11 }), /reaches outside the 16 x 12 frame/);
    });
  });

  describe('geometry', () => {
    // prettier-ignore
    const frame = mono([[1, 2, 3], [4, 5, 6]]);
    for (const [options, width, expected] of [
      [{ flip: 'horizontal' }, 3, '321654'],
      [{ flip: 'vertical' }, 3, '456123'],
      [{ flip: 'both' }, 3, '654321'],
      [{ rotate: 90 }, 2, '415263'],
      [{ rotate: -90 }, 2, '362514'],
      [{ rotate: 180 }, 3, '654321'],
      [{ flip: 'horizontal', rotate: 90 }, 2, '635241'],
      [{ flip: 'horizontal', rotate: 90, resize: { width: 2 } }, 2, '635241'],
      [{ flip: 'vertical', rotate: 270, resize: { height: 3 } }, 2, '635241'],
      [{ crop: { x: 1, y: 0, width: 2, height: 2 }, rotate: 90 }, 2, '5263'],
    ]) {
      it(JSON.stringify(options), async () => {
        for (const depth of [8, 16]) {
          const result = await develop(frame, { output: 'gray', depth, ...options });
          assert.deepEqual([result.width, samplesOf(result, 8).join('')], [width, expected]);
        }
      });
    }

    it('resizes every raw output after turning, keeping colour, depth and proportions', async () => {
      const flat = flatFrame([0x8000, 0x4001, 0x1002], format('BayerRG16'), 40, 20);
      const sizeOf = async (options) => {
        const { width, height } = await develop(flat, options);
        return [width, height];
      };
      assert.deepEqual(await sizeOf({ resize: { width: 10 } }), [10, 5]);
      assert.deepEqual(await sizeOf({ resize: { width: 10 }, rotate: 90 }), [10, 20]);
      assert.deepEqual(await sizeOf({ resize: { width: 7, height: 50 } }), [7, 50]);
      assert.deepEqual(await sizeOf({ resize: { height: 21 }, rotate: 45 }), [21, 21]);
      for (const [output, pixel] of Object.entries({
        bgr: [0x1002, 0x4001, 0x8000],
        rgba: [0x8000, 0x4001, 0x1002, 0xffff],
      })) {
        const result = await develop(flat, { output, depth: 16, resize: { width: 10 } });
        assert.deepEqual(samplesOf(result), new Array(50).fill(pixel).flat());
      }
    });

    it('keeps the number of channels at any angle', async () => {
      for (const output of ['gray', 'rgb', 'rgba']) {
        const { data, width, height, channels } = await develop(
          mono(new Array(9).fill(new Array(20).fill(99))),
          { output, rotate: 10 },
        );
        assert.equal(data.length, width * height * channels);
      }
    });
  });

  describe('files', () => {
    for (const output of ['png', 'tiff']) {
      it(`${output} keeps every bit`, async () => {
        for (const name of [
          'Mono8',
          'Mono10Packed',
          'Mono12',
          'Mono16',
          'BayerRG8',
          'BayerGB10',
          'BayerBG16',
        ]) {
          const { depth, layout } = format(name);
          const frame = noiseFrame(format(name), 31, 17);
          const decoded = await decode(await develop(frame, { output }));
          const expected =
            layout === 'mono' ? frame.samples : samplesOf(await develop(frame, { depth: 16 }), depth);
          assert.equal(decoded.depth, depth > 8 ? 16 : 8);
          assert.deepEqual(samplesOf(decoded, depth), expected, name);
        }
      });
    }

    it('makes white of the brightest deep value', async () => {
      assert.deepEqual(
        samplesOf(await decode(await develop(mono10(0, 1023), { output: 'png' }))),
        [0, 65535],
      );
    });

    it('describes each output truthfully, from colour and from mono', async () => {
      for (const frame of [flatFrame([400, 400, 400], format('BayerRG10')), mono10(400, 400)]) {
        for (const output of OUTPUTS) {
          const result = await develop(frame, { output });
          const seen = result.encoding ? await decode(result) : result;
          const { bits, depth } = format(result.pixelFormat);
          const facts = ({ encoding, width, height, channels, depth }) => ({
            encoding,
            width,
            height,
            channels,
            depth,
          });
          assert.deepEqual(facts(result), facts(seen), output);
          assert.deepEqual(
            [seen.data.length, seen.depth],
            [(frame.width * frame.height * bits) / 8, depth],
            output,
          );
          assert.ok(Math.abs(samplesOf(seen, 8)[0] - 100) <= 2, output);
        }
      }
    });

    it('follows quality and colorSpace', async () => {
      const frame = noiseFrame(format('BayerRG8'), 64, 48);
      const size = async (quality) => (await develop(frame, { output: 'jpeg', quality })).data.length;
      assert.ok((await size(20)) < (await size(95)) / 2);
      assert.equal((await decode(await develop(frame, { output: 'jpeg', colorSpace: 'gray' }))).channels, 1);
      assert.equal((await develop(mono([[1]]), { output: 'image', colorSpace: 'rgb' })).channels, 3);
    });
  });

  describe('refuses', () => {
    for (const [code, message, options] of [
      ['GIGE_BAD_OPTION', /Did you mean jpeg/, { output: 'jpge' }],
      ['GIGE_BAD_OPTION', /Did you mean gamma/, { gama: 2 }],
      ['GIGE_BAD_OPTION', /gamma must be a number from 0.1 to 10, not "2,2"/, { gamma: '2,2' }],
      ['GIGE_BAD_OPTION', /black 90 must be below white 20/, { black: 90, white: 20 }],
      ['GIGE_BAD_OPTION', /jpeg holds 8 bits/, { output: 'jpeg', depth: 16 }],
      [
        'GIGE_BAD_OPTION',
        /crop of 3 x 1 at 0, 0 reaches outside the 2 x 1 frame/,
        { crop: { width: 3, height: 1 } },
      ],
      ['GIGE_LIMIT', /would grow to 60000 x 30000/, { resize: { width: 60000 } }],
      [
        'GIGE_UNSUPPORTED',
        /could not be made into webp/,
        { output: 'webp', resize: { width: 17000, height: 1 } },
      ],
    ]) {
      it(message.source, () => assert.rejects(develop(mono([[1, 2]]), options), { code, message }));
    }
  });

  describe('preview', () => {
    const stripes = (row) => mono(new Array(40).fill(new Array(10).fill(row).flat()));

    it('is small, with a histogram of the frame and a figure that rises with sharpness', async () => {
      const crisp = await preview(stripes([50, 50, 50, 50, 150, 150, 150, 150]), { maxWidth: 20 });
      const soft = await preview(stripes([85, 65, 65, 85, 115, 135, 135, 115]));
      assert.deepEqual([crisp.width, crisp.height, soft.width], [20, 10, 80]);
      assert.equal((await sharp(crisp.jpeg).metadata()).width, 20);
      assert.deepEqual(
        [crisp.histogram[50], crisp.histogram[150], crisp.histogram.length],
        [1600, 1600, 256],
      );
      assert.ok(crisp.focus > soft.focus && soft.focus > 0);
    });

    it('shows a crop and a turn, and takes a frame of one pixel', async () => {
      const turned = await preview(stripes([1, 2]), {
        maxWidth: 10,
        crop: { width: 20, height: 20 },
        rotate: 90,
      });
      assert.deepEqual([turned.width, turned.height], [10, 10]);
      assert.equal((await preview(mono([[0]]))).focus, 0);
    });
  });
});
