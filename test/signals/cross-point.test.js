'use strict';
const assert = require('node:assert/strict');
const {
  INPUTS,
  OUTPUTS,
  PULSES,
  SOURCES,
  decodeRoute,
  encodeRoute,
  whyInvalid,
} = require('../../dist/lib/signals/cross-point');
const { PULSE_FIELDS, pulseRegister } = require('../../dist/lib/signals/registers');

describe('cross-point switch', () => {
  it('refuses the pairs that section 6.3 crosses out, and no other', () => {
    const refused = Object.fromEntries(
      INPUTS.map((input) => [input, OUTPUTS.filter((output) => whyInvalid(output, input)).join(' ')]),
    );
    const allButGenerators = 'trigger0 trigger1 optOut1 optOut2 timestampReset';
    assert.deepEqual(refused, {
      lval: allButGenerators,
      dval: allButGenerators,
      fval: allButGenerators,
      een: 'trigger0 trigger1 timestampReset',
      optIn1: '',
      optIn2: '',
      soft0: '',
      soft1: '',
      soft2: '',
      soft3: '',
      pulse0: 'pulse0',
      pulse1: 'pulse1',
      pulse2: 'pulse2',
      pulse3: 'pulse3',
    });
    assert.equal(OUTPUTS.filter((output) => whyInvalid(output, 'off') === undefined).length, 9);
  });

  it('says why', () => {
    assert.match(whyInvalid('optOut1', 'fval'), /^fval cannot drive optOut1: .* pulse generator\.$/);
    assert.match(whyInvalid('pulse2', 'pulse2'), /cannot clear itself/);
  });

  it('codes routes as section 6.4.1 does', () => {
    assert.equal(encodeRoute({ source: 'pulse0', activeLow: false }), 0x10);
    assert.equal(encodeRoute({ source: 'optIn1', activeLow: true }), 0x84);
    assert.deepEqual(decodeRoute(0xff), { source: 'off', activeLow: true });
    for (const source of SOURCES) assert.equal(decodeRoute(encodeRoute({ source })).source, source);
    for (const value of [11, 0x14, 0x110, 0x80000010]) assert.equal(decodeRoute(value), undefined);
  });

  it('places the generators as section 6.4.3 does', () => {
    assert.deepEqual(
      PULSE_FIELDS.map((field) => pulseRegister('pulse0', field)),
      [0xb008, 0xb00c, 0xb010, 0xb014, 0xb018],
    );
    assert.deepEqual(
      PULSES.map((pulse) => pulseRegister(pulse, 'clear')),
      [0xb018, 0xb02c, 0xb040, 0xb054],
    );
  });
});
