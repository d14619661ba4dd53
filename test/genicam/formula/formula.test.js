const assert = require('node:assert/strict');
const fc = require('fast-check');
const { featuresOf, formula } = require('../../support/genicam');

const integer = (text) => featuresOf(formula('F', text)).features.get('F');
const float = (text) => featuresOf(formula('F', text, {}, 'SwissKnife')).features.get('F');

async function check(evaluate, table) {
  for (const [text, expected] of Object.entries(table)) assert.equal(await evaluate(text), expected, text);
}

describe('formulas', () => {
  it('follow the precedence that real files rely on', () =>
    check(integer, {
      '1 | 2 & 0': 1,
      '1 || 0 && 0': 1,
      '6 & 3 = 3': 0,
      '1 << 2 + 1': 8,
      '2 + 3 * 4': 14,
      '2 ** 3 ** 2': 512,
      '-2 ** 2': 4,
      '10 - 3 - 2': 5,
      '0 ? 1 : 0 ? 2 : 3': 3,
      '1 ? 0 ? 4 : 5 : 6': 5,
      '3 <> 4': 1,
      '5 ^ 1 & 3': 4,
      '0x1E+1': 31,
    }));

  it('keep the sign of a fraction', () => check(float, { 'FRAC(2.25)': 0.25, 'frac(-1.5)': -0.5 }));

  it("can ask for a node's access mode and visibility", async () => {
    const read = (attribute, tags) =>
      featuresOf(
        `<Integer Name="N">${tags}<Value>77</Value></Integer><Integer Name="No"><Value>0</Value></Integer>` +
          formula('F', `V.${attribute}`, { [`V.${attribute}`]: 'N' }),
      ).features.get('F');
    assert.equal(await read('AccessMode', ''), 4);
    assert.equal(await read('AccessMode', '<ImposedAccessMode>RO</ImposedAccessMode>'), 3);
    assert.equal(await read('AccessMode', '<pIsAvailable>No</pIsAvailable>'), 1);
    assert.equal(await read('Visibility', '<Visibility>Guru</Visibility>'), 2);
    await assert.rejects(read('CachingMode', ''), { code: 'GIGE_UNSUPPORTED' });
  });

  it('are exact in 64 bits', () =>
    check(integer, {
      '9007199254740992 + 1': '9007199254740993',
      '(0x7FFFFFFF << 32) | 0xFFFFFFFF': '9223372036854775807',
      '0x7FFFFFFFFFFFFFFF + 1': '-9223372036854775808',
      '0xFFFFFFFFFFFFFFFF': -1,
      '7 / 2 * 2': 6,
      '-7 / 2': -3,
      '-7 % 2': -1,
      '8 / 4.0': 2,
      '~0': -1,
      '1 << 4000000000': 0,
      '2 ** 9000000000000000000': 0,
    }));

  it('divide as doubles in a SwissKnife, and know its functions', () =>
    check(float, {
      '7 / 2 * 2': 7,
      '1e3 + .5': 1000.5,
      '20 * LG(100)': 40,
      'ROUND(2.5) + ROUND(-3.5)': -1,
      'ROUND(1.2345, 2)': 1.23,
      'TRUNC(-1.7) + FLOOR(-1.2) + CEIL(1.2)': -1,
      'SGN(-3) * ABS(-2) * NEG(4)': 8,
      'LN(E) + COS(PI) + SQRT(9) + EXP(0)': 4,
      'SIN(0) + TAN(0) + ASIN(0) + ACOS(1) + ATAN(0)': 0,
      '(0x1234 >> 8) & 0xF': 2,
    }));

  it('evaluate only the branch that is taken', () =>
    check(integer, { '1 ? 2 : 1 / 0': 2, '0 && MISSING': 0, '1 || MISSING': 1 }));

  it('have constants, expressions, and the entries and limits of their variables', async () => {
    const { features } = featuresOf(`
      <Integer Name="N"><Value>4</Value><Min>2</Min><Max>100</Max><Inc>2</Inc></Integer>
      <Enumeration Name="M"><EnumEntry Name="Off"><Value>7</Value></EnumEntry><Value>7</Value></Enumeration>
      <IntSwissKnife Name="F">
        <pVariable Name="E">N</pVariable><pVariable Name="M">M</pVariable>
        <Constant Name="TEN">10</Constant><Expression Name="SUM">TEN + E</Expression>
        <Formula>SUM * 1000 + E.Max <!-- why --> + E.Min * E.Inc + (M = M.Entry.Off)</Formula>
      </IntSwissKnife>`);
    assert.equal(await features.get('F'), 14105);
  });

  it('fail with the cause, and run no code', async () => {
    for (const [text, message] of [
      ['1 +', /ends too soon/],
      ['(1))', /unexpected "\)"/],
      ['1 / 0', /divides by zero/],
      ['process.exit(1)', /not a function/],
      ['constructor', /without declaring/],
      ['constructor(1)', /not a function/],
    ]) {
      await assert.rejects(integer(text), { name: 'GigeError', message }, text);
    }
  });

  it('agree with BigInt on random trees', async () => {
    const operators = {
      '+': (a, b) => a + b,
      '-': (a, b) => a - b,
      '*': (a, b) => a * b,
      '&': (a, b) => a & b,
      '|': (a, b) => a | b,
      '^': (a, b) => a ^ b,
      '<': (a, b) => BigInt(a < b),
    };
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 5 },
        fc.bigInt(0n, 2n ** 63n - 1n).map((value) => ({ text: String(value), value })),
        fc
          .tuple(tie('tree'), fc.constantFrom(...Object.keys(operators)), tie('tree'))
          .map(([a, operator, b]) => ({
            text: `(${a.text}${operator}${b.text})`,
            value: BigInt.asIntN(64, operators[operator](a.value, b.value)),
          })),
      ),
    }));
    const agrees = async ({ text, value }) => assert.equal(BigInt(await integer(text)), value);
    await fc.assert(fc.asyncProperty(tree, agrees), { seed: 3, numRuns: 200 });
  });
});
