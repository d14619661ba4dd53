const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fc = require('fast-check');
const { zipSync } = require('fflate');
const { FeatureMap, MAX_DESCRIPTION_BYTES, parseDescription } = require('../../../dist/lib/genicam');
const { MemoryPort, featuresOf, formula, register, xmlOf } = require('../../support/genicam');

const GOOD = '<Integer Name="Good"><ToolTip>5 µs</ToolTip><Value>7</Value></Integer>';
const parse = (text) => parseDescription(Buffer.from(text));
const tooltipIn = (bytes) => parseDescription(bytes).nodes.get('Good').tags.ToolTip;
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

describe('a description', () => {
  it('is read in any encoding, with any padding, plain or zipped', () => {
    const xml = xmlOf(GOOD);
    const utf16 = Buffer.from(`\ufeff${xml}`, 'utf16le');
    const files = {
      'byte-order mark': Buffer.from(`\ufeff${xml}`),
      'trailing NULs': Buffer.from(`${xml}\0\0\0`),
      'erased flash': Buffer.concat([Buffer.from(xml), Buffer.alloc(9, 0xff)]),
      'declared Latin-1': Buffer.from(xml.replace('?>', ' encoding="ISO-8859-1"?>'), 'latin1'),
      'undeclared Latin-1': Buffer.from(xml, 'latin1'),
      'UTF-16': utf16,
      'UTF-16, big-endian': Buffer.from(utf16).swap16(),
      'an old root in a comment': Buffer.from(`<!-- <RegisterDescription> -->${xml}`),
      'zip with a readme': zipSync({ 'readme.txt': Buffer.from('hello'), 'a/camera.XML': Buffer.from(xml) }),
      'stored zip': zipSync({ camera: Buffer.from(xml) }, { level: 0 }),
    };
    for (const [what, bytes] of Object.entries(files)) assert.equal(tooltipIn(bytes), '5 µs', what);
  });

  it('keeps any text of a tooltip, escaped or not', () => {
    for (const text of ['R&D', 'a < b', 'x<y & <b>z</b><br>', '&nbsp;', 'a <Float>b</Float> c', '<?a?>']) {
      assert.equal(tooltipIn(Buffer.from(xmlOf(GOOD.replace('5 µs', text)))), text);
    }
    const roundTrip = (text) => {
      const escaped = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
      assert.equal(tooltipIn(Buffer.from(xmlOf(GOOD.replace('5 µs', () => `a${escaped}z`)))), `a${text}z`);
    };
    fc.assert(fc.property(fc.string({ unit: 'grapheme-ascii' }), roundTrip), { seed: 1, numRuns: 100 });
  });

  it('loses only the odd feature, and says so', async () => {
    const { features } = featuresOf(`
      <Quantum Name="Novel"><Value>1</Value></Quantum>
      <Integer><Value>1</Value></Integer>
      <Integer Name="Dangling"><pValue>Nowhere</pValue></Integer>
      <Integer Name="Unclosed"><Value>1</Integer>
      <Integer Name="Wordy"><Value>many</Value></Integer>
      <Integer Name="Extended"><Extension><Integer Name="Good"/></Extension><pIsLocked>Gone</pIsLocked><Value>2</Value></Integer>
      <IntKey Name="FireWire"><Address>4</Address></IntKey>
      <Group><Group>${GOOD}</Group></Group><Integer Name="Good"><Value>8</Value></Integer>`);
    assert.equal(await features.get('Good'), 7);
    await features.set('Extended', 3);
    await assert.rejects(features.get('Dangling'), {
      message: 'Dangling: the XML refers to Nowhere, which does not exist.',
    });
    await assert.rejects(features.get('Wordy'), {
      code: 'GIGE_BAD_DESCRIPTION',
      message: /"many" where a number/,
    });
    await assert.rejects(features.get('FireWire'), { code: 'GIGE_UNSUPPORTED' });
    assert.deepEqual(features.description.warnings, [
      '<Value> is not closed before </Integer>.',
      'Novel is left out: <Quantum> is not a known kind of node.',
      'A <Integer> without a name is left out.',
      'Good is defined twice; the first one counts.',
      'Dangling refers to Nowhere, which does not exist.',
      'Extended refers to Gone, which does not exist.',
    ]);
  });

  it('keeps the features after a tag that is not closed, or closed twice', () => {
    const odd = [
      '<Integer Name="A"><ToolTip>open<Value>1</Value></Integer>',
      '<Integer Name="A"><Value>1</Value></Value></Integer>',
      '<Integer Name="A"><Min>1<Value>1</Value></Integer>',
      '<Integer Name="A"><br><Value>1</Value></Integer>',
      '<Integer Name="A"><Value>1<!-- one --></Integer>',
      '<Enumeration Name="A"><EnumEntry Name="B"><Value>1</Value></Enumeration>',
      many(100, (n) => `<Integer Name="A${n}"><Min>1<Value>1</Value></Integer>`),
      '<Integer Name="A">< <!DOCTYPE x [<!ENTITY a "b">]><Value>1</Value></Integer>',
    ];
    for (const text of odd) {
      const { nodes, warnings } = parse(xmlOf(text + GOOD));
      assert.deepEqual(nodes.get('Good').tags, { ToolTip: '5 µs', Value: '7' }, text);
      assert.ok(warnings.length > 0, text);
    }
  });

  it('keeps the rest of a node after a closing tag too many', () => {
    const { nodes } = parse(xmlOf('<Integer Name="A"><Value>1</Value></Value><Max>5</Max></Integer>'));
    assert.deepEqual(nodes.get('A').tags, { Value: '1', Max: '5' });
  });

  it('takes no markup from attributes, CDATA or instructions, and any name for a tag', () => {
    const wellFormed = [
      `<Group Comment="a <ToolTip> b <!-- c">${GOOD}</Group>`,
      `<Node Name="A"><ToolTip><![CDATA[</Node></RegisterDescription>]]></ToolTip></Node>${GOOD}`,
      `<?note it's a>b ?>${GOOD}`,
      `<Node Name="A" prototype="1"><constructor/><__proto__>1</__proto__></Node>${GOOD}`,
      GOOD.replace('Name="Good"', 'Name="Good" x:Name="Other"'),
    ];
    for (const text of wellFormed) {
      const { nodes, warnings } = parse(xmlOf(text));
      assert.deepEqual(nodes.get('Good').tags, { ToolTip: '5 µs', Value: '7' }, text);
      assert.deepEqual(warnings, [], text);
    }
  });

  it('is refused when it is no description, or not all of one', () => {
    const zip = zipSync({ 'a.xml': Buffer.from(xmlOf(GOOD)) });
    for (const bytes of ['', '<html></html>', xmlOf(GOOD).slice(0, -30), zip.subarray(0, 100)]) {
      assert.throws(() => parse(bytes), { code: 'GIGE_BAD_DESCRIPTION' });
    }
  });

  describe('beyond the limits', () => {
    const limit = (message) => ({ code: 'GIGE_LIMIT', message });

    it('is refused for its size, also when its zip lies about that', () => {
      const huge = Buffer.alloc(MAX_DESCRIPTION_BYTES + 1, ' ');
      assert.throws(() => parseDescription(huge), limit(/XML file is larger/));
      const bomb = Buffer.from(zipSync({ 'a.xml': huge }, { level: 1 }));
      assert.throws(() => parseDescription(bomb), limit(/unzipped XML is larger/));
      bomb.writeUInt32LE(100, bomb.lastIndexOf('PK\x01\x02') + 24);
      assert.throws(() => parseDescription(bomb), limit(/unzipped XML is larger/));
    });

    it('is refused for its nesting or its number of elements', () => {
      assert.throws(() => parse(xmlOf('<Group>'.repeat(100_000))), limit(/nested deeper/));
      assert.throws(() => parse(xmlOf('<a/>'.repeat(400_001))), limit(/400000 elements/));
      const struct =
        '<pInvalidator>A</pInvalidator>'.repeat(1000) + many(1000, (n) => `<StructEntry Name="E${n}"/>`);
      assert.throws(() => parse(xmlOf(`<StructReg>${struct}</StructReg>`)), limit(/unfolds/));
    });

    it('is refused for a huge text or for stray characters, within a small heap', () => {
      const script = `
        const { parseDescription } = require(${JSON.stringify(require.resolve('../../../dist/lib/genicam'))});
        for (const character of 'a<') {
          const xml = '<RegisterDescription><Unit>' + character.repeat(16e6) + '</Unit></RegisterDescription>';
          assert.throws(() => parseDescription(Buffer.from(xml)), { code: 'GIGE_LIMIT' });
        }`;
      const { status, stderr } = spawnSync(process.execPath, ['--max-old-space-size=128', '-e', script]);
      assert.equal(status, 0, String(stderr));
    });

    it('has no entity of its own expanded', () => {
      const laughs = many(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`);
      const doctype = `<!DOCTYPE x [<!ENTITY e0 "ha">${laughs}<!ENTITY f SYSTEM "secret.txt">]>`;
      assert.equal(tooltipIn(Buffer.from(doctype + xmlOf(GOOD.replace('5 µs', '&e30;&f;')))), '&e30;&f;');
    });

    it('loses only the features in a cycle, a long chain or a deep formula', async () => {
      const { features } = featuresOf(`${GOOD}
        <Integer Name="A"><pValue>B</pValue></Integer><Integer Name="B"><pValue>A</pValue></Integer>
        <Integer Name="Shy"><pIsAvailable>Loop</pIsAvailable><Value>1</Value></Integer>
        <IntSwissKnife Name="Loop"><Expression Name="X">X+X</Expression><Formula>X</Formula></IntSwissKnife>
        ${many(500, (n) => `<Integer Name="C${n}"><pValue>C${n + 1}</pValue></Integer>`)}
        ${formula('Deep', `${'('.repeat(5000)}1${')'.repeat(5000)}`)}
        ${formula('Long', `1${'+1'.repeat(5000)}`)}`);
      await assert.rejects(features.get('A'), limit(/cycle: A > B > A/));
      await assert.rejects(features.set('A', 1), limit(/cycle/));
      await assert.rejects(features.get('Shy'), limit(/cycle/));
      await assert.rejects(features.get('C0'), limit(/deeper than the limit of 100\./));
      await assert.rejects(features.get('Deep'), limit(/nested deeper/));
      await assert.rejects(features.get('Long'), limit(/nested deeper/));
      assert.equal(await features.get('Good'), 7);
    });

    it('does not blow up on shared nodes', async () => {
      const doubling = many(60, (n) => formula(`D${n}`, 'A + B', { A: `D${n + 1}`, B: `D${n + 1}` }));
      const copying = many(
        60,
        (n) => `<Integer Name="W${n}"><pValueCopy>W${n + 1}</pValueCopy><pValue>W${n + 1}</pValue></Integer>`,
      );
      const body = `${doubling}${register('D60', 0)}${copying}<Integer Name="W60"><Value>0</Value></Integer>`;
      const features = new FeatureMap(parse(xmlOf(body)), new MemoryPort(() => 1));
      assert.equal(await features.get('D0'), String(2n ** 60n));
      await assert.rejects(features.set('W0', 1), limit(/100000 steps/));
    });

    it('cannot ask for a huge register', async () => {
      const { features } = featuresOf(register('R', 0, '<Length>0x7FFFFFFF</Length>', 'StringReg'));
      await assert.rejects(features.get('R'), limit(/2147483647 bytes/));
    });
  });
});
