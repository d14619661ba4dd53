'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { OPTO_INPUTS, OUTPUTS, PULSES, SOFT_TRIGGERS } = require('../../../dist/lib/signals/cross-point');
const { pulsesOf, useRig } = require('../../support/signals');
const { traceEdges } = require('../../support/simulator');

const SINKS = ['trigger0', 'trigger1', 'optOut1', 'optOut2', 'timestampReset'];

describe('applying a GPIO plan', () => {
  const rig = useRig({});

  it('moves an output only if its resting level changes, and then once', async () => {
    const { camera, simulator } = rig;
    await simulator.setInput('optIn2', true);
    await camera.setLevels({ soft1: true, soft3: true });
    const waiting = { repeat: fc.integer({ min: 1, max: 3 }), clear: fc.constantFrom('rising', 'falling') };
    const pulse = fc.record({
      ...waiting,
      delay: fc.constantFrom(0, 40, 300),
      width: fc.constantFrom(200, 700, 2000, 90_000),
      period: fc.constantFrom(100_000, 3e6, 150e6),
    });
    const source = fc.tuple(
      fc.constantFrom('', '!'),
      fc.constantFrom(...OPTO_INPUTS, ...SOFT_TRIGGERS, ...PULSES, ...PULSES, 'off'),
    );
    const plan = fc.record({
      pulses: fc.dictionary(fc.constantFrom(...PULSES), pulse, { maxKeys: 2 }),
      routes: fc
        .dictionary(
          fc.constantFrom(...OUTPUTS),
          source.map((parts) => parts.join('')),
          { minKeys: 1, maxKeys: 5 },
        )
        .filter((routes) => Object.entries(routes).every(([output, input]) => !input.endsWith(output))),
    });
    const idle = { width: '1ms', repeat: 1, clear: 'rising' };
    await camera.configureGpio({ pulses: { pulse0: idle, pulse1: idle, pulse2: idle, pulse3: idle } });

    // Each plan meets what the ones before it have left.
    const edges = await traceEdges(simulator, SINKS);
    let moves = 0;
    for (const each of fc.sample(plan, { seed: 63, numRuns: 60 })) {
      const [before, from] = [await simulator.trace(SINKS), (await edges()).length];
      await camera.configureGpio(each);
      await rig.idle(1);
      const made = (await edges()).slice(from);
      const { routes, levels } = await camera.readGpio();
      for (const sink of SINKS) {
        const isHigh = { ...levels, optIn2: true }[routes[sink].replace('!', '')] === true;
        const rests = isHigh !== routes[sink].startsWith('!');
        const expected = rests === before[sink] ? [] : [rests];
        assert.deepEqual(
          made.filter(({ signal }) => signal === sink).map(({ level }) => level),
          expected,
          `${sink} under ${JSON.stringify(each)}`,
        );
        moves += expected.length;
      }
    }
    assert.ok(moves > 20);
  });

  it('starts no pulse of a running generator that is neither an old one nor a whole new one', async () => {
    const { camera, simulator } = rig;
    const times = fc.record({
      delay: fc.nat(500),
      width: fc.integer({ min: 100, max: 2500 }),
      period: fc.integer({ min: 3100, max: 5000 }),
    });
    const slow = fc.constantFrom('10ms', '900ms', '7s');
    const edges = await traceEdges(simulator, ['optOut1']);
    let old;
    for (const [pulse0, width] of fc.sample(fc.tuple(times, slow), { seed: 64, numRuns: 25 })) {
      const from = (await simulator.statistics()).ns;
      const { timing } = await camera.configureGpio({
        pulses: { pulse0, pulse1: { width, repeat: 1 } },
        routes: { optOut1: 'pulse0' },
      });
      await rig.idle(11);
      const pulses = pulsesOf(await edges(), 'optOut1').filter(({ rise }) => rise > from);
      const [widthNs, periodNs] = [timing.pulse0.widthUs, timing.pulse0.periodUs].map((time) =>
        Math.round(time * 1000),
      );
      const isOld = ({ rise, width }) =>
        old && (rise - old.rise) % old.periodNs === 0 && width <= old.widthNs;
      const fresh = pulses.slice(pulses.findIndex((pulse) => !isOld(pulse)));
      assert.ok(fresh.length >= 2);
      assert.deepEqual(
        fresh,
        fresh.map((_, index) => ({ rise: fresh[0].rise + index * periodNs, width: widthNs })),
      );
      old = { rise: fresh[0].rise, periodNs, widthNs };
    }
  });

  it('exposes no frame when a trigger moves to a source that is high', async () => {
    const { camera, simulator } = rig;
    await camera.configureTrigger({ mode: 'edge', source: 'optIn1' });
    await simulator.setInput('optIn2', true);
    await rig.stream();
    const triggers = await rig.count('triggers', async () => {
      for (const trigger0 of ['optIn2', 'off', '!optIn1', 'optIn1'])
        await camera.configureGpio({ routes: { trigger0 } });
      for (const source of ['!optIn1', 'optIn2', '!soft0', 'software']) {
        await camera.configureTrigger({ mode: 'edge', source });
        await camera.configureTrigger({ mode: 'pulse-width', source, exposure: '1ms' });
      }
      await rig.idle();
    });
    assert.equal(triggers, 0);
  });
});
