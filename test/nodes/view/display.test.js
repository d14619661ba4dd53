// What gige-view shows when, on a clock that the test moves.
const assert = require('node:assert/strict');
const { Display } = require('../../../dist/nodes/view/display');
const { History } = require('../../../dist/nodes/view/history');
const { parsePath } = require('../../../dist/nodes/view/options');
const { frameOf } = require('../../support/view');

describe('what gige-view shows', () => {
  let now;
  let display;
  beforeEach(() => {
    now = 1e6;
    display = new Display({ title: '', staleMs: 5000 }, new History(), () => now);
  });
  const take = (msg, afterMs = 10) => {
    now += afterMs;
    display.take(msg);
  };
  const camera = (state, error) => {
    now += 10;
    display.takeCamera({ state, error });
  };
  const inspected = (level, inspection) => ({ ...frameOf(level), inspection });
  const passed = (level = 1) => inspected(level, { pass: true });
  const verdict = (fields, rest) => ({ verdict: { part: 7, pass: false, ...fields }, ...rest });
  const isCurrent = () => display.state().part.isCurrent;
  /** The grey level of the picture, negative if it is marked as old. */
  function shown(kind = 'part') {
    const { picture, isOld } = display.choose(kind);
    return picture && picture.source.pixels[0] * (isOld ? -1 : 1);
  }

  it('lets a verdict and its picture grow old', () => {
    take(passed());
    now += 4999;
    assert.deepEqual([isCurrent(), shown()], [true, 1]);
    now += 1;
    assert.deepEqual([isCurrent(), shown(), display.state().part.ageMs], [false, -1, 5000]);
  });

  for (const [name, begin, end] of [
    ['a camera that is offline', () => camera('offline', 'broken'), () => camera('connected')],
    ['a camera that gives no frames', () => camera('connected', 'broken'), () => camera('connected')],
    [
      'a fault of the cycle',
      () => take({ topic: 'signals', fault: 'broken' }),
      () => take({ topic: 'signals' }),
    ],
    [
      'a fault that comes with single signals',
      () => take({ topic: 'ready', payload: false, counters: {}, fault: 'broken' }),
      () => take({ topic: 'ready', payload: true, counters: {} }),
    ],
  ]) {
    it(`has a verdict give way for good to ${name}`, () => {
      take(passed(1));
      begin();
      assert.deepEqual([display.state().fault, isCurrent(), shown()], ['broken', false, -1]);
      take(passed(2));
      end();
      assert.deepEqual([display.state().fault, isCurrent(), shown()], [undefined, false, -2]);
      take(passed(3));
      assert.deepEqual([isCurrent(), shown()], [true, 3]);
    });
  }

  it("keeps the video through a cycle's fault, and forgets the fault of a cycle that has gone", () => {
    take({ topic: 'signals', fault: 'broken' });
    take(frameOf(1));
    assert.equal(shown(), 1);
    camera('offline');
    camera('connected');
    assert.equal(shown(), -1);
    take(passed(), 60_001);
    assert.deepEqual([display.state().fault, isCurrent()], [undefined, true]);
  });

  it('counts the time that a verdict has spent on its way, and lets none overtake a later one', () => {
    take(verdict({ pass: true, time: Date.now() - 6000 }));
    assert.equal(isCurrent(), false);
    take(verdict({ part: 9, pass: true, time: Date.now() }));
    take(verdict({ part: 8, time: Date.now() - 1e6 }));
    const { part, rejects } = display.state();
    assert.deepEqual([part.id, rejects.map(({ id }) => id)], ['9', ['8']]);
  });

  it('shows a part without a picture with none, whatever came before', () => {
    for (const rest of [{}, { payload: true }, { payload: Buffer.alloc(5), frame: frameOf(1).frame }]) {
      take(verdict({ pass: true }, frameOf(1)));
      take(frameOf(2));
      take(verdict({ reason: 'late' }, rest), 1000);
      assert.deepEqual([shown('part'), shown('live')], [undefined, undefined]);
      now += 5000;
      assert.deepEqual([shown('part'), shown('live')], [undefined, undefined]);
    }
  });

  it("goes by the cycle's verdict, not by the inspection before or after it", () => {
    take(verdict({ reason: 'late', text: 'Too late.' }, passed()));
    take(passed());
    const { part, counters } = display.state();
    assert.deepEqual(
      [part.pass, part.text, counters.parts, counters.reasons],
      [false, 'Too late.', 1, { late: 1 }],
    );
    take({ topic: 'signals' }, 600_000);
    take(passed());
    assert.deepEqual([display.state().part.pass, isCurrent()], [false, false]);
  });

  it('shows video beside verdicts without flicker, and in place of a stale one', () => {
    take(frameOf(1));
    take(passed(2));
    assert.deepEqual([shown('part'), shown('live')], [2, 1]);
    take(frameOf(3));
    assert.deepEqual([shown('part'), shown('live')], [2, 3]);
    take(frameOf(4), 5000);
    assert.deepEqual([shown('part'), shown('live')], [4, 4]);
  });

  it("counts by reason and region, until it is reset or gets a cycle's counters", () => {
    const regions = {
      constructor: { value: 1, pass: false },
      bore: { value: 17.981, pass: true, unit: 'mm' },
    };
    take(passed());
    take(inspected(1, { pass: false, found: false }));
    take(inspected(1, { pass: false, error: { message: 'no job' } }));
    take(inspected(1, { pass: false, regions, job: 'cap' }));
    const { counters, part, product, rejects } = display.state();
    const reasons = { missing: 1, error: 1, inspection: 1 };
    assert.deepEqual(counters, { parts: 4, passed: 1, failed: 3, reasons, regions: { constructor: 1 } });
    assert.deepEqual(
      [part.id, product, part.regions[1].text, rejects[1].text],
      ['4', 'cap', '17.98 mm', 'no job'],
    );

    take({ action: 'reset' });
    assert.deepEqual([display.state().counters.parts, display.state().rejects], [0, []]);
    take(verdict({}, { counters: { parts: 50, passed: 49, failed: 1, reasons: { late: 1 } } }));
    assert.equal(display.state().counters.passed, 49);
    take({ topic: 'signals', job: 'lid', counters: { parts: 0 } });
    assert.deepEqual([display.state().counters.passed, display.state().product], [0, 'lid']);
  });

  it('keeps the rejects within a number and a size, each under an address of its own', () => {
    const addresses = new Set();
    const large = frameOf(1, 4096, 3000);
    for (let count = 0; count < 20; count++) {
      take(verdict({}, large));
      addresses.add(display.state().rejects[0].picture);
    }
    const { rejects } = display.state();
    assert.deepEqual(
      [addresses.size, rejects.length, rejects.filter(({ picture }) => picture).length],
      [20, 8, 2],
    );
  });

  it('refuses a message with nothing to show, and passes nothing that is not plainly a pass', () => {
    assert.throws(() => take({ payload: 'hello' }), { code: 'GIGE_BAD_FRAME', message: /"hello"/ });
    assert.throws(() => take({ payload: Buffer.alloc(9) }), /needs its width/);
    take({
      verdict: { pass: 'false', part: {}, time: 'noon' },
      inspection: { regions: { a: null } },
      counters: 5,
    });
    assert.deepEqual([display.state().part.pass, isCurrent()], [false, true]);
  });

  it('reads a path as people type it', () => {
    assert.deepEqual(['camera', ' /line-1//caps/ ', '/', '/prüfung'].map(parsePath), [
      '/camera',
      '/line-1/caps',
      '',
      '/prüfung',
    ]);
    for (const path of ['/a b', '/:id', '/*', '/../x', 'http://host/camera', '${UNSET}', {}]) {
      assert.throws(() => parsePath(path), { code: 'GIGE_BAD_OPTION' });
    }
  });
});
