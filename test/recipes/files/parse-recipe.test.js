const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseRecipe } = require('../../../dist/lib/recipes');

const feature = (...lines) => ['# GenApi persistence file (version 3.1.0)', ...lines, ''].join('\r\n');

describe('parseRecipe', () => {
  it('reads JSON and feature files however they were saved', () => {
    for (const text of ['{\r\n"ExposureTime": "20 µs"\r\n}\r\n', feature('ExposureTime\t20 µs ')]) {
      const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
      const marked = `\ufeff${text}`;
      const forms = [
        text,
        marked,
        Buffer.from(marked),
        Buffer.from(text, 'latin1'),
        utf16,
        utf16.subarray(2),
      ];
      for (const form of [...forms, Buffer.from(utf16).swap16(), new Uint8Array(utf16)]) {
        assert.deepEqual(parseRecipe(form), { ExposureTime: '20 µs' });
      }
    }
    assert.deepEqual(parseRecipe(Buffer.from('\ufeff{"Width": 8}', 'utf16le').toString()), { Width: 8 });
  });

  it('allows comments and a last comma, and keeps long integers exact', () => {
    assert.deepEqual(parseRecipe('// line 4\n{"Url": "a//b", /* exact */ "Mask": 18446744073709551615,\n}'), {
      Url: 'a//b',
      Mask: '18446744073709551615',
    });
    assert.deepEqual(parseRecipe('{"Name": ",}", // the last\n}'), { Name: ',}' });
  });

  it('takes blank text as an empty recipe', () => assert.deepEqual(parseRecipe(' \n'), {}));

  it("keeps each value of a feature file with its selector's", () => {
    const lines = [
      'GainSelector\tRed',
      'Gain\t1.5',
      'GainSelector\tAll',
      'Gain\t2',
      'GainSelector\tAll',
      'Width\t640',
    ];
    assert.deepEqual(parseRecipe(feature(...lines, 'DeviceUserID\t')), {
      GainSelector: 'All',
      'Gain[GainSelector=Red]': '1.5',
      'Gain[GainSelector=All]': '2',
      Width: '640',
      DeviceUserID: '',
    });
    assert.deepEqual(parseRecipe(feature('LUTValue\t{LUTSelector=Luminance\tLUTIndex=3}\t103')), {
      'LUTValue[LUTSelector=Luminance,LUTIndex=3]': '103',
    });
  });

  it('follows a selector in any letter case, and in braces of its own', () => {
    assert.deepEqual(parseRecipe(feature('tapselector\tA', 'Gain\t1', 'TapSelector\tB', 'Gain\t2')), {
      tapselector: 'B',
      'Gain[tapselector=A]': '1',
      'Gain[tapselector=B]': '2',
    });
    assert.deepEqual(parseRecipe(feature('LUTValue\t{LUTSelector=Red}\t{LUTIndex=3}\t9')), {
      'LUTValue[LUTSelector=Red,LUTIndex=3]': '9',
    });
  });

  it('refuses what it cannot be sure of, with the cause', () => {
    for (const [input, message] of [
      ['{\n"ExposureTime": 1,500}', /1,500 is ambiguous/],
      ['{"Gain": 1, "Gain": 2}', /"Gain" twice/],
      ['{“Width”: 8}', /straight double quotes/],
      ['{"Width": 8', /not valid JSON/],
      [Buffer.from('DeviceUserID\t\xcb\xe8\xed\xe8\xff', 'latin1'), /code page. Save the recipe as UTF-8/],
      ['{\n"Gain": NaN,\n"Width": 8\n}', /^the recipe is not valid JSON: .*NaN.*$/],
      ['{\n"Width": 8,\n\n"Gain": high,\n"Height": 8\n}', /on line 4/],
      [{ 'Exposure Time': 1 }, /no spaces/],
      ['[1]', /not an array/],
      ['<Settings/>', /is XML/],
      ['Width\t8\nHeight', /line 2/],
      [{ Width: null }, /Width must be a number, text, true or false, not null/],
      [{ 'Gain[': 1 }, /not a feature name/],
      [undefined, /an object of feature names/],
    ]) {
      assert.throws(() => parseRecipe(input), { code: 'GIGE_BAD_RECIPE', message });
    }
    assert.throws(() => parseRecipe(' '.repeat(5e6)), { code: 'GIGE_LIMIT' });
  });

  it('reads back any recipe that JSON.stringify wrote', () => {
    const value = fc.oneof(
      fc.string(),
      fc.boolean(),
      fc.integer(),
      fc.double({ min: 1e-9, max: 1e9, noNaN: true }),
    );
    const recipes = fc.dictionary(fc.stringMatching(/^[A-Z]\w{0,8}(\[\w{1,4}\])?$/), value, {
      noNullPrototype: true,
    });
    const roundTrip = (recipe) => assert.deepEqual(parseRecipe(JSON.stringify(recipe, null, 2)), recipe);
    fc.assert(fc.property(recipes, roundTrip), { seed: 4, numRuns: 200 });
  });
});
