const assert = require('node:assert/strict');
const fs = require('node:fs');
const { deploy, undeploy } = require('../support/flow');
const { useFolder } = require('../support/gige');
const { noise } = require('../support/recording');
const { rawFrame, record } = require('../support/replays');
const { until } = require('../support/until');

const camera = (replay, properties) => ({ id: 'camera', type: 'gige-camera', replay, ...properties });
const node = (type, properties) => ({ id: type, type: `gige-${type}`, camera: 'camera', ...properties });
const sink = (id) => ({ id, type: 'sink' });
const withFields = ({ pixels, frame }, fields) => ({ pixels, frame: { ...frame, ...fields } });
const filesOf = (messages) => messages.map(({ frame }) => frame.file);
const frames = (count, seed = 0) => Array.from({ length: count }, (_, index) => rawFrame(seed + index));

/** A frame or a component without the fields that are those of the moment. */
function pictureOf({ payload, frame }) {
  const fields = { ...frame };
  for (const name of ['id', 'ticks', 'time', 'skipped', 'camera', 'file']) delete fields[name];
  return { pixels: payload, frame: fields };
}

describe('a gige-camera with replay', () => {
  afterEach(undeploy);
  const inFolder = useFolder();

  it('streams a recording byte for byte, in order and in a loop, whatever its sizes and formats', async () => {
    const intensity = withFields(rawFrame(7, 'Mono8'), { componentId: 1 });
    const components = [
      intensity,
      withFields(rawFrame(8, 'Coord3D_C16', 16, 5, 3), { componentId: 4 }),
      withFields({ ...rawFrame(9, '', 8, 0, 0), pixels: noise(11, 9) }, { componentId: 0 }),
    ];
    const recorded = [
      withFields(rawFrame(1), { offsetX: 16, offsetY: 8, chunks: { ChunkExposureTime: 250.5 } }),
      withFields(rawFrame(2, 'Mono12p', 12, 7, 3), { step: 2, stepName: 'dark', exposureUs: 90, gain: 3 }),
      rawFrame(3, 'BayerGB16', 16, 700, 90),
      rawFrame(4, 'YUV422_8', 16),
      rawFrame(5, 'Mono8', 8, 1, 1),
      rawFrame(6, 'AcmeRaw24', 24),
      rawFrame(6, '0x82200077', 32),
      { ...intensity, components },
    ];
    const files = record(inFolder(), recorded);
    // The line's own options would keep the frames away, or swap their bytes.
    const line = { address: '127.0.0.1:9', hostAddress: '127.0.0.9', swapBytes: true, xmlFile: 'none.xml' };
    const flow = await deploy([
      camera(inFolder(), { replayRate: 90, ...line }),
      node('grab', { wires: [['out']] }),
      sink('out'),
    ]);
    const messages = await flow.take('out', 2 * recorded.length);
    assert.deepEqual(filesOf(messages), [...files, ...files]);
    assert.deepEqual(
      messages.map((msg) => ({
        ...pictureOf(msg),
        ...(msg.components && { components: msg.components.map(pictureOf) }),
      })),
      [...recorded, ...recorded],
    );

    // Each of these stops the stream for a moment.
    for (const GevSCPSPacketSize of [1000, 1400, 1200, 1500])
      await flow.camera('camera').write({ GevSCPSPacketSize });
    await flow.take('out', flow.messages('out').length - messages.length + 2);
    const all = filesOf(flow.messages('out'));
    assert.deepEqual(
      all,
      all.map((_, index) => files[index % files.length]),
    );
  });

  it("gives each snap the next picture, takes another camera's settings, and follows a redeploy", async () => {
    const line = { camera: { vendor: 'Acme', model: 'A-1' } };
    const files = record(
      inFolder('a'),
      frames(5).map((frame) => withFields(frame, line)),
    );
    const others = record(inFolder('b'), frames(2, 10));
    const settings = JSON.stringify({
      ExposureTime: 20_000,
      Width: 1920,
      PixelFormat: 'Mono8',
      AcmeLamp: 'On',
    });
    const nodesFor = (folder) => [
      camera(inFolder(folder), { settings }),
      node('grab', { mode: 'snap', count: 'count', countType: 'msg', wires: [['out']] }),
      node('config'),
      sink('out'),
    ];
    const flow = await deploy(nodesFor('a'));
    await flow.send('config', { action: 'auto-exposure' });
    await Promise.all([1, 3, 1].map((count) => flow.send('grab', { count })));
    const warnings = [];
    flow.camera('camera').on('warning', ({ message }) => warnings.push(message));
    assert.deepEqual(await flow.camera('camera').write({ Gain: 2, Height: 1080 }), { Gain: 2 });
    assert.match(warnings.at(-1), /a replay cannot take \(Height\)/);
    assert.deepEqual(await flow.camera('camera').read(['ExposureTime', 'Width', 'PixelFormat']), {
      ExposureTime: 20_000,
      Width: 32,
      PixelFormat: 'BayerRG8',
    });
    await flow.send('grab', { count: 2 });
    const messages = await flow.take('out', 7);
    assert.deepEqual(filesOf(messages), [...files, ...files.slice(0, 2)]);
    assert.deepEqual(messages[0].payload, frames(1)[0].pixels);
    assert.equal((await (await flow.node('camera').simulator()).statistics()).frames, 7);

    for (const [folder, first] of [
      ['a', files[0]],
      ['b', others[0]],
    ]) {
      await flow.redeploy(nodesFor(folder));
      await flow.send('grab');
      assert.equal((await flow.next('out')).frame.file, first);
    }
  });

  it("gives each trigger the next picture, with the camera's events, a verdict and outputs", async () => {
    const files = record(inFolder(), frames(3));
    const flow = await deploy([
      camera(inFolder(), { settings: '{"EventNotification[ExposureStart]": "GigEVisionEvent"}' }),
      node('trigger', { plan: '{"source": "optIn1", "exposure": "1ms"}' }),
      node('gpio', { plan: '{"routes": {"optOut1": "soft0"}}' }),
      node('simulator', { conveyor: '{"barrier": false}', emitParts: false, wires: [['lines']] }),
      node('status', { states: false, interval: 0, wires: [['events']] }),
      node('grab', { wires: [['inspect']] }),
      node('inspect', { regions: [{ name: 'all', min: 1 }], wires: [['cycle']] }),
      node('cycle', { start: 'camera', deadline: 600_000, wires: [['out'], ['out']] }),
      ...['out', 'events', 'lines'].map(sink),
    ]);
    await flow.camera('camera').ready();
    const simulator = await flow.node('camera').simulator();
    // It takes no trigger until its stream runs. Those that come during an exposure wait.
    await until(() => flow.send('simulator').then(async () => (await simulator.statistics()).triggers > 0));
    await Promise.all(files.map(() => flow.send('simulator')));
    for (const file of [...files, files[0]]) {
      const [{ frame, verdict }, { payload: event }] = [await flow.next('out'), await flow.next('events')];
      assert.deepEqual([frame.file, frame.id, verdict.pass], [file, event.frameId, true]);
    }
    await flow.send('gpio', { action: 'pulse', payload: { line: 'optOut1', width: '1ms' } });
    const edges = (await flow.take('lines', 2)).map(({ topic, payload }) => [topic, payload]);
    assert.deepEqual(edges, [
      ['optOut1', true],
      ['optOut1', false],
    ]);
  });

  it('names a missing folder and a damaged file, and plays whenever the folder has pictures', async () => {
    const folder = inFolder('line');
    const flow = await deploy([camera(folder), node('grab', { mode: 'snap' })]);
    const untilStatus = (check) => until(() => check(flow.camera('camera').status));
    await assert.rejects(
      flow.send('grab'),
      ({ code, message }) => code === 'GIGE_FILE' && message.includes(folder),
    );

    const [damaged, whole] = record(inFolder('next'), frames(2)).map((file) =>
      file.replace(inFolder('next'), folder),
    );
    fs.truncateSync(damaged.replace(folder, inFolder('next')), 400);
    fs.renameSync(inFolder('next'), folder);
    await untilStatus(({ state }) => state === 'connected');
    assert.equal((await flow.send('grab')).frame.file, whole);
    const { message } = await until(() => flow.errors('grab').find(({ code }) => code === 'GIGE_BAD_FRAME'));
    assert.ok(message.includes(`${damaged}: the recorded file is damaged`), message);

    fs.rmSync(folder, { recursive: true });
    await assert.rejects(flow.send('grab'));
    await untilStatus(({ error }) => error?.code === 'GIGE_FILE');
  });
});

describe("a recorded file's bytes", () => {
  afterEach(undeploy);
  const inFolder = useFolder();

  it('are judged and developed as the frame was', async () => {
    const { pixels, frame } = rawFrame(1, 'BayerGR12Packed', 12);
    const [file] = record(inFolder(), [{ pixels, frame }]);
    const regions = [{ name: 'spot', x: 3, y: 5, width: 9, height: 8, measure: 'mean' }];
    const flow = await deploy([node('inspect', { regions }), node('demosaic', { output: 'rgb' })]);
    const both = async (id) => [
      await flow.send(id, { payload: fs.readFileSync(file) }),
      await flow.send(id, { payload: pixels, frame }),
    ];
    const [judgedAgain, judged] = await both('inspect');
    assert.ok(judged.inspection.regions.spot.value > 0);
    assert.deepEqual(judgedAgain.inspection, judged.inspection);
    const [developedAgain, developed] = await both('demosaic');
    assert.deepEqual([developedAgain.payload, developedAgain.frame], [developed.payload, developed.frame]);
  });
});
