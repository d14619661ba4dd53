const assert = require('node:assert/strict');
const { Counter, Demand } = require('../../../dist/lib/camera/threads/stream/messages');
const { Stream } = require('../../../dist/lib/camera/threads/stream/stream');
const {
  encodeLeader,
  encodePacket,
  encodeTrailer,
  Format,
  PayloadType,
} = require('../../../dist/lib/gvsp/packets');

/** One chunk of four bytes. Its leader tells no geometry. */
const CHUNK = Buffer.from([1, 2, 3, 4, 0, 0, 0, 7, 0, 0, 0, 4]);

describe('a stream', () => {
  it('counts the steps of a sequence through unwanted frames whose leaders tell no geometry', async () => {
    const receiver = { port: 0, foreignPackets: 0, removeSink() {}, close() {} };
    const [counters, demand] = [Counter, Demand].map(
      (places) => new Float64Array(Object.keys(places).length),
    );
    const steps = [];
    const stream = new Stream(
      receiver,
      {},
      { send: ({ labels }) => steps.push(labels.step) },
      counters,
      demand,
    );
    stream.start({ packetSize: 100, payloadBytes: CHUNK.length, formatNames: new Map() });
    stream.labeller.use({ run: 'first', steps: [{ gain: 0 }, { gain: 1 }, { gain: 2 }] });
    demand[Demand.From] = 50;
    for (let block = 1n; block <= 51n; block++) {
      const payloadType = PayloadType.Chunk;
      [
        [Format.Leader, encodeLeader({ payloadType, ticks: block })],
        [Format.Payload, CHUNK],
        [Format.Trailer, encodeTrailer({ payloadType })],
      ].forEach(([format, body], packet) => {
        const bytes = encodePacket({ status: 0, format, block, packet, extended: false }, body);
        receiver.sink.push(bytes, 0, bytes.length, Number(block));
      });
    }
    await stream.close();
    assert.deepEqual(steps, [2, 3]);
  });
});
