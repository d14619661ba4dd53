const assert = require('node:assert/strict');
const fc = require('fast-check');
const { demosaic } = require('../../dist/lib');
const { METHODS, PIXEL_FORMATS, pixelFormatByName, toGrey8, toRgb8 } = require('../../dist/lib/image');
const { develop } = require('../../dist/lib/image/develop');
const { loadKernels } = require('../../dist/lib/image/kernel-module');
const { demosaicPlainly, flatFrame, noiseFrame, pack, samplesOf } = require('./reference');

const MOSAICS = PIXEL_FORMATS.filter(({ layout }) => layout === 'bayer');
const RG8 = pixelFormatByName('BayerRG8');
// prettier-ignore
const SIZES = [[1, 1], [1, 6], [7, 1], [2, 2], [3, 3], [2, 5], [15, 3], [16, 4], [17, 5], [33, 2], [5, 23]];

async function assertPlain(frame, format, method) {
  const expected = demosaicPlainly(frame.samples, { ...frame, ...format }, method);
  const what = `${method} of ${frame.width} x ${frame.height} ${format.name}`;
  assert.deepEqual(samplesOf(await develop(frame, { method, depth: 16 }), format.depth), expected, what);
  const bytes = expected.map((sample) => sample >> (format.depth - 8));
  assert.deepEqual([...demosaic(frame.pixels, frame, { method })], bytes, what);
}

describe('demosaic', () => {
  it("has room in the directional method's rows for the widest picture of 16 bits", () => {
    const [width, height] = [65_535, 4];
    const frame = noiseFrame(pixelFormatByName('BayerRG16'), width, height);
    const whole = toRgb8(frame);
    for (const x of [0, width - 50]) {
      const part = toRgb8(frame, { crop: { x, y: height - 1, width: 50, height: 1 } });
      assert.deepEqual(whole.subarray(3 * ((height - 1) * width + x)).subarray(0, 3 * 50), part);
    }
  });

  for (const method of METHODS) {
    describe(method, () => {
      it('equals the plain reference at odd and tiny sizes, in all four orders, at 8 and 16 bits', async () => {
        for (const format of MOSAICS.filter(({ depth }) => depth % 8 === 0)) {
          for (const [width, height] of SIZES)
            await assertPlain(noiseFrame(format, width, height), format, method);
        }
      });

      it('equals it in every Bayer format', async () => {
        for (const format of MOSAICS)
          await assertPlain(noiseFrame(format, 11, 5, format.code), format, method);
      });

      it('equals it on gentle texture, and on the stripes that make its sums largest', async () => {
        for (const format of [RG8, pixelFormatByName('BayerGB16')]) {
          const most = 2 ** format.depth - 1;
          for (const valueAt of [
            (x, y) => Math.round(most * (0.5 + 0.1 * Math.sin(x * y * 0.2))),
            (x) => (x & 2 ? most : 0),
            (x, y) => ((x + y) & 2 ? most : 0),
            (x, y) => ((x ^ y) & 1 ? most : 0),
          ]) {
            const samples = Array.from({ length: 14 * 12 }, (_, at) => valueAt(at % 14, Math.floor(at / 14)));
            await assertPlain(
              { pixels: pack(samples, format), width: 14, height: 12, pixelFormat: format.name, samples },
              format,
              method,
            );
          }
        }
      });

      it('keeps a flat colour up to the borders', () => {
        for (const format of MOSAICS.filter(({ depth }) => depth === 8)) {
          const frame = flatFrame([200, 100, 30], format, 19, 7);
          assert.deepEqual(
            [...demosaic(frame.pixels, frame, { method })],
            new Array(19 * 7).fill([200, 100, 30]).flat(),
          );
        }
      });

      it('gives any crop, in any output, the values that it has in a frame of many strips', async () => {
        const [width, height] = [701, 163];
        for (const name of ['BayerGR8', 'BayerBG10p', 'BayerRG16']) {
          const frame = noiseFrame(pixelFormatByName(name), width, height);
          const whole = toRgb8(frame, { method });
          const crops = fc.record({
            x: fc.nat(width - 1),
            y: fc.nat(height - 1),
            width: fc.integer({ min: 1, max: 40 }),
            height: fc.integer({ min: 1, max: height }),
          });
          const matches = async (asked, output) => {
            const crop = {
              ...asked,
              width: Math.min(asked.width, width - asked.x),
              height: Math.min(asked.height, height - asked.y),
            };
            const expected = [];
            for (let y = crop.y; y < crop.y + crop.height; y++) {
              for (let at = y * width + crop.x, end = at + crop.width; at < end; at++) {
                expected.push(
                  ...[...output].map((channel) =>
                    channel === 'a' ? 255 : whole[3 * at + 'rgb'.indexOf(channel)],
                  ),
                );
              }
            }
            assert.deepEqual([...(await develop(frame, { method, output, crop })).data], expected);
          };
          await fc.assert(fc.asyncProperty(crops, fc.constantFrom('rgb', 'bgr', 'rgba'), matches), {
            seed: 7,
            numRuns: 40,
          });
        }
      });

      it('makes grey that is the luma of its colours', () => {
        for (const name of ['BayerRG8', 'BayerGB8', 'BayerGR12']) {
          const frame = noiseFrame(pixelFormatByName(name), 37, 9);
          const rgb = toRgb8(frame, { method });
          toGrey8(frame, { method }).forEach((grey, at) => {
            const luma = 0.299 * rgb[3 * at] + 0.587 * rgb[3 * at + 1] + 0.114 * rgb[3 * at + 2];
            assert.ok(Math.abs(grey - luma) <= 1, `${name} pixel ${at}: ${grey} against ${luma}`);
          });
        }
      });
    });
  }

  it('writes to `into` and nowhere around it, and leaves the pixels alone', () => {
    const frame = noiseFrame(RG8, 21, 7);
    const before = Buffer.from(frame.pixels);
    const memory = Buffer.alloc(21 * 7 * 3 + 20, 0xee);
    const into = memory.subarray(10, -10);
    assert.equal(demosaic(frame.pixels, frame, { into }), into);
    assert.deepEqual(
      memory,
      Buffer.concat([Buffer.alloc(10, 0xee), demosaic(frame.pixels, frame), Buffer.alloc(10, 0xee)]),
    );
    assert.deepEqual(frame.pixels, before);
  });

  it('takes words as a Uint16Array, and mono frames', () => {
    const rgb = demosaic(Uint16Array.of(0, 1023, 512).subarray(1), {
      width: 2,
      height: 1,
      pixelFormat: 'Mono10',
    });
    assert.deepEqual([...rgb], [255, 255, 255, 128, 128, 128]);
  });

  it('needs no more working memory for a taller frame', () => {
    const run = (height) =>
      demosaic(Buffer.alloc(2448 * height), { width: 2448, height, pixelFormat: 'BayerRG8' });
    run(100);
    const before = loadKernels().memory.buffer.byteLength;
    run(2048);
    assert.equal(loadKernels().memory.buffer.byteLength, before);
  });

  describe('refuses', () => {
    const geometry = { width: 4, height: 4, pixelFormat: 'BayerRG8' };
    const pixels = Buffer.alloc(16);
    const shared = Buffer.alloc(60);
    for (const [code, message, ...args] of [
      ['GIGE_BAD_FRAME', /must be a Buffer or typed array, not "abc"/, 'abc', geometry],
      ['GIGE_BAD_FRAME', /need \{width, height, pixelFormat\}, not undefined/, pixels],
      ['GIGE_BAD_FRAME', /has 16 bytes, but this one has 15/, Buffer.alloc(15), geometry],
      ['GIGE_BAD_FRAME', /has 16 bytes, but this one has 32/, Buffer.alloc(32), geometry],
      ['GIGE_BAD_FRAME', /width must be a whole number .* not 0/, pixels, { ...geometry, width: 0 }],
      ['GIGE_BAD_FRAME', /height must be a whole number .* not 1.5/, pixels, { ...geometry, height: 1.5 }],
      ['GIGE_BAD_FRAME', /Did you mean Bayer/, pixels, { ...geometry, pixelFormat: 'BayerRGB8' }],
      [
        'GIGE_BAD_FRAME',
        /has an even width, not 1/,
        pixels,
        { width: 1, height: 8, pixelFormat: 'YUV422_8' },
      ],
      ['GIGE_BAD_OPTION', /Did you mean malvar/, pixels, geometry, { method: 'malver' }],
      ['GIGE_BAD_OPTION', /Did you mean method/, pixels, geometry, { metod: 'malvar' }],
      ['GIGE_BAD_OPTION', /options must be \{method, into\}/, pixels, geometry, 'malvar'],
      ['GIGE_BAD_OPTION', /of 48 bytes .* not a buffer of 47/, pixels, geometry, { into: Buffer.alloc(47) }],
      ['GIGE_BAD_OPTION', /overlaps/, shared.subarray(0, 16), geometry, { into: shared.subarray(12) }],
    ]) {
      it(message.source, () => assert.throws(() => demosaic(...args), { code, message }));
    }
  });
});
