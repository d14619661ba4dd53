// The pixel formats that real GigE cameras offer, read from their descriptions without our parser.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { acquireImageWorker, Inspector } = require('../../dist/lib');
const { bitsPerPixel, imageBytes, pixelFormatByName } = require('../../dist/lib/image/pixel-formats');
const { corpus, needs } = require('../support/needs');

const PRIVATE_CODES = 0x80000000;

function offeredFormats() {
  const rows = fs.readFileSync(path.join(corpus, 'MANIFEST.tsv'), 'utf8').split('\n');
  const files = rows
    .map((row) => row.split('\t'))
    .filter(([file, , , , link]) => file.startsWith('xml/') && link === 'GigE');
  const formats = new Map();
  for (const [file] of files) {
    const xml = fs.readFileSync(path.join(corpus, file), 'latin1');
    const lists = xml.match(/<Enumeration\s[^>]*Name="(Chunk)?PixelFormat".*?<\/Enumeration>/gs);
    assert.ok(lists, `${file} has no PixelFormat`);
    for (const [, name, code] of lists.join().matchAll(/<EnumEntry\s[^>]*?Name="(\w+)".*?<Value>(.*?)</gs))
      formats.set(`${name} ${Number(code)}`, { name, code: Number(code) });
  }
  return [...formats.values()];
}

describe("the pixel formats of the corpus's GigE cameras", () => {
  needs('corpus');
  let formats, worker, inspector;
  before(() => ([formats, worker, inspector] = [offeredFormats(), acquireImageWorker(), new Inspector()]));
  after(() => Promise.all([worker?.close(), inspector?.close()]));

  it("are known by name, with the camera's own code or, for a private one, its size", () => {
    assert.ok(formats.length > 80, `${formats.length} formats`);
    for (const { name, code } of formats) {
      if (code < PRIVATE_CODES) assert.equal(pixelFormatByName(name)?.code, code, name);
      else assert.equal(pixelFormatByName(name)?.bits, bitsPerPixel(code), name);
    }
  });

  it('are developed, previewed and inspected, all to the same brightness', async () => {
    for (const { name, code } of formats) {
      const pixels = Buffer.alloc(imageBytes(code, 16, 8), 0x02);
      const picture = { pixels, width: 16, height: 8, pixelFormat: name };
      const { data } = await worker.develop(picture, { output: 'gray' });
      const mean = data.reduce((sum, level) => sum + level) / data.length;
      assert.equal((await inspector.inspect(picture, [{}])).inspection.regions.region1.value, mean, name);
      assert.equal((await worker.preview(picture)).width, 16, name);
    }
  });
});
