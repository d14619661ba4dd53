// Real cameras' streams, judged by what tshark reads in the same captures.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { geometryFromChunks } = require('../../dist/lib/camera/threads/control/chunks');
const { FeatureMap, parseDescription } = require('../../dist/lib/genicam');
const { FrameAssembler } = require('../../dist/lib/gvsp/assembler');
const { corpus, needs } = require('../support/needs');
const { udpPackets } = require('../support/pcap');
const { tsharkFields } = require('../support/tshark');

function assemble(file, sourcePort) {
  const frames = [];
  const onLost = ({ reason }) => assert.fail(reason);
  const assembler = new FrameAssembler({
    packetSize: 1500,
    payloadBytes: 0,
    onFrame: (frame) => frames.push(frame),
    onLost,
  });
  for (const { payload } of udpPackets(file).filter((packet) => packet.sourcePort === sourcePort)) {
    assembler.push(payload, 0, payload.length, 0);
  }
  const rows = (format, field) =>
    tsharkFields(file, `gvsp.format == ${format} && gvsp.blockid16 > 0`, [field]).flat();
  const data = rows(3, 'gvsp.payloaddata').map((text) => Buffer.from(text, 'hex'));
  return { frames, data, ticks: rows(1, 'gvsp.timestamp').map(BigInt) };
}

describe("real cameras' captures", () => {
  needs('corpus', 'tshark');

  it('gives the 9 images of the Prosilica, and none for its test packets', () => {
    const { frames, data, ticks } = assemble(
      path.join(corpus, 'pcap', 'Prosilica_GC1380_10x20image.pcap'),
      10_010,
    );
    assert.equal(frames.length, 9);
    assert.deepEqual(
      frames.map(({ image }) => image),
      data,
    );
    assert.deepEqual(
      frames.map((frame) => frame.ticks),
      ticks,
    );
    for (const { geometry } of frames)
      assert.deepEqual([geometry.width, geometry.height, geometry.pixelFormat], [20, 10, 0x01080001]);
  });

  it('gives the 9 images of the Basler with their chunk values', async () => {
    const { frames, data, ticks } = assemble(
      path.join(corpus, 'pcap', 'Basler_acA1300_chunk-data.pcapng'),
      49_152,
    );
    const description = parseDescription(
      fs.readFileSync(path.join(corpus, 'zip', 'Basler_acA1300-30gc.zip')),
    );
    // The capture does not hold every register; to the XML, all ones mean that each feature is there.
    const features = new FeatureMap(description, { read: async (_, length) => Buffer.alloc(length, 0xff) });
    assert.equal(frames.length, 9);
    for (const [index, { image, chunks, geometry }] of frames.entries()) {
      assert.equal(geometry, undefined);
      assert.deepEqual(image, data[index].subarray(0, 200));
      const values = await features.readChunks(chunks);
      assert.equal(BigInt(values.ChunkTimestamp), ticks[index]);
      const { width, height, pixelFormat } = geometryFromChunks(values);
      // The capture shows Width 10 and Height 20 being written.
      assert.deepEqual([width, height, pixelFormat], [10, 20, 0x01080001]);
    }
  });
});
