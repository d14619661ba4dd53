'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseGpioPlan } = require('../../dist/lib/signals/gpio-plan');
const { resolvePlan } = require('../../dist/lib/signals/resolve-plan');
const { blankWiring, reportOf } = require('../../dist/lib/signals/wiring');
const { orderWrites } = require('../../dist/lib/signals/write-order');

const after = (wiring, plan, taken) => resolvePlan(parseGpioPlan(plan), wiring, taken);
const applied = (...plans) => plans.reduce((wiring, plan) => after(wiring, plan), blankWiring());
const refused = (plans, message) =>
  assert.throws(() => applied(...plans), { code: 'GIGE_BAD_PLAN', message });
const pulse0 = (pulse, rest) => ({ pulses: { pulse0: pulse }, ...rest });

describe('pulses in time', () => {
  it("works out the counts of the manual's example 6.5.1", () => {
    const wiring = applied(
      pulse0({ delay: '2.5us', width: '10us', period: '25us' }, { routes: { pulse0: 'optIn1' } }),
    );
    assert.deepEqual(wiring.clock, { source: 'pixel', divide: 1 });
    assert.deepEqual(wiring.pulses.pulse0, {
      length: 1000,
      start: 100,
      end: 500,
      repeat: 1,
      clear: 'rising',
    });
  });

  it('meets every accepted time to half a tick, through any series of plans', () => {
    const times = fc
      .tuple(
        fc.integer({ min: -15, max: 75 }),
        fc.nat(1000),
        fc.integer({ min: 1, max: 1000 }),
        fc.option(fc.nat(3000)),
      )
      .map(([tenthDecades, delay, width, gap]) => {
        const unit = 10 ** (tenthDecades / 10) / 997;
        return {
          delay: delay * unit,
          width: width * unit,
          period: gap === null ? undefined : (delay + width + gap) * unit,
          repeat: 1,
        };
      });
    const plans = fc.array(
      fc.dictionary(fc.constantFrom('pulse0', 'pulse1', 'pulse2', 'pulse3'), times, {
        minKeys: 1,
        maxKeys: 2,
      }),
      { minLength: 1, maxLength: 5 },
    );
    const seen = { accepted: 0, refused: 0, retimed: 0 };
    const property = fc.property(plans, (series) => {
      let wiring = blankWiring();
      const asked = {};
      for (const pulses of series) {
        const before = wiring;
        try {
          wiring = after(wiring, { pulses });
        } catch (error) {
          assert.equal(error.code, 'GIGE_BAD_PLAN');
          seen.refused++;
          continue;
        }
        seen.accepted++;
        if (
          Object.keys(asked).some(
            (name) => !pulses[name] && wiring.pulses[name].end !== before.pulses[name].end,
          )
        )
          seen.retimed++;
        Object.assign(asked, pulses);
        // From the manual's figures, not from the code under test.
        const tick = wiring.clock.divide / { pixel: 40, '25MHz': 25 }[wiring.clock.source];
        assert.ok(wiring.clock.divide >= 1 && wiring.clock.divide <= 4096);
        for (const [name, { delay, width, period }] of Object.entries(asked)) {
          const { start, end, length } = wiring.pulses[name];
          assert.ok(start < end && end <= length && length <= 0xfffff);
          for (const [ticks, time] of [
            [start, delay],
            [end - start, width],
            [length, period ?? length * tick],
          ]) {
            assert.ok(
              Number.isInteger(ticks) && Math.abs(ticks - time / tick) <= 0.5 + 1e-6,
              `${name}: ${ticks} ticks for ${time}`,
            );
          }
        }
        assert.deepEqual(orderWrites(wiring, after(wiring, { pulses })), []);
      }
    });
    fc.assert(property, { seed: 651, numRuns: 200 });
    assert.ok(seen.accepted > 200 && seen.refused > 20 && seen.retimed > 40, JSON.stringify(seen));
  });

  it('keeps the time of a running generator when a slow one needs another clock', () => {
    const strobe = {
      clock: { source: 'pixel', divide: 1 },
      pulses: { pulse0: { length: 4000, start: 400, end: 800 } },
      routes: { optOut1: 'pulse0' },
    };
    const { timing, warnings } = reportOf(
      applied(strobe, { pulses: { pulse1: { width: '50ms', period: '1s' } } }),
    );
    assert.equal(timing.tickUs, 1);
    assert.deepEqual([timing.pulse0.delayUs, timing.pulse0.widthUs, timing.pulse0.periodUs], [10, 10, 100]);
    assert.deepEqual([timing.pulse1.widthUs, timing.pulse1.rateHz, warnings], [50_000, 1, []]);
  });

  it('warns of a time that the shared clock bends, and recovers it on a finer one', () => {
    const coarse = applied(pulse0({ delay: '2.5us', width: '10us' }), {
      pulses: { pulse1: { width: '1s', period: '10s' } },
    });
    assert.match(
      reportOf(coarse).warnings.join(),
      /the delay of pulse0 is 0 µs, not 2.5 µs: a tick is 10 µs/,
    );
    const fine = after(coarse, { pulses: { pulse1: { width: '1ms', period: '2ms' } } });
    assert.equal(reportOf(fine).timing.pulse0.delayUs, 2.5);
  });

  it('warns of a repeating pulse that has no period', () => {
    const warnings = (pulse, routes) =>
      reportOf(applied(pulse0(pulse, { routes: { optOut1: 'pulse0', ...routes } }))).warnings.join();
    assert.match(warnings({ width: '1ms' }), /nearly always high/);
    assert.match(warnings({ width: '1ms', repeat: 4 }, { pulse0: 'soft0' }), /nearly always high/);
    assert.equal(warnings({ width: '1ms' }, { pulse0: 'soft0' }), '');
    assert.equal(warnings({ width: '1ms', period: '5ms' }), '');
  });

  it('leaves the clock alone while it serves', () => {
    const first = applied(
      pulse0({ width: '1ms', period: '10ms' }, { clock: { source: '25MHz', divide: 25 } }),
    );
    assert.deepEqual(after(first, { pulses: { pulse1: { width: '20us' } } }).clock, first.clock);
  });

  it("keeps counts under a clock that the plan sets, but not another node's", () => {
    const first = applied(pulse0({ length: 1000, start: 100, end: 500 }));
    assert.equal(after(first, { clock: { divide: 2 } }).pulses.pulse0.length, 1000);
    assert.equal(after(first, { clock: { divide: 2 } }, { pulse0: 'strobe' }).pulses.pulse0.length, 500);
    assert.throws(
      () => after(first, { clock: { divide: 4096 } }, { pulse0: 'strobe' }),
      /pulse0 \(of strobe\) is 16 µs wide/,
    );
  });

  it('changes only the time that is named', () => {
    const { timing } = reportOf(
      applied(pulse0({ delay: '1ms', width: '2ms', rate: '100 Hz' }), pulse0({ width: '3ms' })),
    );
    assert.deepEqual(
      [timing.pulse0.delayUs, timing.pulse0.widthUs, timing.pulse0.periodUs],
      [1000, 3000, 10_000],
    );
  });

  it('refuses an impossible pulse with the reason', () => {
    refused([pulse0({ width: '5ns' })], /pulse0 is 0.005 µs wide, but the shortest tick is 0.025 µs/);
    refused([pulse0({ width: '1s', period: '200s' })], /counts to 171.799 s at most/);
    refused([pulse0({ width: '1s' }, { clock: { divide: 1 } })], /counts to 41.943 ms at most on this clock/);
    refused([pulse0({ delay: '20us', width: '10us', period: '25us' })], /no gap in a period of 25 µs/);
    refused([pulse0({ width: 0 })], /width above zero/);
    refused([pulse0({ delay: '1ms' })], /needs a width/);
    refused(
      [pulse0({ width: '1us' }), { pulses: { pulse1: { width: '100s' } } }],
      /pulse1 lasts 100 s.* pulse0 is 1 µs wide.*share one clock/,
    );
    refused([pulse0({ length: 10, start: 5, end: 5 })], /must end after it starts/);
    refused([pulse0({ length: 10, start: 5, end: 11 })], /beyond its length of 10/);
  });
});
