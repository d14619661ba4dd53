// Wireshark's dissectors judge what our client and our simulator put on the wire.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { createSocket } = require('node:dgram');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { takeFrames, useCameras } = require('../support/cameras');
const { describeInNamespace } = require('../support/namespace');
const { tsharkFields } = require('../support/tshark');
const { until } = require('../support/until');

const DISCARD_PORT = 9;

/** Captures loopback while `work` runs. Marker packets show that the capture has begun and has caught up. */
async function capture(file, work) {
  const output = fs.openSync(file, 'w');
  const dumpcap = spawn('dumpcap', ['-q', '-i', 'lo', '-f', 'udp', '-B', '64', '-w', '-'], {
    stdio: ['ignore', output, 'ignore'],
  });
  const socket = createSocket('udp4');
  const mark = (text) =>
    until(() => {
      socket.send(text, DISCARD_PORT, '127.0.0.1');
      return fs.readFileSync(file).includes(text);
    }, 'the capture');
  try {
    await mark('capture begins');
    const result = await work();
    await mark('capture ends');
    return result;
  } finally {
    socket.close();
    dumpcap.kill();
    await once(dumpcap, 'exit');
    fs.closeSync(output);
  }
}

describeInNamespace('tshark', __filename, ['tshark'], () => {
  const { start, connect } = useCameras();
  let folder;
  before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-capture-'))));
  after(() => fs.rmSync(folder, { recursive: true }));

  for (const extendedIds of [false, true]) {
    it(`decodes a whole connection with ${extendedIds ? 64 : 16}-bit block ids as we meant it`, async () => {
      const file = path.join(folder, 'capture.pcapng');
      const simulator = await start({ port: 3956, faults: { extendedIds, packetLoss: 0.03 } });
      const { frames, link } = await capture(file, async () => {
        const settings = {
          Width: 320,
          Height: 100,
          OffsetX: 8,
          DeviceUserID: 'left',
          'EventNotification[ExposureEnd]': 'GigEVisionEvent',
        };
        const camera = await connect(simulator, { settings, packetSize: 1500 });
        const taken = { frames: await takeFrames(camera, 10), link: await camera.link() };
        await simulator.setFaults({ pendingAcks: 1 });
        await camera.write({ GainRaw: 5 });
        await simulator.setFaults({ pendingAcks: 0 });
        await camera.close();
        return taken;
      });
      const rows = (filter, ...fields) => tsharkFields(file, filter, fields);
      const numbers = (filter, ...fields) => rows(filter, ...fields).map((row) => row.map(Number));

      assert.deepEqual(
        rows('_ws.malformed || _ws.expert.severity >= "Error"', 'frame.number', '_ws.col.Info'),
        [],
      );
      assert.deepEqual(rows(`udp.port == 3956 && !gvcp`, 'frame.number'), []);
      const commands = new Set(numbers('gvcp.cmd.command', 'gvcp.cmd.command').flat());
      assert.deepEqual(
        [...commands].sort((a, b) => a - b),
        [0x02, 0x40, 0x80, 0x82, 0x84, 0x86, 0xc0],
      );
      assert.deepEqual(
        rows('gvcp.ack == 3', 'gvcp.bootstrap.modelname', 'gvcp.cmd.discovery.devicemacaddress'),
        [['CB-030GE', simulator.mac]],
      );
      assert.deepEqual(
        numbers(
          'gvcp.cmd.writereg.bootstrapregister == 0xa00',
          'gvcp.bootstrap.control.controlaccess',
        ).flat(),
        [1, 0],
      );
      assert.ok(
        numbers('gvcp.cmd.writereg.bootstrapregister == 0xd00', 'gvcp.bootstrap.scpx.hostport')
          .flat()
          .includes(link.port),
      );
      assert.ok(
        numbers('gvcp.ack == 0x89', 'gvcp.ack.pendingack.timetocompletion')
          .flat()
          .every((ms) => ms >= 200),
      );

      const block = extendedIds ? 'gvsp.blockid64' : 'gvsp.blockid16';
      const packet = extendedIds ? 'gvsp.packetid32' : 'gvsp.packetid24';
      const leaders = rows(
        'gvsp.sizex',
        block,
        'gvsp.timestamp',
        'gvsp.pixel',
        'gvsp.sizex',
        'gvsp.sizey',
        'gvsp.offsetx',
      );
      const data = rows('gvsp.payloaddata', block, packet, 'gvsp.payloaddata');
      for (const { info, pixels } of frames) {
        const leader = leaders.find(([id]) => Number(id) === info.id).map(BigInt);
        assert.deepEqual(leader.slice(1), [info.ticks, 0x01080009, 320, 100, 8].map(BigInt));
        const parts = [];
        for (const [, id, hex] of data.filter(([id]) => Number(id) === info.id)) parts[id] = hex;
        assert.equal(parts.join(''), pixels.toString('hex'));
      }
      const asked = numbers(
        'gvcp.cmd.command == 0x40',
        `gvcp.cmd.resend.${extendedIds ? 'extendedblockid' : 'blockid'}`,
        'gvcp.cmd.resend.firstpacketid',
        'gvcp.cmd.resend.lastpacketid',
      );
      assert.ok(
        asked.every(([id, first, last]) => id >= 1 && id < 1000 && first <= last && last <= 24),
        JSON.stringify(asked),
      );
    });
  }
});
