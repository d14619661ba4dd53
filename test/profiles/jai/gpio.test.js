'use strict';
const assert = require('node:assert/strict');
const {
  EXAMPLE_651,
  REGISTERS_651,
  assertRegisters,
  describeEachJai,
  pulsesOf,
  useRig,
} = require('../../support/signals');
const { traceEdges, untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

const TICKS_PER_SECOND = 62_500_000;

describeEachJai('GPIO of a JAI camera', (rig) => {
  const outputs = async () => (await rig.simulator.statistics()).outputs;

  it('does example 6.5.1: one 10 µs pulse, 2.5 µs after an edge', async () => {
    const { camera, simulator } = rig;
    await camera.configureGpio(EXAMPLE_651, 'first');
    await camera.configureTrigger({ mode: 'pulse-width', source: 'pulse0' }, 'second');
    await assertRegisters(simulator, { 0xa040: 2, ...REGISTERS_651 });

    const frames = await rig.stream();
    const edges = await traceEdges(simulator, ['trigger0']);
    let edgeAt;
    await rig.frameAfter(frames, async () => (edgeAt = await simulator.pulseInput('optIn1', '1ms')));
    assert.deepEqual(pulsesOf(await edges(), 'trigger0'), [{ rise: edgeAt + 2500, width: 10_000 }]);
    assert.equal(frames.length, 1);
  });

  it('does example 6.5.2: 46.3 frames a second', async () => {
    const { camera, simulator } = rig;
    await camera.configureTrigger({ mode: 'edge' }, 'second');
    const pulse0 = { length: 1000, start: 100, end: 500, repeat: 0, clear: 'free' };
    await camera.configureGpio(
      { clock: { source: 'pixel', divide: 864 }, pulses: { pulse0 }, routes: { trigger0: 'pulse0' } },
      'first',
    );
    await assertRegisters(simulator, {
      0xa040: 1,
      0xb000: 1,
      0xb004: 863,
      0xb008: 1000,
      0xb00c: 100,
      0xb010: 0,
      0xb014: 500,
      0xb018: 0,
      0xb060: 0x10,
    });

    const frames = await rig.stream();
    await until(() => frames.length >= 6);
    const seconds = Number(BigInt(frames[5].ticks) - BigInt(frames[0].ticks)) / TICKS_PER_SECOND;
    assert.equal(((frames[5].id - frames[0].id) / seconds).toFixed(1), '46.3');
  });

  it('writes nothing for a plan that holds already, for what `read` gave, or for a faulty plan', async () => {
    const { camera } = rig;
    const plan = {
      pulses: { pulse1: { delay: '1.234ms', width: '77us' }, pulse2: { width: '3ms', rate: 7 } },
      routes: { pulse1: 'een', optOut1: '!pulse1' },
      levels: { soft2: true },
    };
    const report = await camera.configureGpio(plan, 'first');
    const writes = await rig.count('featureWrites', async () => {
      assert.deepEqual(await camera.configureGpio(plan, 'first'), report);
      assert.deepEqual(await camera.readGpio(), report);
      assert.deepEqual(await camera.configureGpio(JSON.stringify(report), 'second'), report);
      const faulty = { routes: { optOut2: 'een' }, pulses: { pulse3: { width: '200s' } } };
      await assert.rejects(camera.configureGpio(faulty, 'first'), {
        code: 'GIGE_BAD_PLAN',
        message: /pulse3 lasts 200 s/,
      });
    });
    assert.equal(writes, 0);
  });

  it('keeps the pulse of a running generator when another needs a slower clock', async () => {
    const { camera, simulator } = rig;
    await camera.configureGpio(
      { pulses: { pulse0: { width: '100us', period: '5ms' } }, routes: { optOut1: 'pulse0' } },
      'first',
    );
    const { timing } = await camera.configureGpio(
      { pulses: { pulse1: { width: '1s', period: '2s' } } },
      'second',
    );
    assert.deepEqual([timing.tickUs, timing.pulse0.widthUs, timing.pulse1.periodUs], [2, 100, 2e6]);
    const edges = await traceEdges(simulator, ['optOut1']);
    await rig.idle(16);
    const [first, second] = pulsesOf(await edges(), 'optOut1');
    assert.deepEqual([first.width, second.rise - first.rise], [100_000, 5e6]);
  });

  it('sets opto outputs, through a free soft trigger if need be', async () => {
    const { camera } = rig;
    await camera.configureGpio({ routes: { optOut2: '!soft3' } });
    await camera.setLevels({ optOut1: true, optOut2: false });
    assert.deepEqual(await outputs(), { optOut1: true, optOut2: false });
    await camera.setLevels({ soft2: false, soft3: false });
    assert.deepEqual(await outputs(), { optOut1: false, optOut2: true });
    await camera.configureGpio({ routes: { optOut1: 'een' } });
    await assert.rejects(camera.setLevels({ optOut1: true }), /optOut1 follows een/);
  });

  it('pulses an output, timed by the host or by a generator', async () => {
    const { camera, simulator } = rig;
    await camera.configureGpio({
      pulses: { pulse0: { delay: '1ms', width: '2ms' } },
      routes: { pulse0: 'soft1', optOut2: 'pulse0' },
    });
    const edges = await traceEdges(simulator, ['optOut1', 'optOut2']);
    assert.deepEqual(await camera.pulse({ line: 'optOut2' }), {
      line: 'optOut2',
      timedBy: 'pulse0',
      widthUs: 2000,
    });
    await assert.rejects(
      camera.pulse({ line: 'optOut2', width: '5ms' }),
      /pulse0 makes this pulse 2 ms wide/,
    );
    await camera.pulse({ line: 'optOut1', width: '20ms' });
    await until(async () => (await edges()).length >= 4);
    assert.deepEqual(
      pulsesOf(await edges(), 'optOut2').map(({ width }) => width),
      [2e6],
    );
    assert.equal(pulsesOf(await edges(), 'optOut1').length, 1);
  });

  it('names both owners of a contested generator or output', async () => {
    const { camera } = rig;
    await camera.configureGpio({ ...EXAMPLE_651, routes: { optOut1: 'pulse0' } }, 'first');
    const conflict = (resource) => ({
      code: 'GIGE_CONFLICT',
      message: new RegExp(`: (first and second|second and first) both set ${resource},`),
    });
    await assert.rejects(
      camera.configureGpio({ pulses: { pulse0: { end: 600 } } }, 'second'),
      conflict('pulse0'),
    );
    await assert.rejects(camera.configureGpio({ routes: { optOut1: 'een' } }, 'second'), conflict('optOut1'));
    await assert.rejects(
      camera.configureTrigger({ rate: 5, generator: 'pulse0' }, 'second'),
      conflict('pulse0'),
    );
    camera.release('first');
    await camera.configureGpio({ routes: { optOut1: 'een' } }, 'second');
  });

  it('restores plans and levels after a power cycle, but no pulse', async () => {
    const { camera, simulator } = rig;
    await camera.configureGpio({
      pulses: { pulse0: { width: '1ms' } },
      routes: { pulse0: 'soft2', optOut2: 'soft3', trigger1: 'pulse0' },
    });
    await camera.configureTrigger({ mode: 'pulse-width', source: 'software', exposure: '150ms' });
    await camera.setLevels({ soft2: true, optOut1: true });
    const before = await camera.readGpio();
    await camera.pulse({ line: 'optOut2', width: '60s' });
    await rig.powerCycle();
    assert.deepEqual(await camera.readGpio(), before);
    assert.deepEqual(await outputs(), { optOut1: true, optOut2: false });
    await assertRegisters(simulator, { 0xa040: 2 });
  });
});

describe('the cross-point switch of a JAI camera', () => {
  const rig = useRig({});

  it('takes or refuses each of the 14 x 9 pairs', async () => {
    const codes = {
      lval: 0,
      dval: 1,
      fval: 2,
      een: 3,
      optIn1: 4,
      optIn2: 5,
      soft0: 12,
      soft1: 13,
      soft2: 14,
      soft3: 15,
      pulse0: 16,
      pulse1: 17,
      pulse2: 18,
      pulse3: 19,
    };
    const selectors = {
      trigger0: 0xb060,
      trigger1: 0xb064,
      optOut1: 0xb070,
      optOut2: 0xb074,
      timestampReset: 0xb0a0,
      pulse0: 0xb090,
      pulse1: 0xb094,
      pulse2: 0xb098,
      pulse3: 0xb09c,
    };
    const rows = {};
    for (const [input, code] of Object.entries(codes)) {
      rows[input] = '';
      for (const [output, address] of Object.entries(selectors)) {
        const error = await rig.camera.configureGpio({ routes: { [output]: input } }).then(
          () => undefined,
          (refusal) => refusal,
        );
        if (error) assert.match(error.message, new RegExp(`${input} cannot drive ${output}: .`));
        assert.equal((await rig.simulator.readRegister(address)) === code, !error);
        rows[input] += error ? 'x' : 'o';
      }
    }
    const open = 'ooooooooo';
    assert.deepEqual(rows, {
      ...{ lval: 'xxxxxoooo', dval: 'xxxxxoooo', fval: 'xxxxxoooo', een: 'xxooxoooo' },
      ...{ optIn1: open, optIn2: open, soft0: open, soft1: open, soft2: open, soft3: open },
      ...{ pulse0: 'oooooxooo', pulse1: 'ooooooxoo', pulse2: 'oooooooxo', pulse3: 'oooooooox' },
    });
  });

  it('joins pulses that overlap, and lets a level call a pulse off', async () => {
    const { camera, simulator } = rig;
    await camera.pulse({ line: 'optOut1', width: '60s' });
    await camera.pulse({ line: 'optOut1', width: '1ms' });
    await camera.pulse({ line: 'optOut2', width: '5ms' });
    const { outputs } = await untilStatistics(simulator, ({ outputs }) => !outputs.optOut2);
    assert.equal(outputs.optOut1, true);
    await Promise.all([
      camera.pulse({ line: 'optOut2', width: '30ms' }),
      camera.setLevels({ optOut2: true, optOut1: false }),
    ]);
    await rig.idle(60);
    assert.deepEqual((await simulator.statistics()).outputs, { optOut1: false, optOut2: true });
  });
});
