const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FeatureMap, parseDescription } = require('../../dist/lib/genicam');
const { MemoryPort, corpusDescription, corpusNames, seededWords } = require('../support/genicam');
const { corpus, needs } = require('../support/needs');

const isClose = (actual, expected) =>
  typeof actual === 'number' && Math.abs(actual - expected) <= 1e-9 * Math.abs(expected);

function seeded(name) {
  return new FeatureMap(corpusDescription(name), new MemoryPort(seededWords(1)));
}

describe("real cameras' descriptions", () => {
  needs('corpus');

  it('all 27 load without a warning', () => {
    assert.equal(corpusNames().length, 27);
    for (const name of corpusNames()) assert.deepEqual(corpusDescription(name).warnings, [], name);
  });

  it('give all 7,104 expected values', async () => {
    const wrong = [];
    let count = 0;
    for (const name of corpusNames()) {
      const seeds = JSON.parse(fs.readFileSync(path.join(corpus, 'expected', `${name}.json`), 'utf8'));
      for (const [seed, values] of Object.entries(seeds)) {
        const features = new FeatureMap(corpusDescription(name), new MemoryPort(seededWords(seed)));
        for (const [feature, expected] of Object.entries(values)) {
          const actual = await features.get(feature).catch((error) => error.message);
          const isFloat = features.outline(feature).type === 'float';
          if (actual !== expected && !(isFloat && isClose(actual, expected)))
            wrong.push({ name, seed, feature, actual, expected });
          count++;
        }
      }
    }
    assert.deepEqual(wrong, []);
    assert.equal(count, 7104);
  });

  it('load from the zip that a Basler serves', () => {
    const zip = fs.readFileSync(path.join(corpus, 'zip', 'Basler_acA1300-30gc.zip'));
    const { nodes } = parseDescription(Buffer.concat([zip, Buffer.alloc(3)]));
    assert.deepEqual([...nodes.keys()], [...corpusDescription('Basler_acA1300-30gc').nodes.keys()]);
  });

  it('lose only the feature whose formula has an undeclared variable', async () => {
    const features = seeded('AlliedVision_Mako-U-029B');
    const broken = (await features.infos(features.names())).filter(({ error }) => error);
    assert.deepEqual(
      broken.map(({ name }) => name),
      ['DecimationHorizontalMode'],
    );
    await assert.rejects(features.get('DecimationHorizontalMode'), {
      code: 'GIGE_BAD_DESCRIPTION',
      message: /without declaring it/,
    });
  });

  it('have their selectors found, declared or not', () => {
    const selectorsOf = (file, name) => seeded(file).outline(name).selectors;
    assert.deepEqual(selectorsOf('Basler_acA1300-30gc', 'LUTValue'), ['LUTSelector', 'LUTIndex']);
    assert.deepEqual(selectorsOf('Basler_acA1300-30gc', 'AcquisitionFrameCount'), []);
    assert.deepEqual(selectorsOf('Baumer_TXG13', 'Gain'), ['GainSelector']);
    assert.deepEqual(selectorsOf('Baumer_TXG13', 'ChunkModeActive'), []);
    assert.deepEqual(selectorsOf('Prosilica_GC1280M', 'TriggerSource'), ['TriggerSelector']);
  });
});
