const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');
const { assertNoLeak, openHandles } = require('../support/leaks');
const { assertExact, untilStatistics, useSimulators } = require('../support/simulator');
const { sum } = require('../support/statistics');
const { until } = require('../support/until');

const grabFlow = (camera, grab = {}) => [
  { id: 'camera', type: 'gige-camera', ...camera },
  { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['out']], ...grab },
  { id: 'out', type: 'sink' },
];

describe('gige-grab', () => {
  afterEach(undeploy);
  const start = useSimulators();

  describe('stream', () => {
    it("emits the contract's frames from a simulator that it starts itself", async () => {
      const flow = await deploy(grabFlow({ simulate: 'CB-030GE' }));
      const [{ payload, frame }, second] = await flow.take('out', 2);
      assert.ok(Buffer.isBuffer(payload));
      assert.equal(payload.length, 656 * 494);
      const { ticks, time, camera, ...rest } = frame;
      const size = { width: 656, height: 494, offsetX: 0, offsetY: 0 };
      assert.deepEqual(rest, { ...size, pixelFormat: 'BayerRG8', id: 1, skipped: 0 });
      assert.ok(BigInt(second.frame.ticks) > BigInt(ticks) && typeof ticks === 'string');
      assert.ok(Math.abs(time - Date.now()) < 60_000);
      assert.deepEqual(Object.keys(camera), ['vendor', 'model', 'serial', 'address']);
      assert.match(camera.address, /^127\.0\.0\.1:\d+$/);
      await flow.status('grab', /^\d+\.\d fps/);
    });

    it('starts and stops by message', async () => {
      const simulator = await start();
      const flow = await deploy(grabFlow({ address: simulator.address }, { autostart: false }));
      await flow.status('grab', /stopped/);
      assert.equal((await simulator.statistics()).frames, 0);
      await flow.send('grab', { action: 'start' });
      await flow.next('out');
      await flow.send('grab', { action: 'stop' });
      await untilStatistics(simulator, ({ acquiring }) => !acquiring);
      await assert.rejects(flow.send('grab', { action: 'strat' }), {
        code: 'GIGE_BAD_ACTION',
        message: /Did you mean start/,
      });
    });

    it('counts in skipped what its maximum rate holds back', async () => {
      const flow = await deploy(grabFlow({ simulate: 'CM-030GE' }, { maxRate: '20' }));
      const frames = (await flow.take('out', 6)).map(({ frame }) => frame);
      frames.slice(1).forEach(({ id, skipped }, index) => assert.equal(skipped, id - frames[index].id - 1));
      assert.ok(frames.at(-1).time - frames[0].time >= 250);
    });

    it('costs a slow flow counted frames, not memory', async () => {
      const simulator = await start();
      const flow = await deploy(grabFlow({ address: simulator.address, queueMegabytes: 1 }));
      const seen = [];
      flow.listen('out', ({ frame }) => {
        seen.push(frame);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, seen.length < 15 ? 100 : 0);
      });
      await until(() => seen.length >= 30);
      const skipped = sum(seen.map((frame) => frame.skipped));
      assert.ok(skipped > 0);
      assert.equal(seen.length + skipped, seen.at(-1).id);
      // On a busy machine a frame may be lost before it gets that far.
      const { lost } = flow.camera('camera').statistics();
      assert.ok(lost.slowFlow > 0 && sum(Object.values(lost)) >= skipped, JSON.stringify(lost));
      await flow.status('grab', /\d+ lost/);
    });
  });

  describe('snap', () => {
    it('gives 1,000 messages their own frames, in order', async () => {
      const simulator = await start();
      const settings = JSON.stringify({ PartialScan: 'Partial_1_8' });
      const flow = await deploy(grabFlow({ address: simulator.address, settings }, { mode: 'snap' }));
      await flow.camera('camera').configureTrigger({ mode: 'edge', source: 'soft0', exposure: '100us' });
      const parts = Array.from({ length: 1000 }, (_, index) => index + 1);
      await Promise.all(parts.map((partId) => flow.send('grab', { partId, topic: 'kept' })));
      const messages = await flow.take('out', 1000);
      assert.deepEqual(
        messages.map(({ partId, frame }) => [partId, frame.id]),
        parts.map((id) => [id, id]),
      );
      for (const { payload, frame, topic } of messages) {
        assert.deepEqual([topic, frame.snap, frame.skipped], ['kept', true, 0]);
        await assertExact(simulator, payload, frame);
      }
    });

    it('sends a burst as a sequence that a Join node puts together', async () => {
      const flow = await deploy([
        ...grabFlow(
          { simulate: 'CM-030GE' },
          { mode: 'snap', count: 'wanted', countType: 'msg', wires: [['join']] },
        ),
        { id: 'join', type: 'join', mode: 'auto', wires: [['out']] },
      ]);
      await flow.send('grab', { wanted: 3 });
      const { payload, wanted } = await flow.next('out');
      assert.deepEqual([wanted, ...payload.map(({ length }) => length)], [3, 324_064, 324_064, 324_064]);
      await assert.rejects(flow.send('grab', { wanted: 'many' }), {
        code: 'GIGE_BAD_OPTION',
        message: /"many"/,
      });
    });

    it('fails a message once when no frame comes', async () => {
      const simulator = await start();
      const flow = await deploy(grabFlow({ address: simulator.address }, { mode: 'snap', timeout: '40' }));
      await flow.camera('camera').configureTrigger({ mode: 'edge', source: 'optIn2' });
      await assert.rejects(flow.send('grab', {}), { code: 'GIGE_TIMEOUT' });
      await flow.status('grab', /timeout/);
      assert.equal(flow.errors('grab').length, 1);
    });
  });

  describe('sharing a camera', () => {
    const shared = ({ address, endpoint }, name = '') => [
      { id: 'a', type: 'gige-camera', address },
      { id: 'b', type: 'gige-camera', address: `localhost:${endpoint.port}`, settings: '{"Height": 100}' },
      ...['a', 'a', 'b'].flatMap((camera, index) => [
        { id: `grab${index}`, type: 'gige-grab', name, camera, wires: [[`out${index}`]] },
        { id: `out${index}`, type: 'sink' },
      ]),
    ];

    it('serves three nodes on two config nodes through one connection, over 50 redeploys, and leaks nothing', async () => {
      const simulator = await start();
      const before = openHandles();
      const flow = await deploy(shared(simulator));
      const latest = [];
      [0, 1, 2].forEach((index) => flow.listen(`out${index}`, (msg) => (latest[index] = msg)));
      const allFlow = () => {
        latest.length = 0;
        return until(() => [0, 1, 2].every((index) => latest[index]?.frame.height === 100));
      };
      await allFlow();
      const running = openHandles();
      for (let round = 0; round < 50; round++) {
        await flow.redeploy(shared(simulator, `round ${round}`), round % 2 ? 'nodes' : 'full');
        await allFlow();
      }
      for (const { payload, frame } of [...latest]) await assertExact(simulator, payload, frame);
      assert.equal((await simulator.statistics()).controlGrants, 1);
      await assertNoLeak({ ...running, Timeout: running.Timeout + 6 });

      await undeploy();
      await untilStatistics(simulator, ({ controller, acquiring }) => !controller && !acquiring);
      await assertNoLeak(before);
    });

    it('keeps its own simulator, and what messages have set, over a redeploy', async () => {
      const flow = await deploy(grabFlow({ simulate: 'CB-030GE' }, { mode: 'snap' }));
      await flow.camera('camera').write({ Width: 64 });
      const simulator = await flow.node('camera').simulator();
      await flow.redeploy();
      await flow.send('grab', {});
      assert.equal((await flow.next('out')).frame.width, 64);
      assert.equal(await flow.node('camera').simulator(), simulator);
    });

    it('starts afresh after the flows were stopped', async () => {
      const nodes = grabFlow({ simulate: 'CB-030GE' }, { mode: 'snap' });
      await (await deploy(nodes)).camera('camera').write({ Width: 64 });
      assert.deepEqual(await (await deploy(nodes)).camera('camera').read('Width'), { Width: 656 });
    });

    it('releases the camera when its last node is deleted', async () => {
      const simulator = await start();
      const nodes = grabFlow({ address: simulator.address });
      const flow = await deploy(nodes);
      await flow.next('out');
      await flow.redeploy(
        nodes.filter(({ id }) => id !== 'grab'),
        'nodes',
      );
      await untilStatistics(simulator, ({ controller }) => !controller);
    });
  });

  describe('failures', () => {
    async function assertFails(nodes, code, message, status) {
      const flow = await deploy(nodes);
      const error = await flow.error('grab');
      assert.equal(error.code, code);
      assert.match(error.message, message);
      assert.equal((await flow.status('grab', status)).fill, 'red');
      assert.deepEqual(flow.messages('out'), []);
    }

    it('names an unreachable address', async () => {
      const simulator = await start();
      await simulator.setPower(false);
      await assertFails(
        grabFlow({ address: simulator.address }),
        'GIGE_UNREACHABLE',
        /no answer from 127\.0\.0\.1/,
        /unreachable/,
      );
    });

    it('names a camera that another program holds', async () => {
      const { address } = await start({ faults: { heldByOther: 'control' } });
      await assertFails(grabFlow({ address }), 'GIGE_IN_USE', /controlled by/, /in use/);
    });

    for (const [name, nodes, ...expected] of [
      [
        'a bad setting',
        grabFlow({ simulate: 'CB-030GE', settings: '{"Width": 700}' }),
        'GIGE_OUT_OF_RANGE',
        /CB-030GE 127.*: Width 700 is above the maximum of 656\./,
        /bad setting Width/,
      ],
      [
        'settings that are no JSON',
        grabFlow({ simulate: 'CB-030GE', settings: '{"Width" 640' }),
        'GIGE_BAD_RECIPE',
        /JSON|recipe/,
        /bad recipe/,
      ],
      [
        'a model that cannot be simulated',
        grabFlow({ simulate: 'CB-040GE' }),
        'GIGE_BAD_OPTION',
        /Did you mean CB-030GE/,
        /bad option/,
      ],
      ['a missing address', grabFlow({}), 'GIGE_BAD_ADDRESS', /no camera is named/, /bad address/],
      [
        'a missing config node',
        grabFlow({}, { camera: '' }),
        'GIGE_BAD_ADDRESS',
        /no camera is chosen/,
        /bad address/,
      ],
      [
        'an unknown mode',
        grabFlow({ simulate: 'CB-030GE' }, { mode: 'film' }),
        'GIGE_BAD_OPTION',
        /"film"/,
        /bad option/,
      ],
      [
        'a read-only camera',
        grabFlow({ simulate: 'CB-030GE', readOnly: true }),
        'GIGE_READ_ONLY',
        /read-only/,
        /read only/,
      ],
    ]) {
      it(`names ${name}`, () => assertFails(nodes, ...expected));
    }
  });
});
