const assert = require('node:assert/strict');
const { decodePicture } = require('../../dist/lib/image/decode');
const { encodeRecorded } = require('../../dist/lib/recording/format');
const { openPictureFile } = require('../../dist/lib/recording/picture-file');
const { Uploads } = require('../../dist/nodes/inspect/routes/uploads');
const { evidenceOf } = require('../../dist/nodes/record/evidence');
const { subjectOf } = require('../../dist/nodes/shared/frame-message');

/** A BMP file of two rows. `table` is its palette or its masks, and `rows` are padded; both are hexadecimal. */
function bmp({ width, height = 2, bits, compression = 0, table = '', rows }) {
  const header = Buffer.alloc(54);
  header.write('BM');
  header.writeUInt32LE(54 + table.length / 2, 10);
  [40, width, height, 1 + (bits << 16), compression].forEach((value, at) =>
    header.writeInt32LE(value, 14 + 4 * at),
  );
  return Buffer.concat([header, Buffer.from(table + rows, 'hex')]);
}

async function decoded(fields) {
  const { pixels, width, height, pixelFormat } = await decodePicture(bmp(fields));
  return `${width}x${height} ${pixelFormat} ${Buffer.from(pixels).toString('hex')}`;
}

describe('a BMP file', () => {
  it('is read with a palette or without, from the bottom or from the top', async () => {
    const indexed = { width: 2, bits: 8, rows: '0001eeee0100eeee' };
    assert.equal(await decoded({ ...indexed, table: '10101000808080ff' }), '2x2 Mono8 80101080');
    assert.equal(
      await decoded({ ...indexed, table: '0102030080808000' }),
      '2x2 RGB8 808080030201030201808080',
    );
    const direct = { width: 1, rows: '010203ee040506ee' };
    assert.equal(await decoded({ ...direct, bits: 24 }), '1x2 RGB8 060504030201');
    const masked = { bits: 32, height: -2, compression: 3, table: '0000ff0000ff0000ff000000' };
    assert.equal(await decoded({ ...direct, ...masked }), '1x2 RGB8 030201060504');
  });

  it("is taken from a message and from the inspect dialog's upload", () => {
    const bytes = bmp({ width: 1, bits: 24, rows: '010203ee040506ee' });
    assert.equal(subjectOf({ payload: bytes }), bytes);
    const uploads = new Uploads();
    uploads.add('id', { name: 'part.bmp', bytes });
    assert.equal(uploads.get('id').bytes, bytes);
  });

  it('is refused if it is compressed, or lacks pixels', async () => {
    const file = { width: 1, bits: 24, rows: '010203ee040506ee' };
    for (const [change, message] of [
      [{ bits: 8, compression: 1 }, /only uncompressed/],
      [{ bits: 16 }, /only uncompressed/],
      [{ height: 3 }, /lacks 1 x 3 pixels/],
      [{ width: -1 }, /damaged/],
    ])
      await assert.rejects(decoded({ ...file, ...change }), { code: 'GIGE_BAD_FRAME', message });
  });

  it('can be judged again after it was recorded with a verdict', async () => {
    const payload = bmp({ width: 1, bits: 24, rows: '0102030004050600' });
    const { bytes } = encodeRecorded(evidenceOf({ payload, inspection: { pass: false } }));
    const { pixels, frame } = await openPictureFile(bytes);
    assert.deepEqual([[...pixels], frame.pixelFormat], [[6, 5, 4, 3, 2, 1], 'RGB8']);
  });
});
