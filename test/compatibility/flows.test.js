// Flows that release 0.1.0 stored give the results that they gave there.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { createHash } = require('node:crypto');
const { useExamples } = require('../support/examples');
const { deploy, undeploy } = require('../support/flow');
const { needs } = require('../support/needs');
const { freePort } = require('../support/ports');
const { asKeys, assertAsReleased, fixture, readFixture } = require('./release');

const examples = readFixture('examples.json');
const isOurs = ({ type }) => type.startsWith('gige-');
const onTestTab = (node) => ({ ...node, z: node.wires ? 'tab' : undefined });
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Warnings are prose, which may be reworded. */
const withoutWarnings = (report) => ({ ...report, warnings: undefined });

/** A frame's fields that are the same in every run, and the types of the others. */
function frameSummary({ payload, frame: { id, ticks, time, skipped, camera, ...frame } }) {
  const types = [id, ticks, time, skipped, camera.serial, camera.address].map((value) => typeof value);
  return { ...frame, bytes: payload.length, model: camera.model, types };
}

describe('a flow of release 0.1.0 with every node type', () => {
  afterEach(undeploy);

  it('answers each message as it did', async () => {
    const nodes = readFixture('flow.json').filter(isOurs).map(onTestTab);
    const wired = nodes.map((node) => ({
      ...node,
      wires: node.wires?.map((_, port) => [`${node.id} ${port}`]),
    }));
    const sinks = wired.flatMap(({ wires = [] }) => wires.map(([id]) => ({ id, type: 'sink' })));
    const flow = await deploy([...wired, ...sinks]);
    const { send } = flow;
    const results = {};
    results.read = (await send('read')).payload;
    results.written = (await send('config', { payload: fs.readFileSync(fixture('recipe.json')) })).payload;
    results.gpio = withoutWarnings((await send('gpio', { action: 'read' })).payload);
    results.pulse = (await send('gpio')).gpio;
    const plan = { mode: 'edge', source: 'software', exposure: '1ms' };
    results.trigger = withoutWarnings(
      (await send('trigger', { action: 'configure', payload: plan })).payload,
    );
    results.conveyor = (await send('simulator', { payload: { partsPerSecond: 5 } })).payload;
    results.refused = await send('config', { payload: { Width: 9000 } }).catch(({ code }) => code);
    // Any scan would broadcast.
    results.discover = await send('discover', { action: 'fly' }).catch(({ code }) => code);

    const outputOf = (id, msg, port = 0) => send(id, msg).then(() => flow.next(`${id} ${port}`));
    const snap = await outputOf('snap', { topic: 'part 1' });
    results.snap = { topic: snap.topic, ...frameSummary(snap) };
    const { topic, payload: statistics } = await outputOf('status');
    results.status = { topic, state: statistics.state, fields: asKeys(Object.keys(statistics)) };

    const frame = { width: 96, height: 64, pixelFormat: 'BayerRG8' };
    const part = () => ({ payload: fs.readFileSync(fixture('part.raw')), frame });
    const developed = await outputOf('demosaic', part());
    results.demosaic = { frame: developed.frame, sha256: sha256(developed.payload) };
    const good = await outputOf('inspect', part());
    const bad = await outputOf('inspect', { frame, payload: part().payload.fill(0, 0, 96 * 32) }, 1);
    results.verdicts = [good, bad].map((msg) => ({ ...msg.inspection, isAnnotated: 'annotated' in msg }));
    assertAsReleased('flow', results);
  });
});

describe('the examples of release 0.1.0', () => {
  const run = useExamples();
  afterEach(undeploy);

  // Those with Function nodes have only our nodes here. They run whole below, or in ../examples/mqtt.test.js.
  for (const [name, nodes] of Object.entries(examples)) {
    const isWhole = !nodes.some(({ type }) => type === 'function');
    const ours = nodes
      .filter((node) => isOurs(node) || (isWhole && node.wires && node.type !== 'comment'))
      .map((node) => onTestTab({ ...node, wires: node.wires?.map((ids) => (isWhole ? ids : [])) }))
      .map((node) => (node.type === 'debug' ? { ...node, type: 'sink' } : node));
    const cameras = ours.filter(({ type }) => type === 'gige-camera').map(({ id }) => id);
    if (cameras.length === 0) continue;

    it(`${name} sets its cameras up as it did`, async () => {
      const flow = await deploy(ours);
      const states = {};
      for (const id of cameras) {
        const camera = flow.camera(id);
        await camera.ready();
        const { routes, pulses, clock } = await camera.readGpio();
        const features = ['PixelFormat', 'Width', 'Height', 'ExposureMode', 'ShutterMode', 'ExposureTime'];
        states[id] = { routes, pulses, clock, ...(await camera.read(features)) };
      }
      const result = ours.find(({ id, type }) => type === 'sink' && /-(frame|read-result)$/.test(id));
      if (isWhole) await flow.next(result.id);
      // On a busy machine, an Inject node may fire a trigger before the camera has connected.
      assert.deepEqual(
        ours
          .flatMap(({ id }) => flow.errors(id))
          .filter(({ message }) => !/would have been late/.test(message)),
        [],
      );
      assertAsReleased(`example-${name}`, states);
    });
  }

  describe('with packages of their own', () => {
    needs('ci-tools');

    it('live-picture, two-cameras, plc-handshake and operator-dashboard run, in a real Node-RED', async function () {
      this.timeout(120_000);
      const port = await freePort();
      const nodes = ['live-picture', 'two-cameras', 'plc-handshake', 'operator-dashboard']
        .flatMap((name) => examples[name])
        .map((node) =>
          node.type.startsWith('modbus-') ? { ...node, tcpPort: port, serverPort: port } : node,
        );
      const red = await run(nodes, { palette: ['node-red-contrib-modbus', '@flowfuse/node-red-dashboard'] });
      await red.shows('pair-pairs', ({ frames }) => frames.length === 2);
      await red.shows('plc-result', ({ pass }) => pass);
      await red.shows('operator-verdict', (verdict) => /PASS/i.test(verdict));
      await red.shows('live-frame');
      assert.match((await red.request('GET', 'camera/picture.jpg')).body, /JFIF/);
    });
  });

  it('inspection-station judges the same parts alike, in a real Node-RED', async () => {
    const nodes = structuredClone(examples['inspection-station']);
    const byId = (id) => nodes.find((node) => node.id === id);
    // A fast belt that stands after each part, and a deadline that a busy machine meets.
    byId('station-timing').plan = byId('station-timing').plan.replace('250ms', '10ms');
    byId('station-tab').env.find(({ name }) => name === 'DEADLINE_MS').value = '40000';
    Object.assign(byId('station-belt'), { type: 'debug', complete: 'payload' });
    const conveyor = { running: false, partsPerSecond: 25, faultShare: 0.5 };
    const belt = {
      id: 'belt',
      type: 'gige-simulator',
      camera: 'station-camera',
      conveyor,
      wires: [['events']],
    };
    const events = { id: 'events', type: 'debug', complete: 'topic', wires: [] };
    const red = await run([...nodes, belt, events], { inputs: ['belt'] });
    await red.shows('station-belt', ({ running }) => running);

    const verdicts = [];
    for (let part = 1; part <= 8; part++) {
      await red.send('belt', { action: 'feed' });
      verdicts.push((await red.shows('station-verdict', ({ id }) => id === part)).pass);
      await red.wait(() => red.shown('events').filter((topic) => topic === 'stopped').length >= part);
    }
    assertAsReleased('station-verdicts', verdicts);
  });
});
