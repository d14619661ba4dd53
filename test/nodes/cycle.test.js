const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const helper = require('node-red-node-test-helper');
const { startViewing, stopViewing } = require('../../dist/nodes/admin/viewers');
const { REDEPLOY_MS } = require('../../dist/nodes/shared/use-camera');
const { deploy, undeploy } = require('../support/flow');
const { useFolder } = require('../support/gige');
const { flat, putJob } = require('../support/jobs');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

const NEVER = 600_000;
const GOOD = { pass: true };
const SINKS = ['verdicts', 'signals', 'started'].map((id) => ({ id, type: 'sink' }));
const cycleWith = (properties, started = []) => ({
  id: 'cycle',
  type: 'gige-cycle',
  deadline: NEVER,
  wires: [['verdicts'], ['verdicts'], ['signals'], ['started', ...started]],
  ...properties,
});
const briefly = ({ verdict }) => [verdict.part, verdict.reason ?? verdict.pass];

describe('gige-cycle', () => {
  const inFolder = useFolder();
  const startSimulator = useSimulators();
  let flow;
  afterEach(async () => {
    await undeploy();
    helper.settings({});
  });

  const send = (msg) => flow.send('cycle', msg);
  const verdicts = async (count) => (await flow.take('verdicts', count)).map(briefly);
  /** Waits until the newest signals have these values. */
  const signals = (wanted) =>
    until(() => {
      const msg = flow.messages('signals').at(-1);
      return msg && Object.entries(wanted).every(([name, value]) => msg.payload[name] === value) && msg;
    }, JSON.stringify(wanted));
  const begin = async (msg) => (await send(msg), (await flow.next('started')).cycle);

  describe('started by messages', () => {
    it('sends verdicts in order, counts them by reason and region, and resets', async () => {
      flow = await deploy([cycleWith({ start: 'message' }), ...SINKS]);
      const parts = [await begin({ partId: 'A7' }), await begin(), await begin()];
      await send({ cycle: parts[2], error: { message: 'no frame' } });
      await send({ cycle: parts[1], inspection: { pass: false, failed: ['cap'] } });
      await send({ cycle: parts[0], inspection: GOOD, payload: 'picture' });
      assert.deepEqual(await verdicts(3), [
        ['A7', true],
        [2, 'inspection'],
        [3, 'error'],
      ]);
      assert.equal(flow.messages('verdicts')[0].payload, 'picture');

      await send({ cycle: parts[1], inspection: GOOD });
      await send({ inspection: GOOD });
      await flow.status('cycle', /^1 pass, 2 fail \(1 inspection, 1 error\)$/);
      const counters = { parts: 3, passed: 1, failed: 2, reasons: { inspection: 1, error: 1 } };
      const { counters: shown } = await until(() =>
        flow.messages('signals').find((msg) => msg.counters.discarded === 2),
      );
      assert.deepEqual(shown, { ...counters, regions: { cap: 1 }, discarded: 2 });
      await send({ action: 'reset' });
      await flow.status('cycle', /^0 pass, 0 fail$/);
      await assert.rejects(send({ action: 'rest' }), { code: 'GIGE_BAD_ACTION' });
    });

    it('fails a part without a result, and one whose pass is handled late by a blocked flow', async () => {
      flow = await deploy([cycleWith({ start: 'message', deadline: 20 }), ...SINKS]);
      await begin();
      assert.deepEqual(await verdicts(1), [[1, 'late']]);
      const msg = {};
      flow.node('cycle').receive(msg);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
      flow.node('cycle').receive({ cycle: msg.cycle, inspection: GOOD });
      assert.deepEqual(await verdicts(1), [[2, 'late']]);
    });

    it('fails a frame that comes back uninspected, and every part while a property is invalid', async () => {
      flow = await deploy([cycleWith({ start: 'message' }), ...SINKS]);
      await send({ cycle: await begin(), frame: {} });
      await flow.redeploy([cycleWith({ start: 'message', deadline: '1,5 s' }), ...SINKS]);
      await send();
      assert.deepEqual(await verdicts(2), [
        [1, 'error'],
        [2, 'error'],
      ]);
      assert.match((await signals({ ready: false, fault: true })).fault, /deadline/);
    });

    it('starts no further part with a message that comes back without a result', async () => {
      flow = await deploy([cycleWith({ start: 'message' }), ...SINKS]);
      await send({ cycle: await begin(), payload: 'an answer that is not in msg.inspection' });
      assert.deepEqual(await verdicts(1), [[1, 'error']]);
    });

    it('holds no verdict back for a disabled node, at a deploy or a stop', async () => {
      const nodes = (name) => [
        cycleWith({ start: 'message', wires: [['verdicts', 'off'], ['verdicts', 'off'], [], ['started']] }),
        { id: 'off', type: 'sink', d: true },
        { id: 'other', type: 'sink', name },
        ...SINKS,
      ];
      flow = await deploy(nodes('old'));
      const cycle = await begin();
      let finishClosing;
      flow.node('other').on('close', (done) => (finishClosing = done));
      const deployed = flow.redeploy(nodes('new'), 'nodes');
      await until(() => finishClosing);
      await send({ cycle, inspection: GOOD });
      await new Promise(setImmediate);
      const duringDeploy = flow.messages('verdicts').length;
      finishClosing();
      await deployed;
      await begin();
      await undeploy();
      assert.deepEqual([duringDeploy, ...(await verdicts(2))], [1, [1, true], [2, 'stop']]);
    });

    it("never shows a part's pass with another's id while it sends the signals one by one", async () => {
      flow = await deploy([cycleWith({ start: 'message', signals: 'each' }), ...SINKS]);
      const [plc, seen] = [{}, new Set()];
      flow.listen('signals', ({ topic, payload }) => {
        plc[topic] = payload;
        if (plc.done) seen.add(`${plc.partId} ${plc.pass}`);
      });
      const parts = [await begin(), await begin(), await begin()];
      for (const [index, cycle] of parts.entries()) await send({ cycle, inspection: { pass: index === 1 } });
      await until(() => plc.done && plc.partId === 3);
      assert.deepEqual([...seen], ['1 false', '2 true', '3 false']);
    });

    it('holds a verdict back while a deploy has stopped the node that it goes to', async () => {
      const nodes = (name) => [cycleWith({ start: 'message' }), { ...SINKS[0], name }, ...SINKS.slice(1)];
      flow = await deploy(nodes('old'));
      const cycle = await begin();
      let finishClosing;
      flow.node('verdicts').on('close', (done) => (finishClosing = done));
      const deployed = flow.redeploy(nodes('new'), 'nodes');
      await until(() => finishClosing);
      await send({ cycle, inspection: { pass: false } });
      finishClosing();
      await deployed;
      assert.deepEqual(await verdicts(1), [[1, 'inspection']]);
      await assert.rejects(send({ partId: {} }), /msg.partId/);
      assert.deepEqual(await verdicts(1), [[2, 'error']]);
    });

    it('fails the part under way at each kind of deploy and at a stop, and keeps counting', async () => {
      flow = await deploy([cycleWith({ start: 'message' }), ...SINKS]);
      for (const [index, type] of ['full', 'flows', 'nodes'].entries()) {
        const cycle = await begin();
        await flow.redeploy([cycleWith({ start: 'message', name: type }), ...SINKS], type);
        await send({ cycle, inspection: GOOD });
        assert.deepEqual(await verdicts(1), [[index + 1, 'redeploy']]);
      }
      await begin();
      await undeploy();
      assert.deepEqual((await flow.next('verdicts')).counters.reasons, { redeploy: 3, stop: 1 });
      await signals({ ready: false, fault: true });
    });
  });

  describe("started by a PLC's trigger", () => {
    const trigger = (...payload) => send({ payload });

    it('starts a part only on a rising edge, and shows no pass across a deploy', async () => {
      flow = await deploy([cycleWith({ start: 'trigger' }), ...SINKS]);
      await trigger(1, 6);
      await signals({ done: true, pass: false, fault: true, partId: 6 });
      await send({ payload: false });
      const cycle = await begin({ payload: { trigger: true, partId: 7 } });
      await trigger(1, 7);
      await signals({ ready: true, busy: true, done: false, fault: false, partId: 7 });
      await send({ cycle, inspection: GOOD });
      await signals({ busy: false, done: true, pass: true, partId: 7 });
      await flow.redeploy();
      await trigger(1, 7);
      await signals({ ready: true, done: true, pass: false, fault: true });
      await trigger(0, 7);
      await signals({ done: false, fault: false });
      assert.deepEqual(flow.messages('verdicts').map(briefly), [[7, true]]);
      for (const payload of ['', 2, [], { start: true }, Buffer.from([1])])
        await assert.rejects(send({ payload }), { code: 'GIGE_BAD_VALUE' });
    });

    it('reports a PLC that has fallen silent', async () => {
      flow = await deploy([cycleWith({ start: 'trigger', triggerTimeout: 20, heartbeat: 10 }), ...SINKS]);
      assert.match((await signals({ ready: false, fault: true })).fault, /PLC/);
      const before = flow.messages('signals').length;
      await trigger(0);
      await until(() =>
        flow
          .messages('signals')
          .slice(before)
          .some(({ payload }) => payload.ready),
      );
      await until(() => flow.messages('signals').at(-1).payload.heartbeat > 2);
    });

    it('sends the signals as registers, or one by one with done on the safe side', async () => {
      const passOne = async (form) => {
        flow = await deploy([cycleWith({ start: 'trigger', signals: form, heartbeat: NEVER }), ...SINKS]);
        await trigger(0);
        await send({ cycle: await begin({ payload: [1, 40_000] }), inspection: GOOD });
        await trigger(0);
        await new Promise(setImmediate);
        return flow.messages('signals');
      };
      assert.deepEqual((await passOne('list')).at(-2).payload, [1, 0, 1, 1, 0, 40_000, 0]);
      const single = (await passOne('each')).slice(-14).map(({ topic, payload }) => `${topic} ${payload}`);
      assert.deepEqual(single.slice(2, 8), [
        'pass true',
        'fault false',
        'partId 40000',
        'heartbeat 0',
        'done true',
        'done false',
      ]);
    });
  });

  describe('with a camera', () => {
    const SOFTWARE = { mode: 'edge', source: 'software' };
    const SENSOR = { mode: 'edge', source: 'optIn2' };
    let simulator;
    let nodes;

    async function station({ plan, start = 'camera', cycle, grab, inspect, options }) {
      simulator = await startSimulator({ model: 'CM-030GE', conveyor: { running: false }, ...options });
      nodes = [
        {
          id: 'camera',
          type: 'gige-camera',
          address: simulator.address,
          settings: { Width: 64, Height: 16 },
        },
        { id: 'trigger', type: 'gige-trigger', camera: 'camera', plan },
        { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['inspect']], ...grab },
        {
          id: 'inspect',
          type: 'gige-inspect',
          regions: [{ min: 0 }],
          wires: [['cycle'], ['cycle']],
          ...inspect,
        },
        cycleWith(
          { start, camera: 'camera', inspect: 'inspect', ...cycle },
          start === 'camera' ? [] : ['grab'],
        ),
        ...SINKS,
      ];
      flow = await deploy(nodes);
      await signals({ ready: true });
    }

    /** A trigger that comes during the readout before it is ignored, and so is sent again. */
    async function expose() {
      const { triggers } = await simulator.statistics();
      await until(async () => {
        await simulator.pulseInput('optIn2', '100us');
        return (await simulator.statistics()).triggers > triggers;
      });
    }

    it('starts a part by an event that it switches on itself, also after a power cut', async () => {
      await station({ plan: SENSOR, options: { faults: { duplicateEvents: true } } });
      await expose();
      assert.deepEqual(await verdicts(1), [[1, true]]);
      for (const part of [2, 3]) {
        await simulator.setFaults({ loseFrames: 1 });
        await expose();
        await signals({ busy: true, partId: part });
        if (part === 3) break;
        await simulator.setPower(false);
        assert.deepEqual(await verdicts(1), [[2, 'camera']]);
        await signals({ ready: false, fault: true });
        await simulator.setPower(true);
        await signals({ ready: true, fault: false });
      }
      await expose();
      assert.deepEqual(await verdicts(2), [
        [3, 'lost'],
        [4, true],
      ]);
    });

    it('fails each frame of a gap where the camera has no events, and the frames that no node takes', async () => {
      await station({ plan: SENSOR, options: { faults: { noEvents: true, loseFrames: 1 } } });
      for (let part = 0; part < 2; part++) await expose();
      assert.deepEqual(await verdicts(2), [
        [1, 'lost'],
        [2, true],
      ]);
      await simulator.setFaults({ loseFrames: 2 });
      for (let part = 0; part < 3; part++) await expose();
      assert.deepEqual(await verdicts(3), [
        [3, 'lost'],
        [4, 'lost'],
        [5, true],
      ]);
      await flow.send('grab', { action: 'stop' });
      await expose();
      assert.deepEqual(await verdicts(1), [[6, 'lost']]);
    });

    it('misses no part during a deploy that outlasts the time for which a camera is kept open', async () => {
      await station({ plan: SENSOR });
      let finishClosing;
      flow.node('signals').on('close', (done) => (finishClosing = done));
      const camera = flow.camera('camera');
      const deployed = flow.redeploy();
      await until(() => finishClosing);
      await sleep(REDEPLOY_MS + 500);
      await expose();
      await until(() => camera.statistics().frames > 0);
      const seen = [];
      flow.listen('verdicts', (msg) => seen.push([...briefly(msg), flow.camera('camera').status.state]));
      finishClosing();
      await deployed;
      await signals({ ready: true, busy: false, partId: 1 });
      await expose();
      await until(() => seen.length === 2);
      assert.deepEqual(seen, [
        [1, 'redeploy', 'connected'],
        [2, true, 'connected'],
      ]);
    });

    it('takes only the streamed frames of a free-running camera for parts', async () => {
      await station({ grab: { maxRate: 20 } });
      assert.deepEqual(await verdicts(3), [
        [1, true],
        [2, true],
        [3, true],
      ]);
    });

    it('takes no frame for a part that only auto exposure or the editor looks at', async () => {
      await station({ grab: { autostart: false } });
      const camera = flow.camera('camera');
      await camera.autoExpose({});
      const { frames } = await simulator.statistics();
      startViewing(camera, true);
      await until(async () => (await simulator.statistics()).frames > frames + 5);
      stopViewing(camera);
      await flow.send('grab', { action: 'start' });
      assert.deepEqual(await verdicts(1), [[1, true]]);
    });

    it('gives no verdict for a result whose msg.frame is lost or not from its camera', async () => {
      await station({ plan: SENSOR });
      const frame = { id: 1, ticks: '5', time: Date.now() };
      await send({ inspection: GOOD });
      await send({ inspection: GOOD, frame });
      assert.deepEqual(flow.messages('verdicts'), []);
      await until(() => flow.messages('signals').at(-1).counters.discarded === 2);
      // A camera that runs free does not report the frames of snaps.
      await send({ inspection: GOOD, frame: { ...frame, snap: true } });
      assert.deepEqual(await verdicts(1), [[1, true]]);
    });

    it("ends a snap at its part's deadline, so that it cannot take the next part's frame", async () => {
      const grab = { mode: 'snap', timeout: NEVER };
      await station({ plan: SENSOR, start: 'message', grab, cycle: { deadline: 50 } });
      await send();
      assert.equal((await flow.error('grab')).code, 'GIGE_TIMEOUT');
      assert.deepEqual(await verdicts(1), [[1, 'late']]);
    });

    it('starts a part by its result where no camera is chosen', async () => {
      flow = await deploy([cycleWith({ deadline: 60_000 }), ...SINKS]);
      const frame = { id: 1, ticks: '5', time: Date.now(), skipped: 0 };
      for (const changes of [{}, {}, { ticks: '9', skipped: 1 }, { time: frame.time - 61_000 }])
        await send({ frame: { ...frame, ...changes }, inspection: GOOD });
      assert.deepEqual(await verdicts(4), [
        [1, true],
        [2, 'lost'],
        [3, true],
        [4, 'late'],
      ]);
      await assert.rejects(send({ frame }), { code: 'GIGE_BAD_VALUE' });
    });

    it('gives one verdict for a picture file that cannot be judged, though a Catch node reports it too', async () => {
      flow = await deploy([
        { id: 'inspect', type: 'gige-inspect', regions: [{ min: 0 }], wires: [['cycle'], ['cycle']] },
        cycleWith(),
        ...SINKS,
      ]);
      const { caught } = await flow
        .send('inspect', { payload: Buffer.from('no picture') })
        .catch((error) => error);
      assert.deepEqual(await verdicts(1), [[1, 'error']]);
      await send(caught);
      await send({ inspection: GOOD });
      assert.deepEqual(await verdicts(1), [[2, true]]);
    });

    describe('at a changeover', () => {
      const change = (payload) => send({ action: 'changeover', payload });
      const judge = async () => (await send(), flow.next('verdicts'));
      const shape = async () =>
        Object.values(await flow.camera('camera').read(['Width', 'Height', 'OffsetY']));
      const snapping = { plan: SOFTWARE, start: 'message', grab: { mode: 'snap' }, inspect: { job: 'cap' } };
      beforeEach(async () => {
        helper.settings({ userDir: inFolder() });
        const regions = [{ min: 0 }];
        await putJob(inFolder('jobs/cap'), { regions, settings: { Width: 32 } });
        await putJob(inFolder('jobs/7'), { regions, settings: { Height: 8, OffsetY: 486 } });
        await putJob(inFolder('jobs/wide'), { regions, settings: { Width: 9000 } });
        await putJob(inFolder('jobs/damaged'), '{"version": 1, "regi');
      });

      it('switches job and settings, undoes the former settings, and keeps both through outages', async () => {
        await station(snapping);
        assert.deepEqual([(await judge()).verdict.job, await shape()], ['cap', [32, 16, 0]]);
        await Promise.all([change('cap'), send()]);
        assert.equal((await flow.next('verdicts')).verdict.pass, true);
        await Promise.all([change('damaged'), change(7)]);
        const isOn7 = async () => {
          await signals({ ready: true });
          const { verdict, frame } = await judge();
          assert.deepEqual([verdict.pass, verdict.job, frame.width, frame.offsetY], [true, '7', 64, 486]);
        };
        await isOn7();
        const before = flow.messages('signals').length;
        await change([7]);
        assert.ok(
          flow
            .messages('signals')
            .slice(before)
            .every(({ payload }) => payload.ready),
        );

        await flow.redeploy();
        await flow.send('cycle', { action: 'reset' });
        await until(() =>
          flow
            .messages('signals')
            .slice(before)
            .some(({ payload }) => !payload.ready),
        );
        await isOn7();
        await change('cap');
        assert.deepEqual(await shape(), [32, 16, 0]);

        await simulator.setPower(false);
        await signals({ fault: true });
        assert.equal((await judge()).verdict.reason, 'camera');
        await assert.rejects(change(7));
        await simulator.setPower(true);
        await isOn7();
      });

      it('is a fault until a good one, if the job is unknown or damaged or its settings are refused', async () => {
        await station(snapping);
        for (const [name, text] of [
          ['lid', /lid/],
          ['../cap', /name/],
          [{}, /name/],
          ['damaged', /job\.json/],
          ['wide', /Width/],
        ]) {
          await assert.rejects(change(name), text);
          assert.match((await signals({ ready: false, fault: true })).fault, text);
          assert.equal((await judge()).verdict.reason, 'job');
        }
        await flow.redeploy();
        await until(() => /Width/.test(flow.messages('signals').at(-1).fault));
        await change('cap');
        await signals({ ready: true, fault: false });
        assert.equal((await judge()).verdict.pass, true);
      });

      it('lets the part under way finish, and fails those that start meanwhile or have the old job', async () => {
        await putJob(inFolder('jobs/lid'), { regions: [{ min: 0 }] });
        await putJob(inFolder('jobs/tin'), { regions: [{ min: 0 }] });
        const inspect = { id: 'inspect', type: 'gige-inspect', wires: [['cycle'], ['cycle']] };
        flow = await deploy([
          inspect,
          cycleWith({ start: 'message', inspect: 'inspect', job: 'lid' }),
          ...SINKS,
        ]);
        await signals({ ready: true });
        const { pixels: payload, ...frame } = flat(9);
        const cycle = await begin();
        const changed = change('tin');
        await send();
        await signals({ ready: false, fault: false });
        await flow.send('inspect', { cycle, payload, frame });
        await changed;
        await send({ cycle: await begin(), inspection: { pass: true, job: 'lid' } });
        await flow.send('inspect', { cycle: await begin(), payload, frame });
        await send({ cycle: await begin(), inspection: { pass: false } });
        assert.deepEqual(await verdicts(5), [
          [1, true],
          [2, 'changeover'],
          [3, 'job'],
          [4, true],
          [5, 'inspection'],
        ]);
        await assert.rejects(change('cap'), /no camera is chosen/);
      });

      it('is a fault without an inspect node, which a deploy clears', async () => {
        flow = await deploy([cycleWith({ start: 'message' }), ...SINKS]);
        await assert.rejects(change('cap'), /no inspect node/);
        await signals({ ready: false, fault: true });
        await flow.redeploy();
        await signals({ ready: true, fault: false });
      });

      it('forgets the product and its hidden first job once no inspect node is chosen', async () => {
        await putJob(inFolder('jobs/lid'), { regions: [{ min: 0 }] });
        const nodes = (inspect) => [
          { id: 'inspect', type: 'gige-inspect' },
          cycleWith({ start: 'message', inspect, job: 'damaged' }),
          ...SINKS,
        ];
        flow = await deploy(nodes('inspect'));
        await change('lid');
        await flow.redeploy(nodes(''));
        await send({ cycle: await begin(), inspection: GOOD });
        assert.deepEqual(await verdicts(1), [[1, true]]);
      });

      it('passes no part on another job than the product that came with its trigger', async () => {
        for (const name of ['1', '2']) await putJob(inFolder(`jobs/${name}`), { regions: [{ min: 0 }] });
        const inspect = { id: 'inspect', type: 'gige-inspect', job: '1' };
        flow = await deploy([inspect, cycleWith({ start: 'trigger', inspect: 'inspect' }), ...SINKS]);
        const poll = (trigger, product) => send({ payload: { trigger, product } });
        const jobAfter = async (product) => (await poll(0, product), (await signals({ ready: true })).job);
        await signals({ ready: true });
        for (const unset of [0, '0', [0], '', '\0\0', null]) {
          await poll(0, unset);
          assert.equal(flow.messages('signals').at(-1).job, '1');
        }
        await jobAfter(1);
        await change(2);
        assert.equal(await jobAfter(1), '1');
        for (const unreadable of [Buffer.from('2'), [50, 0], { value: 2 }]) {
          await poll(1, unreadable);
          await signals({ ready: false, done: true, pass: false, fault: true });
          assert.equal(await jobAfter(1), '1');
        }
      });

      it('takes the product with the trigger, before that can start a part', async () => {
        await putJob(inFolder('jobs/1'), { regions: [{ min: 0 }] });
        const inspect = { id: 'inspect', type: 'gige-inspect', regions: [{}] };
        flow = await deploy([inspect, cycleWith({ start: 'trigger', inspect: 'inspect' }), ...SINKS]);
        const poll = (trigger, product) => send({ payload: { trigger, partId: 5, product } });
        await poll(0, 0);
        await signals({ ready: true });
        await poll(1, 1);
        assert.deepEqual(await verdicts(1), [[5, 'changeover']]);
        assert.equal((await signals({ ready: true })).job, '1');
        for (let polls = 0; polls < 3; polls++) {
          await poll(0, 2);
          await flow.error('cycle');
          await signals({ ready: false, fault: true });
        }
        assert.equal(flow.errors('cycle').length, 1);
      });

      it('passes no frame that has waited in the camera since before the new settings', async () => {
        // At the full rate a slow machine falls behind for good, and every part overflows.
        const grab = { maxRate: 5 };
        await station({ grab, inspect: { job: 'cap' }, options: { faults: { frameDelay: 600 } } });
        await putJob(inFolder('jobs/dim'), {
          regions: [{ min: 0 }],
          settings: { Width: 32, ExposureTime: 500 },
        });
        await change('dim');
        const passed = () =>
          flow.messages('verdicts').find(({ verdict }) => verdict.pass && verdict.job === 'dim');
        const { frame } = await until(passed);
        const { exposureNs } = await until(() => simulator.frames.find(({ ticks }) => ticks === frame.ticks));
        assert.ok(exposureNs < 600_000, `it was exposed for ${exposureNs} ns`);
      });
    });
  });
});
