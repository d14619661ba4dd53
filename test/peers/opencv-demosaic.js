// OpenCV as the judge of demosaicing and JPEG, for the tests and the benchmark.
const path = require('node:path');
const { demosaic } = require('../../dist/lib');
const { develop } = require('../../dist/lib/image/develop');
const { mosaicOf } = require('../image/reference');
const { startPython } = require('../support/python');

const FIVE_PICTURES = ['astronaut.png', 'chelsea.png', 'coffee.png', 'motorcycle_left.png', 'ihc.png'];
const OTHER_PICTURES = ['rocket.jpg', 'hubble_deep_field.jpg', 'retina.jpg', 'camera.png', 'logo.png'];
const BORDER = 8;

/** In dB, without the border, with `result` moved down by `shift` rows. */
function psnr(result, { pixels, width, height }, shift = 0) {
  let squares = 0;
  for (let y = BORDER; y < height - BORDER; y++) {
    for (let at = 3 * (y * width + BORDER); at < 3 * ((y + 1) * width - BORDER); at++) {
      squares += (result[at - 3 * shift * width] - pixels[at]) ** 2;
    }
  }
  return 10 * Math.log10((255 ** 2 * 3 * (width - 2 * BORDER) * (height - 2 * BORDER)) / squares);
}

function startOpenCv() {
  const script = startPython(path.join(__dirname, 'opencv-demosaic.py'));

  async function ask(call, request) {
    const reply = await script.ask(call, request);
    return reply.pixels ? { ...reply, pixels: Buffer.from(reply.pixels, 'base64') } : reply;
  }

  const opencv = {
    photograph: (name) => ask('photograph', { name }),
    /** Gives OpenCV the BayerRG8 frame of an RGB picture, and returns that frame. */
    async film({ pixels: rgb, width, height }) {
      const pixels = Buffer.from(mosaicOf(rgb, width, height, 'RG'));
      await ask('load', { pixels: pixels.toString('base64'), width, height });
      return { pixels, width, height, pixelFormat: 'BayerRG8' };
    },
    demosaic: async (method) => (await ask('demosaic', { method })).pixels,
    /** The milliseconds of each of `count` calls. With a `quality`, each also makes a JPEG. */
    time: async (method, count, quality) => (await ask('time', { method, count, quality })).times,
    /** The size and PSNR of our JPEG of a photograph, and of OpenCV's. OpenCV decodes both. */
    async compareJpeg(name, quality) {
      const truth = await opencv.photograph(name);
      async function judge(file) {
        const { pixels } = await ask('decode', { file: file.toString('base64') });
        return { kilobytes: file.length / 1000, psnr: psnr(pixels, truth) };
      }
      const ours = await develop({ ...truth, pixelFormat: 'RGB8' }, { output: 'jpeg', quality });
      const theirs = await ask('encode', { ...truth, pixels: truth.pixels.toString('base64'), quality });
      return { ours: await judge(ours.data), theirs: await judge(theirs.pixels) };
    },
    /** The mean PSNR of each of our `methods`, and of OpenCV's VNG. */
    async meanPsnr(names, methods) {
      const means = Object.fromEntries([...methods, 'vng'].map((method) => [method, 0]));
      for (const name of names) {
        const truth = await opencv.photograph(name);
        const frame = await opencv.film(truth);
        for (const method of methods)
          means[method] += psnr(demosaic(frame.pixels, frame, { method }), truth) / names.length;
        // OpenCV 4.6 returns VNG two rows too high. It gets whichever alignment suits it better.
        const vng = await opencv.demosaic('vng');
        means.vng += Math.max(psnr(vng, truth), psnr(vng, truth, 2)) / names.length;
      }
      return means;
    },
    close: script.close,
  };
  return opencv;
}

module.exports = { startOpenCv, FIVE_PICTURES, OTHER_PICTURES };
