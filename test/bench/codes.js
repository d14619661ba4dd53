// Codes on photographs, beside one plain call of zxing-wasm.
const fs = require('node:fs');
const { prepareZXingModule, readBarcodes } = require('zxing-wasm/reader');
const sharp = require('sharp');
const { Inspector } = require('../../dist/lib');
const { readPhotographs, textsBy } = require('../inspect/codes/photographs');

const LEAST_PERCENT = 85;

async function plainTexts(bytes) {
  const image = sharp(bytes).removeAlpha().toColourspace('srgb').ensureAlpha();
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  return (await readBarcodes({ data, width: info.width, height: info.height })).map(({ text }) => text);
}

async function timed(textsOf) {
  const times = [];
  const counts = await readPhotographs(async (bytes) => {
    const start = performance.now();
    return textsOf(bytes).finally(() => times.push(performance.now() - start));
  });
  const ms = times.reduce((a, b) => a + b) / times.length;
  return { ...counts, ms, percent: (100 * counts.read) / counts.photographs };
}

async function codes() {
  const wasmBinary = fs.readFileSync(require.resolve('zxing-wasm/reader/zxing_reader.wasm'));
  prepareZXingModule({ overrides: { wasmBinary } });
  const inspector = new Inspector();
  const ours = await timed(textsBy(inspector)).finally(() => inspector.close());
  const peer = await timed(plainTexts);
  const row = (what, unit, figureOf) => ({
    name: `codes: ${what}, against plain zxing-wasm`,
    unit,
    ours: figureOf(ours),
    peer: figureOf(peer),
  });
  return [
    {
      ...row('read', '%', ({ percent }) => percent),
      target: `at least ${LEAST_PERCENT}`,
      met: ours.percent >= LEAST_PERCENT,
    },
    {
      ...row('read wrongly', 'pictures', ({ wrong }) => wrong.length),
      target: 'none',
      met: ours.wrong.length === 0,
    },
    {
      ...row('found where there is none', 'pictures', ({ invented }) => invented.length),
      target: 'none',
      met: ours.invented.length === 0,
    },
    row('mean time with decoding', 'ms', ({ ms }) => ms),
  ];
}

module.exports = { codes };
