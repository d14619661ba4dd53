const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { decodeReplayChunk } = require('../../../dist/lib/gvsp/replay-chunk');
const { Playlist } = require('../../../dist/lib/simulator/replay/playlist');
const { tasks } = require('../../../dist/lib/simulator/replay/tasks');
const { useFolder } = require('../../support/gige');
const { noise } = require('../../support/recording');
const { rawFrame, record } = require('../../support/replays');

const imageOf = ({ payload, imageBytes }) => Buffer.from(payload.subarray(0, imageBytes));

describe("a replay's pictures", () => {
  const inFolder = useFolder();
  const [width, height] = [13, 7];
  const raw = (pixels, channels) => sharp(pixels, { raw: { width, height, channels } });
  const without = (channels, samples) => samples.filter((_, index) => index % channels < channels - 1);

  it('are the samples of ordinary files, as Mono8, Mono16 or RGB8', async () => {
    const [grey, greyAlpha, rgb, rgba] = [1, 2, 3, 4].map((channels) =>
      noise(width * height * channels, channels),
    );
    const deep = new Uint16Array(new Uint8Array(greyAlpha).buffer);
    const few = Buffer.from(rgb.map((sample) => sample & 0x80));
    const jpeg = await raw(rgb, 3).jpeg().toBuffer();
    const cases = {
      'grey.png': [raw(grey, 1).toColourspace('b-w').png(), 'Mono8', grey],
      'alpha.png': [raw(greyAlpha, 2).toColourspace('b-w').png(), 'Mono8', without(2, greyAlpha)],
      'deep.png': [raw(deep, 1).toColourspace('grey16').png(), 'Mono16', greyAlpha],
      'deep.tif': [raw(deep, 1).toColourspace('grey16').tiff({ compression: 'lzw' }), 'Mono16', greyAlpha],
      'rgba.png': [raw(rgba, 4).png(), 'RGB8', without(4, rgba)],
      'palette.png': [raw(few, 3).png({ palette: true, dither: 0 }), 'RGB8', few],
      'rgb.webp': [raw(rgb, 3).webp({ lossless: true }), 'RGB8', rgb],
      'rgb.JPG': [{ toBuffer: () => jpeg }, 'RGB8', await sharp(jpeg).raw().toBuffer()],
    };
    for (const [name, [file, pixelFormat, pixels]] of Object.entries(cases)) {
      fs.writeFileSync(inFolder(name), await file.toBuffer());
      const { value: picture } = await tasks.read(inFolder(name));
      assert.deepEqual(
        [name, picture.pixelFormat, picture.geometry.width, picture.geometry.height, imageOf(picture)],
        [name, pixelFormat, width, height, pixels],
      );
    }
  });

  it('are decoded if a JPEG was recorded', async () => {
    const pixels = await raw(noise(width * height * 3, 1), 3)
      .jpeg()
      .toBuffer();
    const [file] = record(inFolder(), [{ pixels, frame: { encoding: 'jpeg', offsetX: 6 } }]);
    const { value: picture } = await tasks.read(file);
    assert.deepEqual([picture.geometry.offsetX, imageOf(picture)], [6, await sharp(pixels).raw().toBuffer()]);
  });

  it('are raw frames if a recorded file was recorded again', async () => {
    const raw = rawFrame(1, 'BayerRG10', 16);
    let [file] = record(inFolder(), [raw]);
    for (const from of [1, 2]) {
      [file] = record(inFolder(), [{ pixels: fs.readFileSync(file), frame: { encoding: 'png' } }], from);
      const { value: picture } = await tasks.read(file);
      assert.deepEqual([picture.pixelFormat, imageOf(picture)], ['BayerRG10', raw.pixels]);
    }
  });

  it('come from subfolders only where a folder has none of its own', async () => {
    const names = [
      '2026-01-05/1.png',
      'bad/2.png',
      'bad/10.png',
      'fail/1.png',
      'good/a/1.jpg',
      '.old/1.png',
      'good/a/notes.txt',
      'good/a/._1.jpg',
    ];
    for (const name of names) {
      fs.mkdirSync(path.dirname(inFolder(name)), { recursive: true });
      fs.writeFileSync(inFolder(name), '');
    }
    assert.deepEqual(await tasks.list(inFolder()), names.slice(0, 5).map(inFolder));
    const recorded = record(inFolder('good'), [rawFrame(1)]);
    assert.deepEqual(await tasks.list(inFolder('good')), recorded);
    for (const name of ['2026-01-05', 'fail']) fs.rmSync(inFolder(name), { recursive: true });
    fs.writeFileSync(inFolder('top.png'), '');
    assert.deepEqual(await tasks.list(inFolder()), [inFolder('top.png')]);
  });

  it('follow a folder that grows, is pruned and holds damaged files, and end with a clear error', async () => {
    const frames = Array.from({ length: 6 }, (_, seed) => rawFrame(seed));
    const files = record(inFolder('line'), frames.slice(0, 4));
    const playlist = new Playlist(inFolder('line'));
    const play = async (count) => {
      const pictures = await Promise.all(Array.from({ length: count }, () => playlist.next()));
      return pictures.map((picture) => frames.findIndex(({ pixels }) => pixels.equals(imageOf(picture))));
    };
    try {
      assert.deepEqual(await play(1), [0]);
      fs.rmSync(files[1]);
      fs.truncateSync(files[2], 500);
      files.push(...record(inFolder('line'), frames.slice(4), 4));
      assert.deepEqual(await play(8), [3, 4, 5, 0, 3, 4, 5, 0]);
      assert.deepEqual(
        playlist.unreadable.map(({ code, message }) => [code, message.startsWith(`${files[2]}: `)]),
        [['GIGE_BAD_FRAME', true]],
      );

      for (const file of files) if (file !== files[2]) fs.rmSync(file, { force: true });
      await assert.rejects(play(1), ({ message }) => message.includes(files[2]) && /damaged/.test(message));
      fs.rmSync(files[2]);
      await assert.rejects(play(1), { code: 'GIGE_FILE', message: /line holds no picture files/ });
    } finally {
      await playlist.close();
    }
  });

  it('bring only known fields in their chunk, and a malformed one is not taken', () => {
    const chunkOf = (text) => {
      const data = Buffer.concat([Buffer.alloc(4), Buffer.from(text)]);
      data.writeUInt32BE(text.length);
      return [{ id: 0x52504c59, data }];
    };
    const { frame } = decodeReplayChunk(
      chunkOf('{"frame": {"step": 2, "gain": "x", "width": 9, "chunks": null}}'),
    );
    assert.deepEqual(frame, { step: 2 });
    for (const text of [
      '',
      'null',
      '{"parts": 3}',
      '{"parts": [{"bytes": 99}]}',
      '{"parts": [{"bytes": -1}]}',
    ])
      assert.equal(decodeReplayChunk(chunkOf(text)), undefined, text);
  });
});
