// Both receivers on real sockets. Nothing here depends on speed, so that it also holds under an emulator.
const assert = require('node:assert/strict');
const { createSocket } = require('node:dgram');
const { once } = require('node:events');
const { Batch, openDescriptor } = require('../../dist/lib/gvsp/mmsg');
const { Receiver } = require('../../dist/lib/gvsp/receiver');
const { needs } = require('../support/needs');
const { until } = require('../support/until');

const IP = '127.0.0.1';
/** All of another length and content, and few enough for any socket buffer. */
const PACKETS = Array.from({ length: 40 }, (_, index) => Buffer.alloc(9 + 37 * index, `packet ${index}`));

describe('receiving', () => {
  const opened = [];
  const keep = (closable) => opened.push(closable) && closable;
  afterEach(() => Promise.all(opened.splice(0).map((each) => each.close())));

  async function bound(options = { address: IP, port: 0 }) {
    const socket = keep(createSocket('udp4'));
    const listening = once(socket, 'listening');
    socket.bind(options);
    await listening;
    return socket;
  }

  for (const kind of ['recvmmsg', 'dgram']) {
    describe(`through ${kind}`, () => {
      if (kind === 'recvmmsg') needs('recvmmsg');

      it("passes on the camera's packets whole and in order, and counts those from another port", async () => {
        const [camera, stranger] = [await bound(), await bound()];
        const receiver = keep(await Receiver.open({ local: { ip: IP, port: 0 }, senderIp: IP, kind }));
        const packets = [];
        let batched = 0;
        receiver.senderPort = camera.address().port;
        receiver.sink = {
          push(source, from, to) {
            packets.push(Buffer.from(source.subarray(from, to)));
            if (source.length > to - from) batched++;
          },
          tick() {},
        };
        for (const packet of PACKETS) {
          for (const socket of [camera, stranger]) socket.send(packet, receiver.port, IP);
        }
        await until(() => packets.length + receiver.foreignPackets >= 2 * PACKETS.length);
        assert.deepEqual([packets, receiver.foreignPackets], [PACKETS, PACKETS.length]);
        // If recvmmsg failed, the event loop would still deliver every packet.
        assert.equal(batched > 0, kind === 'recvmmsg');
      });
    });
  }

  describe('what sendmmsg sent', () => {
    needs('recvmmsg');

    it('gives each packet of the batch', async () => {
      const packets = [];
      const socket = (await bound()).on('message', (packet) => packets.push(packet));
      const fd = openDescriptor(IP, 0);
      await bound({ fd });
      const batch = new Batch(fd, PACKETS.length, 1500);
      batch.setDestination(IP, socket.address().port);
      PACKETS.forEach((packet, slot) => batch.setLength(slot, packet.copy(batch.bytes, slot * 1500)));
      assert.equal(batch.send(PACKETS.length), PACKETS.length);
      await until(() => packets.length >= PACKETS.length);
      assert.deepEqual(packets, PACKETS);
    });
  });
});
