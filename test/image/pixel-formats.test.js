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
      BayerRG14: 0x0110010a,
      BayerBG14p: 0x010e0108,
      YCbCr709_411_8_CbYYCrYY: 0x020c0042,
    };
    for (const [name, code] of Object.entries(codes)) assert.equal(pixelFormatByCode(code).name, name);
    assert.equal(new Set(PIXEL_FORMATS.map(({ code }) => code)).size, PIXEL_FORMATS.length);
  });

  it('are found in any case and by their former names', () => {
    assert.equal(pixelFormatByName(' bayerrg8 ').name, 'BayerRG8');
    assert.equal(pixelFormatByName('YUV422Packed').name, 'YUV422_8_UYVY');
    assert.equal(pixelFormatByName('YUV422Packed_AlternateByteOrder').name, 'YUV422_8');
    assert.equal(pixelFormatByName('BGR565Packed').name, 'BGR565p');
    for (const name of ['constructor', 'Coord3D_ABC16', 'PolarizedAngles_0d_45d_90d_135d_Mono8'])
      assert.equal(pixelFormatByName(name), undefined);
  });

  it("read vendors' polarisation mosaics as grey, under their own names", () => {
    for (const [name, mono] of [
      ['PolarizeMono12Packed', 'Mono12Packed'],
      ['PolarizedBayerBG8', 'Mono8'],
      ['PolarizedDolp_Mono12p', 'Mono12p'],
    ])
      assert.deepEqual(pixelFormatByName(name), { ...pixelFormatByName(mono), name });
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
    ['Mono14p', '34 D2 FF 0F 00 04 80', [0x1234, 0x3fff, 0, 0x2001]],
    ['Mono8Signed', '80 FF 00 7F', [0, 127, 128, 255]],
    ['Coord3D_C16s', '00 80 FF FF FF 7F', [0, 0x7fff, 0xffff]],
    ['Coord3D_C16', '34 12 00 80', [0x1234, 0x8000]],
    ['BayerRGPolarized12p', 'BC 3A 12', [0xabc, 0x123]],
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

  for (const [pixelFormat, bytes, rgb] of [
    ['RGB10p32', 'A5 FA 14 00', [0x2a5, 0x13e, 0x001]],
    ['RGB10V1Packed', '39 A9 4F 00', [0x2a5, 0x13e, 0x003]],
    ['RGB12V1Packed', 'AB 3C 12 45 96 78 DE 2F 01', [0xabc, 0x123, 0x456, 0x789, 0xdef, 0x012]],
    ['BGR10p', 'A5 FA 14 00', [0x001, 0x13e, 0x2a5]],
    ['RGB565p', '1F 00 E0 07 00 80', [255, 0, 0, 0, 255, 0, 0, 0, 132]],
    ['BGR565p', '1F 00', [0, 0, 255]],
    ['RGB8Planar', '01 02 03 04 05 06', [1, 3, 5, 2, 4, 6]],
    ['YUV411Packed', '80 01 02 80 03 04', [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4]],
    ['YCbCr411_8', '01 02 80 03 04 80', [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4]],
    // The red, green and blue of each standard's colour bars, which are themselves rounded.
    ['YUV444Packed', '55 4C FF', [254, 0, 0]],
    ['YCbCr8', '1D FF 6B', [0, 0, 254]],
    ['YCbCr601_8_CbYCr', '5A 51 F0 36 91 22 F0 29 6E', [254, 0, 0, 0, 255, 1, 0, 0, 255]],
    ['YCbCr709_8_CbYCr', '66 3F F0 2A AD 1A F0 20 76', [255, 1, 0, 0, 255, 1, 1, 0, 255]],
    ['YCBCR709_422', '10 80 EB 80', [0, 0, 0, 255, 255, 255]],
  ]) {
    it(`reads ${bytes} as ${pixelFormat}`, async () => {
      const { depth } = pixelFormatByName(pixelFormat);
      const picture = { pixels: hex(bytes), width: rgb.length / 3, height: 1, pixelFormat };
      assert.deepEqual(samplesOf(await develop(picture, { depth: 16 }), depth), rgb);
    });
  }

  it('reads RGB and BGR at every depth: packed, planar, and with alpha', async () => {
    const isSampleBySample = ({ packing }) => ['none', 'pairs', 'stream'].includes(packing);
    for (const format of PIXEL_FORMATS.filter(({ layout }) => /^(rgb|bgr|planar)/.test(layout)).filter(
      isSampleBySample,
    )) {
      const { layout, depth, name } = format;
      const [width, height] = [35, 4];
      const samples = randomSamples(width * height * (layout.endsWith('a') ? 4 : 3), depth);
      const expected = Array.from({ length: width * height * 3 }, (_, at) => {
        const [pixel, colour] = [Math.floor(at / 3), at % 3];
        if (layout === 'planar') return samples[colour * width * height + pixel];
        return samples[pixel * layout.length + layout.indexOf('rgb'[colour])];
      });
      const picture = { pixels: pack(samples, format), width, height, pixelFormat: name };
      assert.deepEqual(samplesOf(await develop(picture, { depth: 16 }), depth), expected, name);
    }
  });

  it('converts every YUV format by the equations of its standard', () => {
    // Luma's black and scale; red from V, green from U and V, and blue from U.
    const equations = {
      full601: [0, 1, 1.402, 0.344136, 0.714136, 1.772],
      limited601: [16, 1.16438, 1.59603, 0.39176, 0.81297, 2.01723],
      limited709: [16, 1.16438, 1.79274, 0.21325, 0.53291, 2.1124],
    };
    for (const { name, code, layout, yuv } of PIXEL_FORMATS.filter((format) => format.yuv)) {
      const [black, scale, redV, greenU, greenV, blueU] = equations[yuv];
      const pixels = Buffer.from(randomSamples(imageBytes(code, 44, 9), 8));
      const picture = { pixels, width: 44, height: 9, pixelFormat: name };
      const [rgb, grey] = [toRgb8(picture), toGrey8(picture)];
      for (let start = 0, at = 0; start < pixels.length; start += layout.length) {
        const [u, v] = [...'uv'].map((chroma) => pixels[start + layout.indexOf(chroma)] - 128);
        for (const { index } of layout.matchAll(/y/g)) {
          const y = scale * (pixels[start + index] - black);
          [y + redV * v, y - greenU * u - greenV * v, y + blueU * u].forEach((exact, colour) => {
            const error = Math.abs(rgb[3 * at + colour] - Math.min(Math.max(exact, 0), 255));
            assert.ok(error < 0.55, `${name} pixel ${at}`);
          });
          if (black === 0) assert.equal(grey[at], y);
          at++;
        }
      }
    }
  });

  it('refuses a width that splits the pixels that share their chroma', () => {
    const picture = { pixels: Buffer.alloc(18), width: 6, height: 2, pixelFormat: 'YUV411Packed' };
    assert.throws(() => toRgb8(picture), { code: 'GIGE_BAD_FRAME', message: /multiple of 4, not 6/ });
  });

  it('gives a crop the values of the whole picture in every format, across strips and with tones', async () => {
    const noise = Buffer.from(randomSamples(8 * 1004 * 300, 8));
    for (const { name, code, yuv } of PIXEL_FORMATS.filter(({ layout }) => layout !== 'bayer')) {
      const [width, height] = [yuv ? 1004 : 1001, 300];
      const picture = {
        pixels: noise.subarray(0, imageBytes(code, width, height)),
        width,
        height,
        pixelFormat: name,
      };
      for (const options of [{ output: 'rgb' }, { output: 'gray' }, { output: 'rgb', gamma: 2 }]) {
        const { data, channels } = await develop(picture, options);
        for (const x of [1, 2, 3, width - 37]) {
          const crop = { x, y: height - 1 - (x % 4), width: 37, height: 1 };
          const start = (crop.y * width + x) * channels;
          const cropped = await develop(picture, { ...options, crop });
          assert.deepEqual(cropped.data, data.subarray(start, start + 37 * channels), `${name} at ${x}`);
        }
      }
    }
  });
});
