const assert = require('node:assert/strict');
const { cautionAbout, parseRegions } = require('../../dist/lib/inspect');

const withoutBlanks = (value) => JSON.parse(JSON.stringify(value));

describe('regions', () => {
  const text = '[{"name": "Öse", "x": 1, "y": 2, "width": 3, "height": 4, "measure": "mean", "max": 0.5}]';

  it('gives what is missing its default', () => {
    assert.deepEqual(withoutBlanks(parseRegions([{}])), [
      { name: 'region1', x: 0, y: 0, measure: 'mean', low: 128, high: 255, minArea: 1 },
    ]);
    for (const nothing of [undefined, null, '', ' ', [], '[]']) assert.deepEqual(parseRegions(nothing), []);
  });

  it('takes values as people type them', () => {
    const [region] = parseRegions({ x: ' 12 ', measure: 'Color', color: '#FF8000', min: '', max: '2.5' });
    assert.deepEqual(
      [region.x, region.measure, region.colour, region.min, region.max],
      [12, 'colour', [255, 128, 0], undefined, 2.5],
    );
  });

  it('takes comments and last commas, and leaves what looks like them in a name', () => {
    const typed = '// cap\r\n[\r\n  { "name": "a//b,]", /* px */ "x": 1, },\r\n] // end';
    assert.deepEqual(parseRegions(typed), parseRegions([{ name: 'a//b,]', x: 1 }]));
  });

  it('reads text as editors save it', () => {
    const wide = Buffer.from(text, 'utf16le');
    const marked = Buffer.from(`\ufeff${text}\r\n`, 'utf16le');
    const forms = [`\ufeff${text}`, Buffer.from(`\ufeff${text}`), wide, marked, Buffer.from(marked).swap16()];
    for (const form of forms) assert.deepEqual(parseRegions(form), parseRegions(JSON.parse(text)));
  });

  for (const [input, cause] of [
    ['\n[\n{"x": 1 "y": 2}]', /not valid JSON on line 3/],
    [Buffer.from(text, 'latin1'), /Save the file as UTF-8/],
    [7, /must be a list, not 7/],
    [[null], /region 1 must be an object/],
    [[{ name: {} }], /name of region 1 must be text/],
    [[{ name: 'a' }, { name: ' a' }], /two regions are named "a"/],
    [[{ name: 'a', maximum: 3 }], /region "a": a region has no "maximum"/],
    [[{ measure: 'blob' }], /Did you mean blobs/],
    [[{ x: -1 }], /x must be a whole number/],
    [[{ width: 0 }], /width must be a whole number from 1/],
    [[{ max: '1,5' }], /max must be a number such as 12 or 0.5, not "1,5"/],
    [[{ min: NaN }], /min must be a number/],
    [[{ min: 2, max: 1 }], /min 2 is above max 1/],
    [[{ high: 100 }], /low 128 is above high 100/],
    [[{ colour: '#12345g' }], /each part of colour/],
    [[{ colour: 'red' }], /colour must be \[red, green, blue\]/],
    [[{ reference: { picture: 'file:///a.png' } }], /taught picture is damaged/],
  ]) {
    it(`refuses with ${cause}`, () => {
      assert.throws(() => parseRegions(input), { code: 'GIGE_BAD_OPTION', message: cause });
    });
  }

  it('has a limit on their number', () => {
    assert.throws(() => parseRegions(Array(257).fill({})), { code: 'GIGE_LIMIT' });
  });

  it('cautions against a percentage where a share belongs', () => {
    const cautionFor = (limits) => cautionAbout(parseRegions({ measure: 'coverage', ...limits })[0]);
    assert.match(cautionFor({ max: 5 }), /from 0 to 1, so with max 5 it never fails/);
    assert.match(cautionFor({ min: 95 }), /never passes/);
    assert.equal(cautionFor({ min: 0.2, max: 1 }), undefined);
  });
});
