// The arithmetic behind a trial's suggested limits. It needs no browser.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { editorModule } = require('../support/editor-module');

const { mistakes, suggestions } = editorModule('inspect/dialog/trial/results.ts');

/** `good` and `bad` list each picture's results, one for each of `measures`. A number is a result with that value. */
function trial(measures, good, bad) {
  const regions = measures.map((measure, index) => ({ name: `r${index}`, measure }));
  const resultOf = (given) => (typeof given === 'number' ? { value: given } : given);
  const runOf = (kind) => (results) => ({
    kind,
    inspection: {
      regions: Object.fromEntries([results].flat().map((each, at) => [`r${at}`, resultOf(each)])),
    },
  });
  const runs = [...good.map(runOf('good')), ...bad.map(runOf('bad'))];
  const limits = suggestions(runs, regions);
  const limited = regions.map((region, index) => ({ ...region, ...limits[index] }));
  const [rejected, missed] = ['good', 'bad'].map((kind) => mistakes(runs, limited, kind).length);
  return { limits, rejected, missed };
}

describe("a trial's suggested limits", () => {
  it('lie midway between good and bad, in few digits, and at the usual margin on a side without bad values', () => {
    assert.deepEqual(trial(['mean'], [198, 200, 203], [101, 60]).limits, [{ min: 150, max: 220 }]);
    assert.deepEqual(trial(['blobs'], [4, 4], [3, 5]).limits, [{ min: 3.5, max: 4.5 }]);
    assert.deepEqual(trial(['blobs'], [4, 4], []).limits, [{ min: 4, max: 4 }]);
    assert.deepEqual(trial(['sharpness'], [900, 1000], [300, 5000]).limits, [{ min: 600 }]);
  });

  it('are not tightened by a part whose fault is in another region', () => {
    const good = [
      [200, 1],
      [202, 2],
    ];
    assert.deepEqual(trial(['mean', 'difference'], good, [[202.5, 38]]).limits, [
      { min: 180, max: 220 },
      { max: 20 },
    ]);
  });

  it('give up one odd good part to catch many bad ones, but not many to catch one', () => {
    const good = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 9];
    assert.deepEqual(trial(['difference'], good, [4.4, 5, 6]), {
      limits: [{ max: 3 }],
      rejected: 1,
      missed: 0,
    });
    const { rejected, missed } = trial(['difference'], good, [1.35, 20, 21, 22]);
    assert.deepEqual([rejected, missed], [0, 1]);
  });

  it('ignore bad parts that fail anyway, and count a good one without a value as rejected', () => {
    const lost = { value: null };
    const outcome = trial(['mean'], [200, lost], [lost, { value: 199, reason: 'another text' }]);
    assert.deepEqual(outcome, { limits: [{ min: 180, max: 220 }], rejected: 1, missed: 0 });
    assert.deepEqual(trial(['mean'], [lost], [5]).limits, [undefined]);
  });

  it('make no mistake where good and bad can be told apart, at any scale', () => {
    const values = (min, max) =>
      fc.array(fc.double({ min, max, noNaN: true }), { minLength: 1, maxLength: 12 });
    const check = (good, low, high, power) => {
      const scaled = (list) => list.map((value) => value * 10 ** power);
      const { rejected, missed } = trial(['stddev'], scaled(good), scaled([...low, ...high]));
      assert.deepEqual([rejected, missed], [0, 0]);
    };
    const powers = fc.integer({ min: -4, max: 5 });
    fc.assert(fc.property(values(4, 6), values(0, 3.999), values(6.001, 10), powers, check), { seed: 1 });
  });
});
