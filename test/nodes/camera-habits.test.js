// Camera, grab and demosaic in a real Node-RED, on a simulator with each habit of real cameras.
const assert = require('node:assert/strict');
const { onTab, startNodeRed } = require('../support/node-red');
const { assertExact, startRecorded } = require('../support/simulator');
const { until } = require('../support/until');

/** Small frames at a low rate keep a dozen cameras light. */
const LIGHT = { Width: 64, Height: 32, AcquisitionFrameRateEnable: true, AcquisitionFrameRate: 5 };
const SOFTWARE = { TriggerSource: 'Software', TriggerMode: 'On' };
const FRAMES = 2;
/** With `settings` the camera waits for a software trigger, and the test has the flow snap. */
const HABITS = {
  'slow frames': { faults: { slowFrames: 2600 } },
  'a belt that stops in mid-frame': { faults: { framePause: 2600 } },
  'a leader ahead of the trigger': { faults: { earlyLeader: true }, settings: SOFTWARE },
  'times in which it ignores triggers': {
    faults: { busyAfterStart: 300, busyAfterFrame: 80 },
    settings: SOFTWARE,
  },
  'FrameBurstStart as its only trigger': { faults: { xml: 'burstTrigger' }, settings: SOFTWARE },
  // In bursts: the mark is in the trailer, for which a whole image waits only 0.1 s.
  'frames that it marks as damaged': { faults: { errorFrames: 3, bursts: true }, firstId: 4 },
  'fewer lines than its leader says': { faults: { missingLines: 8 } },
  'the big-endian bit': { faults: { bigEndianBit: true }, format: 'Mono12' },
  'the image behind its chunks': { faults: { chunks: 'chunk', imageChunkLast: true } },
  'one id for all frames': { faults: { blockIds: 'constant' } },
  'private format codes': { faults: { xml: 'privateFormats' } },
  'multi-part payloads': { faults: { multiPart: true }, components: ['Mono8', 'Coord3D_C16'] },
};

/** Prints what the demosaic node gives, with the frame that went in. */
const REPORT = `
  const { frame, payload, raw, components } = msg;
  const formats = components?.map((part) => part.frame.pixelFormat);
  node.warn(JSON.stringify({ camera: node.name, frame, bytes: payload.length, raw: raw.toString('base64'), formats }));`;

function flowFor({ settings, format = 'Mono8' }, index, address) {
  const id = (name) => `${name}${index}`;
  const chain = [
    { id: id('tick'), type: 'inject', repeat: '', props: [] },
    {
      id: id('grab'),
      type: 'gige-grab',
      camera: id('camera'),
      mode: settings ? 'snap' : 'stream',
      maxRate: 2,
    },
    { id: id('keep'), type: 'change', rules: [{ t: 'set', p: 'raw', pt: 'msg', to: 'payload', tot: 'msg' }] },
    { id: id('demosaic'), type: 'gige-demosaic', output: 'rgb', depth: 8 },
    { id: id('report'), type: 'function', name: String(index), func: REPORT },
  ];
  return [
    {
      id: id('camera'),
      type: 'gige-camera',
      address,
      packetSize: 576,
      settings: JSON.stringify({ ...LIGHT, PixelFormat: format, ...settings }),
    },
    ...chain.map((node, at) => ({ ...node, wires: chain[at + 1] ? [[chain[at + 1].id]] : [] })),
  ];
}

describe('camera habits in a real Node-RED', () => {
  const simulators = [];
  let nodeRed;
  before(async () => {
    for (const { faults } of Object.values(HABITS))
      simulators.push(await startRecorded({ generation: 'standard', model: 'CM-030GE', faults }));
    const flows = Object.values(HABITS).flatMap((habit, index) =>
      flowFor(habit, index, simulators[index].address),
    );
    nodeRed = await startNodeRed({ flows: onTab(flows) });
  });
  after(async () => {
    await nodeRed?.stop();
    await Promise.all(simulators.map((simulator) => simulator.close()));
  });

  Object.entries(HABITS).forEach(([name, { settings, firstId = 1, components }], index) => {
    it(`develops whole frames of a camera with ${name}`, async () => {
      await nodeRed.cameraReady(`camera${index}`);
      for (let snap = 0; settings && snap < FRAMES; snap++)
        await nodeRed.request('POST', `inject/tick${index}`);
      const reports = await until(() => {
        const lines = nodeRed.log().match(new RegExp(`\\{"camera":"${index}".*\\}(?=\\n)`, 'g')) ?? [];
        return lines.length >= FRAMES && lines.slice(0, FRAMES).map((line) => JSON.parse(line));
      });
      for (const { frame, bytes, raw, formats } of reports) {
        const { width, height } = await assertExact(simulators[index], Buffer.from(raw, 'base64'), frame);
        assert.deepEqual([bytes, formats], [3 * width * height, components]);
        assert.ok(frame.id >= firstId);
      }
      assert.equal(
        nodeRed.log().match(new RegExp(`\\[error\\] \\[gige-\\w+:[a-z]+${index}\\].*`))?.[0],
        undefined,
      );
    });
  });
});
