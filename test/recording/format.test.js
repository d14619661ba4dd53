const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { demosaic, PIXEL_FORMATS, readRecorded } = require('../../dist/lib');
const { develop } = require('../../dist/lib/image/develop');
const { encodeRecorded } = require('../../dist/lib/recording/format');
const { crc32ByGzip } = require('../../dist/lib/common/crc32');
const { chunk, chunksOf, SIGNATURE } = require('../../dist/lib/recording/png');
const { noise, noisyFrame } = require('../support/recording');

const time = 1_700_000_000_000;
const fileOf = (evidence, compress) => encodeRecorded({ time, ...evidence }, compress).bytes;

async function assertComesBack(evidence, compress) {
  const message = JSON.stringify(evidence.frame);
  assert.deepEqual(await readRecorded(fileOf(evidence, compress)), { time, ...evidence }, message);
}

/** A PNG file with each chunk's data replaced by `change`, or left out if that gives nothing. */
function rewritten(file, change) {
  const chunks = chunksOf(file, SIGNATURE.length).map(({ type, data }) => [type, change(type, data)]);
  return Buffer.concat([SIGNATURE, ...chunks.flatMap(([type, data]) => (data ? chunk(type, data) : []))]);
}

describe('a recorded file', () => {
  it('gives back every bit in every pixel format, at odd sizes too', async () => {
    for (const { name } of PIXEL_FORMATS) {
      for (const [width, height] of [
        [8, 6],
        [7, 3],
        [5, 4],
        [1, 1],
      ]) {
        await assertComesBack(noisyFrame(name, width, height), width !== 5);
      }
    }
  });

  it('shows sharp the picture in every pixel format, and a mosaic as grey', async () => {
    for (const { name, layout, order, depth, packing } of PIXEL_FORMATS) {
      const { pixels, frame } = noisyFrame(name);
      if (packing === 'none' && depth > 8) {
        for (let at = 1; at < pixels.length; at += 2) pixels[at] &= 0xff >> (16 - depth);
      }
      const pixelFormat = layout === 'bayer' ? name.replace(`Bayer${order}`, 'Mono') : name;
      const expected = demosaic(pixels, { ...frame, pixelFormat });
      const shown = await sharp(fileOf({ pixels, frame })).toColourspace('srgb').raw().toBuffer();
      assert.equal(shown.length, expected.length, name);
      assert.ok(
        shown.every((value, at) => Math.abs(value - expected[at]) <= 1),
        name,
      );
    }
  });

  it('keeps bytes of an unknown format or a wrong size, and shows them', async () => {
    for (const [length, frame, size] of [
      [96, { width: 8, height: 6, pixelFormat: '0x81100001' }, [16, 6]],
      [47, { width: 8, height: 6, pixelFormat: 'Mono12' }, [8, 6]],
      [10, { width: 0, height: 0, pixelFormat: '' }, [3, 4]],
      [3, { height: 1e9 }, [1, 3]],
      [0, { height: -1 }, [1, 1]],
    ]) {
      const evidence = { pixels: noise(length), frame };
      await assertComesBack(evidence);
      const { info } = await sharp(fileOf(evidence)).raw().toBuffer({ resolveWithObject: true });
      assert.deepEqual([info.width, info.height], size);
    }
  });

  it('keeps the verdict and all parts of a multi-part frame, and the first only once', async () => {
    for (const first of [noisyFrame('Mono8', 64, 64), noisyFrame('YUV422_8', 64, 64)]) {
      const others = [noisyFrame('Coord3D_C16'), { pixels: noise(5), frame: { width: 0 } }];
      const evidence = {
        ...first,
        components: [others[0], first, others[1]],
        verdict: { pass: false, part: 'Größe ✓' },
        inspection: { pass: true, regions: { code: { text: '\0"' } } },
      };
      await assertComesBack(evidence);
      assert.ok(fileOf(evidence).length - fileOf(first).length < first.pixels.length / 2);
    }
  });

  it('stays a JPEG, PNG, WebP or TIFF file if the payload is one', async () => {
    const raw = noisyFrame('BayerRG8');
    for (const output of ['jpeg', 'png', 'webp', 'tiff']) {
      const pixels = Buffer.from((await develop({ ...raw.frame, pixels: raw.pixels }, { output })).data);
      const evidence = { pixels, frame: { encoding: output }, components: [raw], verdict: { pass: true } };
      await assertComesBack(evidence);
      assert.equal(encodeRecorded(evidence).extension, output.replace('jpeg', 'jpg'));
      assert.deepEqual(await sharp(fileOf(evidence)).raw().toBuffer(), await sharp(pixels).raw().toBuffer());
      assert.equal(await readRecorded(pixels), undefined);
    }
  });

  it('opens in sharp when its streams take several chunks', async () => {
    const evidence = noisyFrame('RGBa8', 2048, 1024);
    const file = fileOf(evidence, false);
    assert.ok((await readRecorded(file)).pixels.equals(evidence.pixels));
    assert.ok((await sharp(file).raw().toBuffer()).equals(demosaic(evidence.pixels, evidence.frame)));
  });

  it('is never read wrongly when it is cut short or any byte is damaged', async () => {
    const evidence = { ...noisyFrame('Mono10', 2, 2), components: [noisyFrame('Mono8', 2, 2)] };
    const file = fileOf(evidence);
    const refusal = { code: 'GIGE_BAD_FRAME', message: /^a\.png: the recorded file is damaged: \w/ };
    // Damage before the end of the keyword leaves no picture that another reader could take for it.
    const recognised = file.indexOf('{');
    for (let at = 0; at < file.length; at++) {
      const flipped = Buffer.from(file);
      flipped[at] ^= 0x10;
      for (const damaged of [file.subarray(0, at), flipped]) {
        if (at < recognised && !(await readRecorded(damaged).catch(() => true))) {
          await assert.rejects(sharp(Buffer.concat([damaged, Buffer.alloc(1)])).toBuffer(), `byte ${at}`);
        } else await assert.rejects(readRecorded(damaged, 'a.png'), refusal, `byte ${at}`);
      }
    }
  });

  it('is refused if it is newer, or if its picture was exchanged', async () => {
    const file = fileOf(noisyFrame());
    const newer = rewritten(file, (type, data) =>
      type === 'iTXt' ? Buffer.from(String(data).replace('"version":1', '"version":2')) : data,
    );
    await assert.rejects(readRecorded(newer, 'a.png'), {
      code: 'GIGE_BAD_FRAME',
      message:
        'a.png: the recorded file has version 2, and this release reads version 1. Update the package.',
    });
    const other = chunksOf(fileOf(noisyFrame('Mono8', 8, 6, 1)), 8).find(({ type }) => type === 'IDAT');
    const exchanged = rewritten(file, (type, data) => (type === 'IDAT' ? other.data : data));
    await assert.rejects(readRecorded(exchanged), /its pixels are not those that were recorded/);
  });

  it('is an ordinary picture once an image editor has saved it', async () => {
    const edited = rewritten(fileOf(noisyFrame()), (type, data) => (type === 'giGE' ? undefined : data));
    assert.equal(await readRecorded(edited), undefined);
  });

  it('has the same checksums on a Node.js without zlib.crc32', () => {
    assert.equal(crc32ByGzip(Buffer.from('123456789')), 0xcbf43926);
    assert.equal(crc32ByGzip(Buffer.alloc(0)), 0);
  });

  it('is still read as version 1 wrote it', async () => {
    const read = (name) => readRecorded(fs.readFileSync(path.join(__dirname, 'version-1', name)));
    for (const format of ['BayerRG8', 'Mono10', 'Mono10Packed', 'Mono12p', 'BGR12', 'YUV422_8']) {
      assert.deepEqual(await read(`${format}.png`), {
        time,
        ...noisyFrame(format),
        verdict: { pass: false },
      });
    }
    const { pixels, components } = await read('encoded.jpg');
    assert.deepEqual([pixels.readUInt16BE(pixels.length - 2), components], [0xffd9, [noisyFrame()]]);
  });
});
