const assert = require('node:assert/strict');
const fs = require('node:fs');
const sharp = require('sharp');
const { prepareZXingModule, writeBarcode } = require('zxing-wasm/writer');
const { Inspector } = require('../../../dist/lib');
const { matcherOf } = require('../../../dist/lib/inspect/codes/expect');
const { centreOfCode } = require('../../../dist/lib/inspect/codes/read-codes');
const { needs } = require('../../support/needs');
const { readPhotographs, textsBy } = require('./photographs');

const SHEET = { width: 640, height: 480, channels: 3, background: 'white' };

async function symbolOf(text, format, options = '') {
  const { symbol } = await writeBarcode(text, { format, options });
  const { width, height, data } = symbol;
  // Bars are kept short, so that no row or column crosses all of them once they are turned.
  const isLinear = /^(EAN|Code|ITF)/.test(format);
  return sharp(data, { raw: { width, height, channels: 1 } })
    .resize(width * (isLinear ? 3 : 5), isLinear ? 40 : height * 5, { kernel: 'nearest', fit: 'fill' })
    .png()
    .toBuffer();
}

const sheetOf = (...symbols) => sharp({ create: SHEET }).composite(symbols).png().toBuffer();

describe('the measure code', () => {
  let inspector;
  const read = async (picture, region) =>
    (await inspector.inspect(picture, [{ name: 'code', measure: 'code', ...region }])).inspection.regions
      .code;
  before(() => {
    inspector = new Inspector();
    const wasmBinary = fs.readFileSync(require.resolve('zxing-wasm/writer/zxing_writer.wasm'));
    prepareZXingModule({ overrides: { wasmBinary } });
  });
  after(() => inspector.close());

  for (const [format, text, options] of [
    ['DataMatrix', '(01)04012345678901(17)271231(10)A7', 'gs1'],
    ['QRCode', 'Größe 12 Ж'],
    ['Aztec', 'LOT 4711'],
    ['Code128', '(10)A7', 'gs1'],
    ['Code39', 'AB-12'],
    ['EAN13', '4012345678901'],
  ]) {
    it(`reads ${format} at any angle, and says where`, async () => {
      const symbol = await symbolOf(text, format, options);
      for (const degrees of [0, 17, 52, 90, 205]) {
        const input = await sharp(symbol).rotate(degrees, { background: 'white' }).toBuffer();
        const result = await read(await sheetOf({ input }), { x: 100, y: 20 });
        assert.deepEqual([result.text, result.format, result.value, result.pass], [text, format, 1, true]);
        const { x, y } = centreOfCode(result.codes[0]);
        assert.ok(Math.hypot(x - 320, y - 240) < 25, `at ${degrees} degrees`);
      }
    });
  }

  it('reads a light code on a dark part', async () => {
    for (const [format, degrees] of [
      ['DataMatrix', 0],
      ['PDF417', 0],
      ['Code128', 0],
      ['Code128', 35],
    ]) {
      const symbol = await symbolOf('etched', format);
      const input = await sharp(symbol).rotate(degrees, { background: 'white' }).toBuffer();
      const sheet = await sharp(await sheetOf({ input }))
        .negate({ alpha: false })
        .toBuffer();
      const { text } = await read(sheet, { x: 20, y: 90, width: 600, height: 300 });
      assert.equal(text, 'etched', `${format} at ${degrees} degrees`);
    }
  });

  it('fails the part, with no fault, when nothing is read or the text is another', async () => {
    assert.deepEqual(await read(await sheetOf()), { value: 0, pass: false, reason: 'no code was read.' });
    const sheet = await sheetOf({ input: await symbolOf('4711', 'QRCode') });
    assert.equal((await read(sheet, { expect: 4711 })).pass, true);
    const { pass, text, reason, error } = await read(sheet, { expect: '471' });
    assert.deepEqual([pass, text, error], [false, '4711', undefined]);
    assert.match(reason, /reads "4711", but "471" is expected/);
  });

  it('takes the expected code of several, or else the most central, and none under a mask', async () => {
    const [corner, middle] = [await symbolOf('corner', 'QRCode'), await symbolOf('middle', 'QRCode')];
    const sheet = await sheetOf({ input: corner, left: 30, top: 30 }, { input: middle });
    const summary = async (region) =>
      read(sheet, region).then(({ text, value, pass }) => [text, value, pass]);
    assert.deepEqual(await summary({}), ['middle', 2, true]);
    assert.deepEqual(await summary({ expect: 'c*' }), ['corner', 2, true]);
    assert.deepEqual(await summary({ max: 1 }), ['middle', 2, false]);
    assert.deepEqual(await summary({ masks: [{ x: 250, y: 170, width: 140, height: 140 }] }), [
      'corner',
      1,
      true,
    ]);
  });

  it('goes on seeking while an easy code is not all that the region asks for', async () => {
    const bars = await symbolOf('4012345678901', 'EAN13');
    const sheet = await sheetOf(
      { input: await symbolOf('easy', 'QRCode'), left: 20, top: 20 },
      { input: await sharp(bars).rotate(35, { background: 'white' }).toBuffer(), left: 280, top: 200 },
    );
    assert.equal((await read(sheet)).text, 'easy');
    for (const region of [{ expect: '40*' }, { min: 2 }, { masks: [{ width: 200, height: 200 }] }]) {
      const { text, pass } = await read(sheet, region);
      assert.deepEqual([text, pass], ['4012345678901', true]);
    }
  });

  it('gives up on a regular expression that would take years', async () => {
    const sheet = await sheetOf({ input: await symbolOf(`${'1'.repeat(70)}x`, 'QRCode') });
    const { pass, error } = await read(sheet, { expect: '/^(\\d+)+$/' });
    assert.deepEqual([pass, error.code], [false, 'GIGE_LIMIT']);
    assert.equal((await read(sheet, { expect: '/^\\d+x$/' })).pass, true);
  });

  it('finds nothing in pictures of any shape', async () => {
    for (const [width, height] of [
      [1, 1],
      [2, 900],
      [9000, 3],
    ]) {
      const pixels = Uint8Array.from({ length: width * height }, (_, i) => (i * i * 7919) % 251);
      assert.equal((await read({ pixels, width, height, pixelFormat: 'Mono8' })).reason, 'no code was read.');
    }
  });

  it('refuses a faulty regular expression before any part comes', async () => {
    const { inspection } = await inspector.inspect(await sheetOf(), [{ measure: 'code', expect: '/(a/' }]);
    assert.match(inspection.error.message, /expect "\/\(a\/" is no regular expression/);
  });

  describe('on photographs', () => {
    needs('pictures');
    it('reads 85%, none wrongly, and finds none where there is none', async () => {
      const { read, photographs, wrong, invented } = await readPhotographs(textsBy(inspector));
      assert.deepEqual({ wrong, invented }, { wrong: [], invented: [] });
      assert.ok(read >= 0.85 * photographs, `${read} of ${photographs}`);
    });
  });
});

describe('expect', () => {
  for (const [expected, matching, others] of [
    ['1.5', ['1.5'], ['125', '1.55', '']],
    ['(01)4*(10)*', ['(01)4(10)', '(01)400(17)1(10)A'], ['(01)5(10)A', '(01)4']],
    ['ab*ba', ['abba', 'ab-ba'], ['aba']],
    ['/^lot\\d{2}$/i', ['LOT12'], ['LOT123']],
    ['^A[12]', ['A1', 'A2x', '^A[12]'], ['BA1']],
  ]) {
    it(`matches ${expected}`, () => {
      assert.deepEqual([...matching, ...others].filter(matcherOf(expected)), matching);
    });
  }
});
