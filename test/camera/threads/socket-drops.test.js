const assert = require('node:assert/strict');
const { Counter } = require('../../../dist/lib/camera/threads/stream/messages');
const { Stream } = require('../../../dist/lib/camera/threads/stream/stream');
const { RunningTotals } = require('../../../dist/lib/camera/frames/statistics');
const { closeSocket, openSocket } = require('../../../dist/lib/gvcp/udp');
const { encodeLeader, encodePacket, Format, PayloadType } = require('../../../dist/lib/gvsp/packets');
const { Receiver } = require('../../../dist/lib/gvsp/receiver');
const { needs } = require('../../support/needs');
const { until } = require('../../support/until');

const IP = '127.0.0.1';
const LINE_BYTES = 1000;
const MONO8 = 0x01080001;

/** The leader of a frame of `height` lines, and a packet for each of its first `sent` lines. */
function packetsOf(height, sent) {
  const packet = (format, id, body) =>
    encodePacket({ status: 0, format, block: 1n, packet: id, extended: false }, body);
  const region = { width: LINE_BYTES, height, offsetX: 0, offsetY: 0, paddingX: 0, paddingY: 0 };
  const geometry = { pixelFormat: MONO8, ...region };
  return [
    packet(Format.Leader, 0, encodeLeader({ payloadType: PayloadType.Image, ticks: 1n, geometry })),
    ...Array.from({ length: sent }, (_, line) => packet(Format.Payload, line + 1, Buffer.alloc(LINE_BYTES))),
  ];
}

for (const kind of ['recvmmsg', 'dgram']) {
  describe(`the cause of a loss, through ${kind}`, () => {
    needs(kind === 'recvmmsg' ? 'recvmmsg' : 'linux');

    async function lostOf(height, sent) {
      const totals = new RunningTotals();
      const camera = await openSocket({ address: IP });
      const receiver = await Receiver.open({
        local: { ip: IP, port: 0 },
        senderIp: IP,
        kind,
        bufferBytes: 16_384,
      });
      const outbox = { send: (message) => message.kind === 'loss' && totals.lose(message) };
      const from = { ip: IP, port: camera.address().port };
      const stream = new Stream(receiver, from, outbox, totals.counters, new Float64Array(2));
      try {
        stream.start({ packetSize: LINE_BYTES + 36, payloadBytes: height * LINE_BYTES, canResend: false });
        // The receiver shares this thread, so it reads nothing until all have been sent.
        for (const packet of packetsOf(height, sent)) camera.send(packet, receiver.port, IP);
        await until(() => totals.counters[Counter.Packets] > 1, 'the first packets');
      } finally {
        await Promise.all([stream.close(), closeSocket(camera)]);
      }
      return totals.read().lost;
    }

    it('is the socket buffer when a whole frame was sent that does not fit in it', async () => {
      assert.deepEqual(await lostOf(200, 200), { network: 0, socketBuffer: 1, slowFlow: 0 });
    });

    it('is the network when packets never came', async () => {
      assert.deepEqual(await lostOf(200, 3), { network: 1, socketBuffer: 0, slowFlow: 0 });
    });
  });
}
