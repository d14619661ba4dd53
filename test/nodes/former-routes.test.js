'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { connect } = require('../../dist/lib/camera');
const { deploy, undeploy } = require('../support/flow');
const { onTab, startNodeRed } = require('../support/node-red');
const { pulsesOf } = require('../support/signals');
const { traceEdges, untilStatistics, useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

const REJECT = {
  pulses: { pulse0: { delay: '2ms', width: '3ms' } },
  routes: { pulse0: 'soft3', optOut1: 'pulse0' },
};
const DELAYED = { mode: 'edge', source: 'optIn1', delay: '250ms' };

const node = (id, type, properties) => ({ id, type: `gige-${type}`, camera: 'camera', ...properties });
const gpio = (plan, properties) => node('gpio', 'gpio', { plan, ...properties });
const trigger = (plan, properties) => node('trigger', 'trigger', { plan, ...properties });

/** The routes of a GPIO report that lead anywhere. */
const connected = ({ routes }) =>
  Object.fromEntries(Object.entries(routes).filter(([, source]) => !/off$/i.test(source)));

describe('trigger and GPIO nodes over several deploys', () => {
  afterEach(undeploy);
  const startSimulator = useSimulators();
  const start = (options) => startSimulator({ conveyor: { barrier: false }, ...options });

  /** A flow of `nodes` beside a GPIO node that only reads. */
  async function run(nodes, { settings, ...options } = {}) {
    const simulator = await start(options);
    const whole = (some) => [
      { id: 'camera', type: 'gige-camera', address: simulator.address, settings },
      node('reader', 'gpio', { action: 'read' }),
      ...some,
    ];
    // The helper knows only the node types of the first deploy.
    const flow = await deploy(whole([node('idle', 'trigger'), ...nodes]));
    const report = async () => (await flow.send('reader')).payload;
    await report();
    return {
      simulator,
      flow,
      report,
      routes: async () => connected(await report()),
      source: async () => (await flow.camera('camera').triggering()).source,
      redeploy: (changed, type) => flow.redeploy(whole(changed), type).then(report),
      async reconnect(cut = () => simulator.powerCycle()) {
        const camera = flow.camera('camera');
        const { reconnects } = camera.statistics();
        await cut();
        await camera.resetTimestamp().catch(() => undefined);
        await until(() => camera.statistics().reconnects > reconnects && camera.status.state === 'connected');
      },
    };
  }

  for (const type of ['nodes', 'full']) {
    for (const generation of ['older', 'standard']) {
      it(`leave no route of an edited, disabled or deleted node: ${generation} camera, deploy of ${type}`, async () => {
        const other = node('other', 'gpio', { plan: { routes: { optOut2: 'een' } } });
        const rig = await run([gpio({ routes: { optOut1: 'soft1' } })], { generation });
        const sources = async () => Object.values(await rig.routes()).join();
        assert.match(await sources(), /^(soft1|UserOutput\d)$/);
        // A message puts the plan in the journal, from where a reconnect must not bring it back.
        await rig.flow.send('gpio', { action: 'configure' });

        await rig.redeploy([gpio({ routes: { optOut2: 'een' } })], type);
        assert.match(await sources(), /^(een|ExposureActive)$/);
        await rig.reconnect();
        assert.match(await sources(), /^(een|ExposureActive)$/);

        await rig.redeploy([gpio({ routes: { optOut2: 'een' } }), other], type);
        await rig.redeploy([other], type);
        assert.match(await sources(), /^(een|ExposureActive)$/, 'the other node still wants that route');
        await rig.redeploy([{ ...other, d: true }], type);
        assert.equal(await sources(), '');
      });
    }

    it(`move no output at an unchanged deploy of ${type}, nor when a node is renamed`, async () => {
      const nodes = (name) => [
        // The trigger's long delay moves the clock that this plan names.
        gpio(
          {
            clock: { source: '25MHz', divide: 1 },
            pulses: { pulse0: { length: 1e6, start: 0, end: 5e5, repeat: 1, clear: 'rising' } },
            routes: { pulse0: 'optIn2', optOut1: '!pulse0', trigger0: 'off' },
          },
          { name },
        ),
        trigger(DELAYED, { name }),
        node('lamp', 'gpio', { name, action: 'set', line: 'optOut2' }),
      ];
      const rig = await run(nodes('before'));
      await rig.flow.send('lamp', { payload: true });
      const [before, { featureWrites }] = [await rig.routes(), await rig.simulator.statistics()];
      await rig.redeploy(nodes('before'), type);
      await rig.redeploy(nodes('after'), type);
      const after = await rig.simulator.statistics();
      assert.deepEqual(
        [await rig.routes(), after.featureWrites, after.outputs, rig.flow.errors('gpio')],
        [before, featureWrites, { optOut1: true, optOut2: true }, []],
      );
    });
  }

  it('fire one output after a pulsed line was replaced by a reject pulse, in the same node or another', async () => {
    const pulsing = { action: 'pulse', line: 'optOut2', width: '1ms' };
    for (const kept of [[], [node('first', 'gpio', pulsing)]]) {
      const rig = await run([node('first', 'gpio', pulsing)]);
      await rig.flow.send('first');
      await rig.redeploy([...kept, gpio(REJECT, { action: 'pulse', line: 'optOut1' })], 'nodes');
      await untilStatistics(rig.simulator, ({ outputs }) => !outputs.optOut2);
      const edges = await traceEdges(rig.simulator, ['optOut1', 'optOut2']);
      await rig.flow.send('gpio');
      await until(async () => pulsesOf(await edges(), 'optOut1').length === 1);
      assert.deepEqual(pulsesOf(await edges(), 'optOut2'), []);
      assert.equal((await rig.routes()).optOut2, kept.length > 0 ? 'soft2' : undefined);
    }
  });

  it('disconnect a pulsed line of a standard camera when a plan takes its user output', async () => {
    const first = node('first', 'gpio', { action: 'pulse', line: 'Line4', width: '1ms' });
    const rig = await run([first], { generation: 'standard' });
    await rig.flow.send('first');
    const { Line4: userOutput } = await rig.routes();
    await rig.redeploy([first, gpio({ routes: { Line3: userOutput } })], 'nodes');
    assert.deepEqual(await rig.routes(), { Line3: userOutput });
    await rig.flow.send('first');
    assert.equal(new Set(Object.values(await rig.routes())).size, 2);
  });

  it('take nothing over from the former generator, and keep an active-low output at rest', async () => {
    const routes = { pulse0: 'soft3', optOut1: '!pulse0' };
    const rig = await run([gpio({ ...REJECT, routes })]);
    const edges = await traceEdges(rig.simulator, ['optOut1']);
    const { timing } = await rig.redeploy([gpio({ pulses: { pulse0: { width: '3ms' } }, routes })], 'nodes');
    assert.equal(timing.pulse0.delayUs, 0);
    const report = await rig.redeploy([], 'nodes');
    assert.deepEqual([connected(report), Object.keys(report.timing), await edges()], [{}, ['tickUs'], []]);
  });

  it('remove the former routes of a plan that was edited while the camera was away', async () => {
    const rig = await run([gpio(REJECT)]);
    await rig.flow.send('gpio', { action: 'pulse', payload: 'optOut1' });
    await rig.reconnect(async () => {
      await rig.simulator.setFaults({ unplugged: true });
      await until(() => rig.flow.camera('camera').status.state === 'offline');
      await rig.redeploy([gpio({ routes: { optOut2: 'een' } })], 'nodes').catch(() => undefined);
      await rig.simulator.clearFaults();
    });
    assert.deepEqual(await rig.routes(), { optOut2: 'een' });
  });

  for (const generation of ['older', 'newer', 'standard']) {
    it(`let the ${generation} camera run freely when its trigger node goes, but not when its plan is faulty`, async () => {
      const plan = generation === 'standard' ? { source: 'optIn1' } : DELAYED;
      const rig = await run([trigger(plan)], { generation });
      await rig.redeploy([trigger({ mode: 'egde' })], 'nodes');
      assert.deepEqual([await rig.source(), await rig.routes()], ['hardware', {}]);
      await rig.redeploy([], 'nodes');
      assert.deepEqual([await rig.source(), await rig.routes()], ['free', {}]);
    });
  }

  for (const generation of ['older', 'standard']) {
    it(`remove the route that a message made for a node's former line: ${generation} camera`, async () => {
      const pulsing = (line) => gpio(undefined, { action: 'pulse', line, width: '1ms' });
      const rig = await run([pulsing('optOut1')], { generation });
      await rig.flow.send('gpio');
      assert.equal(Object.keys(await rig.routes()).length, 1);
      await rig.redeploy([pulsing('optOut2')], 'nodes');
      assert.deepEqual(await rig.routes(), {});
      await rig.reconnect();
      assert.deepEqual(await rig.routes(), {});
    });

    it(`do not bring a deleted trigger back at a reconnect: ${generation} camera`, async () => {
      const rig = await run([trigger()], { generation });
      await rig.flow.send('trigger', { action: 'configure', payload: { source: 'optIn1' } });
      await rig.redeploy([], 'full');
      await rig.reconnect();
      assert.deepEqual([await rig.source(), await rig.routes()], ['free', {}]);
    });
  }

  for (const generation of ['older', 'standard']) {
    it(`do not switch on the output of a node that was deleted while the ${generation} camera was off`, async () => {
      const rig = await run([gpio(undefined, { action: 'set', line: 'optOut1' })], { generation });
      await rig.flow.send('gpio', { payload: true });
      let edges;
      await rig.reconnect(async () => {
        await rig.simulator.setPower(false);
        await until(() => rig.flow.camera('camera').status.state === 'offline');
        await rig.redeploy([], 'nodes').catch(() => undefined);
        edges = await traceEdges(rig.simulator, ['optOut1']);
        await rig.simulator.setPower(true);
      });
      assert.deepEqual([await rig.routes(), await edges()], [{}, []]);
    });

    it(`keep the routes that another node has also set by a message: ${generation} camera`, async () => {
      const pair = (suffix) => [
        node(`lamp${suffix}`, 'gpio', { action: 'set', line: 'optOut1' }),
        node(`wiring${suffix}`, 'gpio'),
      ];
      const rig = await run([...pair(1), ...pair(2)], { generation });
      for (const suffix of [1, 2]) {
        await rig.flow.send(`lamp${suffix}`, { payload: suffix === 2 });
        await rig.flow.send(`wiring${suffix}`, { payload: { routes: { optOut2: 'een' } } });
      }
      const before = await rig.routes();
      await rig.redeploy(pair(2), 'nodes');
      assert.deepEqual([await rig.routes(), Object.keys(before).length], [before, 2]);
      await rig.redeploy([], 'nodes');
      assert.deepEqual(await rig.routes(), {});
    });

    it(`let a plan for a free-running ${generation} camera give way to a trigger plan`, async () => {
      const nodes = [
        node('free', 'trigger', { plan: { mode: 'continuous' } }),
        trigger({ source: 'software' }),
      ];
      for (const order of [nodes, nodes.toReversed()]) {
        const rig = await run(order, { generation });
        assert.deepEqual(
          [await rig.source(), rig.flow.errors('free'), rig.flow.errors('trigger')],
          ['software', [], []],
        );
        await rig.redeploy([nodes[0]], 'nodes');
        assert.equal(await rig.source(), 'free');
      }
    });
  }

  it('let a message switch between plans where two nodes store the same one', async () => {
    const plan = { source: 'software' };
    const rig = await run([trigger(plan), node('twin', 'trigger', { plan })]);
    for (const [payload, source] of [
      [{ mode: 'continuous' }, 'free'],
      [plan, 'software'],
    ]) {
      await rig.flow.send('trigger', { action: 'configure', payload });
      assert.equal(await rig.source(), source);
    }
  });

  it('accept plans that say the same in other words, in either order', async () => {
    const pulse = (pulse0, routes) => ({ pulses: { pulse0 }, routes });
    for (const [generation, ...plans] of [
      [
        'older',
        pulse({ width: '3ms' }, { pulse0: 'soft3' }),
        pulse({ delay: 0, width: 3000, repeat: 1 }, { pulse0: 'soft3' }),
      ],
      ['standard', { routes: { optOut1: 'een' } }, { routes: { optOut1: 'ExposureActive' } }],
    ]) {
      for (const [first, second] of [plans, plans.toReversed()]) {
        const rig = await run([gpio(first), node('other', 'gpio', { plan: second })], { generation });
        assert.equal(Object.keys(await rig.routes()).length, 1);
        assert.deepEqual([rig.flow.errors('gpio'), rig.flow.errors('other')], [[], []]);
      }
    }
  });

  it('remove their routes from a camera whose address was replaced while they were written', async () => {
    const [former, next] = [await start(), await start()];
    const flowOn = ({ address }, plan) => [
      { id: 'camera', type: 'gige-camera', address },
      gpio(plan),
      { id: 'kept', type: 'gige-camera', address: former.address },
      node('reader', 'gpio', { camera: 'kept', action: 'read' }),
    ];
    const flow = await deploy(flowOn(former));
    await flow.send('reader');
    await former.setFaults({ ackDelay: 150 });
    await flow.redeploy(flowOn(former, { routes: { optOut1: 'een' } }));
    await until(async () => (await former.readRegister(0xb070)) === 3);
    await flow.redeploy(flowOn(next, { routes: { optOut1: 'een' } }));
    await former.clearFaults();
    await until(async () => (await next.readRegister(0xb070)) === 3);
    await until(async () => (await former.readRegister(0xb070)) === 0x7f);
  });

  for (const [fate, successors] of [
    ['deleted', []],
    ['edited', [gpio(undefined, { line: 'optIn1' })]],
  ]) {
    it(`remove the routes of messages that were still queued when their node was ${fate}`, async () => {
      const rig = await run([gpio()]);
      const camera = rig.flow.camera('camera');
      await rig.simulator.setFaults({ ackDelay: 150 });
      const former = rig.flow.node('gpio');
      former.receive({ action: 'configure', payload: { routes: { optOut1: 'een' } } });
      former.receive({ action: 'configure', payload: { routes: { timestampReset: 'optIn2' } } });
      former.receive({ action: 'set', payload: { optOut2: true } });
      await until(async () => (await rig.simulator.readRegister(0xb070)) === 3);
      const deployed = rig.redeploy(successors, 'nodes');
      await until(() => rig.flow.node('gpio') !== former);
      await rig.simulator.clearFaults();
      await deployed;
      assert.deepEqual(await rig.routes(), {});
      await camera.configureGpio({ routes: { optOut1: 'optIn1', timestampReset: 'optIn1' } });
    });
  }

  it('write nothing to a camera that kept its power while it was away', async () => {
    const rig = await run([gpio(REJECT), trigger({ mode: 'delayed-readout', delay: '7ms' })]);
    const [before, { featureWrites }] = [await rig.routes(), await rig.simulator.statistics()];
    await rig.reconnect(async () => {
      await rig.simulator.setFaults({ unplugged: true });
      await until(() => rig.flow.camera('camera').status.state === 'offline');
      await rig.simulator.clearFaults();
    });
    const { featureWrites: after } = await rig.simulator.statistics();
    assert.deepEqual(await rig.routes(), before);
    // Each connection stops the acquisition first.
    assert.ok(after - featureWrites <= 1, `${after - featureWrites} writes`);
  });

  it('remove a former route once a busy camera takes writes again', async () => {
    const rig = await run([gpio({ routes: { optOut1: 'een' } })]);
    await rig.simulator.setFaults({ busy: true });
    await rig.redeploy([], 'nodes');
    assert.deepEqual(await rig.routes(), { optOut1: 'een' });
    await rig.simulator.clearFaults();
    await until(async () => (await rig.simulator.readRegister(0xb070)) === 0x7f);
  });

  it('give the trigger back to the settings of the camera node', async () => {
    const settings = { 'TriggerSource[FrameStart]': 'Line1', 'TriggerMode[FrameStart]': 'On' };
    const rig = await run([trigger({ source: 'software' })], { generation: 'standard', settings });
    await rig.redeploy([], 'nodes');
    assert.deepEqual(await rig.flow.camera('camera').read(Object.keys(settings)), settings);
  });

  it('remove the routes of the last node before the camera is released', async () => {
    const simulator = await start();
    const camera = { id: 'camera', type: 'gige-camera', address: simulator.address };
    const flow = await deploy([camera, gpio({ routes: { optOut1: 'een' } })]);
    await until(async () => (await simulator.readRegister(0xb070)) === 3);
    await flow.redeploy([camera]);
    await until(async () => (await simulator.readRegister(0xb070)) === 0x7f);
  });

  it('remove at a restart of Node-RED what the flows no longer have, unless someone else has changed it', async () => {
    const simulator = await start();
    const camera = { id: 'camera', type: 'gige-camera', address: simulator.address };
    const kept = node('kept', 'gpio', { plan: { routes: { optOut1: '!optIn1' } } });
    const selectors = () => Promise.all([0xb070, 0xb074, 0xb0a0].map((at) => simulator.readRegister(at)));
    const first = await startNodeRed({
      flows: onTab([camera, kept, gpio({ routes: { optOut2: 'een', timestampReset: 'optIn2' } })]),
    });
    const file = '.config.runtime.json';
    let saved;
    try {
      const read = () => fs.readFileSync(path.join(first.userDir, file), 'utf8');
      saved = await until(
        () => fs.existsSync(path.join(first.userDir, file)) && /optOut2/.test(read()) && read(),
      );
    } finally {
      await first.stop();
    }
    assert.deepEqual(await selectors(), [0x84, 3, 5], 'a stop leaves the camera wired');

    const tool = await until(() => connect(simulator.address).catch(() => undefined));
    await tool.configureGpio({ routes: { timestampReset: 'optIn1' } });
    await tool.close();
    const edges = await traceEdges(simulator, ['optOut1']);
    const second = await startNodeRed({ flows: onTab([camera, kept]), files: { [file]: saved } });
    try {
      await until(async () => (await selectors())[1] === 0x7f);
      assert.deepEqual([await selectors(), await edges()], [[0x84, 0x7f, 4], []]);
    } finally {
      await second.stop();
    }
  });

  describe('in conflict', () => {
    const STROBE = { routes: { optOut2: 'een' } };
    const CASES = {
      'a route to trigger0': {
        nodes: [gpio({ routes: { ...STROBE.routes, trigger0: 'optIn2' } }), trigger({ source: 'optIn1' })],
        advice: /Remove the route to trigger0 from the GPIO plan, and choose the source in the trigger plan/,
        followed: [gpio(STROBE), trigger({ source: 'optIn2' })],
        routes: { trigger0: 'optIn2', optOut2: 'een' },
      },
      'a generator': {
        nodes: [gpio(REJECT), trigger({ ...DELAYED, generator: 'pulse0' })],
        advice: /Use another pulse generator in one of the two plans/,
        followed: [gpio(REJECT), trigger({ ...DELAYED, generator: 'pulse1' })],
        routes: { ...REJECT.routes, trigger0: 'pulse1', pulse1: 'optIn1' },
      },
      'the trigger mode': {
        nodes: [node('free', 'trigger', { plan: { mode: 'pulse-width' } }), trigger({ source: 'optIn1' })],
        advice: /Keep the trigger plan in one of the two nodes/,
        followed: [node('free', 'trigger'), trigger({ source: 'optIn1' })],
        routes: { trigger0: 'optIn1' },
      },
      'one line under two names': {
        generation: 'standard',
        nodes: [gpio(STROBE), node('lamp', 'gpio', { plan: { routes: { Line4: 'soft0' } } })],
        advice: /Remove Line4 from one of the two plans/,
        followed: [gpio(STROBE), node('lamp', 'gpio')],
        routes: { Line4: 'ExposureActive' },
      },
    };
    for (const [name, { generation, nodes, advice, followed, routes }] of Object.entries(CASES)) {
      it(`over ${name}, get one error in any order, and run once its advice is followed`, async () => {
        const messages = new Set();
        for (const first of [nodes, [nodes[0]], [nodes[1]]]) {
          const rig = await run(first, { generation });
          if (first.length === 1) await rig.redeploy(nodes, 'nodes');
          for (const { id } of nodes) {
            const { code, message } = await rig.flow.error(id);
            assert.equal(code, 'GIGE_CONFLICT');
            messages.add(message.replace(rig.simulator.address, ''));
            await assert.rejects(rig.flow.send(id, { action: 'configure' }), { code });
          }
          assert.deepEqual(await rig.routes(), {});
          await rig.redeploy(followed, 'nodes');
          assert.deepEqual(await rig.routes(), routes);
          for (const { id } of nodes) await rig.flow.status(id, /connected/);
        }
        assert.equal(messages.size, 1);
        const [message] = messages;
        assert.match(message, advice);
        for (const { type, id } of nodes) assert.ok(message.includes(`${type} ${id} `), message);
      });
    }

    it('only seemingly, when a later GPIO plan names the soft trigger that a trigger had picked', async () => {
      const rig = await run([trigger({ source: 'software' })]);
      await rig.redeploy([trigger({ source: 'software' }), gpio({ routes: { optOut1: 'soft0' } })], 'nodes');
      assert.deepEqual(await rig.routes(), { trigger0: 'soft1', optOut1: 'soft0' });
    });

    it('only seemingly, when a later GPIO plan names the generator that a trigger had picked', async () => {
      const rig = await run([trigger(DELAYED)]);
      const plan = { pulses: { pulse3: { width: '1ms' } }, routes: { pulse3: 'een', optOut2: 'pulse3' } };
      await rig.redeploy([trigger(DELAYED), gpio(plan)], 'nodes');
      const report = await rig.report();
      assert.deepEqual(connected(report), { ...plan.routes, trigger0: 'pulse2', pulse2: 'optIn1' });
      assert.deepEqual([report.timing.pulse3.delayUs, report.timing.pulse2.delayUs], [0, 250_000]);
    });
  });
});
