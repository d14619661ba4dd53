const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { demosaic } = require('../../dist/lib');
const { develop } = require('../../dist/lib/image/develop');
const { encodeRecorded } = require('../../dist/lib/recording/format');
const { useFolder } = require('../support/gige');
const { needs } = require('../support/needs');
const { startPython } = require('../support/python');
const { noisyFrame } = require('../support/recording');

describe('recorded files in OpenCV', () => {
  needs('opencv');
  const inFolder = useFolder();

  it("hold the camera's samples, with deep ones at the top of 16 bits", async () => {
    const opencv = startPython(path.join(__dirname, 'opencv-recording.py'));
    const read = async (evidence) => {
      const { bytes, extension } = encodeRecorded(evidence);
      fs.writeFileSync(inFolder(`a.${extension}`), bytes);
      return opencv.ask('read', { file: inFolder(`a.${extension}`) });
    };
    const samplesOf = async (pixelFormat, width, hex) =>
      (await read({ pixels: Buffer.from(hex, 'hex'), frame: { width, height: 1, pixelFormat } })).samples;
    try {
      const mosaic = noisyFrame('BayerRG8', 7, 5);
      assert.deepEqual(await read(mosaic), { shape: [5, 7], samples: [...mosaic.pixels] });
      assert.deepEqual(await samplesOf('Mono16', 2, '3412ffee'), [0x1234, 0xeeff]);
      assert.deepEqual(await samplesOf('Mono10', 2, 'ff030100'), [1023 << 6, 1 << 6]);
      assert.deepEqual(await samplesOf('Mono10Packed', 2, 'ff2101'), [1021 << 6, 6 << 6]);
      assert.deepEqual(await samplesOf('Mono12Packed', 2, 'abfcde'), [0xabc0, 0xdef0]);
      assert.deepEqual(await samplesOf('Mono12p', 2, 'bcfade'), [0xabc0, 0xdef0]);
      // OpenCV's own order is blue, green, red.
      assert.deepEqual(await samplesOf('BGR8', 1, '010203'), [1, 2, 3]);
      assert.deepEqual(await samplesOf('RGB12', 1, '010002000300'), [0x30, 0x20, 0x10]);

      const yuv = noisyFrame('YUV422_8', 2, 1);
      const [r, g, b] = demosaic(yuv.pixels, yuv.frame);
      assert.deepEqual((await read(yuv)).samples.slice(0, 3), [b, g, r]);
      for (const encoding of ['jpeg', 'png', 'webp', 'tiff']) {
        const { data } = await develop({ ...mosaic.frame, pixels: mosaic.pixels }, { output: encoding });
        assert.deepEqual((await read({ pixels: data, frame: { encoding } })).shape, [5, 7, 3]);
      }
    } finally {
      await opencv.close();
    }
  });
});
