const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const net = require('node:net');
const mqttNodes = require('@node-red/nodes/core/network/10-mqtt');
const helper = require('node-red-node-test-helper');
const demosaicNode = require('../../dist/nodes/demosaic/demosaic');
const { pixelFormatByName, toRgb8 } = require('../../dist/lib/image');
const { flatFrame, noiseFrame } = require('../image/reference');
const { needs, which } = require('../support/needs');
const { until } = require('../support/until');

const RG8 = pixelFormatByName('BayerRG8');

describe("raw frames through Mosquitto and Node-RED's MQTT nodes", () => {
  needs('mosquitto');
  let broker;
  let exited;

  before(async () => {
    const probe = net.createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    await once(probe.close(), 'close');
    let log = '';
    // Without a configuration it listens on loopback only.
    broker = spawn(which('mosquitto'), ['-v', '-p', port], { stdio: ['ignore', 'ignore', 'pipe'] });
    exited = once(broker, 'close');
    broker.stderr.on('data', (text) => (log += text));
    await until(() => log.includes(' running'));
    helper.init(require.resolve('node-red'));
    await helper.load(
      [mqttNodes, demosaicNode],
      [
        { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port, protocolVersion: '5' },
        { id: 'publish', type: 'mqtt out', broker: 'broker', topic: 'frames', qos: '1' },
        {
          id: 'subscribe',
          type: 'mqtt in',
          broker: 'broker',
          topic: 'frames',
          qos: '1',
          datatype: 'auto-detect',
          wires: [['demosaic']],
        },
        { id: 'demosaic', type: 'gige-demosaic', wires: [['out']] },
        { id: 'out', type: 'helper' },
      ],
    );
    await until(() => log.includes('SUBACK'));
  });
  after(async () => {
    await helper.unload();
    broker?.kill();
    await exited;
  });

  const fields = {
    id: 7,
    ticks: '123',
    offsetX: 0,
    offsetY: 0,
    time: 1.5,
    skipped: 2,
    camera: { model: 'CB-030GE' },
  };
  const shapes = {
    'as one property': [(frame) => ({ frame }), (properties) => JSON.parse(properties.frame)],
    'as flat properties': [(frame) => frame, (properties) => properties],
  };
  for (const [shape, [wrap, unwrap]] of Object.entries(shapes)) {
    it(`with msg.frame ${shape}, also when the pixels happen to be valid text`, async () => {
      for (const source of [noiseFrame(RG8, 16, 12), flatFrame([0, 40, 100], RG8)]) {
        const frame = { width: 16, height: 12, pixelFormat: 'BayerRG8', ...fields };
        helper.getNode('publish').receive({ payload: source.pixels, userProperties: wrap(frame) });
        const msg = await new Promise((resolve) => helper.getNode('out').on('input', resolve));
        assert.deepEqual([msg.payload, msg.frame], [toRgb8(source), { ...frame, pixelFormat: 'RGB8' }]);
        assert.equal(unwrap(msg.userProperties).pixelFormat, 'RGB8', 'ready to be published again');
      }
    });
  }
});
