const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Cycle } = require('../../dist/lib/cycle/cycle');
const { GRACE_MS, MAX_BYTES, MAX_PARTS } = require('../../dist/lib/cycle/parts');
const { failureOf } = require('../../dist/lib/cycle/verdict');

const DEADLINE = 300;
const BAD = { reason: 'inspection', text: 'Failed.', regions: ['cap'] };
const DEAD = { reason: 'camera', text: 'The camera is away.' };
const RUNS = { seed: 1, numRuns: 500 };

function cycleWith(hasTrigger) {
  const cycle = new Cycle(() => ({ isReady: true }));
  cycle.configure(DEADLINE, hasTrigger);
  return cycle;
}

function takeAll(cycle, now) {
  const finished = [];
  for (let next; (next = cycle.take(now));) finished.push(next);
  return finished;
}

const steps = (...kinds) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom(...kinds),
      // Time passes without a call, as in a blocked event loop.
      ms: fc.constantFrom(0, 0, 1, 20, 150, DEADLINE, 1000),
      back: fc.nat(3),
      id: fc.nat(2),
    }),
    { maxLength: 60, size: 'max' },
  );

describe('the cycle', () => {
  it('gives each part one verdict, in order and by its deadline, and passes it only on its own timely pass', () => {
    let passes = 0;
    const check = (script) => {
      const cycle = cycleWith(false);
      const [parts, verdicts] = [[], []];
      const mayPass = new Map();
      let now = 0;
      for (const { kind, ms, back, id } of script) {
        now += ms;
        const part = parts.at(-1 - back);
        if (kind === 'start') parts.push(cycle.start(now, id));
        else if (kind === 'fault') {
          cycle.interrupt(DEAD);
          for (const each of parts.slice(verdicts.length)) mayPass.set(each, false);
        } else if (part) {
          cycle.parts.answer(cycle.parts.find(part.token), now, kind === 'bad' ? BAD : undefined, { part });
          if (!mayPass.has(part)) mayPass.set(part, now <= part.startedAt + DEADLINE);
          if (kind === 'bad') mayPass.set(part, false);
        }
        for (const { part: finished, result } of takeAll(cycle, now)) {
          verdicts.push(finished);
          assert.equal((result ?? { part: finished }).part, finished);
          const isInTime = now < finished.startedAt + DEADLINE + GRACE_MS;
          assert.equal(!finished.failure, mayPass.get(finished) === true && isInTime);
        }
        assert.ok(parts.slice(verdicts.length).every(({ startedAt }) => now < startedAt + DEADLINE));
        assert.equal(cycle.signals().busy, verdicts.length < parts.length);
      }
      verdicts.push(...takeAll(cycle, now + DEADLINE).map(({ part }) => part));
      assert.ok(verdicts.length === parts.length && verdicts.every((part, index) => part === parts[index]));
      const { parts: total, passed, failed, reasons } = cycle.counters.read();
      assert.deepEqual([total, passed], [parts.length, parts.filter(({ failure }) => !failure).length]);
      assert.equal(
        failed,
        Object.values(reasons).reduce((sum, count) => sum + count, 0),
      );
      passes += passed;
    };
    fc.assert(fc.property(steps('start', 'start', 'good', 'good', 'good', 'bad', 'fault'), check), RUNS);
    assert.ok(passes > 100, `only ${passes} parts passed`);
  });

  it('shows a PLC a pass only for the part that its trigger is high for, until a fault', () => {
    let passes = 0;
    const check = (script) => {
      const cycle = cycleWith(true);
      const parts = [];
      let [now, level, triggered, heldId] = [0];
      for (const { kind, ms, back, id } of script) {
        now += Math.min(ms, 150);
        if (kind === 'high' || kind === 'other') {
          if (level !== true) heldId = id;
          const part = cycle.setTrigger(true, now, kind === 'other' && level ? ++heldId : heldId);
          assert.equal(part !== undefined, level === false);
          if (part) parts.push(part);
          if (!level || kind === 'other') triggered = part;
          level = true;
        } else if (kind === 'low') [triggered, level] = [cycle.setTrigger(false, now, id), false];
        else if (kind === 'silent') [triggered, level] = [cycle.loseTrigger('Silent.'), undefined];
        else if (kind === 'fault') triggered = cycle.interrupt(DEAD);
        else if (parts.length > back % 2)
          cycle.parts.answer(parts.at(-1 - (back % 2)), now, kind === 'bad' ? BAD : undefined, {});
        takeAll(cycle, now);
        const { done, pass, fault, partId } = cycle.signals();
        assert.equal(pass, triggered?.state === 'done' && !triggered.failure);
        if (pass) assert.deepEqual([done, fault, partId, passes++ >= 0], [true, false, heldId, true]);
        if (level === false) assert.deepEqual([done, fault], [false, false]);
      }
      takeAll(cycle, now + DEADLINE);
      assert.equal(cycle.counters.read().parts, parts.length);
      if (level) assert.deepEqual([cycle.signals().done, cycle.signals().partId], [true, heldId]);
    };
    const kinds = [
      'high',
      'high',
      'high',
      'low',
      'low',
      'good',
      'good',
      'good',
      'bad',
      'other',
      'silent',
      'fault',
    ];
    fc.assert(fc.property(steps(...kinds), check), RUNS);
    assert.ok(passes > 100, `only ${passes} passes were shown`);
  });

  it('bounds the parts under way and the results that wait', () => {
    const cycle = cycleWith(false);
    const parts = Array.from({ length: MAX_PARTS + 1 }, () => cycle.start(0));
    const reasons = () => takeAll(cycle, 0).map(({ part }) => part.failure?.reason);
    assert.deepEqual(reasons(), ['overflow']);
    cycle.parts.answer(parts[2], 0, undefined, {}, MAX_BYTES);
    assert.deepEqual(reasons(), []);
    cycle.parts.answer(parts[3], 0, undefined, {}, 1);
    assert.deepEqual(reasons(), ['overflow', undefined, undefined]);
  });

  it("keeps its own part numbers within a register, and a PLC's as they are", () => {
    const cycle = cycleWith(true);
    const shownFor = (id) => {
      for (const level of [false, true]) cycle.setTrigger(level, 0, id);
      const atStart = cycle.signals().partId;
      takeAll(cycle, DEADLINE);
      return [atStart, cycle.signals().partId];
    };
    for (let part = 1; part < 2 ** 15 - 1; part++) shownFor();
    assert.deepEqual(
      [shownFor(), shownFor(), shownFor(40_000)].flat(),
      [32_767, 32_767, 0, 0, 40_000, 40_000],
    );
  });

  it('shows no pass again when a fault of the station has gone', () => {
    const cycle = cycleWith(true);
    cycle.setTrigger(false, 0);
    cycle.parts.answer(cycle.setTrigger(true, 0), 0, undefined, {});
    const passes = [undefined, 'No product is in force.', undefined].map((fault) => {
      cycle.readiness = () => ({ isReady: !fault, fault });
      takeAll(cycle, 0);
      return cycle.signals().pass;
    });
    assert.deepEqual(passes, [true, false, false]);
  });

  it('names no two parts alike, also after a restart', () => {
    assert.notEqual(cycleWith(false).start(0, 1).token, cycleWith(false).start(0, 1).token);
  });

  it('passes nothing but `pass: true` without an error', () => {
    const reasonOf = (result) => failureOf(result)?.reason;
    assert.equal(reasonOf({ inspection: { pass: true } }), undefined);
    for (const pass of ['true', 'false', 1, {}, null, undefined])
      assert.equal(reasonOf({ inspection: { pass } }), 'error');
    for (const inspection of [true, 'pass', null, [true], { pass: true, error: 'no worker' }])
      assert.equal(reasonOf({ inspection }), 'error');
    assert.equal(reasonOf({ inspection: { pass: true }, error: { message: 'No frame.' } }), 'error');
    assert.equal(reasonOf({ error: { code: 'GIGE_FRAME_LOST' } }), 'lost');
    assert.equal(reasonOf({ inspection: { pass: false, found: false } }), 'missing');
    assert.deepEqual(failureOf({ inspection: { pass: false, failed: ['a', 'b'] } }).regions, ['a', 'b']);
  });
});
