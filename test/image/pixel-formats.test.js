const assert = require('node:assert/strict');
const { develop } = require('../../dist/lib/image/develop');
const {
  imageBytes,
  PIXEL_FORMATS,
  pixelFormatByCode,
  pixelFormatByName,
  toGrey8,
  toRgb8,
} = require('../../dist/lib/image');
const { pack, randomSamples, samplesOf } = require('./reference');

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

describe('pixel formats', () => {
  it('have the codes of the standard', () => {
    const codes = {
      Mono8: 0x01080001,
      Mono10: 0x01100003,
      Mono12: 0x01100005,
      Mono16: 0x01100007,
      Mono10Packed: 0x010c0004,
      Mono12Packed: 0x010c0006,
      Mono10p: 0x010a0046,
      Mono12p: 0x010c0047,
      BayerGR8: 0x01080008,
      BayerRG8: 0x01080009,
      BayerGB10: 0x0110000e,
      BayerBG12: 0x01100013,
      BayerRG16: 0x0110002f,
      BayerRG10Packed: 0x010c0027,
      BayerBG12Packed: 0x010c002d,
      BayerBG10p: 0x010a0052,
      BayerGB10p: 0x010a0054,
      BayerGR12p: 0x010c0057,
      BayerRG12p: 0x010c0059,
      RGB8: 0x02180014,
      BGR8: 0x02180015,
      YUV422_8_UYVY: 0x0210001f,
      YUV422_8: 0x02100032,
      YCbCr422_8: 0x0210003b,
      YCbCr422_8_CbYCrY: 0x02100043,
    };
    for (const [name, code] of Object.entries(codes)) assert.equal(pixelFormatByCode(code).name, name);
    assert.equal(new Set(PIXEL_FORMATS.map(({ code }) => code)).size, PIXEL_FORMATS.length);
  });

  it('are found in any case and by their former names', () => {
    assert.equal(pixelFormatByName(' bayerrg8 ').name, 'BayerRG8');
    assert.equal(pixelFormatByName('YUV422Packed').name, 'YUV422_8_UYVY');
    assert.equal(pixelFormatByName('constructor'), undefined);
  });

  it('give the size of an image, also for an unknown code', () => {
    assert.equal(imageBytes(0x010a0046, 3, 3), 12);
    assert.equal(imageBytes(0x8118abcd, 10, 2), 60);
  });

  for (const [pixelFormat, bytes, samples] of [
    ['Mono12Packed', 'AB 3C 12', [0xabc, 0x123]],
    ['Mono12p', 'BC 3A 12', [0xabc, 0x123]],
    ['Mono10Packed', 'A9 21 4F', [0x2a5, 0x13e]],
    ['Mono10p', 'A5 FA 04 C0 FF', [0x2a5, 0x13e, 0x000, 0x3ff]],
    ['Mono10', 'A5 02 3E 01', [0x2a5, 0x13e]],
    ['Mono16', '34 12 FF FF', [0x1234, 0xffff]],
  ]) {
    it(`reads ${bytes} as ${pixelFormat}`, async () => {
      const format = pixelFormatByName(pixelFormat);
      const picture = { pixels: hex(bytes), width: samples.length, height: 1, pixelFormat };
      assert.deepEqual(
        samplesOf(await develop(picture, { output: 'gray', depth: 16 }), format.depth),
        samples,
      );
      assert.deepEqual(pack(samples, format), hex(bytes), 'the packing that the other tests rely on');
    });
  }

  it('unpacks every mono format, in rows and crops that start inside a byte', async () => {
    for (const format of PIXEL_FORMATS.filter(({ layout }) => layout === 'mono')) {
      const [width, height] = [333, 201];
      const samples = randomSamples(width * height, format.depth);
      const picture = { pixels: pack(samples, format), width, height, pixelFormat: format.name };
      const whole = await develop(picture, { output: 'gray', depth: 16 });
      assert.deepEqual(samplesOf(whole, format.depth), samples, format.name);
      const cropped = await develop(picture, {
        output: 'gray',
        depth: 16,
        crop: { x: 3, y: 2, width: 9, height: 1 },
      });
      assert.deepEqual(
        samplesOf(cropped, format.depth),
        samples.slice(2 * width + 3, 2 * width + 12),
        format.name,
      );
    }
  });

  it('clips a value above the range of its format', () => {
    assert.deepEqual(
      [...toGrey8({ pixels: hex('00 04 FF FF'), width: 2, height: 1, pixelFormat: 'Mono10' })],
      [255, 255],
    );
  });

  it('reads RGB and BGR at every depth, with and without alpha', async () => {
    for (const format of PIXEL_FORMATS.filter(({ layout }) => /^(rgb|bgr)/.test(layout))) {
      const { layout, depth, name } = format;
      const samples = randomSamples(35 * 3 * layout.length, depth);
      const expected = Array.from({ length: 35 * 3 * 3 }, (_, at) => {
        return samples[Math.floor(at / 3) * layout.length + layout.indexOf('rgb'[at % 3])];
      });
      const picture = { pixels: pack(samples, format), width: 35, height: 3, pixelFormat: name };
      assert.deepEqual(samplesOf(await develop(picture, { depth: 16 }), depth), expected, name);
    }
  });

  it('converts YUV 4:2:2 by BT.601 in both byte orders', async () => {
    for (const { name, layout } of PIXEL_FORMATS.filter(
      ({ bits, layout }) => bits === 16 && layout.includes('y') && layout !== 'bayer',
    )) {
      const pixels = Buffer.from(randomSamples(2 * 38 * 3, 8));
      const picture = { pixels, width: 38, height: 3, pixelFormat: name };
      const [rgb, grey] = [toRgb8(picture), toGrey8(picture)];
      for (let at = 0; at < 38 * 3; at++) {
        const y = pixels[2 * at + layout.indexOf('y')];
        const [u, v] = [...'uv'].map((chroma) => pixels[4 * (at >> 1) + layout.indexOf(chroma)] - 128);
        [y + 1.402 * v, y - 0.344136 * u - 0.714136 * v, y + 1.772 * u].forEach((exact, colour) => {
          assert.ok(
            Math.abs(rgb[3 * at + colour] - Math.min(Math.max(exact, 0), 255)) < 0.55,
            `${name} pixel ${at}`,
          );
        });
        assert.equal(grey[at], y);
      }
      assert.deepEqual(toRgb8(picture, { crop: { x: 1, y: 0, width: 20, height: 1 } }), rgb.subarray(3, 63));
    }
  });
});
