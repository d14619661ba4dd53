const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Changeover, productName } = require('../../dist/lib/cycle/changeover');

describe('a changeover', () => {
  it('ends with the last name, however its steps interleave, and is ready only when all of it is in force', () => {
    const requests = fc.array(fc.constantFrom('a', 'a', 'b', 'unknown', 'refused', 'reconnect'), {
      minLength: 1,
    });
    const check = async (scheduler, names) => {
      const state = {};
      const later = (work) => scheduler.schedule(Promise.resolve()).then(work);
      const changeover = new Changeover(
        {
          remember: (name) => ((state.stored = name), later()),
          untilIdle: () => later(),
          useJob(name) {
            state.job = name;
            return later(() => (name === 'unknown' ? assert.fail('no such job') : { name, settings: name }));
          },
          applySettings: (settings) =>
            later(() => (settings === 'refused' ? assert.fail('refused') : void (state.settings = settings))),
          onChange() {
            const { name, readiness } = changeover;
            if (readiness.isReady && (state.job !== name || state.settings !== name))
              state.wasReadyEarly = true;
          },
        },
        'first',
      );
      let last = 'first';
      const request = (name) => {
        if (name !== 'reconnect') last = name;
        return (name === 'reconnect' ? changeover.load() : changeover.change(name)).catch(() => undefined);
      };
      await scheduler.waitFor(
        Promise.all([changeover.load(), ...names.map((name) => later(() => request(name)))]),
      );

      const isGood = !['unknown', 'refused'].includes(last);
      const { isReady, fault, refusal } = changeover.readiness;
      assert.deepEqual([changeover.name, state.job, state.stored ?? 'first'], [last, last, last]);
      assert.deepEqual([isReady, !fault, !refusal, state.wasReadyEarly], [isGood, isGood, isGood, undefined]);
      for (const job of ['first', 'a', 'b', 'unknown', 'refused', undefined])
        assert.equal(!changeover.objectionTo(job), isGood && job === last);
    };
    return fc.assert(fc.asyncProperty(fc.scheduler(), requests, check), { seed: 1, numRuns: 300 });
  });

  it('takes a name as a PLC gives it', () => {
    const given = [7, [7], ' cap ', 'cap\0\0old', undefined, { name: 'cap' }, [1, 2]];
    assert.deepEqual(given.map(productName), ['7', '7', 'cap', 'cap', '', '', '']);
  });
});
