'use strict';
const assert = require('node:assert/strict');
const { deploy, undeploy } = require('../support/flow');
const { EXAMPLE_651, REGISTERS_651, assertRegisters, pulsesOf } = require('../support/signals');
const { traceEdges, untilStatistics, useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

const TIMESTAMP = 1_734_567_890_123;
const QUIET = { conveyor: { barrier: false } };

describe('gige-trigger and gige-gpio', () => {
  afterEach(undeploy);
  const start = useSimulators();
  const cameraNode = (id, { address }) => ({ id, type: 'gige-camera', address });
  const node = (id, type, properties) => ({
    id,
    type: `gige-${type}`,
    camera: 'camera',
    wires: [[`${id}-out`]],
    ...properties,
  });
  const withSinks = (nodes) => [
    ...nodes,
    ...nodes.filter(({ wires }) => wires).map(({ id }) => ({ id: `${id}-out`, type: 'sink' })),
  ];

  it('change nothing until a message comes, and then take objects and JSON text', async () => {
    const simulator = await start(QUIET);
    const flow = await deploy(
      withSinks([
        cameraNode('camera', simulator),
        node('gpio', 'gpio'),
        node('trigger', 'trigger'),
        node('grab', 'grab', { mode: 'snap' }),
      ]),
    );
    await flow.camera('camera').ready();
    const { featureWrites } = await simulator.statistics();
    assert.equal((await flow.send('gpio', { payload: TIMESTAMP })).payload.routes.trigger0, 'off');
    assert.equal((await simulator.statistics()).featureWrites, featureWrites);
    await assertRegisters(simulator, { 0xa040: 0 });

    const { payload, partId } = await flow.send('gpio', {
      action: 'configure',
      payload: JSON.stringify(EXAMPLE_651),
      partId: 7,
    });
    assert.deepEqual(
      [payload.pulses.pulse0, payload.timing.pulse0.widthUs, partId],
      [EXAMPLE_651.pulses.pulse0, 10, 7],
    );
    await flow.send('trigger', { action: 'configure', payload: { mode: 'pulse-width' } });
    await assertRegisters(simulator, { 0xa040: 2, ...REGISTERS_651 });

    await assert.rejects(flow.send('trigger', { action: 'configure', payload: TIMESTAMP }), {
      code: 'GIGE_BAD_PLAN',
    });
    await assert.rejects(flow.send('gpio', { action: 'toggle' }), { code: 'GIGE_BAD_ACTION' });
    await assert.rejects(flow.send('trigger', { action: 'configure', payload: { source: 'soft0' } }), {
      code: 'GIGE_CONFLICT',
      message: /gige-gpio gpio and gige-trigger trigger both set trigger0/,
    });
  });

  it('apply their plans from deploy, and leave the camera alone on a redeploy', async () => {
    const simulator = await start(QUIET);
    const flow = await deploy(
      withSinks([
        cameraNode('camera', simulator),
        node('grab', 'grab'),
        node('trigger', 'trigger', { plan: '{"mode": "edge", "source": "soft0", "exposure": "2ms"}' }),
        node('reject', 'gpio', {
          action: 'pulse',
          line: 'optOut2',
          plan: { pulses: { pulse1: { width: '3ms' } }, routes: { pulse1: 'soft3', optOut2: 'pulse1' } },
        }),
        node('lamp', 'gpio', { action: 'set', line: 'optOut1' }),
        node('any', 'gpio'),
      ]),
    );
    await untilStatistics(simulator, ({ acquiring }) => acquiring);
    const edges = await traceEdges(simulator, ['optOut1', 'optOut2']);
    assert.equal((await flow.send('trigger', { payload: TIMESTAMP })).payload, TIMESTAMP);
    assert.equal((await flow.next('grab-out')).frame.id, 1);

    const { payload, gpio } = await flow.send('reject', { payload: Buffer.alloc(99) });
    assert.deepEqual([payload.length, gpio], [99, { line: 'optOut2', timedBy: 'pulse1', widthUs: 3000 }]);
    await flow.send('lamp', { payload: 'on' });
    await flow.send('any', { payload: { optOut1: false } });
    await flow.send('any', { payload: { line: 'optOut1', width: '2ms' } });
    await until(async () => (await edges()).length === 6);
    assert.deepEqual(
      [pulsesOf(await edges(), 'optOut1').length, pulsesOf(await edges(), 'optOut2')[0].width],
      [2, 3e6],
    );

    const { featureWrites } = await simulator.statistics();
    await flow.redeploy();
    await flow.send('any', { action: 'read' });
    assert.deepEqual(
      [(await simulator.statistics()).featureWrites, simulator.frames.length],
      [featureWrites, 1],
    );
  });

  it('report a stored plan that is refused, and do not act on half of it', async () => {
    const simulator = await start(QUIET);
    const strobe = (id, source) => node(id, 'gpio', { name: id, plan: { routes: { optOut1: source } } });
    const flow = await deploy(
      withSinks([
        cameraNode('camera', simulator),
        strobe('strobe', 'een'),
        strobe('lamp', 'soft1'),
        node('trigger', 'trigger', { plan: '{"mode": "egde"}' }),
      ]),
    );
    assert.match((await flow.error('lamp')).message, /gige-gpio "lamp".* and gige-gpio "strobe".* optOut1/);
    await flow.status('lamp', /conflict/);
    await flow.error('trigger');
    await assert.rejects(flow.send('lamp', { payload: { soft1: true } }), { code: 'GIGE_CONFLICT' });
    await assert.rejects(flow.send('trigger'), /Did you mean edge/);
    await flow.send('trigger', { action: 'configure', payload: { source: 'software' } });
    await flow.send('trigger');
  });

  it('fire several cameras by an action command, and reset their clocks', async () => {
    const simulators = [
      await start({ ...QUIET, generation: 'newer' }),
      await start({ ...QUIET, generation: 'standard' }),
    ];
    const flow = await deploy(
      withSinks([
        cameraNode('camera', simulators[0]),
        cameraNode('other', simulators[1]),
        node('left', 'grab'),
        node('right', 'grab', { camera: 'other' }),
        node('trigger', 'trigger', { camera2: 'other', plan: { source: 'action', action: { groupKey: 5 } } }),
      ]),
    );
    const before = await Promise.all(
      simulators.map((each) => untilStatistics(each, ({ acquiring }) => acquiring)),
    );
    await flow.send('trigger', { action: 'reset-timestamp' });
    await flow.send('trigger', { payload: TIMESTAMP });
    for (const [index, id] of ['left-out', 'right-out'].entries()) {
      const { frame } = await flow.next(id);
      const { actions, ns } = await simulators[index].statistics();
      assert.deepEqual(
        [
          actions,
          Number(frame.ticks) * 1e9 <=
            (ns - before[index].ns) * flow.camera(['camera', 'other'][index]).info.ticksPerSecond,
        ],
        [1, true],
      );
    }
    await assert.rejects(flow.send('trigger', { action: 'action-command', payload: { groupKey: 6 } }), {
      code: 'GIGE_TIMEOUT',
    });
  });
});
