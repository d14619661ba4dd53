const assert = require('node:assert/strict');
const mqttNodes = require('@node-red/nodes/core/network/10-mqtt');
const helper = require('node-red-node-test-helper');
const demosaicNode = require('../../dist/nodes/demosaic/demosaic');
const { pixelFormatByName, toRgb8 } = require('../../dist/lib/image');
const { flatFrame, noiseFrame } = require('../image/reference');
const { startMosquitto } = require('../support/mosquitto');
const { needs } = require('../support/needs');

const RG8 = pixelFormatByName('BayerRG8');

describe("raw frames through Mosquitto and Node-RED's MQTT nodes", () => {
  needs('mosquitto');
  let broker;

  before(async () => {
    broker = await startMosquitto();
    helper.init(require.resolve('node-red'));
    await helper.load(
      [mqttNodes, demosaicNode],
      [
        { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port: broker.port, protocolVersion: '5' },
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
    await broker.subscriptions(1);
  });
  after(async () => {
    await helper.unload();
    await broker?.stop();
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
